"""Following slow drift."""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def _follow(x: np.ndarray, frozen: np.ndarray, level: np.ndarray, step: float) -> None:
    for n in range(x.shape[0]):
        for lane in range(x.shape[1]):
            x[n, lane] -= level[lane]
            if not frozen[n]:
                level[lane] += step if x[n, lane] > 0 else -step


class Baseline:
    """Subtracts a running median, which starts at `level` (lanes,) and moves by `slew` units a second.

    It moves at that one speed however far off a sample is, so a burst of any size hardly shifts it.
    """

    def __init__(self, level: np.ndarray, slew: float, rate: float) -> None:
        self._level = np.array(level, dtype=float)
        self._step = slew / rate

    def __call__(self, x: np.ndarray, frozen: np.ndarray) -> np.ndarray:
        """(samples, lanes) to the same. Samples that are `frozen` (samples,) teach it nothing."""
        out = np.array(x, dtype=float, order="C")
        _follow(out, frozen, self._level, self._step)
        return out
