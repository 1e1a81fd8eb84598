"""How the scores of flashes are distributed for this participant, today.

A score is a flash's log likelihood ratio, in nats, as the calibration gives it. The scores of
non-targets form the baseline. A target's score lies above it by the response's strength, which is
measured in standard deviations of the baseline (d′).
"""

from dataclasses import astuple, dataclass, replace
from math import sqrt
from statistics import NormalDist
from typing import Self

import numpy as np

from bci_rt.framework.decoder import Model

STRENGTHS = np.array([0.5, 0.7, 0.95, 1.25, 1.6, 2.0, 2.5, 3.1, 3.8, 4.6])
"""The strengths that are weighed against each other."""
_OTHER_DAY = 0.05
"""The probability that the response is much weaker than at calibration, and that it is much stronger."""
_CHANGE = 0.03
"""The probability that the strength has changed since the last key."""
_CALIBRATION_FLASHES, _MEMORY_FLASHES = 100, 500
"""How many of today's flashes the calibration's baseline is worth, and how many are remembered."""
_USUAL_IDLE_FLASHES = 60
"""How many of the participant's own idle flashes the usual idle shift and variance are worth."""


@dataclass(frozen=True)
class ScoreStatistics:
    """What a calibration expects of the scores.

    Attributes:
        mean, deviation: of the baseline, in nats.
        strength: of the response.
        idle_shift, idle_variance: the mean and variance of scores while the participant looks away, in
            units of the baseline. The defaults are usual for the training files of four people.
    """

    mean: float
    deviation: float
    strength: float
    idle_shift: float = 0.2
    idle_variance: float = 1.3

    @classmethod
    def fit(cls, scores: np.ndarray, targets: np.ndarray, idle: np.ndarray | None = None) -> Self:
        """From held-out scores and their labels, and the scores of any flashes during idling."""
        mean, deviation = float(scores[~targets].mean()), float(scores[~targets].std()) + 1e-9
        usual = cls(mean, deviation, float(scores[targets].mean() - mean) / deviation)
        if idle is None or len(idle) < 2:
            return usual
        standard, own = (idle - mean) / deviation, len(idle) / (len(idle) + _USUAL_IDLE_FLASHES)
        return replace(
            usual,
            idle_shift=own * float(standard.mean()) + (1 - own) * usual.idle_shift,
            idle_variance=own * float(standard.var()) + (1 - own) * usual.idle_variance,
        )

    @classmethod
    def of(cls, model: Model) -> Self:
        """A calibration of version 1 holds none, so they follow from its AUC as for normal scores."""
        if "score_statistics" in model.arrays:
            return cls(*model.arrays["score_statistics"].tolist())
        auc = model.verdict.figures.get("auc", 0.9) if model.verdict else 0.9
        return cls.normal(sqrt(2) * NormalDist().inv_cdf(min(max(auc, 0.6), 0.999)))

    @classmethod
    def normal(cls, strength: float) -> Self:
        """Of true log likelihood ratios between two normal distributions that lie `strength` apart."""
        return cls(-(strength**2) / 2, strength, strength)

    def array(self) -> np.ndarray:
        return np.array(astuple(self))


class ResponseTracker:
    """Starts from what the calibration expects, and follows the day.

    Attributes:
        mean, variance: of the baseline now, in nats and nats².
        weights: the probability of each of STRENGTHS now.
    """

    def __init__(self, calibrated: ScoreStatistics) -> None:
        self.calibrated = calibrated
        self.mean, self.variance = float(calibrated.mean), float(calibrated.deviation**2)
        self._flashes = float(_CALIBRATION_FLASHES)
        self.expect(calibrated.strength)

    def expect(self, strength: float, spread: float = 0.2) -> None:
        """From now on expect about this strength. `spread` is the deviation of its logarithm."""
        expected = np.clip(0.95 * strength, STRENGTHS[0], STRENGTHS[-1])
        usual = np.exp(-0.5 * (np.log(STRENGTHS / expected) / spread) ** 2)
        weaker = STRENGTHS**2 * (expected >= STRENGTHS)
        stronger = (expected <= STRENGTHS) / STRENGTHS**2
        tails = weaker / weaker.sum() + stronger / stronger.sum()
        self._expected = (1 - 2 * _OTHER_DAY) * usual / usual.sum() + _OTHER_DAY * tails
        self.weights = self._expected

    @property
    def strength(self) -> float:
        return float(self.weights @ STRENGTHS)

    def learn_baseline(self, scores: np.ndarray, weight: float = 1.0) -> None:
        """Take in scores of non-targets, each worth `weight` flashes."""
        if not len(scores):
            return
        share = weight * len(scores) / (weight * len(scores) + self._flashes)
        shift = float(scores.mean()) - self.mean
        self.variance = (1 - share) * (self.variance + share * shift**2) + share * float(scores.var())
        self.mean += share * shift
        self._flashes = min(self._flashes + weight * len(scores), _MEMORY_FLASHES)

    def learn_strength(self, likelihoods: np.ndarray) -> None:
        """Take in how well each of STRENGTHS explains the flashes of one selected key."""
        posterior = self.weights * likelihoods
        self.weights = (1 - _CHANGE) * posterior / posterior.sum() + _CHANGE * self._expected
