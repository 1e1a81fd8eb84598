"""Finds strong mains hum, and removes it. Both work on the steps between samples, so offsets do no harm."""

import numpy as np
from numba import njit
from scipy import signal

MAINS = (50.0, 60.0)
STRONG = 100.0
"""µV, peak. Weaker hum is left to the decoders' own filters."""
_BLOCK_SECONDS = 0.2
"""A whole number of cycles of both frequencies."""
_HARMONICS = 3
_NOTCH_WIDTH = 5.0
_RINGING_SECONDS = 0.5
_LARGEST_STEP = 1e6


@njit(cache=True, nogil=True)
def _correlate(x: np.ndarray, waves: np.ndarray, at: int, state: np.ndarray) -> None:
    previous, power, cos0, sin0, cos1, sin1 = state[0], state[1], state[2], state[3], state[4], state[5]
    for n in range(x.shape[0]):
        row, (a, b, c, d) = x[n], waves[at + n]
        for channel in range(row.shape[0]):
            step = row[channel] - previous[channel]
            previous[channel] = row[channel]
            step = step if abs(step) < _LARGEST_STEP else 0.0
            power[channel] += step * step
            cos0[channel] += a * step
            sin0[channel] += b * step
            cos1[channel] += c * step
            sin1[channel] += d * step


@njit(cache=True, nogil=True)
def _strongest(state: np.ndarray, size: int) -> tuple[int, float]:
    """The line and the amplitude of the largest sine that holds over half of its channel's power."""
    found, largest = 0, 0.0
    for line in range(2):
        for channel in range(state.shape[1]):
            square = (state[2 + 2 * line, channel] ** 2 + state[3 + 2 * line, channel] ** 2) * (2 / size) ** 2
            if square > max(largest, state[1, channel] / size):
                found, largest = line, square
    state[1:] = 0.0
    return found, np.sqrt(largest)


class HumDetector:
    """Judges blocks of 0.2 s. Hum counts after two blocks, or after one if its steps near `max_step`.

    Attributes:
        missing: samples until the present block is complete.
    """

    def __init__(self, channels: int, rate: float, max_step: float) -> None:
        self.missing = self._size = max(2, round(_BLOCK_SECONDS * rate))
        angles = 2 * np.pi * np.array(MAINS) / rate
        phases = np.outer(np.arange(self._size), angles)
        waves = np.stack((np.cos(phases), np.sin(phases)), axis=2) * (angles < np.pi)[:, None]
        self._waves = waves.reshape(self._size, 4)
        self._strong_steps = (2 * STRONG * np.abs(np.sin(angles / 2))).tolist()
        self._max_step = max_step
        self._state = np.zeros((6, channels))
        self._state[0] = np.nan
        self._suspected: int | None = None

    def add(self, x: np.ndarray) -> None:
        """Takes (samples, channels) in µV, no more than are `missing`."""
        _correlate(x, self._waves, self._size - self.missing, self._state)
        self.missing -= len(x)

    def judge(self) -> float | None:
        """Ends a complete block. Gives the frequency in Hz if there is strong hum."""
        line, step = _strongest(self._state, self._size)
        before, self.missing = self._suspected, self._size
        self._suspected = line if step > self._strong_steps[line] else None
        sure = self._suspected is not None and (before == line or step > self._max_step / 2)
        return MAINS[line] if sure else None


@njit(cache=True, nogil=True)
def _notch(
    x: np.ndarray,
    gaps: np.ndarray,
    taps: np.ndarray,
    state: np.ndarray,
    limit: float,
    flat: int,
    ringing: int,
) -> None:
    previous, level, repeats, waiting = state[0], state[1], state[2], state[3]
    for n in range(x.shape[0]):
        for c in range(x.shape[1]):
            step = x[n, c] - previous[c]
            previous[c] = x[n, c]
            repeats[c] = repeats[c] + 1 if step == 0 else 0
            fault = gaps[n] or repeats[c] >= flat - 1 or not abs(step) < _LARGEST_STEP
            step = 0.0 if fault else step
            for k in range(taps.shape[0]):
                out = taps[k, 0] * step + state[4 + 2 * k, c]
                state[4 + 2 * k, c] = taps[k, 1] * step - taps[k, 4] * out + state[5 + 2 * k, c]
                state[5 + 2 * k, c] = taps[k, 2] * step - taps[k, 5] * out
                step = out
            level[c] += step
            waiting[c] = ringing if fault or abs(step) > limit else max(waiting[c] - 1, 0)
            x[n, c] = np.nan if waiting[c] else level[c]


class HumRemover:
    """Notches out `mains` Hz and two harmonics, in place, from (samples, channels) in µV.

    Each notch is 5 Hz wide and applied twice, so that hum 0.1 Hz off its frequency still falls by 55 dB.
    A notch rings after a gap, a flat stretch or a step over `max_step`: that channel is then NaN for 0.5 s.
    `flat` is the number of equal samples that make a flat stretch.
    """

    def __init__(self, channels: int, rate: float, mains: float, max_step: float, flat: int) -> None:
        lines = [k * mains for k in range(1, _HARMONICS + 1) if k * mains < rate / 2]
        self._taps = np.array([np.concatenate(signal.iirnotch(f, f / _NOTCH_WIDTH, rate)) for f in lines * 2])
        self._state = np.zeros((4 + 2 * len(self._taps), channels))
        self._state[0] = np.nan
        self._limits = (max_step, flat, round(_RINGING_SECONDS * rate))

    def __call__(self, x: np.ndarray, gaps: np.ndarray) -> None:
        _notch(x, gaps, self._taps, self._state, *self._limits)


def compile_kernels() -> None:
    """Hum may begin in mid-session, which is no time to compile."""
    _notch(np.zeros((0, 1)), np.zeros(0, dtype=bool), np.zeros((0, 6)), np.zeros((4, 1)), 1.0, 1, 1)
    _strongest(np.zeros((6, 1)), 1)
