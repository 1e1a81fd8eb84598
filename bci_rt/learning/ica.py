"""Independent components, and the features that Erfanian and Erfani take from each."""

import warnings
from typing import Self

import numpy as np
from scipy import fft, signal
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning

from bci_rt.learning.covariance import covariances, principal_axes

BANDS = {"theta": (3, 8), "alpha": (8, 13), "beta": (13, 35)}
FEATURE_SETS = {
    "amplitude": ("amplitude",),
    "theta-alpha": ("theta", "alpha"),
    "theta-beta": ("theta", "beta"),
    "alpha-beta": ("alpha", "beta"),
    "bands": ("theta", "alpha", "beta"),
    "bands-amplitude": ("theta", "alpha", "beta", "amplitude"),
    "theta-bins": ("theta-bins",),
    "alpha-bins": ("alpha-bins",),
    "beta-bins": ("beta-bins",),
    "bins": ("theta-bins", "alpha-bins", "beta-bins"),
    "ar": ("ar",),
}
"""The rows of the paper's Table 1."""
_AR_ORDER = 17
_MAX_SAMPLES = 40_000


class IndependentComponents(TransformerMixin, BaseEstimator):
    """FastICA by deflation: zero-mean (trials, channels, samples) to at most `components` sources.

    Attributes:
        unmixing_: (components, channels).
    """

    def __init__(self, components: int = 8, random_state: int = 0) -> None:
        self.components = components
        self.random_state = random_state

    def fit(self, X: np.ndarray, y: np.ndarray | None = None) -> Self:
        samples = np.hstack(list(X[..., :: 1 + X[:, 0].size // _MAX_SAMPLES]))
        axes = principal_axes(covariances(samples))[: self.components]
        whitener = axes / (axes @ samples).std(axis=1, keepdims=True)
        ica = FastICA(algorithm="deflation", whiten=False, random_state=self.random_state)
        with warnings.catch_warnings():  # among Gaussian sources any rotation is as good as another
            warnings.simplefilter("ignore", ConvergenceWarning)
            self.unmixing_ = ica.fit((whitener @ samples).T).components_ @ whitener
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        return self.unmixing_ @ X


class SourceFeatures(TransformerMixin, BaseEstimator):
    """One of FEATURE_SETS for each source: (trials, sources, samples) to (trials, sources, features).

    Amplitude is the mean absolute value and the variance; a band is its mean power, and its bins are
    1 Hz wide; all these as logarithms. `ar` is the Yule-Walker coefficients of order 17.
    """

    def __init__(self, rate: float, features: str = "bands-amplitude") -> None:
        self.rate = rate
        self.features = features

    def fit(self, X: np.ndarray, y: np.ndarray | None = None) -> Self:
        if self.features not in FEATURE_SETS:
            raise ValueError(f"features must be one of {', '.join(FEATURE_SETS)}, not {self.features!r}.")
        self.segment_ = min(round(self.rate), X.shape[-1])
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        if self.features == "ar":
            return _autoregression(X)
        length = int(self.segment_)
        segments = np.lib.stride_tricks.sliding_window_view(X, length, axis=-1)[..., :: -(length // 2), :]
        spectra = fft.rfft(segments * signal.windows.hann(length, sym=False), round(self.rate))
        power = (np.abs(spectra) ** 2).mean(axis=-2)
        parts = {"amplitude": np.stack([np.abs(X).mean(axis=-1), X.var(axis=-1)], axis=-1)}
        for band, (low, high) in BANDS.items():
            parts[f"{band}-bins"] = power[..., low:high]
            parts[band] = power[..., low:high].mean(axis=-1, keepdims=True)
        return np.log(np.concatenate([parts[name] for name in FEATURE_SETS[self.features]], axis=-1) + 1e-30)


def _autoregression(X: np.ndarray) -> np.ndarray:
    size = fft.next_fast_len(X.shape[-1] + _AR_ORDER, real=True)
    correlation = fft.irfft(np.abs(fft.rfft(X, size)) ** 2, size)[..., : _AR_ORDER + 1]
    correlation[..., 0] = correlation[..., 0] * (1 + 1e-9) + 1e-30
    lags = np.arange(_AR_ORDER)
    return np.linalg.solve(correlation[..., np.abs(lags - lags[:, None])], correlation[..., 1:, None])[..., 0]
