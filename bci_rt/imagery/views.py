"""The screens of motor imagery."""

from dataclasses import dataclass

from bci_rt.display.views import View


@dataclass(frozen=True)
class Blank(View):
    """Between trials."""


@dataclass(frozen=True)
class Cross(View):
    """The fixation cross before a cue."""


@dataclass(frozen=True)
class Imagine(View):
    """The cue's picture, in front of the bar.

    Attributes:
        feedback: whether the bar shows the decoder's evidence.
        elapsed: without feedback, how far the bar has risen by itself, from 0 to 1.
    """

    cue: str
    feedback: bool = False
    elapsed: float = 0.0


@dataclass(frozen=True)
class Decided(View):
    """The class that was decided after this cue; empty if none was."""

    cue: str
    decided: str


@dataclass(frozen=True)
class Waiting(View):
    """No question has been asked."""


@dataclass(frozen=True)
class Asking(View):
    """A question, which is empty if it was asked aloud; perhaps with the classes that mean yes and no."""

    question: str
    yes: str = ""
    no: str = ""


@dataclass(frozen=True)
class Answered(View):
    """A question, and `yes`, `no` or `unsure`."""

    question: str
    answer: str
