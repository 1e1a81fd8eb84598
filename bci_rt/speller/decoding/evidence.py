"""The odds of each key against looking away, when neither the baseline nor the response is known exactly.

This is Bayesian dynamic stopping (Throckmorton and others, 2013). The N scores of a stretch are normal,
with an unknown mean μ and variance σ², and the flashes of the attended key score r higher:

    s = μ + r·[the key was lit] + σ·noise

μ and σ² are integrated out under a normal-inverse-gamma prior that is worth N₀ flashes of the baseline.
So a stretch of high or noisy scores is no evidence for any key. Let M = N₀ + N, and let S be the sum of
squares of all M scores about their mean. For a key whose n scores sum to e above that mean,

    p(scores | key, r)/p(scores | no key) = (1 − r·(2e − r·(n − n²/M))/S) ^ (−M/(2 + 2κ²n))

where κ is the deviation of an offset that each key has of its own, which bounds what its flashes can show.
The ratio is averaged over the strengths r that the response may have today, and multiplied by the prior.

Looking away is the better of two explanations: that every flash is an ordinary non-target, or that
the scores are as in idling. The participant may also begin to look at any time, so the flashes are
summed from several starts, each with its own weight.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import exp, lgamma, log, log1p, sqrt

import numpy as np
from numba import njit

from bci_rt.speller.decoding.response import STRENGTHS, ResponseTracker

_BASELINE_FLASHES, _IDLE_FLASHES = 100.0, 10.0
"""How many flashes the priors of the baseline and of idling are worth."""
_IDLE_SHARE = 0.1
"""The weight of idling against ordinary non-targets. With more, selections are slower and safer."""
_KEY_OFFSET = 0.1
"""The standard deviation of one key's own offset, in units of the baseline."""
_LIMITS = (-3.5, 4.5)
"""Scores are held within this many standard deviations of the baseline."""
_START_EVERY, _LATE_START = 32, 0.05
"""Flashes from one start to the next, and the weight of such a start."""
_MOST_STARTS = 5


@njit(cache=True, nogil=True)
def _scatter(totals: np.ndarray, mean: float, variance: float, prior_count: float) -> tuple[float, float]:
    """The mean, and the sum of squares about it, of some scores together with `prior_count` prior ones."""
    count, total, squares = totals
    level = (total + prior_count * mean) / (prior_count + count)
    return level, prior_count * (variance + mean**2) + squares - (prior_count + count) * level**2


@njit(cache=True, nogil=True)
def _log_marginal(totals: np.ndarray, mean: float, variance: float, prior_count: float) -> float:
    """log p(scores), up to a constant, from their count, sum and sum of squares."""
    pooled, scatter = prior_count + totals[0], _scatter(totals, mean, variance, prior_count)[1]
    prior = (prior_count * log(prior_count * variance) + log(prior_count)) / 2 - lgamma(prior_count / 2)
    return prior + lgamma(pooled / 2) - (log(pooled) + pooled * log(scatter)) / 2


@njit(cache=True, nogil=True)
def _likelihood_ratios(
    totals: np.ndarray,
    counts: np.ndarray,
    sums: np.ndarray,
    strengths: np.ndarray,
    baseline: tuple[float, float],
    idling: tuple[float, float],
) -> np.ndarray:
    """p(scores | key, strength)/p(scores | looking away): (starts, keys, strengths).

    `baseline` and `idling` are each a mean and a variance. It is compiled because a decision waits for it.
    """
    mean, variance = baseline
    ratios = np.empty((counts.shape[0], counts.shape[1], len(strengths)))
    for start in range(len(totals)):
        idle = _log_marginal(totals[start], idling[0], idling[1], _IDLE_FLASHES)
        idle -= _log_marginal(totals[start], mean, variance, _BASELINE_FLASHES)
        penalty = max(0.0, np.logaddexp(log(1 - _IDLE_SHARE), log(_IDLE_SHARE) + idle))
        pooled = _BASELINE_FLASHES + totals[start, 0]
        level, scatter = _scatter(totals[start], mean, variance, _BASELINE_FLASHES)
        for key in range(counts.shape[1]):
            count = counts[start, key]
            centred_sum, centred_count = sums[start, key] - count * level, count - count**2 / pooled
            exponent = pooled / (2 + 2 * _KEY_OFFSET**2 * count)
            for index, strength in enumerate(strengths):
                response = strength * sqrt(variance)
                explained = response * (2 * centred_sum - response * centred_count) / scatter
                ratios[start, key, index] = exp(min(max(-exponent * log1p(-explained) - penalty, -500), 500))
    return ratios


@njit(cache=True, nogil=True)
def _add(totals: np.ndarray, counts: np.ndarray, sums: np.ndarray, lit: np.ndarray, score: float) -> None:
    for start in range(len(totals)):
        totals[start, 0] += 1
        totals[start, 1] += score
        totals[start, 2] += score**2
        for key in lit:
            counts[start, key] += 1
            sums[start, key] += score


@njit(cache=True, nogil=True)
def _weigh(ratios: np.ndarray, starts: np.ndarray, keys: np.ndarray, strengths: np.ndarray) -> np.ndarray:
    """Likelihood ratios (starts, keys, strengths) to odds (starts, keys), by the weights of each."""
    odds = np.zeros((len(starts), len(keys)))
    for start in range(len(starts)):
        for key in range(len(keys)):
            for index, weight in enumerate(strengths):
                odds[start, key] += starts[start] * keys[key] * weight * ratios[start, key, index]
    return odds


class Belief:
    """The odds that each key is attended, against the participant's looking at none.

    Attributes:
        log_odds: (keys,), natural logarithms, the prior included.
        best: the likeliest key, or an empty string if there are no keys.
        log_total: the log odds that any key is attended.
    """

    def __init__(self, keys: Sequence[str], log_odds: np.ndarray) -> None:
        self.keys, self.log_odds = keys, log_odds
        self.best, self.log_best = "", -np.inf
        if keys:
            index = int(log_odds.argmax())
            self.best, self.log_best = keys[index], float(log_odds[index])
        self.log_total = float(np.logaddexp.reduce(log_odds))

    @property
    def confidence(self) -> float:
        """The probability of the best key, among the keys and looking away."""
        return exp(self.log_best - np.logaddexp(self.log_total, 0.0))

    @property
    def looking(self) -> float:
        """The probability that any key is attended."""
        return exp(self.log_total - np.logaddexp(self.log_total, 0.0))

    def posterior(self) -> dict[str, float]:
        """The probability of each key, given that some key is attended."""
        return dict(zip(self.keys, np.exp(self.log_odds - self.log_total).tolist(), strict=True))


class KeyEvidence:
    """Sums the scores of each key's flashes, over one attempt or over several in a row.

    Args:
        prior: the probability of each key that can be chosen.
        weight: of the first start: the odds that the participant is looking at a key from the outset.

    Attributes:
        responses: how many of each key's flashes have scored above the baseline.
    """

    def __init__(self, prior: Mapping[str, float], response: ResponseTracker, weight: float) -> None:
        self.prior, self._response = prior, response
        self.responses = Counter[str]()
        self._keys = list(prior)
        self._columns = {key: column for column, key in enumerate(prior)}
        self._probabilities = np.array([*prior.values()], dtype=float)
        self._weights = np.array([weight], dtype=float)
        self._totals = np.zeros((1, 3))
        """For each start, of all flashes since: the count, the sum and the sum of squares."""
        self._counts, self._sums = np.zeros((2, 1, len(prior)))
        """For each start and key: the count and the sum of that key's flashes."""

    def start(self, weight: float) -> None:
        """Allow that the participant begins to look now. Of the later starts, the least likely gives way."""
        kept = np.arange(len(self._weights))
        if len(kept) == _MOST_STARTS:
            kept = np.delete(kept, 1 + self._odds()[1:].sum(axis=1).argmin())
        self._weights = np.append(self._weights[kept], weight)
        self._totals, self._counts, self._sums = (
            np.vstack([rows[kept], np.zeros(rows.shape[1])])
            for rows in (self._totals, self._counts, self._sums)
        )

    def limited(self, score: float) -> float:
        mean, deviation = self._response.mean, sqrt(self._response.variance)
        return min(max(score, mean + _LIMITS[0] * deviation), mean + _LIMITS[1] * deviation)

    def add(self, keys: Sequence[str], score: float) -> None:
        if self._totals[-1, 0] >= _START_EVERY:
            self.start(_LATE_START)
        if score > self._response.mean:
            self.responses.update(set(keys))
        lit = np.array([*{self._columns[key] for key in keys if key in self._columns}], dtype=np.int64)
        _add(self._totals, self._counts, self._sums, lit, float(self.limited(score)))

    def belief(self) -> Belief:
        return Belief(self._keys, np.log(self._odds().sum(axis=0) + 1e-300))

    def trying(self) -> float:
        """The probability that the participant has been looking at a key all along, or seems to now."""
        by_start = self._odds().sum(axis=1)
        odds = float(by_start.sum() if by_start.sum() > 1 else by_start[0])
        return odds / (1 + odds)

    def attended(self, key: str) -> tuple[int, np.ndarray]:
        """For how many flashes `key` has most likely been attended, and how well each strength fits them."""
        column = self._columns[key]
        start = int(self._odds()[:, column].argmax())
        return int(self._totals[start, 0]), self._ratios()[start, column]

    def _odds(self) -> np.ndarray:
        """(starts, keys)."""
        return _weigh(self._ratios(), self._weights, self._probabilities, self._response.weights)

    def _ratios(self) -> np.ndarray:
        mean, variance, calibrated = self._response.mean, self._response.variance, self._response.calibrated
        idling = (mean + calibrated.idle_shift * sqrt(variance), calibrated.idle_variance * variance)
        return _likelihood_ratios(self._totals, self._counts, self._sums, STRENGTHS, (mean, variance), idling)
