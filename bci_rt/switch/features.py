"""From conditioned EEG to features.

`BandPower` and `NoisePower` work on samples. `Screen` and `History` work on what those give, at any
rate: on every sample in use, and on every few in training.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from bci_rt.dsp.bands import Band
from bci_rt.dsp.drift import Baseline
from bci_rt.dsp.filters import Filter, FilterBank, butterworth
from bci_rt.dsp.guard import Hold
from bci_rt.dsp.power import LogPower
from bci_rt.dsp.ring import Ring

SITE = "Cz"
LOWEST_RATE = 100
BLOCK = 1024
"""The most rows that `History` takes at once."""

_NOISE_BAND = (42, 95)
_NOISE_WINDOW = 0.25
_DEAD = np.log(1 / 50)
"""A lead whose noise falls this far below its usual level has lost the scalp."""


@dataclass(frozen=True)
class Design:
    """What a decoder's features are.

    Attributes:
        window: seconds over which power is averaged.
        lags: how many seconds back each copy of the powers is taken.
        drift: how fast the usual level of a log power may move, a second.
    """

    bands: Sequence[Band]
    order: int
    window: float
    lags: Sequence[float] = (0.0,)
    drift: float = 0.0

    def filters(self, rate: float) -> list[np.ndarray]:
        return [butterworth(low, high, self.order, rate) for low, high in self.bands]

    def settling(self, rate: float) -> float:
        """Seconds until 99.9% of an impulse's energy has left every filter, and then the window."""
        impulse = signal.unit_impulse(round(5 * rate))[:, None]
        energy = np.cumsum(FilterBank(self.filters(rate), 1)(impulse) ** 2, axis=0)
        return float((energy < 0.999 * energy[-1]).sum(axis=0).max() / rate + self.window)


class BandPower:
    """EEG (samples, channels) to log power (samples, bands × sources).

    `spatial` is (channels, sources), or (bands, channels, sources) where each band has its own.
    """

    def __init__(self, design: Design, spatial: np.ndarray, rate: float) -> None:
        self._spatial = spatial
        self._lanes = len(design.bands) * spatial.shape[-1]
        self._bank = FilterBank(design.filters(rate), spatial.shape[1])
        self._power = LogPower(round(design.window * rate), self._lanes)

    def __call__(self, eeg: np.ndarray) -> np.ndarray:
        if self._spatial.ndim == 2:
            sources = self._bank(eeg @ self._spatial)
        else:
            sources = (self._bank(eeg).swapaxes(0, 1) @ self._spatial).swapaxes(0, 1)
        return self._power(sources.reshape(len(eeg), self._lanes))


class NoisePower:
    """Log power above the beta band, less mains hum, of each channel and of the Laplacian."""

    def __init__(self, laplacian: np.ndarray, rate: float) -> None:
        self._leads = np.column_stack([np.eye(len(laplacian)), laplacian])
        notches = [np.concatenate(signal.iirnotch(hum, 12, rate)) for hum in (50, 60) if hum < rate / 2]
        self._filter = Filter(np.vstack([butterworth(*_NOISE_BAND, 4, rate), *notches]), len(laplacian) + 1)
        self._power = LogPower(round(_NOISE_WINDOW * rate), len(laplacian) + 1)

    def __call__(self, eeg: np.ndarray) -> np.ndarray:
        return self._power(self._filter(eeg @ self._leads))


class Screen:
    """Says when the features cannot be trusted: bad samples, muscle noise, a dead lead, and settling."""

    def __init__(self, usual: np.ndarray, drift: float, limit: float, settling: float, rate: float) -> None:
        self._baseline = Baseline(usual, drift, rate)
        self._limit = np.log(limit)
        self._hold = Hold(round(settling * rate))
        self._hold(np.array([True]))  # the filters start from rest, wherever in a stream they start

    def __call__(self, noise: np.ndarray, bad: np.ndarray) -> np.ndarray:
        excess = self._baseline(noise, bad)
        return self._hold(bad | ((excess > self._limit) | (excess < _DEAD)).any(axis=1))


class History:
    """Log powers (rows, lanes) to their departures from the usual, now and earlier: (rows, lags × lanes).

    What was blocked counts as usual, so that a fault is never remembered as a drop in power.
    """

    def __init__(self, design: Design, usual: np.ndarray, rate: float) -> None:
        self._baseline = Baseline(usual, design.drift, rate)
        lags = np.round(np.multiply(design.lags, rate)).astype(int)
        self._reach = int(lags.max())
        self._offsets = self._reach - lags
        self._ring = Ring(self._reach + BLOCK, usual.shape)
        self._ring.write(np.zeros((self._reach, len(usual))))

    def __call__(self, power: np.ndarray, bad: np.ndarray, blocked: np.ndarray) -> np.ndarray:
        departure = self._baseline(power, bad)
        departure[blocked] = 0
        self._ring.write(departure)
        known = self._ring.last(self._reach + len(power))
        return known[np.arange(len(power))[:, None] + self._offsets].reshape(len(power), -1)
