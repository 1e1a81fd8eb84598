"""Samples on their way through the stages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, slots=True)
class Chunk:
    """Any number of consecutive samples, none included.

    Attributes:
        data: (samples, channels), float32, in µV.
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

    def blocks(self, size: int) -> Iterator["Chunk"]:
        """Views of at most `size` samples, in order."""
        return (self[start : start + size] for start in range(0, len(self), size))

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
