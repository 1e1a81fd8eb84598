"""A causal change of rate."""

import numpy as np

from bci_rt.core.chunk import Chunk
from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.dsp.guard import Settling


class Resampler:
    """Low-passes at 0.36 of the new rate if that is lower, then picks or interpolates samples."""

    def __init__(self, channels: int, rate: float, new_rate: float) -> None:
        self._step = rate / new_rate
        self._filter = (
            Filter(butterworth(0, 0.36 * new_rate, 6, rate), channels) if self._step > 1.01 else None
        )
        self._settling = Settling(int(np.ceil(self._step)))
        self._last: Chunk | None = None
        self._seen = 0
        self._made = 0

    def __call__(self, chunk: Chunk) -> Chunk:
        if not len(chunk):
            return chunk
        chunk = Chunk(
            self._filter(chunk.data) if self._filter else chunk.data, chunk.times, self._settling(chunk.bad)
        )
        first, made = self._seen, self._made
        self._seen += len(chunk)
        self._made = int((self._seen - 1) / self._step) + 1
        if self._step.is_integer():
            return chunk[made * int(self._step) - first :: int(self._step)]

        known = Chunk.join([self._last or chunk[:1], chunk])
        self._last = known[-1:]
        position = np.arange(made, self._made) * self._step
        whole = np.ceil(position)
        after = np.clip(whole.astype(int) - first + 1, 0, len(chunk))
        back = whole - position
        data = known.data[after] + back[:, None] * (known.data[after - 1] - known.data[after])
        times = np.maximum(
            known.times[after] - back * (known.times[after] - known.times[after - 1]), known.times[0]
        )
        return Chunk(data, times, known.bad[after])
