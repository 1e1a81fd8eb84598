"""The markers of motor imagery. A trial begins with the shared `Cue`, which names a class."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from bci_rt.core.events import Marker
from bci_rt.core.markers import Break, Cue, Done, Event, Pause, Resume, read
from bci_rt.imagery.settings import ANY, ImagerySettings

CLASS = "class"
"""The kind of decision that ends a trial."""
ANSWER = "answer"
"""The kind of decision that ends a question."""


@dataclass(frozen=True)
class Relax(Event):
    """The imagery of a trial is over."""

    kind = "relax"


@dataclass(frozen=True)
class Result(Event):
    """The participant is shown the class or the answer that was decided; empty if none was."""

    kind = "result"
    decided: str


@dataclass(frozen=True)
class Question(Event):
    """A question is put to the participant; `words` is empty if it was asked aloud."""

    kind = "question"
    words: str


@dataclass(frozen=True)
class Expected(Event):
    """The right answer to the question, where it is known."""

    kind = "expected"
    answer: str


@dataclass(frozen=True)
class Sides(Event):
    """The participant is told which class means yes from now on, and which no."""

    kind = "sides"
    yes: str
    no: str

    @property
    def details(self) -> str:
        return f"{self.yes},{self.no}"

    @classmethod
    def parse(cls, details: str) -> Self:
        yes, no = details.split(",")
        return cls(yes, no)


@dataclass(frozen=True)
class _ClassDecision(Event):
    """A trial's decision, as an export writes it among the markers."""

    kind = "decision"
    decided: str

    @classmethod
    def parse(cls, details: str) -> Self:
        if not details.startswith(f"{CLASS}:"):
            raise ValueError(details)
        return cls(details)


def export_events(markers: Sequence[Marker], settings: ImagerySettings, keep_text: bool) -> list[Marker]:
    """What an export may hold. Without cues the decisions are the participant's own choices, and private."""
    kinds: list[type[Event]] = [Pause, Resume, Break, Done, Cue, Relax]
    if (
        settings.online_cues
        and not settings.answers
        and all(cue.name != ANY for _, cue in Cue.among(markers))
    ):
        kinds += [Result, _ClassDecision]
    return [marker for marker in markers if keep_text or read(marker, kinds)]


def recognise(markers: Sequence[Marker]) -> str | None:
    """The protocol that fits the cues of another program's file."""
    cued = {cue.name for _, cue in Cue.among(markers)}
    protocols = {"left": "imagery", "foot": "imagery-hand-foot", "close": "imagery-grasp"}
    return next((protocol for cue, protocol in protocols.items() if cue in cued), None)
