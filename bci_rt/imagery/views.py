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
    """The cue's picture; with `feedback`, the bar too."""

    cue: str
    feedback: bool = False


@dataclass(frozen=True)
class Decided(View):
    """The class that was decided after this cue; empty if none was."""

    cue: str
    decided: str
