"""One selection: from the scores of its flashes to a key.

A score is a flash's log likelihood ratio, in nats, as the calibration gives it. It is None if the
flash's EEG was bad. A choice is a key and its confidence.
"""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from bci_rt.speller.scorer import MAX_LOG_RATIO
from bci_rt.speller.stopping import Belief, NobodyLooking, StoppingRule

Choice = tuple[str, float]
UNDECIDED: Choice = ("", 0.0)
_TOLERATED_BAD = 0.25


class Selection(Protocol):
    belief: Belief

    def add(self, keys: Sequence[str], score: float | None) -> Choice | None:
        """Take in one flash, and give the choice if that ends the selection."""

    def last_choice(self) -> Choice:
        """The choice when the flashing has ended before `add` gave one."""


class FixedSelection:
    """Sums the scores of each key's flashes, and chooses the largest sum unless much of the EEG was bad."""

    def __init__(self) -> None:
        self._sums: dict[str, float] = {}
        self._flashes = self._bad = 0
        self.belief = Belief([], np.zeros(0))

    def add(self, keys: Sequence[str], score: float | None) -> None:
        self._flashes += 1
        if score is None:
            self._bad += 1
            return
        for key in keys:
            self._sums[key] = self._sums.get(key, 0.0) + score
        self.belief = Belief(list(self._sums), np.array([*self._sums.values()]))

    def last_choice(self) -> Choice:
        if not self._sums or self._bad > _TOLERATED_BAD * self._flashes:
            return UNDECIDED
        return self.belief.best, self.belief.posterior()[self.belief.best]


class CalibratedSelection:
    """Dynamic stopping that takes the calibration's likelihood ratios as they are."""

    def __init__(self, prior: Mapping[str, float], rules: Sequence[StoppingRule]) -> None:
        self._rules = rules
        self.belief = Belief(list(prior), np.log([*prior.values()]))

    def add(self, keys: Sequence[str], score: float | None) -> Choice | None:
        if score is None:
            return None
        lit = np.array([key in keys for key in self.belief.keys], dtype=bool)
        step = min(max(score, -MAX_LOG_RATIO), MAX_LOG_RATIO)
        belief = self.belief = Belief(self.belief.keys, self.belief.log_odds + step * lit)
        if all(rule.met(belief) for rule in self._rules):
            return belief.best, belief.confidence
        return UNDECIDED if NobodyLooking().met(belief) else None

    def last_choice(self) -> Choice:
        return UNDECIDED
