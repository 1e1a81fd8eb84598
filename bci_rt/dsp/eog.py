"""Adaptive cancellation of eye artefacts."""

import numpy as np
from numba import njit
from scipy import signal

from bci_rt.dsp.filters import Filter
from bci_rt.dsp.guard import Settling

_LAG_SECONDS = (0.0, 0.012, 0.024)
_KNEES = np.array([60.0, 240.0])
"""µV at which the tanh units bend."""
_DRIFT_HZ = 0.03
"""Slower changes of the EOG are its electrode's own, and are not passed on to the EEG."""
_LEARNING_HZ = 0.7
"""The weights learn from faster changes only, or each electrode's drift would swamp the blinks."""
_PRIOR = 0.01
"""Variance of a weight over the EEG's noise density, in s⁻¹·µV⁻²: about one blink's worth of evidence."""
_WANDER_SECONDS = 10_000.0
"""The weights are expected to wander by their prior spread in this time."""


@njit(cache=True, nogil=True)
def _cancel(
    eeg: np.ndarray,
    units: np.ndarray,
    fast: np.ndarray,
    bad: np.ndarray,
    weights: np.ndarray,
    spread: np.ndarray,
    wander: float,
) -> None:
    """Subtracts in place. A row of `fast` holds the high-passed units, then the high-passed EEG."""
    count, channels = weights.shape
    gain = np.empty(count)
    for n in range(eeg.shape[0]):
        error = fast[n, count:]
        for i in range(count):
            for c in range(channels):
                eeg[n, c] -= units[n, i] * weights[i, c]
                error[c] -= fast[n, i] * weights[i, c]
        if bad[n]:
            continue
        variance = 1.0
        for i in range(count):
            gain[i] = 0.0
            for j in range(count):
                gain[i] += spread[i, j] * fast[n, j]
            variance += gain[i] * fast[n, i]
        for i in range(count):
            for c in range(channels):
                weights[i, c] += gain[i] / variance * error[c]
            for j in range(count):
                spread[i, j] -= gain[i] * gain[j] / variance
            spread[i, i] += wander


class EogCanceller:
    """Subtracts from each EEG channel what a small network predicts of it from the EOG.

    The network has, for each reference, three lagged linear units and two tanh units. Its output
    weights follow a Kalman filter sample by sample, so it learns from the first blink and needs no
    calibration. A sample is cleaned with the weights that earlier samples gave.
    """

    def __init__(self, channels: int, references: int, rate: float) -> None:
        self._lags = [round(seconds * rate) for seconds in _LAG_SECONDS]
        count = references * (len(self._lags) + len(_KNEES))
        self._past = np.zeros((self._lags[-1], references))
        self._without_drift = Filter(
            signal.butter(1, _DRIFT_HZ, "highpass", fs=rate, output="sos"), references
        )
        self._high_pass = Filter(
            signal.butter(2, _LEARNING_HZ, "highpass", fs=rate, output="sos"), count + channels
        )
        self._settling = Settling(round(rate / 2))
        self._weights = np.zeros((count, channels))
        self._spread = np.eye(count) * _PRIOR / rate
        self._wander = _PRIOR / rate / (_WANDER_SECONDS * rate)

    def __call__(self, eeg: np.ndarray, eog: np.ndarray, bad: np.ndarray) -> np.ndarray:
        """(samples, channels) and (samples, references) in µV, and (samples,), to the cleaned EEG."""
        eog = self._without_drift(eog)
        known = np.concatenate([self._past, eog])
        self._past = known[len(eog) :]
        lagged = [known[len(self._past) - lag : len(known) - lag] for lag in self._lags]
        units = np.hstack(lagged + [knee * np.tanh(eog / knee) for knee in _KNEES])
        out = np.array(eeg, dtype=float, order="C")
        fast = self._high_pass(np.hstack([units, out]))
        _cancel(out, units, fast, self._settling(bad), self._weights, self._spread, self._wander)
        return out
