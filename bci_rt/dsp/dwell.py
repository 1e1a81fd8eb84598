"""From a continuous output to single events."""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def _count(
    over: np.ndarray, held: int, left: int, dwell: int, refractory: int
) -> tuple[np.ndarray, int, int]:
    fired = np.zeros(len(over), np.bool_)
    for n in range(len(over)):
        if left > 0:
            left -= 1
            continue
        held = held + 1 if over[n] else 0
        if held >= dwell:
            fired[n] = True
            held, left = 0, refractory
    return fired, held, left


class Dwell:
    """Fires once a condition has held for `dwell` seconds, then ignores it for `refractory` seconds."""

    def __init__(self, dwell: float, refractory: float, rate: float) -> None:
        self._dwell = max(1, round(dwell * rate))
        self._refractory = round(refractory * rate)
        self._held = 0
        self._left = 0

    def __call__(self, over: np.ndarray) -> np.ndarray:
        """Whether the condition holds, (samples,), to the indices of the samples that fire."""
        fired, self._held, self._left = _count(over, self._held, self._left, self._dwell, self._refractory)
        return np.flatnonzero(fired)

    @property
    def filled(self) -> float:
        """Share of the dwell time that has passed."""
        return self._held / self._dwell

    @property
    def resting(self) -> float:
        """Share of the refractory time that is left."""
        return self._left / max(self._refractory, 1)
