"""The speller's markers: its own kinds, and the shared ones that it reads."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, Self

from bci_rt.core.events import Marker
from bci_rt.core.markers import IDLE, Cue, End, Event, Flash, NonTarget, Pause, Select, Target, read


@dataclass(frozen=True)
class Typed(Event):
    """The end of the line that the participant sees before a free selection."""

    kind = "typed"
    line: str

    @property
    def text(self) -> str:
        return f"{self.kind}:{self.line}"  # an empty line keeps its colon


KEY, LEARNING = "key", "learning"
"""The kinds of the speller's decisions. The value of the second is a `Stage`."""


class Stage(StrEnum):
    """How far a decoder has come that began with no calibration. One that has a calibration is READY."""

    SEARCHING = "searching"
    """It knows no response yet. All keys should flash equally often, and the speller must stay awake."""
    NOTHING_FOUND = "nothing"
    """It has searched for some minutes, and goes on searching."""
    LEARNING = "learning"
    """Keys can be chosen, and they come faster as it learns."""
    READY = "ready"


class Occasion(StrEnum):
    FIRST = "first"
    """A sentence or a session begins, so the participant may well not be looking."""
    NEXT = "next"
    """A key has just been typed, in the middle of a sentence."""
    AGAIN = "again"
    """The last attempt ended undecided, and its evidence is carried on."""


@dataclass(frozen=True)
class Attempt(Event):
    """Comes before the prior. Recordings of version 1 lack it, and are decoded by the rules of then."""

    kind = "attempt"
    occasion: Occasion

    @classmethod
    def parse(cls, details: str) -> Self:
        return cls(Occasion(details))


@dataclass(frozen=True)
class Rules(Event):
    """Comes before an attempt, and names the rules that decide it, so that later ones change no recording.

    Without it they are those of version 2, which may type on a single flash and never search for a response.
    """

    kind = "rules"
    version: int

    @classmethod
    def parse(cls, details: str) -> Self:
        return cls(int(details))


RULES = Rules(3)


@dataclass(frozen=True)
class Confidence(Event):
    """Comes before an attempt, and replaces the setting `confidence` for that one."""

    kind = "confidence"
    probability: float

    @classmethod
    def parse(cls, details: str) -> Self:
        if not 0.5 <= float(details) < 1:
            raise ValueError(details)
        return cls(float(details))


@dataclass(frozen=True)
class Screen(Event):
    """What the participant sees before a free attempt: the key just chosen, and what the changing keys show.

    In a private stretch it has no labels, and `chosen` is HIDDEN in place of any key.
    """

    HIDDEN: ClassVar[str] = "(private)"
    kind = "screen"
    chosen: str
    labels: Mapping[str, str]

    @property
    def details(self) -> str:
        return json.dumps([self.chosen, dict(self.labels)], ensure_ascii=False)

    @classmethod
    def parse(cls, details: str) -> Self:
        match json.loads(details):
            case [str(chosen), dict(labels)]:
                return cls(chosen, {key: str(label) for key, label in labels.items()})
        raise ValueError(details)


@dataclass(frozen=True)
class AdaptiveFlashing(Event):
    """In a calibration, the flashes that follow favour some keys, as they will in use."""

    kind = "adaptive"


@dataclass(frozen=True)
class Prior(Event):
    """A dynamic selection opens, with these probabilities of the keys that can be chosen.

    The prior travels as a marker, so that a recording decodes again without the language model.
    """

    kind = "prior"
    probabilities: Mapping[str, float]

    @property
    def details(self) -> str:
        return " ".join(f"{key}={probability:.2g}" for key, probability in self.probabilities.items())

    @classmethod
    def parse(cls, details: str) -> Self:
        """Items that are not `key=probability` are passed over."""
        probabilities = {}
        for key, _, number in (item.rpartition("=") for item in details.split()):
            try:
                if key and 0 < float(number) <= 1:
                    probabilities[key] = float(number)
            except ValueError:
                continue
        return cls(probabilities)


@dataclass(frozen=True)
class Asleep(Event):
    """The speller sleeps. `wakes_by` is `switch` if a switch can wake it."""

    kind = "sleep"
    wakes_by: str = ""


ASLEEP_WITH_SWITCH = Asleep("switch")

_KINDS: tuple[type[Event], ...] = (
    Flash,
    Target,
    NonTarget,
    Cue,
    Select,
    Typed,
    Rules,
    Confidence,
    Attempt,
    AdaptiveFlashing,
    Prior,
    Asleep,
    End,
    Pause,
)


def read_event(marker: Marker) -> Event | None:
    """What a marker means to the speller; None if it means nothing."""
    return read(marker, _KINDS)


class Attention:
    """Follows the events of a recording, to say whether each flash lit the cued key.

    Attributes:
        idle: whether the participant is taken to be looking away: when asked to, and in an uncued
            selection of another program, which records neither a text nor a prior.
    """

    def __init__(self) -> None:
        self.cue: str | None = None
        self.idle = self._free_spelling = False

    def label(self, event: Event) -> bool | None:
        """Whether this was a target. None for an event that is no flash, and while no key is cued."""
        match event:
            case Cue(key):
                self.idle = event == IDLE
                self.cue = None if self.idle else key
            case Typed() | Prior():
                self.idle, self._free_spelling = False, True
            case Select():
                self.cue, self.idle = None, not self._free_spelling
            case End() | Pause():
                self.cue, self.idle = None, False
            case Flash(keys) if self.cue is not None:
                return self.cue in keys
            case Target() | NonTarget():
                return isinstance(event, Target)
        return None
