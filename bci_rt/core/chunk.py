"""Samples on their way through the stages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.core.lazy import rows_of

_READ_AHEAD = 16_384
"""Samples that `blocks` takes at once, so that small blocks do not each read from a file."""


@dataclass(frozen=True, slots=True)
class Chunk:
    """Consecutive samples; there may be none.

    Attributes:
        data: (samples, channels), float32, in µV. In a long recording this is a LazyArray, so take
            `blocks` or slices of the chunk, and never compute on all of `data` at once.
        times: (samples,), seconds on the clock of the markers, never decreasing.
        bad: (samples,), true where a sample cannot be trusted. A source sets it on the first
            sample after a gap; conditioning adds NaNs, steps, flat or railed leads, and pauses.
    """

    data: np.ndarray
    times: np.ndarray
    bad: np.ndarray

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, samples: slice) -> "Chunk":
        return Chunk(self.data[samples], self.times[samples], self.bad[samples])

    def part(self, start: int, stop: int) -> "Chunk":
        """Like `chunk[start:stop]`, but samples that are in a file are not read yet."""
        return Chunk(rows_of(self.data, start, stop), self.times[start:stop], self.bad[start:stop])

    def blocks(self, size: int) -> Iterator["Chunk"]:
        """Chunks in memory, in order, of `size` samples each but for the last."""
        if len(self) <= size and isinstance(self.data, np.ndarray):  # as in every live call
            yield from (self,) if len(self) else ()
            return
        step = size * max(1, _READ_AHEAD // size)
        for first in range(0, len(self), step):
            portion = self[first : first + step]
            yield from (portion[start : start + size] for start in range(0, len(portion), size))

    @staticmethod
    def join(chunks: Sequence["Chunk"]) -> "Chunk":
        return Chunk(
            np.concatenate([c.data for c in chunks]),
            np.concatenate([c.times for c in chunks]),
            np.concatenate([c.bad for c in chunks]),
        )


def nearest_sample(times: np.ndarray, when: float | np.ndarray, rate: float) -> np.ndarray:
    """Index of the first sample no earlier than half a period before `when`; `len(times)` if none is.

    Live and offline decoding must agree on this, so it looks at no later sample.
    """
    return np.searchsorted(times, np.asarray(when) - 0.499 / rate)
