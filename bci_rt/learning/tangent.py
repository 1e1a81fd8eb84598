"""A filter-bank tangent-space classifier that follows drift without labels."""

from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax
from sklearn.linear_model import ridge_regression

from bci_rt.learning.covariance import mean_power, on_eigenvalues
from bci_rt.learning.probabilistic import ProbabilisticClassifier, folds

_HEAD_START = 10
"""The calibration's centre counts for this many trials of a new session."""


class RecentredTangentSpace(ProbabilisticClassifier):
    """Classifies covariances in several bands, (trials, bands, channels, channels).

    A covariance C becomes S = log(W·C·Wᵀ), where W whitens the band's Riemannian mean, its centre.
    A class differs from the others in a few sources only, so S is turned to the eigenvectors of that
    difference and weighted by their eigenvalues, across all bands: CSP without a hard choice of filters.
    Ridge regression follows, and a temperature fitted on held-out trials makes its scores probabilities.

    Args:
        shrinkage: the share of a covariance's mean power that is added to its diagonal.
        ridge: the penalty, as a share of the features' total variance.
        memory: the number of trials over which `adapt` averages the centre; 0 holds it still.
    """

    def __init__(self, shrinkage: float = 0.02, ridge: float = 0.1, memory: int = 40) -> None:
        self.shrinkage = shrinkage
        self.ridge = ridge
        self.memory = memory

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        codes = self._encode(y)
        self.whitener_ = on_eigenvalues(lambda values: values**-0.5, self._shrunk(X).mean(axis=0))
        for _ in range(3):
            self._move(self._tangent(X).mean(axis=0))
        self.seen_ = _HEAD_START
        tangent = self._tangent(X)
        held_out = np.empty((len(X), len(self.classes_)))
        for train, test in folds(codes, 5):
            held_out[test] = _scores(tangent[test], *self._regress(tangent[train], codes[train]))
        sharpness = _sharpness(held_out, codes)
        self.coef_, self.intercept_ = (sharpness * part for part in self._regress(tangent, codes))
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        return softmax(_scores(self._tangent(X), self.coef_, self.intercept_), axis=1)

    def predict_and_adapt(self, trial: np.ndarray) -> np.ndarray:
        """One trial's probabilities, (classes,). The centre then moves towards it, whatever its class."""
        values, axes = np.linalg.eigh(self._whitened(trial))  # the tangent and the step share their axes
        logs, back = _log(values)[:, None], axes.swapaxes(-1, -2)
        if self.memory:
            self.seen_ = self.seen_ + 1
            self.whitener_ = (
                (axes * np.exp(-logs / (2 * min(self.seen_, self.memory)))) @ back @ self.whitener_
            )
        return softmax(_scores(((axes * logs) @ back)[None], self.coef_, self.intercept_)[0])

    def _shrunk(self, X: np.ndarray) -> np.ndarray:
        return X + (self.shrinkage * mean_power(X) + 1e-30)[..., None, None] * np.eye(X.shape[-1])

    def _whitened(self, X: np.ndarray) -> np.ndarray:
        return self.whitener_ @ self._shrunk(X) @ self.whitener_.swapaxes(-1, -2)

    def _tangent(self, X: np.ndarray) -> np.ndarray:
        return on_eigenvalues(_log, self._whitened(X))

    def _move(self, step: np.ndarray) -> None:
        """Along the geodesic. The axes travel with the centre, so the weights keep their meaning."""
        self.whitener_ = on_eigenvalues(lambda values: np.exp(-values / 2), step) @ self.whitener_

    def _regress(self, tangent: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weights, (classes, bands, channels, channels), and intercepts. Every class counts alike."""
        classes = len(self.classes_)
        balance = len(codes) / classes / np.bincount(codes)[codes]
        centre = np.average(tangent, axis=0, weights=balance)
        centred = tangent - centre
        weights = []
        for k in range(1 if classes == 2 else classes):
            target = (codes == k) - 1 / classes
            values, axes = np.linalg.eigh(np.tensordot(target * balance, centred, 1))
            strength = (np.abs(values) / max(np.abs(values).max(), 1e-30)) ** 0.25
            stretch = (axes * strength[:, None]) @ axes.swapaxes(-1, -2)
            features = (stretch @ centred @ stretch).reshape(len(codes), -1)
            penalty = self.ridge * (features**2).sum() / len(codes) + 1e-12
            solution = ridge_regression(features, target, penalty, sample_weight=balance)
            weights.append(stretch @ solution.reshape(centre.shape) @ stretch)
        coef = np.array([weights[0], -weights[0]] if classes == 2 else weights)
        return coef, -np.tensordot(coef, centre, 3)


def _log(values: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(values, 1e-12))


def _scores(tangent: np.ndarray, coef: np.ndarray, intercept: np.ndarray) -> np.ndarray:
    return tangent.reshape(len(tangent), -1) @ coef.reshape(len(coef), -1).T + intercept


def _sharpness(scores: np.ndarray, codes: np.ndarray) -> float:
    """The factor that makes softmax(scores) most likely. One imagined trial of each class keeps it finite."""
    classes = scores.shape[1]
    truth = (np.eye(classes)[codes] * len(codes) + 1) / (len(codes) + classes)
    found = minimize_scalar(
        lambda factor: -(truth * log_softmax(factor * scores, axis=1)).sum(), bounds=(0.1, 50)
    )
    return float(found.x)
