"""The probabilistic classification vector machine (Chen, Tiňo and Yao, 2009)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr, ndtr, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import StratifiedKFold
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

_SMALLEST_WEIGHT = 1e-3
_WARM_UP = 20
"""Passes with the prior held where it starts. Margins grow slowly, and it would prune before they have."""
_WIDTH_STEP = 0.05
"""The most that the logarithm of the width moves in one pass."""


@dataclass(frozen=True)
class KernelSum:
    """f(x) = bias + Σⱼ weightsⱼ · exp(−‖x − vectorsⱼ‖² / width²): a trained PCVM or RBF SVM."""

    vectors: np.ndarray
    weights: np.ndarray
    bias: float
    width: float

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """(samples, features) to (samples,)."""
        return np.exp(cdist(x, self.vectors, "sqeuclidean") / -(self.width**2)) @ self.weights + self.bias


def _maximise(phi: np.ndarray, z: np.ndarray, w: np.ndarray) -> np.ndarray:
    """w ← M(I + MΦᵀΦM)⁻¹MΦᵀz with M = √2·diag|w|. The last column of Φ is ones, for the bias.

    Weights that come out negative or tiny become 0, and the others are solved for again: they had
    leant on the dropped ones, and left as they are they can make the fit diverge.
    """
    m = np.sqrt(2) * np.abs(w)
    scaled = phi * m
    system, target = scaled.T @ scaled + np.eye(len(w)), scaled.T @ z
    alive = np.arange(len(w))
    while True:
        solved = m[alive] * cho_solve(cho_factor(system, check_finite=False), target, check_finite=False)
        keep = np.append(solved[:-1] > _SMALLEST_WEIGHT, True)
        if keep.all():
            return np.bincount(alive, solved, len(w))
        alive, system, target = alive[keep], system[np.ix_(keep, keep)], target[keep]


def _fit(x: np.ndarray, y: np.ndarray, width: float, max_iter: int, tol: float) -> tuple[KernelSum, int]:
    """EM for labels y = ±1. Dropped vectors leave the matrices, so all but the first pass are cheap."""
    kept = np.arange(len(y))
    distances = cdist(x, x, "sqeuclidean")
    w = np.ones(len(y) + 1)
    f = np.zeros(len(y))
    passes = 0
    while passes < max_iter:
        passes += 1
        phi = np.column_stack([np.exp(distances / -(width**2)) * y[kept], np.ones(len(y))])
        z = f + y * np.exp(-0.5 * f**2 - 0.5 * np.log(2 * np.pi) - log_ndtr(y * f))
        new = _maximise(phi, z, w if passes > _WARM_UP else np.ones(len(w)))
        f = phi @ new
        if np.abs(new - w).max() < tol:
            break

        slope = (phi[:, :-1] * distances) @ new[:-1] * (2 / width**2)  # of f, by the logarithm of the width
        step = slope @ (z - f) / (slope @ slope + 1e-12)
        width *= np.exp(np.clip(step, -_WIDTH_STEP, _WIDTH_STEP))

        alive = new[:-1] > 0
        kept, distances, w = kept[alive], distances[:, alive], new[np.append(alive, True)]
    return KernelSum(x[kept], w[:-1] * y[kept], float(w[-1]), float(width)), passes


class PCVM(ClassifierMixin, BaseEstimator):
    """A sparse kernel classifier that gives probabilities and learns its own kernel width.

    P(y = +1 | x) = Ψ(b + Σⱼ wⱼ yⱼ exp(−‖x − xⱼ‖² / θ²)), with Ψ the normal distribution function and
    every wⱼ ≥ 0. More than two classes are fitted one against the rest. Fitting needs memory for a
    (samples, samples) matrix.

    Args:
        width: where θ starts. None takes √(features · variance), as scikit-learn's `gamma="scale"`.
        max_iter: the most passes of expectation-maximisation.
        tol: fitting ends when no weight moves by this much.

    Attributes:
        machines_: one `KernelSum` for two classes, else one a class.
        n_vectors_: how many training samples they kept.
    """

    def __init__(self, width: float | None = None, max_iter: int = 500, tol: float = 1e-3) -> None:
        self.width = width
        self.max_iter = max_iter
        self.tol = tol

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        self.classes_ = np.unique(y)
        if len(self.classes_) < 2:
            raise ValueError("PCVM needs samples of at least two classes, and got one class.")
        if self.width is not None and not self.width > 0:
            raise ValueError(f"width must be positive or None, not {self.width}.")
        width = self.width or np.sqrt(X.var(axis=0).sum()) or 1.0
        positives = self.classes_[1:] if len(self.classes_) == 2 else self.classes_
        fits = [_fit(X, np.where(y == c, 1.0, -1.0), width, self.max_iter, self.tol) for c in positives]
        self.machines_ = [machine for machine, _ in fits]
        self.n_iter_ = max(passes for _, passes in fits)
        self.n_vectors_ = sum(len(machine.weights) for machine in self.machines_)
        return self

    def decision_function(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        scores = np.column_stack([machine(X) for machine in self.machines_])
        return scores[:, 0] if len(self.machines_) == 1 else scores

    def predict_proba(self, X: Any) -> np.ndarray:
        f = self.decision_function(X)
        return ndtr(np.column_stack([-f, f])) if f.ndim == 1 else softmax(log_ndtr(f), axis=1)

    def predict(self, X: Any) -> np.ndarray:
        f = self.decision_function(X)
        return self.classes_[(f > 0).astype(int) if f.ndim == 1 else f.argmax(axis=1)]


def starting_width(x: np.ndarray, y: np.ndarray, widths: Sequence[float], folds: int = 5) -> float:
    """The median, over unshuffled folds, of the width that does best in each by TPR − FPR."""
    best = []
    for train, test in StratifiedKFold(folds).split(x, y):
        guesses = (PCVM(width).fit(x[train], y[train]).predict(x[test]) for width in widths)
        merit = np.array([balanced_accuracy_score(y[test], guess) for guess in guesses])
        best.append(np.median(np.asarray(widths)[merit == merit.max()]))
    return float(np.median(best))
