"""The EEG after each flash, cut from the filtered stream."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bci_rt.core.chunk import Chunk, nearest_sample
from bci_rt.core.events import Marker
from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.dsp.guard import Hold
from bci_rt.dsp.ring import Ring

FLASH_KINDS = ("flash", "target", "nontarget")
_HISTORY_SECONDS = 20
_SETTLING_SECONDS = 1.0


@dataclass(frozen=True)
class Shape:
    """A Butterworth band-pass, the length of an epoch, and the rate of its features."""

    low: float
    high: float
    order: int
    seconds: float
    feature_rate: float


@dataclass(frozen=True)
class Due:
    """A marker whose EEG has arrived, and the `time` of the last sample that it waited for.

    A flash has its (channels, times) `epoch`, unless there is no EEG at its onset.
    """

    marker: Marker
    time: float
    epoch: np.ndarray | None = None
    bad: bool = True


class Epocher:
    """Holds markers back until their EEG has arrived, then gives each once, in order."""

    def __init__(self, shape: Shape, channels: int, rate: float) -> None:
        self._rate = rate
        self._filter = Filter(butterworth(shape.low, shape.high, shape.order, rate), channels)
        self._settling = Hold(round(_SETTLING_SECONDS * rate))
        self._stride = max(1, round(rate / shape.feature_rate))
        self._length = round(shape.seconds * rate)
        capacity = round(_HISTORY_SECONDS * rate)
        self._data, self._times, self._bad = (
            Ring(capacity, (channels,)),
            Ring(capacity),
            Ring(capacity, (), bool),
        )
        self._waiting: deque[Marker] = deque()

    def mark(self, marker: Marker) -> None:
        self._waiting.append(marker)

    def push(self, chunk: Chunk) -> Iterator[Due]:
        for block in chunk.blocks(self._times.capacity // 4):
            self._data.write(self._filter(block.data))
            self._times.write(block.times)
            self._bad.write(self._settling(block.bad))
            while self._waiting and (due := self._due(self._waiting[0])):
                self._waiting.popleft()
                yield due

    def finish(self) -> Iterator[Due]:
        """The markers that still wait; flashes whose EEG will never come have no epoch."""
        while self._waiting:
            marker = self._waiting.popleft()
            yield self._due(marker) or Due(marker, marker.time)

    def _due(self, marker: Marker) -> Due | None:
        times = self._times.last(self._times.capacity)
        if not len(times) or times[-1] < marker.time:
            return None
        if marker.kind not in FLASH_KINDS:
            return Due(marker, marker.time)
        onset = int(nearest_sample(times, marker.time, self._rate))
        if onset + self._length > len(times):
            return None
        end = float(times[onset + self._length - 1])
        if times[onset] - marker.time > 1.5 / self._rate:
            return Due(marker, end)
        first = self._times.start + onset
        epoch = self._data.read(first, first + self._length)[:: self._stride].T.copy()
        return Due(marker, end, epoch, bool(self._bad.read(first, first + self._length).any()))


class Attention:
    """Follows the markers, to say whether each flash lit the cued key."""

    def __init__(self) -> None:
        self.cue: str | None = None

    def label(self, marker: Marker) -> bool | None:
        """None for a marker that is no flash, and for a flash while no key is cued."""
        if marker.kind == "cue":
            self.cue = marker.details
        elif marker.kind in ("select", "end", "pause"):
            self.cue = None
        elif marker.kind == "flash":
            return None if self.cue is None else self.cue in marker.details.split()
        return marker.kind == "target" if marker.kind in FLASH_KINDS else None
