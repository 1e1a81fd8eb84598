"""The EEG after each flash, cut from the filtered stream."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bci_rt.core.chunk import Chunk, nearest_sample
from bci_rt.core.events import Marker
from bci_rt.core.markers import Event, Flash, NonTarget, Target
from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.dsp.guard import Settling
from bci_rt.dsp.ring import Ring
from bci_rt.speller.markers import read_event

_HISTORY_SECONDS = 20
_SETTLING_SECONDS = 1.0


@dataclass(frozen=True)
class EpochFormat:
    """A Butterworth band-pass in Hz, the length of an epoch, and the rate in Hz to which it is thinned."""

    low: float
    high: float
    order: int
    seconds: float
    feature_rate: float

    def stride(self, rate: float) -> int:
        """An epoch keeps one in so many samples of EEG at `rate`."""
        return max(1, round(rate / self.feature_rate))


@dataclass(frozen=True)
class ReadyEvent:
    """An event whose EEG has arrived.

    Attributes:
        onset, time: of its marker, and of the last sample that it waited for, in seconds.
        epoch: of a flash, (channels, times) in µV; None if there is no EEG at its onset.
        bad: whether any sample of the epoch is bad, or the filter was still settling.
    """

    event: Event
    onset: float
    time: float
    epoch: np.ndarray | None = None
    bad: bool = True


class Epocher:
    """Holds the speller's events back until their EEG has arrived, then gives each once, in order."""

    def __init__(self, form: EpochFormat, channels: int, rate: float) -> None:
        self._rate = rate
        self._filter = Filter(butterworth(form.low, form.high, form.order, rate), channels)
        self._settling = Settling(round(_SETTLING_SECONDS * rate))
        self._stride = form.stride(rate)
        self._length = round(form.seconds * rate)
        capacity = round(_HISTORY_SECONDS * rate)
        self._data, self._times, self._bad = (
            Ring(capacity, (channels,)),
            Ring(capacity),
            Ring(capacity, (), bool),
        )
        self._waiting: deque[tuple[Event, float]] = deque()

    def mark(self, marker: Marker) -> None:
        if event := read_event(marker):
            self._waiting.append((event, marker.time))

    def push(self, chunk: Chunk) -> Iterator[ReadyEvent]:
        for block in chunk.blocks(self._times.capacity // 4):
            self._data.write(self._filter(block.data))
            self._times.write(block.times)
            self._bad.write(self._settling(block.bad))
            while self._waiting and (ready := self._ready(*self._waiting[0])):
                self._waiting.popleft()
                yield ready

    def finish(self) -> Iterator[ReadyEvent]:
        """The events that still wait. Flashes whose EEG will never come have no epoch."""
        while self._waiting:
            event, onset = self._waiting.popleft()
            yield self._ready(event, onset) or ReadyEvent(event, onset, onset)

    def _ready(self, event: Event, onset: float) -> ReadyEvent | None:
        times = self._times.last(self._times.capacity)
        if not len(times) or times[-1] < onset:
            return None
        if not isinstance(event, Flash | Target | NonTarget):
            return ReadyEvent(event, onset, onset)
        index = int(nearest_sample(times, onset, self._rate))
        if index + self._length > len(times):
            return None
        end = float(times[index + self._length - 1])
        if times[index] - onset > 1.5 / self._rate:
            return ReadyEvent(event, onset, end)
        first = self._times.start + index
        epoch = self._data.read(first, first + self._length)[:: self._stride].T.copy()
        return ReadyEvent(event, onset, end, epoch, bool(self._bad.read(first, first + self._length).any()))
