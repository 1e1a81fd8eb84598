"""From the speller's events, and the scores of its flashes, to keys, and to the labels to learn from."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import log
from typing import Protocol

import numpy as np

from bci_rt.communication.menu_wording import BACK
from bci_rt.core.events import Decision
from bci_rt.core.markers import IDLE, Cue, End, Event, Flash, Pause, Select
from bci_rt.speller.decoding.evidence import Belief, KeyEvidence
from bci_rt.speller.decoding.response import ResponseTracker, ScoreStatistics
from bci_rt.speller.decoding.scorer import MAX_LOG_RATIO
from bci_rt.speller.layout import BACKSPACE, CALL, DELETE_WORD, SLEEP
from bci_rt.speller.markers import KEY, RULES, Asleep, Attempt, Confidence, Occasion, Prior, Rules
from bci_rt.speller.settings import SpellerSettings

_Chosen = tuple[str, float]
"""A key and its confidence. The key is empty if none was chosen."""
_UNDECIDED: _Chosen = ("", 0.0)

_ODDS_OF_LOOKING = {Occasion.FIRST: 1.0, Occasion.NEXT: 5.0, Occasion.AGAIN: 0.25}
"""The odds that the participant begins to look at a key when the flashing begins."""
_COSTLY_CONFIDENCE = 0.999
_CALL_ODDS = 1000.0
_GIVE_UP_ODDS = 1e-7
_TOLERATED_BAD = 0.25
_STILL_CONFIDENT = 0.9
_MOST_CARRIED = 1000
_PROBATION = 2
"""How many further keys must pass before a key counts as not taken back."""
_UNDECIDED_WEIGHT = 0.25
"""An undecided attempt may have been idling or a weak response, so it says less about the baseline."""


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


ExampleSink = Callable[[Sequence[Example], float], None]
"""Takes the labelled flashes of one selection, and the time at which they are released."""


@dataclass(frozen=True)
class StoppingRule:
    """When the best key of a dynamic selection is typed.

    Attributes:
        confidence: its least probability, among the keys and looking away.
        idle_odds: its least odds against looking away. While the participant looks away the odds are a
            martingale, so at most one idle selection in `idle_odds` reaches them, if the scores' model holds.
        costly: these keys do more harm than a wrong letter, so they need a probability of 0.999.
        responses: how many of its flashes must score above the baseline. Two keep a likely key from being
            typed on one artefact.
    """

    confidence: float
    idle_odds: float
    costly: tuple[str, ...] = ()
    responses: int = 0

    def met(self, belief: Belief, responses: int = 0) -> bool:
        needed = max(self.confidence, _COSTLY_CONFIDENCE) if belief.best in self.costly else self.confidence
        return (
            belief.log_best >= log(self.idle_odds)
            and belief.confidence >= needed
            and responses >= self.responses
        )


class Selection(Protocol):
    belief: Belief

    def add(self, flash: ScoredFlash | None) -> _Chosen | None:
        """Take in one flash, or None if its EEG was bad. It gives the key if that ends the selection."""

    def last_choice(self) -> _Chosen:
        """The choice when the flashing has ended before `add` gave one."""


class FixedSelection:
    """Sums the scores of each key's flashes, and chooses the largest sum unless much of the EEG was bad.

    Some key always has the largest sum, even while the participant looks away. So with `guard_call`,
    Call also needs high odds against that.
    """

    def __init__(self, guard_call: bool = False) -> None:
        self._guard_call = guard_call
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

    def last_choice(self) -> _Chosen:
        best = self.belief.best
        doubtful = self._guard_call and best == CALL and self.belief.log_best < log(_CALL_ODDS)
        if not best or doubtful or self._bad > _TOLERATED_BAD * self._flashes:
            return _UNDECIDED
        return best, self.belief.posterior()[best]


class Version1Selection:
    """The dynamic stopping of recordings of version 1, which takes the scores as true likelihood ratios."""

    def __init__(self, prior: Mapping[str, float], rule: StoppingRule) -> None:
        self._rule = rule
        self.belief = Belief(list(prior), np.log([*prior.values()]))

    def add(self, flash: ScoredFlash | None) -> _Chosen | None:
        if flash is None:
            return None
        lit = np.array([key in flash.keys for key in self.belief.keys], dtype=bool)
        step = min(max(flash.score, -MAX_LOG_RATIO), MAX_LOG_RATIO)
        belief = self.belief = Belief(self.belief.keys, self.belief.log_odds + step * lit)
        if self._rule.met(belief):
            return belief.best, belief.confidence
        return _UNDECIDED if belief.log_total < log(_GIVE_UP_ODDS) else None

    def last_choice(self) -> _Chosen:
        return _UNDECIDED


class DynamicSelection:
    """Ends as soon as one key meets the rule. The flashes that still follow serve to check that key.

    If it ends undecided, its confidence is the probability that the participant was trying.

    Args:
        carried: the flashes of undecided attempts that `evidence` already holds.
        cautious: whether every key counts as costly until the flashing has ended.
    """

    def __init__(
        self,
        evidence: KeyEvidence,
        rule: StoppingRule,
        carried: Sequence[ScoredFlash] = (),
        cautious: bool = False,
    ) -> None:
        self.evidence, self._rule = evidence, rule
        self._early_rule = (
            replace(rule, confidence=max(rule.confidence, _COSTLY_CONFIDENCE)) if cautious else rule
        )
        self._other: Belief | None = None
        self.flashes = list(carried[-_MOST_CARRIED:])
        self._carried = len(self.flashes)
        self.belief = evidence.belief()
        self.key = ""

    def add(self, flash: ScoredFlash | None) -> _Chosen | None:
        if flash is None:
            return None
        self.flashes.append(flash)
        self.evidence.add(flash.keys, flash.score)
        if self.key:
            return None
        self.belief = self.evidence.belief()
        return self._choose(self.belief, self._early_rule)

    def weigh(self, belief: Belief) -> _Chosen | None:
        """Take a belief that does not come from the scores, and choose by it if it meets the rule."""
        self._other = belief
        return self._choose(belief, self._early_rule)

    def _choose(self, belief: Belief, rule: StoppingRule) -> _Chosen | None:
        if not rule.met(belief, self.evidence.responses[belief.best]):
            return None
        self.key = belief.best
        return self.key, belief.confidence

    def last_choice(self) -> _Chosen:
        other = self._other
        chosen = self._choose(self.belief, self._rule) or (other and self._choose(other, self._rule))
        if chosen:
            return chosen
        return "", max(self.evidence.trying(), other.looking if other and other.looking > 0.5 else 0.0)

    def baseline_scores(self) -> np.ndarray:
        """The scores of this attempt's flashes that did not light the chosen key."""
        own = self.flashes[self._carried :]
        return np.array([self.evidence.limited(flash.score) for flash in own if self.key not in flash.keys])

    def confirmed(self) -> bool:
        """Whether the flashes after the decision bear it out."""
        belief = self.evidence.belief()
        return belief.best == self.key and belief.confidence >= _STILL_CONFIDENT

    def examples(self, last: int) -> list[Example]:
        """The `last` flashes, labelled by the chosen key."""
        return [Example(self.key in flash.keys, flash.score, flash.epoch) for flash in self.flashes[-last:]]


class Probation:
    """Holds each key back from learning, so that the speller does not learn its own errors.

    A key is released if the flashes after its decision agree, and the next two keys do not take it back.

    Attributes:
        undecided: counts the attempts that ran to their end and chose no key.
    """

    def __init__(self, response: ResponseTracker, sink: ExampleSink) -> None:
        self.undecided = 0
        self._response, self._sink = response, sink
        self._waiting: deque[tuple[list[Example], np.ndarray] | None] = deque()
        """For each recent key, its flashes and their fit to each strength; None if it is doubtful."""

    def consider(self, selection: DynamicSelection, time: float, interrupted: bool) -> None:
        """Take a selection whose flashing has ended, or was `interrupted` by a pause."""
        if selection.key == DELETE_WORD:
            self._waiting.clear()
        elif selection.key in (BACKSPACE, BACK):
            if self._waiting:
                self._waiting.pop()
        elif selection.key and (interrupted or not selection.confirmed()):
            self._waiting.append(None)
        elif selection.key:
            flashes, likelihoods = selection.evidence.attended(selection.key)
            self._waiting.append((selection.examples(flashes), likelihoods))
        if not interrupted:
            self.undecided += not selection.key
            weight = 1.0 if selection.key else _UNDECIDED_WEIGHT
            self._response.learn_baseline(selection.baseline_scores(), weight)
        self.release(time, keep=_PROBATION)

    def waiting(self) -> list[list[Example]]:
        """The flashes of each key that would be released if nothing more were typed."""
        return [examples for examples, _ in filter(None, self._waiting)]

    def release(self, time: float, keep: int = 0) -> None:
        """Learn from all but the last `keep` keys."""
        while len(self._waiting) > keep:
            if waiting := self._waiting.popleft():
                examples, likelihoods = waiting
                self._response.learn_strength(likelihoods)
                self._sink(examples, time)


class Selector:
    """Opens a selection at `Cue`, `Select` or `Prior`, and gives one decision for it if anything flashed.

    A selection that opened with a prior is dynamic: it ends as soon as one key meets the stopping rule.
    Any other sums all its flashes, and gives the best key at `End` or at the next opening.

    Attributes:
        response: what has been learned about today's scores.
        probation: the keys that wait to be learned from.
        searchable: the prior of the open attempt, if a response may be sought in its flashes.
        cautious: set while the scorer is so new that its scores cannot be taken at their word.
    """

    def __init__(
        self, settings: SpellerSettings, expected: ScoreStatistics, sink: ExampleSink = lambda *_: None
    ) -> None:
        self.response = ResponseTracker(expected)
        self.probation = Probation(self.response, sink)
        self.searchable: Mapping[str, float] | None = None
        self.cautious = False
        self._learning = settings.learning
        self._usual_rule = self._rule = StoppingRule(settings.confidence, settings.idle_odds)
        self._posterior = self._zeros = dict.fromkeys(settings.layout.keys + settings.added_keys(), 0.0)
        self._unshown: Belief | None = None
        self._selection: Selection | None = FixedSelection()
        self._flashed = self._decided = self._asleep = False
        self._attempt: Attempt | None = None
        self._carried: DynamicSelection | None = None
        self._time = -np.inf
        rehearsal = DynamicSelection(KeyEvidence({CALL: 1.0}, self.response, 1.0), self._rule)
        rehearsal.add(ScoredFlash([CALL], 0.0))  # compiles now, and not at the first flash

    @property
    def posterior(self) -> dict[str, float]:
        """The probability of each key of the layout and of the open selection, given that one is attended.

        It is worked out when asked for, so that no decision waits for it.
        """
        if self._unshown:
            self._posterior, self._unshown = self._zeros | self._unshown.posterior(), None
        return self._posterior

    def hear(
        self, event: Event, time: float, score: float | None = None, epoch: np.ndarray | None = None
    ) -> Decision | None:
        """Take the next event, which was complete at `time`. A flash has a `score` unless its EEG was bad."""
        self._time = max(self._time, time)
        decision = None
        match event:
            case Flash(keys):
                decision = self._flash(None if score is None else ScoredFlash(keys, score, epoch))
            case Pause():
                self._end(interrupted=True)
            case End():
                decision = self.close()
            case Asleep():
                self._asleep, self._attempt = True, None
            case Cue() | Select():
                decision = self.close()
                self._asleep, self._attempt = False, None
                self._open(None if event == IDLE else FixedSelection())
            case Rules(version) if version >= RULES.version:
                self._rule = replace(self._rule, responses=2)
            case Confidence(probability):
                self._rule = replace(self._rule, confidence=probability)
            case Attempt():
                decision = self.close()
                self._attempt = event
                self._open(FixedSelection(guard_call=True))
            case Prior(probabilities):
                decision = self.close()
                self._open(self._dynamic(probabilities))
        return decision

    def weigh(self, belief: Belief) -> Decision | None:
        """Decide the open attempt by a belief that does not come from its scores, if that meets the rule."""
        if self._decided or not isinstance(self._selection, DynamicSelection):
            return None
        chosen = self._selection.weigh(belief)
        return self._decide(chosen) if chosen else None

    def close(self) -> Decision | None:
        """End the open selection, and give its decision if that is still due."""
        due = self._selection if self._flashed and not self._decided else None
        decision = self._decide(due.last_choice()) if due else None
        self._end(interrupted=False)
        return decision

    def _dynamic(self, prior: Mapping[str, float]) -> Selection:
        attempt, self._attempt = self._attempt, None
        rule, self._rule = self._rule, self._usual_rule
        if attempt is None or not prior:
            return Version1Selection(prior, rule)
        if rule.responses and self._learning and not self._asleep:  # the rules of version 2 have no search
            self.searchable = prior
        carried, odds = self._carried, _ODDS_OF_LOOKING[attempt.occasion]
        rule = replace(rule, costly=(CALL, SLEEP))
        if attempt.occasion is Occasion.AGAIN and carried and carried.evidence.prior == prior:
            carried.evidence.start(odds)
            return DynamicSelection(carried.evidence, rule, carried.flashes, self.cautious)
        return DynamicSelection(KeyEvidence(prior, self.response, odds), rule, (), self.cautious)

    def _open(self, selection: Selection | None) -> None:
        self._selection = selection
        self._flashed = self._decided = False
        self._time = -np.inf
        self._show_posterior()

    def _flash(self, flash: ScoredFlash | None) -> Decision | None:
        if self._selection is None:
            return None
        self._flashed = True
        chosen = self._selection.add(flash)
        if self._decided:
            return None
        self._show_posterior()
        return self._decide(chosen) if chosen else None

    def _end(self, interrupted: bool) -> None:
        ended, self._selection, self.searchable = self._selection, None, None
        if isinstance(ended, DynamicSelection):
            self._carried = None if ended.key else ended
            if self._learning and not self._asleep:  # two keys that flash alone evoke other responses
                self.probation.consider(ended, self._time, interrupted)
        if interrupted:
            self._carried = None

    def _show_posterior(self) -> None:
        self._unshown = self._selection.belief if self._selection else Belief([], np.zeros(0))

    def _decide(self, chosen: _Chosen) -> Decision:
        self._decided = True
        return Decision(float(self._time), KEY, *chosen)
