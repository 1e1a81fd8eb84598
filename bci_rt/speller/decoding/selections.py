"""One selection: from the scores of its flashes to a choice, which is a key and its confidence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import log
from typing import Protocol

import numpy as np

from bci_rt.speller.decoding.evidence import KeyEvidence
from bci_rt.speller.decoding.scorer import MAX_LOG_RATIO
from bci_rt.speller.decoding.stopping import Belief, NobodyLooking, StoppingRule

Choice = tuple[str, float]
UNDECIDED: Choice = ("", 0.0)
_TOLERATED_BAD = 0.25
_GUARDED_ODDS = 1000.0
_STILL_CONFIDENT = 0.9
_MOST_EARLIER = 1000


@dataclass(frozen=True)
class ScoredFlash:
    """A flash with good EEG: its keys, its log likelihood ratio, and its (channels, times) epoch."""

    keys: Sequence[str]
    score: float
    epoch: np.ndarray | None = None


@dataclass(frozen=True)
class Example:
    """A flash to learn from, labelled by the key that was chosen."""

    target: bool
    score: float
    epoch: np.ndarray | None


class Selection(Protocol):
    belief: Belief

    def add(self, flash: ScoredFlash | None) -> Choice | None:
        """Take in one flash, None if its EEG was bad. Gives the choice if that ends the selection."""

    def last_choice(self) -> Choice:
        """The choice when the flashing has ended before `add` gave one."""


class FixedSelection:
    """Sums the scores of each key's flashes, and chooses the largest sum unless much of the EEG was bad.

    Some key always has the largest sum, even while the participant looks away. So a `guarded` key
    also needs high odds against that.
    """

    def __init__(self, guarded: Sequence[str] = ()) -> None:
        self._guarded = guarded
        self._sums: dict[str, float] = {}
        self._flashes = self._bad = 0
        self.belief = Belief([], np.zeros(0))

    def add(self, flash: ScoredFlash | None) -> None:
        self._flashes += 1
        if flash is None:
            self._bad += 1
            return
        for key in flash.keys:
            self._sums[key] = self._sums.get(key, 0.0) + flash.score
        self.belief = Belief(list(self._sums), np.array([*self._sums.values()]))

    def last_choice(self) -> Choice:
        best = self.belief.best
        doubtful = best in self._guarded and self.belief.log_best < log(_GUARDED_ODDS)
        if not best or doubtful or self._bad > _TOLERATED_BAD * self._flashes:
            return UNDECIDED
        return best, self.belief.posterior()[best]


class CalibratedSelection:
    """The dynamic stopping of recordings of version 1, which takes the scores as true likelihood ratios."""

    def __init__(self, prior: Mapping[str, float], rules: Sequence[StoppingRule]) -> None:
        self._rules = rules
        self.belief = Belief(list(prior), np.log([*prior.values()]))

    def add(self, flash: ScoredFlash | None) -> Choice | None:
        if flash is None:
            return None
        lit = np.array([key in flash.keys for key in self.belief.keys], dtype=bool)
        step = min(max(flash.score, -MAX_LOG_RATIO), MAX_LOG_RATIO)
        belief = self.belief = Belief(self.belief.keys, self.belief.log_odds + step * lit)
        if all(rule.met(belief) for rule in self._rules):
            return belief.best, belief.confidence
        return UNDECIDED if NobodyLooking().met(belief) else None

    def last_choice(self) -> Choice:
        return UNDECIDED


class DynamicSelection:
    """Ends as soon as one key meets every rule. The flashes that still follow serve to check that key.

    If it ends undecided, its confidence is the probability that the participant was trying.

    Args:
        earlier: the flashes of undecided attempts that `evidence` already holds.
    """

    def __init__(
        self, evidence: KeyEvidence, rules: Sequence[StoppingRule], earlier: Sequence[ScoredFlash] = ()
    ) -> None:
        self.evidence, self._rules = evidence, rules
        self.flashes = list(earlier[-_MOST_EARLIER:])
        self._earlier = len(self.flashes)
        self.belief = evidence.belief()
        self.key = ""

    def add(self, flash: ScoredFlash | None) -> Choice | None:
        if flash is None:
            return None
        self.flashes.append(flash)
        self.evidence.add(flash.keys, flash.score)
        if self.key:
            return None
        belief = self.belief = self.evidence.belief()
        if not all(rule.met(belief) for rule in self._rules):
            return None
        self.key = belief.best
        return self.key, belief.confidence

    def last_choice(self) -> Choice:
        return "", self.evidence.trying()

    def baseline_scores(self) -> np.ndarray:
        """Of this attempt's flashes that did not light the chosen key."""
        own = self.flashes[self._earlier :]
        return np.array([self.evidence.limited(f.score) for f in own if self.key not in f.keys])

    def confirmed(self) -> bool:
        """Whether the flashes after the decision bear it out."""
        belief = self.evidence.belief()
        return belief.best == self.key and belief.confidence >= _STILL_CONFIDENT

    def examples(self, last: int) -> list[Example]:
        """The `last` flashes, labelled by the chosen key."""
        return [Example(self.key in flash.keys, flash.score, flash.epoch) for flash in self.flashes[-last:]]
