"""A tangent-space classifier that starts from prior knowledge, and lets its own trials take over."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from bci_rt.learning.tangent import RecentredTangentSpace, emphasis

_NOISE = 0.5
"""The variance of a target, which is ±1 with two classes, about the best linear score."""
_ANY_PATTERN, _LATERAL_PATTERN, _CHANNEL_POWER, _EXPECTED_POWER = 0.4, 0.4, 0.15, 0.13
"""The variance that each part of Λ adds to the score."""
_FACTORS, _FACTOR_PROBABILITIES = np.array([0.3, 0.0, -0.3]), np.array([0.8, 0.15, 0.05])
"""Most people show the expected effect; some show none; and sometimes labels or leads are swapped."""


@dataclass(frozen=True)
class ExpectedEffect:
    """What is known about the classes before the first trial. Classes are in sorted order.

    Attributes:
        band_weights: (bands,), how much each band is expected to tell, relative to the others.
        topographies: (classes, channels), the expected change of log power in each class.
        mirror: (channels,), the index of each channel's partner on the other side of the head.
            It is given only for two classes that are each other's mirror image.
    """

    band_weights: np.ndarray
    topographies: np.ndarray | None = None
    mirror: np.ndarray | None = None

    def lateral(self, matrices: np.ndarray) -> np.ndarray:
        """The part of (..., channels, channels) that changes sign in the mirror; with no mirror, all."""
        if self.mirror is None:
            return matrices
        return (matrices - matrices[..., self.mirror[:, None], self.mirror]) / 2


class InformedTangentSpace(RecentredTangentSpace):
    """`RecentredTangentSpace` with Bayesian linear regression in place of ridge regression.

    Each class's weights have the prior N(m·w₀, Λ), where w₀ is the expected effect. Λ is a sum of four
    parts, from the widest to the narrowest: any pattern, patterns that change sign in the mirror, each
    channel's power, and the expected topography in each band. A few trials are enough to settle the narrow
    parts, and many settle the wide ones. The factor m is positive, zero or negative, and is averaged by
    its posterior probability.

    Args:
        prior: needed only to fit.
        shrinkage, memory: as for `RecentredTangentSpace`.
    """

    def __init__(
        self, prior: ExpectedEffect | None = None, shrinkage: float = 0.02, memory: int = 40
    ) -> None:
        self.prior = prior
        self.shrinkage = shrinkage
        self.memory = memory

    def _class_weights(
        self, k: int, trials: np.ndarray, target: np.ndarray, balance: np.ndarray
    ) -> np.ndarray:
        expected, spread = self._prior_of(k, trials, target * balance)
        covariance = _products(trials, spread) + np.diag(_NOISE / balance)
        residuals = 2 * target[:, None] - np.outer(np.tensordot(trials, expected, 3), _FACTORS)
        duals = np.linalg.solve(covariance, residuals)
        posterior = softmax(np.log(_FACTOR_PROBABILITIES) - (residuals * duals).sum(axis=0) / 2)
        return (posterior @ _FACTORS * expected + np.tensordot(duals @ posterior, spread, 1)) / 2

    def _prior_of(self, k: int, trials: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Class k's w₀, and Λ applied to each trial, which is all that the regression needs of Λ."""
        prior = self.prior or ExpectedEffect(np.ones(trials.shape[1]))
        bands = prior.band_weights[:, None, None]
        lateral = prior.lateral(bands * trials)
        parts = [
            (_ANY_PATTERN, bands * _emphasised(bands * trials, target)),
            (_LATERAL_PATTERN, bands * _emphasised(lateral, target)),
            (_CHANNEL_POWER, bands * lateral * np.eye(trials.shape[-1])),
        ]
        expected = np.zeros(trials.shape[1:])
        if prior.topographies is not None:
            topography = bands * np.diag(prior.topographies[k] - prior.topographies.mean(axis=0))
            in_each_band = np.eye(len(bands))[..., None, None] * topography
            parts.append((_EXPECTED_POWER, _projected(trials, in_each_band)))
            expected += _standardised(bands * topography, trials)
        spread = [share * len(trials) * part / (np.vdot(part, trials) + 1e-30) for share, part in parts]
        return expected / max(1.0, np.tensordot(trials, expected, 3).std()), np.sum(spread, axis=0)


def _products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The inner product of each of `first` with each of `second`."""
    return first.reshape(len(first), -1) @ second.reshape(len(second), -1).T


def _projected(trials: np.ndarray, directions: np.ndarray) -> np.ndarray:
    return np.tensordot(_products(trials, directions), directions, 1)


def _emphasised(trials: np.ndarray, target: np.ndarray) -> np.ndarray:
    stretch = emphasis(trials, target, 0.5)
    return stretch @ trials @ stretch


def _standardised(weights: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """Scaled so that the trials' scores have unit variance."""
    return weights / (np.tensordot(trials, weights, 3).std() + 1e-30)
