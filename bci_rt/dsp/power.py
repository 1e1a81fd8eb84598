"""Sliding-window power."""

import numpy as np
from numba import njit

_FLOOR = 1e-12


@njit(cache=True, nogil=True)
def _slide(x: np.ndarray, past: np.ndarray, total: np.ndarray, seen: int) -> None:
    length = past.shape[0]
    for n in range(x.shape[0]):
        slot = (seen + n) % length
        if slot == 0:  # sum afresh once a window, or the rounding error of an artefact would stay for good
            total[:] = 0.0
            for old in range(length):
                for feature in range(x.shape[1]):
                    total[feature] += past[old, feature]
        count = min(seen + n + 1, length)
        for feature in range(x.shape[1]):
            total[feature] += x[n, feature] - past[slot, feature]
            past[slot, feature] = x[n, feature]
            x[n, feature] = total[feature] / count


class MovingMean:
    """Mean of the last `length` samples (of all so far, at first): (samples, ...) to the same shape."""

    def __init__(self, length: int, features: int) -> None:
        self._past = np.zeros((max(length, 1), features))
        self._total = np.zeros(features)
        self._seen = 0

    def __call__(self, x: np.ndarray) -> np.ndarray:
        out = np.array(x, dtype=float, order="C")
        _slide(out.reshape(len(x), len(self._total)), self._past, self._total, self._seen)
        self._seen += len(x)
        return out


class LogPower:
    """Natural log of the mean square over the last `length` samples: (samples, ...) to the same shape."""

    def __init__(self, length: int, features: int) -> None:
        self._mean = MovingMean(length, features)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(self._mean(np.square(x)), _FLOOR))
