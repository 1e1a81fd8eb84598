"""A recording, whatever file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal, overload

import numpy as np

from bci_rt.acquisition.buffer import Block, Scale
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker
from bci_rt.core.lazy import converted
from bci_rt.recordings.log import EndEntry, Entry, Log, SessionEntry, TimingEntry, entries


@dataclass
class Recording:
    """All of a file's samples and events.

    Attributes:
        samples: every column of `signal`; EEG and EOG in µV, the others as they came. The data
            of a long recording stays in its file, and is read where it is indexed.
        markers: in the order of their times.
        decisions: those made live, in a recording of ours.
        log: what a session of ours noted: its settings, the display's timing, its end.
        notes: what the user should know about how the file was read.
        manufacturer: of the amplifier, if its stream or its profile says.
        simulated: whether the EEG is known to come from our simulator.
    """

    path: Path
    signal: Signal
    samples: Chunk
    markers: list[Marker] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    log: Log = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    manufacturer: str = ""
    simulated: bool = False

    @overload
    def logged(self, event: Literal["session"]) -> SessionEntry: ...
    @overload
    def logged(self, event: Literal["timing"]) -> TimingEntry: ...
    @overload
    def logged(self, event: Literal["end"]) -> EndEntry: ...
    def logged(self, event: Literal["session", "timing", "end"]) -> Entry:
        """The last log entry of this kind, or an empty one."""
        return next(reversed(entries(self.log, event)), Entry())


def in_microvolts(raw: Chunk, factors: np.ndarray | Sequence[float]) -> Chunk:
    """Raw values times a factor for each column, bit for bit as a live stream is scaled."""
    return replace(raw, data=converted(raw.data, partial(_scaled, Scale(factors))))


def _scaled(scale: Scale, raw: np.ndarray) -> np.ndarray:
    unused = np.empty(0)
    return scale(Block(raw, unused, unused, unused)).data
