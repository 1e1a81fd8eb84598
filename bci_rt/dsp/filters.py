"""Causal IIR filters and filter banks, as one compiled kernel."""

from collections.abc import Sequence

import numpy as np
from numba import njit
from scipy import signal


def butterworth(low: float, high: float, order: int, rate: float) -> np.ndarray:
    """Second-order sections of a band-pass; a low-pass if `low` is 0.

    `high` is held just under the Nyquist frequency, so that a protocol works on a slow stream.
    """
    high = min(high, 0.49 * rate)
    if low <= 0:
        return signal.butter(order, high, "lowpass", fs=rate, output="sos")
    return signal.butter(order, (low, high), "bandpass", fs=rate, output="sos")


@njit(cache=True, nogil=True)
def _run_sections(taps: np.ndarray, state: np.ndarray, x: np.ndarray) -> None:
    """Transposed direct form II, in place. The columns are independent, so the inner loop vectorises."""
    for n in range(x.shape[0]):
        row = x[n]
        for section in range(taps.shape[0]):
            b0, b1, b2 = taps[section, 0], taps[section, 1], taps[section, 2]
            a1, a2 = taps[section, 4], taps[section, 5]
            z0, z1 = state[section, 0], state[section, 1]
            for column in range(row.shape[0]):
                value = row[column]
                out = b0[column] * value + z0[column]
                z0[column] = b1[column] * value - a1[column] * out + z1[column]
                z1[column] = b2[column] * value - a2[column] * out
                row[column] = out


class FilterBank:
    """Every filter on every channel: (samples, channels) to (samples, bands, channels).

    Equal to `scipy.signal.sosfilt` from rest. All filters have the same number of sections.
    """

    def __init__(self, filters: Sequence[np.ndarray], channels: int) -> None:
        self._shape = (len(filters), channels)
        self._taps = np.ascontiguousarray(
            np.repeat(np.stack(filters, axis=-1), channels, axis=-1), dtype=float
        )
        self._state = np.zeros((len(self._taps), 2, len(filters) * channels))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        out = np.empty((len(x), *self._shape))
        out[:] = x[:, None, :]
        _run_sections(self._taps, self._state, out.reshape(len(x), self._state.shape[2]))
        return out


@njit(cache=True, nogil=True)
def _run_shared_sections(taps: np.ndarray, state: np.ndarray, x: np.ndarray) -> None:
    """As `_run_sections` with the same taps in every column, which then stay in registers."""
    for section in range(taps.shape[0]):
        b0, b1, b2, _, a1, a2 = taps[section]
        z0, z1 = state[section, 0], state[section, 1]
        for n in range(x.shape[0]):
            row = x[n]
            for column in range(row.shape[0]):
                value = row[column]
                out = b0 * value + z0[column]
                z0[column] = b1 * value - a1 * out + z1[column]
                z1[column] = b2 * value - a2 * out
                row[column] = out


class Filter:
    """One filter on every channel: (samples, channels) to the same, float64."""

    def __init__(self, sections: np.ndarray, channels: int) -> None:
        self._taps = np.array(sections, dtype=float, order="C")
        self._state = np.zeros((len(sections), 2, channels))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        if x.shape[1] != self._state.shape[2]:
            raise ValueError(f"{x.shape[1]} channels were given to a filter of {self._state.shape[2]}")
        out = np.array(x, dtype=float, order="C")
        _run_shared_sections(self._taps, self._state, out)
        return out
