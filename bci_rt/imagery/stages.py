"""The causal stages with which the decoders begin. Each takes (samples, channels) in µV."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from bci_rt.dsp.aar import AdaptiveAutoregression
from bci_rt.dsp.filters import Filter, FilterBank, butterworth
from bci_rt.dsp.power import LogPower
from bci_rt.dsp.tdp import TimeDomainParameters

Stage = Callable[[np.ndarray], np.ndarray]

SENSORIMOTOR_BANDS = ((7, 11), (10, 14), (14, 20), (20, 30), (8, 30))
"""Hz: lower and upper mu, lower and upper beta, and all of them together."""
RUNNING_FEATURES = ("bp", "tdp", "aar")
"""Band power, time-domain parameters and adaptive autoregressive coefficients."""
_POWER_BANDS = ((7, 13), (16, 19), (19, 24), (26, 29))
_PUBLISHED_RATE, _PUBLISHED_UPDATE = 125, 0.0075

_butterworth = lru_cache(maxsize=64)(butterworth)
"""Every fold asks for the same filters, and designing them takes longer than running them."""


def band_pass(band: tuple[float, float], channels: int, rate: float) -> Stage:
    """A Butterworth filter of order 5, whose output is (samples, channels)."""
    return Filter(_butterworth(*band, 5, rate), channels)


def sensorimotor_bands(channels: int, rate: float) -> Stage:
    """A filter for each of SENSORIMOTOR_BANDS, whose output is (samples, bands, channels)."""
    return _bank(SENSORIMOTOR_BANDS, channels, rate)


def running_features(parts: Sequence[str], channels: int, rate: float) -> Stage:
    """Some of RUNNING_FEATURES side by side, as (samples, features) (Ghomi, Mahnam and Yazdchi, 2018)."""
    broad = Filter(_butterworth(7, 30, 2, rate), channels)  # were it steep, AAR would model the filter
    bank, power = _bank(_POWER_BANDS, channels, rate), LogPower(round(2 * rate), len(_POWER_BANDS) * channels)
    update = _PUBLISHED_UPDATE * _PUBLISHED_RATE / rate
    stride = max(1, round(rate / _PUBLISHED_RATE))
    stages: dict[str, Stage] = {
        "bp": lambda x: power(bank(x)),
        "tdp": TimeDomainParameters(channels, update),
        "aar": AdaptiveAutoregression(channels, update * stride, stride=stride),
    }

    def features(x: np.ndarray) -> np.ndarray:
        passed = broad(x)
        return np.hstack([stages[part](passed) for part in parts]).reshape(len(x), -1)

    return features


def _bank(bands: Sequence[tuple[int, int]], channels: int, rate: float) -> Stage:
    return FilterBank([_butterworth(low, high, 4, rate) for low, high in bands], channels)
