"""A filter-bank tangent-space classifier that follows drift without labels."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax
from sklearn.linear_model import ridge_regression

from bci_rt.learning.covariance import mean_whitener, on_eigenvalues, safe_log, shrunk, tangent_matrices
from bci_rt.learning.probabilistic import ProbabilisticClassifier, folds

_HEAD_START = 10
"""The calibration's centre counts for this many trials of a new session."""
_SMALL_CHANGE = 0.5
"""Of tr(C⁻¹·ΔC) in any band: beyond it, a first-order update is not trusted."""


@dataclass(frozen=True)
class Linearisation:
    """A classifier's scores near one trial, as a linear function of its covariances.

    Attributes:
        trial: (bands, channels, channels).
        scores: (classes,), at that trial.
        gradient: (classes, bands·channels·channels), of the scores.
        precision: the inverse of each of the trial's shrunk covariances.
        whitener: that of the centre, once it has moved towards the trial.
    """

    trial: np.ndarray
    scores: np.ndarray
    gradient: np.ndarray
    precision: np.ndarray
    whitener: np.ndarray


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
        sharpness = _sharpness(held_out, codes)
        self.coef_, self.intercept_ = (sharpness * part for part in self._regress(tangent, codes))
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        return softmax(_scores(self._tangent(X), self.coef_, self.intercept_), axis=1)

    def predict_and_adapt(self, trial: np.ndarray, near: Linearisation | None = None) -> np.ndarray:
        """One trial's probabilities, (classes,). The centre then moves towards it, whatever its class.

        `near` is what `linearise` made of nearly the same trial, since the centre last moved. With it
        there is no eigendecomposition to wait for, unless the two trials differ too much.
        """
        if (
            near is None
            or ((change := trial - near.trial) * near.precision).sum((1, 2)).max() > _SMALL_CHANGE
        ):
            values, axes = np.linalg.eigh(self._whitened(trial))
            scores, self.whitener_ = self._scores_and_whitener(values, axes)
        else:
            scores, self.whitener_ = near.scores + near.gradient @ change.ravel(), near.whitener
        self.seen_ = self.seen_ + bool(self.memory)
        odds = np.exp(scores - scores.max())
        return odds / odds.sum()

    def linearise(self, trial: np.ndarray) -> Linearisation:
        """Do the slow part of `predict_and_adapt` ahead, on a trial that is not quite complete."""
        values, axes = np.linalg.eigh(self._whitened(trial))
        values = np.maximum(values, 1e-12)
        scores, whitener = self._scores_and_whitener(values, axes)
        # The derivative of a matrix logarithm: in its eigenbasis, times (log a − log b)/(a − b).
        ratio = values[:, :, None] / values[:, None, :] - 1
        ratio[np.abs(ratio) < 1e-9] = 1e-9
        slopes = np.log1p(np.maximum(ratio, 1e-15 - 1)) / ratio / values[:, None, :]
        filters = axes.swapaxes(-1, -2) @ self.whitener_
        back = filters.swapaxes(-1, -2)
        gradient = back @ (slopes * (axes.swapaxes(-1, -2) @ self.coef_ @ axes)) @ filters
        gradient = shrunk(gradient, self.shrinkage).reshape(len(scores), -1)  # shrinking is self-adjoint
        return Linearisation(trial, scores, gradient, back / values[:, None] @ filters, whitener)

    def _scores_and_whitener(self, values: np.ndarray, axes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From a whitened trial's eigendecomposition: its scores, and the centre moved towards it.

        The centre moves along the geodesic, and its axes travel with it, so the weights keep their meaning.
        """
        logs, back = safe_log(values)[:, None], axes.swapaxes(-1, -2)
        scores = _scores(((axes * logs) @ back)[None], self.coef_, self.intercept_)[0]
        if not self.memory:
            return scores, self.whitener_
        step = 1 / min(self.seen_ + 1, self.memory)
        return scores, (axes * np.exp(-step * logs / 2)) @ back @ self.whitener_

    def _whitened(self, X: np.ndarray) -> np.ndarray:
        return self.whitener_ @ shrunk(X, self.shrinkage) @ self.whitener_.swapaxes(-1, -2)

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


def _sharpness(scores: np.ndarray, codes: np.ndarray) -> float:
    """The factor that makes softmax(scores) most likely. One imagined trial of each class keeps it finite."""
    classes = scores.shape[1]
    truth = (np.eye(classes)[codes] * len(codes) + 1) / (len(codes) + classes)
    found = minimize_scalar(
        lambda factor: -(truth * log_softmax(factor * scores, axis=1)).sum(), bounds=(0.1, 50)
    )
    return float(found.x)
