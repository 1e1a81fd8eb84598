"""Linear discriminants for event-related potentials. Epochs are (epochs, channels, times)."""

from typing import Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator, ClassifierMixin


def ledoit_wolf(centred: np.ndarray) -> np.ndarray:
    """Of (samples, features). scikit-learn's is the same, but takes three large products for our one."""
    count, identity = len(centred), np.eye(centred.shape[1])
    sample = centred.T @ centred / count
    target = sample.diagonal().mean() * identity
    noise = (np.mean(np.einsum("sf,sf->s", centred, centred) ** 2) - np.sum(sample**2)) / count
    return sample + np.clip(noise / (np.sum((sample - target) ** 2) + 1e-300), 0, 1) * (target - sample)


def block_toeplitz(covariance: np.ndarray, channels: int) -> np.ndarray:
    """Replace the channel × channel blocks at each lag d by their mean times 1 − |d|/T."""
    times = len(covariance) // channels
    blocks = covariance.reshape(times, channels, times, channels)
    lags = np.stack(
        [np.trace(blocks, d, 0, 2) / times for d in range(1 - times, times)]
    )  # sum/T = mean × taper
    lag = np.arange(times)[None, :] - np.arange(times)[:, None] + times - 1
    return lags[lag].transpose(0, 2, 1, 3).reshape(covariance.shape)


class FisherLDA(ClassifierMixin, BaseEstimator):
    """Fisher's discriminant for two classes: w = Σ⁺(μ₁ − μ₀), with the boundary halfway between the means.

    Attributes:
        coef_: (channels, times).
    """

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        X = np.asarray(X, dtype=float)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if X.ndim != 3 or len(self.classes_) != 2:
            raise ValueError("Give (epochs, channels, times) and labels of two classes.")
        flat = X.transpose(0, 2, 1).reshape(len(X), -1)  # channels run fastest
        means = np.stack([flat[labels == label].mean(axis=0) for label in (0, 1)])
        weights = self._solve(flat - means[labels], means[1] - means[0], X.shape[1])
        self.coef_ = weights.reshape(X.shape[2], X.shape[1]).T
        self.intercept_ = -float(weights @ means.mean(axis=0))
        return self

    def _solve(self, centred: np.ndarray, difference: np.ndarray, channels: int) -> np.ndarray:
        return linalg.pinvh(centred.T @ centred / len(centred)) @ difference

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        return np.einsum("ect,ct->e", X, self.coef_) + self.intercept_

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.classes_[(self.decision_function(X) > 0).astype(int)]


class ToeplitzLDA(FisherLDA):
    """LDA whose noise covariance is taken to be stationary (Sosulski and Tangermann, 2022).

    Σ is the Ledoit-Wolf covariance of the standardised features, scaled back and made block-Toeplitz.
    Do not correct the epochs' baseline: that would break the stationarity.
    """

    def _solve(self, centred: np.ndarray, difference: np.ndarray, channels: int) -> np.ndarray:
        scale = centred.std(axis=0)
        scale = np.maximum(scale, 1e-6 * scale.max() + 1e-30)
        covariance = block_toeplitz(ledoit_wolf(centred / scale) * np.outer(scale, scale), channels)
        covariance[np.diag_indices_from(covariance)] += 1e-9 * covariance.diagonal().mean() + 1e-30
        return linalg.cho_solve(linalg.cho_factor(covariance), difference)
