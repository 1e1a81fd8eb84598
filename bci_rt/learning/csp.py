"""Common spatial patterns (CSP), plain and regularised (Mirjalili, Abootalebi and Sadeghi)."""

from collections.abc import Iterator
from itertools import product
from typing import Any, Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.covariance import ledoit_wolf_shrinkage

from bci_rt.learning.covariance import covariances, mean_power, principal_axes
from bci_rt.learning.discriminant import LinearDiscriminant
from bci_rt.learning.probabilistic import folds

VARIANTS = ("csp", "glrcsp", "dlrcsp-auto", "dlrcsp-cv", "dlrcsp-cvdiff")
GRID = np.arange(10) / 10

ClassSums = tuple[np.ndarray, np.ndarray]
"""Sums of covariances over trials, (classes, channels, channels), and the numbers of trials, (classes,)."""


def class_sums(matrices: np.ndarray, codes: np.ndarray, classes: int) -> ClassSums:
    """Each class's sum of (trials, channels, channels) covariances, and its number of trials.

    `codes` are the trials' class indices. The mean power is scaled to 1, so that amplitude does not count.
    """
    members = codes == np.arange(classes)[:, None]
    return np.tensordot(members, matrices, 1) / mean_power(matrices).mean(), members.sum(axis=1)


def _sides(classes: int) -> np.ndarray:
    """(contrasts, 2, classes): each class and the others. Two classes make one contrast."""
    own = np.eye(classes, dtype=bool)[: 1 if classes == 2 else classes]
    return np.stack([own, ~own], axis=1)


def _filters(own: ClassSums, others: ClassSums, beta: float, gamma: np.ndarray, pairs: int) -> np.ndarray:
    """(filters, channels). `gamma` is (contrasts, 2), or (2,) for every contrast."""
    sides = _sides(len(own[1]))
    sums, counts = ((1 - beta) * ours + beta * theirs for ours, theirs in zip(own, others, strict=True))
    size = sums.shape[-1]
    means = np.tensordot(sides, sums, 1) / (sides @ counts)[..., None, None]
    gamma = gamma[..., None, None]
    shrunk = (1 - gamma) * means + (gamma + 1e-10) * np.eye(size)
    ends = sorted({*range(size)[:pairs], *range(size)[-pairs:]})
    return np.vstack([linalg.eigh(one, one + rest, check_finite=False)[1].T[ends] for one, rest in shrunk])


def _log_variance(filters: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    filtered = (matrices.reshape(-1, matrices.shape[-1]) @ filters.T).reshape(len(matrices), -1, len(filters))
    return np.log(np.maximum((filtered * filters.T).sum(axis=1), 1e-12))


class CommonSpatialPatterns(TransformerMixin, BaseEstimator):
    """Band-passed (trials, channels, samples) to the log variances of `pairs` pairs of spatial filters.

    A class's covariance is (1 − γ)·[(1 − β)·C + β·G]/[(1 − β)·n + β·m] + γ·I, where C sums the n trials at
    hand and G the m borrowed ones. With more than two classes, each is set against the others.

    Args:
        variant: `csp` (β = γ = 0); `glrcsp` (searches β and γ); `dlrcsp-auto` (Ledoit-Wolf's γ for each
            class); `dlrcsp-cv` (searches γ); `dlrcsp-cvdiff` (searches a γ for each class).
        classifier: whose accuracy over ten folds the search maximises; LDA if left out.
        borrowed: other people's `class_sums`, added up, classes in sorted order. Only `glrcsp` uses them.

    Attributes:
        filters_: (filters, channels).
        beta_, gamma_: as chosen.
    """

    def __init__(
        self, variant: str = "csp", pairs: int = 3, classifier: Any = None, borrowed: ClassSums | None = None
    ) -> None:
        self.variant = variant
        self.pairs = pairs
        self.classifier = classifier
        self.borrowed = borrowed

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        if self.variant not in VARIANTS:
            raise ValueError(f"variant must be one of {', '.join(VARIANTS)}, not {self.variant!r}.")
        classes, codes = np.unique(y, return_inverse=True)
        matrices = np.array([covariances(epoch) for epoch in X])
        axes = principal_axes(matrices.mean(axis=0))
        scale = np.sqrt(mean_power(matrices).mean() * X.shape[1] / len(axes))
        matrices = axes @ matrices @ axes.T / scale**2
        own = class_sums(matrices, codes, len(classes))
        others = own if self.borrowed is None else (axes @ self.borrowed[0] @ axes.T, self.borrowed[1])

        if self.variant == "dlrcsp-auto":
            samples = (np.hstack(list(X[side[codes]])).T for side in np.vstack(list(_sides(len(classes)))))
            gamma = np.reshape([ledoit_wolf_shrinkage(x, assume_centered=True) for x in samples], (-1, 2))
            self.beta_, self.gamma_ = 0.0, gamma
        else:
            self.beta_, self.gamma_ = self._search(matrices, codes, others)
        self.filters_ = _filters(own, others, self.beta_, self.gamma_, self.pairs) @ axes / scale
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(((self.filters_ @ X) ** 2).mean(axis=-1), 1e-12))

    def _candidates(self) -> Iterator[tuple[float, np.ndarray]]:
        betas = GRID if self.variant == "glrcsp" and self.borrowed is not None else GRID[:1]
        gammas = GRID[:1] if self.variant == "csp" else GRID
        for beta, first, second in product(betas, gammas, gammas):
            if first == second or self.variant == "dlrcsp-cvdiff":
                yield float(beta), np.array([first, second])

    def _search(self, matrices: np.ndarray, codes: np.ndarray, others: ClassSums) -> tuple[float, np.ndarray]:
        """The β and γ with the best cross-validated accuracy; the right class's probability breaks ties."""
        candidates = list(self._candidates())
        if len(candidates) == 1:
            return candidates[0]
        classifier = LinearDiscriminant() if self.classifier is None else clone(self.classifier)
        merit = np.zeros(len(candidates))
        for train, test in folds(codes, 10):
            own = class_sums(matrices[train], codes[train], len(others[1]))
            for i, (beta, gamma) in enumerate(candidates):
                features = _log_variance(_filters(own, others, beta, gamma, self.pairs), matrices)
                probabilities = classifier.fit(features[train], codes[train]).predict_proba(features[test])
                merit[i] += (probabilities.argmax(axis=1) == codes[test]).sum()
                merit[i] += probabilities[np.arange(len(test)), codes[test]].sum() / (len(codes) + 1)
        return candidates[merit.argmax()]
