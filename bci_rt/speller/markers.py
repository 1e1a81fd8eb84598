"""The speller's markers: its own kinds, and the shared ones that it reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, End, Event, Flash, NonTarget, Pause, Target, read


@dataclass(frozen=True)
class Select(Event):
    """A selection opens for which no key is cued."""

    kind = "select"


@dataclass(frozen=True)
class Typed(Event):
    """The end of the line that the participant sees before a free selection."""

    kind = "typed"
    line: str

    @property
    def text(self) -> str:
        return f"{self.kind}:{self.line}"  # an empty line keeps its colon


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

_KINDS: tuple[type[Event], ...] = (Flash, Target, NonTarget, Cue, Select, Typed, Prior, Asleep, End, Pause)


def read_event(marker: Marker) -> Event | None:
    """What a marker means to the speller; None if it means nothing."""
    return read(marker, _KINDS)


class Attention:
    """Follows the events of a recording, to say whether each flash lit the cued key."""

    def __init__(self) -> None:
        self.cue: str | None = None

    def label(self, event: Event | None) -> bool | None:
        """Whether this was a target. None for an event that is no flash, and while no key is cued."""
        match event:
            case Cue(key):
                self.cue = key
            case Select() | End() | Pause():
                self.cue = None
            case Flash(keys) if self.cue is not None:
                return self.cue in keys
            case Target() | NonTarget():
                return isinstance(event, Target)
        return None
