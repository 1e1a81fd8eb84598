"""A filter-bank tangent-space classifier that follows drift without labels."""

from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax
from sklearn.linear_model import ridge_regression

from bci_rt.learning.covariance import mean_whitener, on_eigenvalues, safe_log, shrunk, tangent_matrices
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
        memory: the number of trials over which `predict_and_adapt` averages the centre; 0 holds it still.
    """

    def __init__(self, shrinkage: float = 0.02, ridge: float = 0.1, memory: int = 40) -> None:
        self.shrinkage = shrinkage
        self.ridge = ridge
        self.memory = memory

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        codes = self._encode(y)
        self.whitener_ = mean_whitener(shrunk(X, self.shrinkage))
        self.seen_ = _HEAD_START
        tangent = self._tangent(X)
        held_out = np.empty((len(X), len(self.classes_)))
        for train, test in folds(codes, 5):
            held_out[test] = _scores(tangent[test], *self._regress(tangent[train], codes[train]))
        temperature = _temperature(held_out, codes)
        self.coef_, self.intercept_ = (part / temperature for part in self._regress(tangent, codes))
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        return softmax(_scores(self._tangent(X), self.coef_, self.intercept_), axis=1)

    def predict_and_adapt(self, trial: np.ndarray) -> np.ndarray:
        """One trial's probabilities, (classes,). The centre then moves towards it, whatever its class.

        The centre moves along the geodesic, and its axes travel with it, so the weights keep their meaning.
        """
        whitened = self.whitener_ @ shrunk(trial, self.shrinkage) @ self.whitener_.swapaxes(-1, -2)
        values, axes = np.linalg.eigh(whitened)
        logs, back = safe_log(values)[:, None], axes.swapaxes(-1, -2)
        scores = _scores(((axes * logs) @ back)[None], self.coef_, self.intercept_)[0]
        if self.memory:
            self.seen_ = self.seen_ + 1
            step = 1 / min(self.seen_, self.memory)
            self.whitener_ = (axes * np.exp(-step * logs / 2)) @ back @ self.whitener_
        return softmax(scores)

    def _tangent(self, X: np.ndarray) -> np.ndarray:
        return tangent_matrices(shrunk(X, self.shrinkage), self.whitener_)

    def _regress(self, tangent: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weights, (classes, bands, channels, channels), and intercepts. Every class counts alike."""
        classes = len(self.classes_)
        balance = len(codes) / classes / np.bincount(codes)[codes]
        centre = np.average(tangent, axis=0, weights=balance)
        weights = [
            self._class_weights(k, tangent - centre, (codes == k) - 1 / classes, balance)
            for k in range(1 if classes == 2 else classes)
        ]
        coef = np.array([weights[0], -weights[0]] if classes == 2 else weights)
        return coef, -np.tensordot(coef, centre, 3)

    def _class_weights(
        self, k: int, trials: np.ndarray, target: np.ndarray, balance: np.ndarray
    ) -> np.ndarray:
        """The weights that predict class k's (trials,) `target` from centred tangent matrices."""
        stretch = emphasis(trials, target * balance, 0.25)
        features = (stretch @ trials @ stretch).reshape(len(trials), -1)
        penalty = self.ridge * (features**2).sum() / len(trials) + 1e-12
        solution = ridge_regression(features, target, penalty, sample_weight=balance)
        return stretch @ solution.reshape(trials.shape[1:]) @ stretch


def emphasis(trials: np.ndarray, target: np.ndarray, power: float) -> np.ndarray:
    """For each band, a matrix that scales each source by how much it follows `target`, to this power."""
    return on_eigenvalues(
        lambda values: (np.abs(values) / max(np.abs(values).max(), 1e-30)) ** power,
        np.tensordot(target, trials, 1),
    )


def _scores(tangent: np.ndarray, coef: np.ndarray, intercept: np.ndarray) -> np.ndarray:
    return tangent.reshape(len(tangent), -1) @ coef.reshape(len(coef), -1).T + intercept


def _temperature(scores: np.ndarray, codes: np.ndarray) -> float:
    """The T that makes softmax(scores/T) most likely. One imagined trial of each class keeps it above 0."""
    classes = scores.shape[1]
    truth = (np.eye(classes)[codes] * len(codes) + 1) / (len(codes) + classes)
    found = minimize_scalar(
        lambda factor: -(truth * log_softmax(factor * scores, axis=1)).sum(), bounds=(0.1, 50)
    )
    return 1 / float(found.x)
