"""Following slow drift."""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def _follow(x: np.ndarray, frozen: np.ndarray, level: np.ndarray, step: float) -> None:
    for n in range(x.shape[0]):
        for feature in range(x.shape[1]):
            x[n, feature] -= level[feature]
            if not frozen[n]:
                level[feature] += step if x[n, feature] > 0 else -step


class Baseline:
    """Subtracts a running median, which starts at `level` (features,) and moves by `slew` units a second.

    It moves at that one speed however far off a sample is, so a burst of any size hardly shifts it.
    """

    def __init__(self, level: np.ndarray, slew: float, rate: float) -> None:
        self._level = np.array(level, dtype=float)
        self._step = slew / rate

    def __call__(self, x: np.ndarray, frozen: np.ndarray) -> np.ndarray:
        """(samples, features) to the same. Samples that are `frozen` (samples,) teach it nothing."""
        out = np.array(x, dtype=float, order="C")
        _follow(out, frozen, self._level, self._step)
        return out
