"""The stages that every sample passes before any decoder, live or from a file."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from bci_rt.core.channels import Signal, find
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.markers import Pause, Resume, read
from bci_rt.dsp.eog import EogCanceller
from bci_rt.dsp.guard import Guard
from bci_rt.dsp.resample import Resampler


def working_rate(rate: float) -> float:
    """Fast streams are thinned by a whole factor to between 200 and 400 Hz: no decoder looks above 100."""
    return rate / max(1, int(rate / 240 + 0.05))


@dataclass(frozen=True)
class Preprocessing:
    """Which channels a decoder sees, at what rate, and what is taken away from them first."""

    channels: list[str]
    rate: float
    reference: list[str]
    """The mean of these is subtracted."""
    eog: list[str]
    """What these explain is cancelled."""
    max_step: float

    @property
    def needed(self) -> list[str]:
        return list(dict.fromkeys(self.channels + self.reference + self.eog))


class Conditioner:
    """Picks channels by name, guards them, changes the rate, re-references, and cancels eye artefacts."""

    def __init__(self, preprocessing: Preprocessing, signal: Signal) -> None:
        needed = preprocessing.needed
        columns = [find(name, signal.labels) for name in needed]
        if missing := [name for name, column in zip(needed, columns, strict=True) if column is None]:
            raise BciError(
                f"The calibration needs the channels {', '.join(missing)}, and this EEG has only "
                f"{', '.join(signal.labels)}. Use the same cap and hardware profile, or calibrate again."
            )
        self._columns = np.array(columns)
        self._count = len(preprocessing.channels)
        self._reference = [needed.index(name) for name in preprocessing.reference]
        self._eog = [needed.index(name) for name in preprocessing.eog]
        self._guard = Guard(len(needed), signal.rate, preprocessing.max_step)
        ratio = signal.rate / preprocessing.rate
        if abs(ratio - round(ratio)) < 0.005 * ratio:  # crystals differ by less; no decoder can tell
            ratio = round(ratio)
        self._resampler = (
            Resampler(len(needed), ratio * preprocessing.rate, preprocessing.rate) if ratio != 1 else None
        )
        self._canceller = EogCanceller(self._count, len(self._eog), preprocessing.rate) if self._eog else None
        self._pauses: deque[Marker] = deque()
        self._paused = False

    def mark(self, marker: Marker) -> None:
        if read(marker, (Pause, Resume)):
            self._pauses.append(marker)

    def __call__(self, chunk: Chunk) -> Chunk:
        data, bad = self._guard(chunk.data.take(self._columns, axis=1), chunk.bad)
        chunk = Chunk(data, chunk.times, bad)
        if self._resampler:
            chunk = self._resampler(chunk)
        eeg = chunk.data[:, : self._count]
        if self._reference:
            eeg = eeg - np.ascontiguousarray(chunk.data[:, self._reference]).mean(axis=1, keepdims=True)
        if self._canceller:
            eeg = self._canceller(eeg, chunk.data[:, self._eog], chunk.bad)
        bad = chunk.bad | self._in_pause(chunk.times) if self._paused or self._pauses else chunk.bad.copy()
        return Chunk(eeg.astype(np.float32), chunk.times, bad)

    def _in_pause(self, times: np.ndarray) -> np.ndarray:
        paused = np.full(len(times), self._paused)
        while self._pauses and len(times) and self._pauses[0].time <= times[-1]:
            marker = self._pauses.popleft()
            self._paused = Pause.of(marker) is not None
            paused[times >= marker.time] = self._paused
        return paused
