"""The speller's learner: it keeps the scorer fitted to the participant, with a calibration or with none.

While the scorer fits, the keys that the participant lets stand label the flashes, and the scorer is trained
again on them. Where there is no scorer yet, or it has stopped fitting, no key can be trusted as a label.
The `search` then estimates labels and scorer together, until enough keys have been typed to go on as usual.
"""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from math import sqrt
from time import monotonic
from typing import Generic, TypeVar

import numpy as np

from bci_rt.core.markers import Flash
from bci_rt.core.worker import Worker
from bci_rt.framework.decoder import Model
from bci_rt.speller.analysis.verdict import judge_learned
from bci_rt.speller.decoding.epochs import ReadyEvent
from bci_rt.speller.decoding.response import STRENGTHS, ResponseTracker, ScoreStatistics
from bci_rt.speller.decoding.scorer import EpochScorer, fit_scorer, score
from bci_rt.speller.decoding.search import FEWEST_FLASHES, Finding, RecentAttempts, UnlabelledAttempt, search
from bci_rt.speller.decoding.selector import Example, Selector
from bci_rt.speller.markers import Attempt, Stage
from bci_rt.speller.settings import SpellerSettings

Arrays = dict[str, np.ndarray]
T = TypeVar("T")

_MOST_CUED = {True: 500, False: 2500}
_MOST_RECENT = {True: 400, False: 1600}
"""How many targets and non-targets are kept of the calibration, and of the time since."""
_FEWEST_NEW_TARGETS, _NEW_SHARE = 20, 0.2
"""Training is repeated after this many new targets, if they are also this share of those kept."""
_FEWEST_WITHOUT_CUED = 200
"""The targets that are needed where the calibration kept no epochs, as those of version 1 did not."""
_HELD_OUT = 100
_FEWEST_KEYS = 3
"""What a search has found is not saved before so many keys."""
_FIT_SECONDS, _SEARCH_SECONDS = 10.0, 0.5
"""The time that a fit and a search are given, before their result takes over."""

_SEARCH_EVERY = {Stage.SEARCHING: 1.5, Stage.NOTHING_FOUND: 4.0, Stage.LEARNING: 1.5, Stage.READY: 4.0}
"""The seconds from one search to the next."""
_SLOW_FLASHES = 120
"""A scorer that types a key within so many flashes still fits, and is not checked."""
_FOUND = 12.0
"""The evidence, in nats, from which a response counts as found."""
_MISFIT = 0.8
"""A scorer is given up if it has less than this share of the strength of a response that was found."""
_CAUTIOUS_KEYS, _FOUNDING_KEYS = 6, 10
"""The first keys need more evidence. After these further ones, the search's labels stand in for cues."""
_CHECKED_KEYS = 4
"""How many slow keys are kept for checking a scorer."""
_PATIENCE_SECONDS = 180.0
_WEAKEST, _STRENGTH_SPREAD = 0.7, 0.45
"""The least d′ that is expected of a response that was found, and the deviation of its logarithm."""


def cued_examples(epochs: np.ndarray, targets: np.ndarray) -> Arrays:
    """The calibration's epochs that its model keeps, so that later training always rests on them."""
    arrays = {}
    for target, most in _MOST_CUED.items():
        own = np.flatnonzero(targets == target)
        kept = own[np.linspace(0, len(own) - 1, min(most, len(own))).astype(int)]
        arrays[_name("cued", target)] = epochs[kept].astype(np.float16)
    return arrays


def kept_epochs(arrays: Arrays, *sources: str) -> tuple[np.ndarray, np.ndarray]:
    """The `cued` or `recent` epochs that a model keeps, roughly in their order in time, and their labels."""
    parts = [
        (number + np.arange(len(epochs)) / len(epochs), epochs, np.full(len(epochs), target))
        for number, source in enumerate(sources)
        for target in (True, False)
        if len(epochs := arrays.get(_name(source, target), ()))
    ]
    if not parts:
        return np.zeros((0, 0, 0)), np.zeros(0, dtype=bool)
    places, epochs, targets = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(places, kind="stable")
    return epochs[order].astype(float), targets[order]


def _name(source: str, target: bool) -> str:
    return f"{source}_{'targets' if target else 'nontargets'}"


def _fit(decoder: str, epochs: dict[bool, list[np.ndarray]], held_out: Sequence[Example]) -> Arrays | None:
    """A scorer that gives the held-out non-targets the mean and deviation that their scores had.

    So the baseline stays where it is. It is None if the epochs allow no fit.
    """
    labels = np.repeat([True, False], [len(epochs[True]), len(epochs[False])])
    try:
        arrays = fit_scorer(decoder, np.array(epochs[True] + epochs[False], dtype=float), labels)
    except np.linalg.LinAlgError:
        return None
    old = np.array([example.score for example in held_out])
    new = score(arrays, np.array([example.epoch for example in held_out]))
    slope = old.std() / (new.std() + 1e-12)
    return arrays | {"likelihood": np.array([slope, old.mean() - slope * new.mean()])}


class _Background(Generic[T]):
    """Work on a thread, whose result takes over `seconds` of EEG after `time`, however long it really took.

    So a recording that is decoded again gives the same decisions.
    """

    def __init__(self, work: Callable[[], T], time: float, seconds: float) -> None:
        worker = Worker("speller-learning")
        self._future = worker.submit(work)
        worker.shutdown(wait=False)
        self.result, self.due = self._future.result, time + seconds
        self._time, self._started = time, monotonic()

    def late(self, time: float, newest: float) -> bool:
        """Whether it is due at `time` and not done, while the EEG, now at `newest`, comes in real time."""
        live = monotonic() - self._started > 0.8 * (newest - self._time)
        return time >= self.due and not self._future.done() and live


class _Epochs:
    """The labelled epochs that the scorer is trained on. It begins with those that these `arrays` keep.

    Attributes:
        unfitted: the examples that have come since the last training.
    """

    def __init__(self, decoder: str, arrays: Arrays) -> None:
        self._decoder = decoder
        self._cued = {target: arrays.get(_name("cued", target), np.zeros(0)) for target in _MOST_CUED}
        self._recent = {
            target: deque(arrays.get(_name("recent", target), ()), maxlen=most)
            for target, most in _MOST_RECENT.items()
        }
        self.unfitted: list[Example] = []

    def copy(self) -> "_Epochs":
        other = _Epochs(self._decoder, {})
        other._cued, other.unfitted = self._cued, [*self.unfitted]
        other._recent = {target: epochs.copy() for target, epochs in self._recent.items()}
        return other

    def arrays(self) -> Arrays:
        cued = {_name("cued", target): epochs for target, epochs in self._cued.items() if len(epochs)}
        return cued | {_name("recent", target): np.array(epochs) for target, epochs in self._recent.items()}

    def training(self, new_share: float) -> Callable[[], Arrays | None] | None:
        """The work of a training, if the new targets are enough, and this share of those that are kept."""
        kept = len(self._cued[True]) + len(self._recent[True])
        if sum(example.target for example in self.unfitted) < max(_FEWEST_NEW_TARGETS, new_share * kept):
            return None
        examples, self.unfitted = self.unfitted, []
        others = [example for example in examples if not example.target]
        held_out = others[-_HELD_OUT:]
        self._remember([example for example in examples if example.target] + others[:-_HELD_OUT])
        epochs = {target: [*self._cued[target], *self._recent[target]] for target in self._cued}
        self._remember(held_out)
        enough = len(self._cued[True]) or len(epochs[True]) >= _FEWEST_WITHOUT_CUED
        if enough and epochs[False] and len(held_out) >= _HELD_OUT // 2:
            return partial(_fit, self._decoder, epochs, held_out)
        return None

    def _remember(self, examples: Iterable[Example]) -> None:
        for example in examples:
            self._recent[example.target].append(np.asarray(example.epoch, dtype=np.float16))


class ScorerLearner:
    """Provides the scorer, and the selector that takes its scores. All fitting is done in the background.

    Attributes:
        scorer: the one in use. With no calibration there is none for the first seconds.
        stage: how far the learning has come.
    """

    def __init__(self, model: Model, settings: SpellerSettings) -> None:
        self._model, self._settings = model, settings
        self.scorer = EpochScorer(model.arrays) if model.arrays else None
        self.selector = Selector(settings, ScoreStatistics.of(model), self._learn)
        self.stage = Stage.READY if model.arrays else Stage.SEARCHING
        self.selector.cautious = not model.arrays
        self._epochs = _Epochs(model.parameters["decoder"], model.arrays)
        self._fitting: _Background[Arrays | None] | None = None
        self._labelled: deque[tuple[float, bool]] = deque(maxlen=3000)
        self._keys = 0

        self._recent = RecentAttempts()
        self._searching: tuple[_Background[Finding], UnlabelledAttempt] | None = None
        self._finding: Finding | None = None
        self._searched_at = -np.inf

    def late(self, ready: ReadyEvent, newest: float) -> bool:
        """Whether this event must wait for work that has taken longer than it was given."""
        if isinstance(ready.event, Attempt) and self._fitting:
            return self._fitting.late(ready.time, newest)
        if isinstance(ready.event, Flash) and self._searching:
            return self._searching[0].late(ready.time, newest)
        return False

    def take_fit(self, time: float) -> None:
        """Between two selections, change to a scorer whose training began long enough ago."""
        if self._fitting and time >= self._fitting.due:
            if fitted := self._fitting.result():
                self.scorer = EpochScorer(fitted)
            self._fitting = None

    def take_finding(self, time: float) -> Finding | None:
        """Act on a search that began long enough ago. It is returned if it bears on the open attempt."""
        if not self._searching or time < self._searching[0].due:
            return None
        (job, last), self._searching = self._searching, None
        finding = job.result()
        if self.stage is Stage.READY:
            if finding.evidence < _FOUND or finding.former_strength() > _MISFIT * finding.strength:
                return None
            self._start_afresh()
        # Once there is a response, an attempt is not scored by weights that its own flashes have shaped.
        if self.stage is not Stage.LEARNING or last is not self._recent.open:
            self._adopt(finding)
        return finding if last is self._recent.open else None

    def see(self, keys: Sequence[str], epoch: np.ndarray, ratio: float | None, time: float) -> None:
        """Take in a flash with good EEG, and start a search if one is due."""
        prior = self.selector.searchable
        if prior is None:
            return
        recent = self._recent
        attempt = recent.add(prior, keys, epoch, ratio or 0.0, time)
        slow = self.stage is not Stage.READY or recent.flashes >= _SLOW_FLASHES
        due = time >= self._searched_at + _SEARCH_EVERY[self.stage] and not self._searching
        if slow and due and len(attempt.lit) >= FEWEST_FLASHES and not attempt.typed:
            self._search(time)

    def typed(self, key: str) -> None:
        """Take in the open attempt's decision."""
        self._recent.typed(key)

    def end_attempt(self, time: float) -> None:
        """Keep the attempt that has ended, if a search may need it."""
        attempt, ready = self._recent.open, self.stage is Stage.READY
        if attempt and ready and attempt.typed and len(attempt.lit) < _SLOW_FLASHES:
            self._recent = RecentAttempts()
        elif self._recent.close(_CHECKED_KEYS if ready else _FOUNDING_KEYS) and not ready:
            self._search(time)

    def snapshot(self) -> Callable[[], Model | None]:
        """As `Learner.snapshot`. The keys that are still on probation count as if they had been let stand."""
        waiting = self.selector.probation.waiting()
        examples = [example for each in waiting for example in each]
        labelled = [*self._labelled, *((example.score, example.target) for example in examples)]
        keys, undecided = self._keys + len(waiting), self.selector.probation.undecided
        targets = sum(target for _, target in labelled)
        enough = min(targets, len(labelled) - targets) >= _FEWEST_NEW_TARGETS
        if not enough or (self._finding and keys < _FEWEST_KEYS):
            return lambda: None
        if self.scorer is None or self.stage not in (Stage.LEARNING, Stage.READY):
            return lambda: None
        scorer, fitting, finding = dict(self.scorer.arrays), self._fitting, self._finding
        epochs, response = self._epochs.copy(), copy(self.selector.response)

        def learned() -> Model:
            if finding:
                arrays = scorer | _as_cued(finding)
            else:
                epochs.unfitted += examples
                training = epochs.training(new_share=0.0)
                fitted = (training and training()) or (fitting and fitting.result()) or scorer
                arrays = fitted | epochs.arrays()
            scores, labels = map(np.array, zip(*labelled, strict=True))
            verdict = judge_learned(scores, labels, self._settings, keys, undecided)
            return replace(self._model, arrays=_recentred(arrays, response), verdict=verdict)

        return learned

    def _learn(self, examples: Sequence[Example], time: float) -> None:
        """Take in the flashes of a key that has been let stand."""
        self._keys += 1
        self._labelled.extend((example.score, example.target) for example in examples)
        if self.stage is not Stage.READY:  # the search has these flashes, and labels them itself
            return
        self._epochs.unfitted += examples
        if not self._fitting and (training := self._epochs.training(_NEW_SHARE)):
            self._fitting = _Background(training, time, _FIT_SECONDS)

    def _search(self, time: float) -> None:
        attempts = self._recent.attempts
        work = partial(
            search, [each.so_far() for each in attempts], self._model, thorough=not self._recent.open
        )
        self._searching, self._searched_at = (_Background(work, time, _SEARCH_SECONDS), attempts[-1]), time

    def _start_afresh(self) -> None:
        """Give up the scorer, and all that was learned with it."""
        self.stage, self._fitting = Stage.SEARCHING, None
        self.selector.probation.release(self._searched_at)
        self._labelled.clear()
        self._keys = 0

    def _adopt(self, finding: Finding) -> None:
        """Score as the search has found, on the baseline that the scores have had so far."""
        response = self.selector.response
        likelihood = sqrt(response.variance) * finding.arrays["likelihood"] + (0.0, response.mean)
        self.scorer = EpochScorer(finding.arrays | {"likelihood": likelihood})
        self._finding = finding
        keys = self._recent.keys
        if self.stage is not Stage.LEARNING:  # attempts that had no response to go by do not count against it
            self.selector.probation.undecided = 0
        if finding.evidence < _FOUND or not finding.examples:
            patient = self._recent.fruitless_seconds < _PATIENCE_SECONDS
            self.stage = Stage.SEARCHING if patient else Stage.NOTHING_FOUND
        elif keys < _FOUNDING_KEYS:
            self.stage = Stage.LEARNING
        else:
            self.selector.probation.release(self._searched_at)
            self._epochs = _Epochs(self._model.parameters["decoder"], _as_cued(finding))
            self.stage, self._finding, self._recent = Stage.READY, None, RecentAttempts()
        self.selector.cautious = keys < _CAUTIOUS_KEYS
        response.expect(max(finding.strength, _WEAKEST), _STRENGTH_SPREAD)


def _as_cued(finding: Finding) -> Arrays:
    epochs = np.array([example.epoch for example in finding.examples])
    return cued_examples(epochs, np.array([example.target for example in finding.examples]))


def _recentred(arrays: Arrays, response: ResponseTracker) -> Arrays:
    """With scores that are true log likelihood ratios again, for the baseline and the strength of today."""
    strength = max(response.strength, STRENGTHS[0])
    statistics = replace(
        ScoreStatistics.normal(strength),
        idle_shift=response.calibrated.idle_shift,
        idle_variance=response.calibrated.idle_variance,
    )
    gain = strength / sqrt(response.variance)
    likelihood = gain * (arrays["likelihood"] - (0.0, response.mean)) + (0.0, statistics.mean)
    return arrays | {"likelihood": likelihood, "score_statistics": statistics.array()}
