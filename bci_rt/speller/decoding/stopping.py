"""What the flashes so far say about the keys, and the rules that end a dynamic selection."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log
from typing import Protocol

import numpy as np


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

    def posterior(self) -> dict[str, float]:
        """The probability of each key, given that some key is attended."""
        return dict(zip(self.keys, np.exp(self.log_odds - self.log_total).tolist(), strict=True))


class StoppingRule(Protocol):
    def met(self, belief: Belief) -> bool: ...


@dataclass(frozen=True)
class MinimumConfidence:
    """The best key has at least this probability."""

    probability: float

    def met(self, belief: Belief) -> bool:
        return belief.confidence >= self.probability


@dataclass(frozen=True)
class MinimumOdds:
    """The best key has at least these odds against looking away.

    While the participant looks away the odds are a martingale. So, if the model of the scores holds,
    at most one idle selection in `odds` meets this rule.
    """

    odds: float

    def met(self, belief: Belief) -> bool:
        return belief.log_best >= log(self.odds)


@dataclass(frozen=True)
class CostlyKeys:
    """These keys do more harm than a wrong letter, so they need a higher probability."""

    keys: tuple[str, ...]
    probability: float = 0.999

    def met(self, belief: Belief) -> bool:
        return belief.best not in self.keys or belief.confidence >= self.probability


@dataclass(frozen=True)
class NobodyLooking:
    """All keys together have less than these odds against looking away, so the attempt is given up."""

    odds: float = 1e-7

    def met(self, belief: Belief) -> bool:
        return belief.log_total < log(self.odds)
