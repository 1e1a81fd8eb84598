"""The linear classifier that the default decoder fits to each kind of feature."""

from dataclasses import dataclass

import numpy as np

from bci_rt.switch.features import Design


@dataclass(frozen=True)
class Classifier:
    """Spatial filters and a discriminant for one kind of feature.

    Attributes:
        latency: seconds from a cue to the moment at which its score is meant to peak.
        baseline: the level (features,) from which the features depart.
        scores: (rows,), each by filters and weights that did not see its fold.
    """

    design: Design
    latency: float
    spatial: np.ndarray
    baseline: np.ndarray
    weights: np.ndarray
    bias: float
    scores: np.ndarray


def discriminant(difference: np.ndarray, idle: np.ndarray, shrinkage: float) -> tuple[np.ndarray, float]:
    """Weights and bias of a shrinkage LDA, from a movement's mean effect (features,) and idling rows.

    The shrinkage is given, because neighbouring rows are nearly alike and Ledoit and Wolf's formula would
    shrink far too little. Idling scores about 0 ± 1. That scale comes from the shrunk covariance, which
    predicts the spread on new data better than the training rows do, so every fold's scores mean the same.
    """
    if len(idle) < 2:
        return np.zeros(len(difference)), 0.0
    covariance = np.atleast_2d(np.cov(idle.T))
    shrunk = (1 - shrinkage) * covariance + np.diag(shrinkage * np.diag(covariance) + 1e-9)
    weights = np.linalg.solve(shrunk, difference)
    weights /= np.sqrt(weights @ shrunk @ weights) + 1e-9
    return weights, float(-idle.mean(axis=0) @ weights)


def mean_row(rows: np.ndarray) -> np.ndarray:
    """The mean over the first axis; zeros if it is empty."""
    return rows.sum(axis=0) / max(len(rows), 1)
