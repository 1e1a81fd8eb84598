"""From conditioned EEG to features.

`BandPower`, `SlowPotential` and `NoisePower` take samples. `NoiseGate` and `History` take what those
give, at any rate: every sample in use, and about 20 rows a second in training.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from bci_rt.dsp.drift import Baseline
from bci_rt.dsp.filters import Filter, FilterBank, butterworth
from bci_rt.dsp.guard import Settling
from bci_rt.dsp.power import LogPower, MovingMean
from bci_rt.dsp.ring import Ring

Band = tuple[float, float]
"""The low and the high edge, in Hz."""

FOOT_SITES = ("Cz", "FCz", "CPz", "C1", "C2")
"""The electrodes over the feet's motor area, the best first."""
LOWEST_RATE = 100
BLOCK = 1024
"""The most rows that `History` takes at once."""

_NOISE_BAND = (42, 95)
_NOISE_WINDOW = 0.25
_DEAD = np.log(1 / 50)
"""A lead whose noise falls this far below its baseline has lost the scalp."""
_LARGEST_POTENTIAL = 4.0
"""In standard deviations of idling. Slow potentials are clipped here, so that an artefact counts little."""


def foot_site(channels: Sequence[str]) -> str | None:
    """The best of `FOOT_SITES` among these channels: the centre of the Laplacian."""
    return next((site for site in FOOT_SITES if site in channels), None)


def without_hum(sections: np.ndarray, rate: float) -> np.ndarray:
    """A filter's second-order sections, followed by notches at both mains frequencies."""
    notches = [np.concatenate(signal.iirnotch(hum, 12, rate)) for hum in (50, 60) if hum < rate / 2]
    return np.vstack([sections, *notches])


@dataclass(frozen=True)
class Design:
    """How one kind of feature is computed.

    Attributes:
        bands, order: the Butterworth band-pass filters, in Hz.
        window: seconds over which the power or the potential is averaged.
        lags: the classifier sees each value as it was this many seconds ago.
        drift: how fast the baseline may move, in the feature's units a second.
    """

    bands: Sequence[Band]
    order: int
    window: float
    lags: Sequence[float] = (0.0,)
    drift: float = 0.0

    def filters(self, rate: float) -> list[np.ndarray]:
        return [butterworth(low, high, self.order, rate) for low, high in self.bands]

    def settling(self, rate: float) -> float:
        """Seconds until 99.9% of an impulse's energy has left every filter, plus the window."""
        impulse = signal.unit_impulse(round(5 * rate))[:, None]
        energy = np.cumsum(FilterBank(self.filters(rate), 1)(impulse) ** 2, axis=0)
        return float((energy < 0.999 * energy[-1]).sum(axis=0).max() / rate + self.window)

    def delayed(self, seconds: float) -> "Design":
        """The same features, as they were `seconds` earlier."""
        return replace(self, lags=[lag + seconds for lag in self.lags])


class BandPower:
    """EEG in µV (samples, channels) to the natural log of its power (samples, bands × sources).

    The spatial filters are (channels, sources), or (bands, channels, sources) if each band has its own.
    """

    def __init__(self, design: Design, spatial: np.ndarray, rate: float) -> None:
        self._spatial = spatial
        self._features = len(design.bands) * spatial.shape[-1]
        self._bank = FilterBank(design.filters(rate), spatial.shape[1])
        self._power = LogPower(round(design.window * rate), self._features)

    def __call__(self, eeg: np.ndarray) -> np.ndarray:
        if self._spatial.ndim == 2:
            sources = self._bank(eeg @ self._spatial)
        else:
            sources = (self._bank(eeg).swapaxes(0, 1) @ self._spatial).swapaxes(0, 1)
        return self._power(sources.reshape(len(eeg), self._features))


class SlowPotential:
    """EEG (samples, channels) to the same, filtered by the design's one band and averaged over its window.

    The first sample is taken from all, since an offset would ring in so slow a filter for many seconds.
    """

    def __init__(self, design: Design, channels: int, rate: float) -> None:
        self._filter = Filter(design.filters(rate)[0], channels)
        self._mean = MovingMean(round(design.window * rate), channels)
        self._offset: np.ndarray | None = None

    def __call__(self, eeg: np.ndarray) -> np.ndarray:
        if self._offset is None:
            self._offset = eeg[0].astype(float)
        return self._mean(self._filter(eeg - self._offset))


def slow_sources(potentials: np.ndarray, spatial: np.ndarray) -> np.ndarray:
    """(rows, channels) to clipped (rows, sources), by spatial filters that give idling unit variance."""
    return np.minimum(np.maximum(potentials @ spatial, -_LARGEST_POTENTIAL), _LARGEST_POTENTIAL)


class NoisePower:
    """EEG (samples, channels) to log power above the beta band, without mains hum: (samples, channels + 1).

    The last column is the Laplacian's.
    """

    def __init__(self, laplacian: np.ndarray, rate: float) -> None:
        self._leads = np.column_stack([np.eye(len(laplacian)), laplacian])
        self._filter = Filter(without_hum(butterworth(*_NOISE_BAND, 4, rate), rate), len(laplacian) + 1)
        self._power = LogPower(round(_NOISE_WINDOW * rate), len(laplacian) + 1)

    def __call__(self, eeg: np.ndarray) -> np.ndarray:
        return self._power(self._filter(eeg @ self._leads))


class NoiseGate:
    """Flags the rows at which the switch is blocked, from their `NoisePower` and their bad samples.

    It blocks at a bad sample, while the noise is over `limit` times its `baseline` (muscle) or far
    under it (a dead lead), and for `settling` seconds after each of these.
    """

    def __init__(
        self, baseline: np.ndarray, drift: float, limit: float, settling: float, rate: float
    ) -> None:
        self._baseline = Baseline(baseline, drift, rate)
        self._limit = np.log(limit)
        self._settling = Settling(round(settling * rate))
        self._settling(np.array([True]))  # the filters start from rest, wherever in a stream they start

    def __call__(self, noise: np.ndarray, bad: np.ndarray) -> np.ndarray:
        excess = self._baseline(noise, bad)
        return self._settling(bad | ((excess > self._limit) | (excess < _DEAD)).any(axis=1))


class History:
    """Values (rows, features) to their departures from the baseline at each lag: (rows, lags × features).

    What was blocked counts as the baseline, so that a fault is never remembered as a drop in power. The
    baseline does not follow the rows that are `frozen`.
    """

    def __init__(self, design: Design, baseline: np.ndarray, rate: float) -> None:
        self._baseline = Baseline(baseline, design.drift, rate)
        lags = np.round(np.multiply(design.lags, rate)).astype(int)
        self._reach = int(lags.max())
        self._rows = np.arange(BLOCK)[:, None] + self._reach - lags
        self._ring = Ring(self._reach + BLOCK, baseline.shape)
        self._ring.write(np.zeros((self._reach, len(baseline))))

    def __call__(self, values: np.ndarray, frozen: np.ndarray, blocked: np.ndarray) -> np.ndarray:
        departure = self._baseline(values, frozen)
        departure[blocked] = 0
        self._ring.write(departure)
        known = self._ring.last(self._reach + len(values))
        return known.take(self._rows[: len(values)], axis=0).reshape(len(values), -1)
