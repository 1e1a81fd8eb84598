"""The first stage: whatever the amplifier sends, the filters see a finite signal without steps."""

import numpy as np
from numba import njit

FLAT_SECONDS = 0.04
"""A live lead never repeats one value for this long (nor for eight samples, on a slow stream)."""


@njit(cache=True, nogil=True)
def _stitch(x: np.ndarray, bad: np.ndarray, state: np.ndarray, max_step: float, flat: int) -> None:
    previous, level, repeats = state[0], state[1], state[2]
    for n in range(x.shape[0]):
        gap = bad[n]
        for c in range(x.shape[1]):
            step = x[n, c] - previous[c]
            previous[c] = x[n, c]
            was_flat = repeats[c] >= flat - 1
            repeats[c] = repeats[c] + 1 if step == 0 else 0
            if gap or was_flat or not abs(step) <= max_step:
                bad[n] = True
            else:
                level[c] += step
            x[n, c] = level[c]


class Guard:
    """Flags samples after a gap, NaNs, steps over `max_step` µV and flat or railed leads.

    The output starts at zero and follows only the differences that can be trusted, so neither an
    electrode's offset nor a fault makes a later filter ring, and no filter ever needs a reset.
    The first sample of all is flagged, which gives filters their time to settle.
    """

    def __init__(self, channels: int, rate: float, max_step: float) -> None:
        self._state = np.zeros((3, channels))
        self._state[0] = np.nan
        self._max_step = float(max_step)
        self._flat = max(8, round(FLAT_SECONDS * rate))

    def __call__(self, x: np.ndarray, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(samples, channels) and (samples,) to the mended signal and its bad samples."""
        out, bad = np.array(x, dtype=float, order="C"), np.array(gaps, dtype=bool)
        _stitch(out, bad, self._state, self._max_step, self._flat)
        return out, bad


class Hold:
    """Stretches each true flag over the `length` samples that follow it: time for filters to settle."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._left = 0

    def __call__(self, flags: np.ndarray) -> np.ndarray:
        if self._left <= 0 and not np.count_nonzero(flags):
            return flags
        index = np.arange(len(flags))
        until = np.maximum.accumulate(np.where(flags, index + self._length + 1, self._left))
        if len(flags):
            self._left = int(until[-1]) - len(flags)
        return index < until
