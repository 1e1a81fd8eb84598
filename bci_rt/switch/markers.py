"""The markers of the switch's tasks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import IDLE, Break, Cue, Done, Event, Pause, Resume, Threshold, read
from bci_rt.switch.board.keys import Mode
from bci_rt.switch.settings import SwitchSettings

MOVE = Cue("move")
"""The participant is asked to lift the toes. In a self-paced recording it marks the movement's onset."""
STILL = Cue("still")
"""A cue like `MOVE` in look and sound, at which the participant keeps still."""
ACTIVATION = "activation"
"""The kind of the decoder's decisions."""
_ACTIVATED = f"decision:{ACTIVATION}:{MOVE.name}"
"""An activation, as an export names it."""


@dataclass(frozen=True)
class Free(Event):
    """From here to the next cue, the participant uses the switch at will."""

    kind = "free"


@dataclass(frozen=True)
class Practice(Event):
    """The participant is asked to say this on the board."""

    kind = "practice"
    goal: str


@dataclass(frozen=True)
class Scanning(Event):
    """The board begins to scan, or to sleep. `line` is what has been spelled, unless it is private."""

    kind = "scan"
    mode: Mode
    line: str = ""

    @property
    def details(self) -> str:
        return f"{self.mode} {self.line}" if self.line else self.mode

    @classmethod
    def parse(cls, details: str) -> Self:
        mode, _, line = details.partition(" ")
        return cls(Mode(mode), line)


@dataclass(frozen=True)
class _ItemEvent(Event):
    """About one item of the board: its key, and the label that the participant sees."""

    key: str
    label: str

    @property
    def details(self) -> str:
        return f"{self.key} {self.label}"

    @classmethod
    def parse(cls, details: str) -> Self:
        key, _, label = details.partition(" ")
        return cls(key, label)


@dataclass(frozen=True)
class Offer(_ItemEvent):
    kind = "offer"


@dataclass(frozen=True)
class Chosen(_ItemEvent):
    kind = "chosen"


def times_of(event: Event, markers: Iterable[Marker]) -> np.ndarray:
    """The times, in seconds, of the markers that stand for this event."""
    return np.array([time for time, found in type(event).among(markers) if found == event])


def recognise(markers: Sequence[Marker]) -> str | None:
    """The protocol that fits the cues of another program's file."""
    return "switch" if len(times_of(MOVE, markers)) else None


def export_events(markers: Sequence[Marker], settings: SwitchSettings, keep_text: bool) -> list[Marker]:
    """What an export may hold.

    Where the switch drives the board or another program, even the times of its activations could be
    turned back into what was said.
    """
    if keep_text:
        return list(markers)
    private = Free.among(markers) and (settings.board or settings.press_key)
    return [
        marker
        for marker in markers
        if read(marker, (Pause, Resume, Break, Done, Threshold, Free))
        or (not private and (Cue.of(marker) in (MOVE, STILL, IDLE) or marker.text == _ACTIVATED))
    ]
