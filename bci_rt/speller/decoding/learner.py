"""Trains the scorer again, while in use, on the selections that the participant has let stand."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from bci_rt.framework.decoder import Model
from bci_rt.speller.analysis.verdict import judge_learned
from bci_rt.speller.decoding.response import STRENGTHS, ResponseTracker, ScoreStatistics
from bci_rt.speller.decoding.scorer import EpochScorer, fit_scorer, score
from bci_rt.speller.decoding.selections import Example
from bci_rt.speller.settings import SpellerSettings

Arrays = dict[str, np.ndarray]

_MOST_CUED = {True: 500, False: 2500}
_MOST_RECENT = {True: 400, False: 1600}
"""How many targets and non-targets are kept of the calibration, and of the time since."""
_FEWEST_NEW_TARGETS, _NEW_SHARE = 20, 0.2
"""Training is repeated after this many new targets, if they are also this share of those kept."""
_FEWEST_WITHOUT_CUED = 200
"""The targets that are needed where the calibration kept no epochs, as those of version 1 did not."""
_HELD_OUT = 100
_FIT_SECONDS = 10.0


def cued_examples(epochs: np.ndarray, targets: np.ndarray) -> Arrays:
    """The calibration's epochs that its model keeps, so that later training always rests on true labels."""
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

    So the baseline stays where it is. None if the epochs allow no fit.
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


class ScorerLearner:
    """Fits on a thread of its own, so that no decision waits.

    A new scorer takes over at a time that the markers alone determine, however long the fit took.
    So a recording that is decoded again gives the same decisions.

    Attributes:
        scorer: the one in use.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.scorer = EpochScorer(model.arrays)
        self._cued = {target: list(model.arrays.get(_name("cued", target), ())) for target in _MOST_CUED}
        self._recent = {
            target: deque(model.arrays.get(_name("recent", target), ()), maxlen=most)
            for target, most in _MOST_RECENT.items()
        }
        self._unfitted: list[Example] = []
        self._labelled: deque[tuple[float, bool]] = deque(maxlen=3000)
        self._keys = 0
        self._fitting: tuple[float, Future[Arrays | None]] | None = None

    def learn(self, examples: Sequence[Example], time: float) -> None:
        """Take in the labelled flashes of one selection."""
        self._keys += 1
        self._labelled.extend((example.score, example.target) for example in examples)
        self._unfitted += examples
        kept = len(self._cued[True]) + len(self._recent[True])
        if not self._fitting and self._new_targets() >= max(_FEWEST_NEW_TARGETS, _NEW_SHARE * kept):
            self._start_fit(time)

    def take_over(self, time: float) -> None:
        """Between two selections, change to a scorer whose fit began long enough ago."""
        if self._fitting and time >= self._fitting[0] + _FIT_SECONDS:
            if fitted := self._fitting[1].result():
                self.scorer = EpochScorer(fitted)
            self._fitting = None

    def model(self, response: ResponseTracker, settings: SpellerSettings) -> Model | None:
        """All that has been learned, with a verdict; None after too few keys."""
        targets = np.array([target for _, target in self._labelled], dtype=bool)
        if min(targets.sum(), (~targets).sum()) < _FEWEST_NEW_TARGETS:
            return None
        arrays = self._final_arrays()
        strength = max(response.strength, STRENGTHS[0])
        statistics = replace(
            ScoreStatistics.normal(strength),
            idle_shift=response.calibrated.idle_shift,
            idle_variance=response.calibrated.idle_variance,
        )
        gain = strength / np.sqrt(response.variance)  # makes the scores true log likelihood ratios again
        likelihood = gain * (arrays["likelihood"] - (0.0, response.mean)) + (0.0, statistics.mean)
        arrays = (
            self._model.arrays | arrays | {"likelihood": likelihood, "score_statistics": statistics.array()}
        )
        arrays |= {_name("recent", target): np.array(epochs) for target, epochs in self._recent.items()}
        scores = np.array([value for value, _ in self._labelled])
        return replace(
            self._model, arrays=arrays, verdict=judge_learned(scores, targets, settings, self._keys)
        )

    def _final_arrays(self) -> Arrays:
        """The scorer after a last fit on whatever is new. It waits for that."""
        self.take_over(np.inf)
        if self._new_targets() >= _FEWEST_NEW_TARGETS:
            self._start_fit(0.0)
            self.take_over(np.inf)
        return dict(self.scorer.arrays)

    def _new_targets(self) -> int:
        return sum(example.target for example in self._unfitted)

    def _start_fit(self, time: float) -> None:
        examples, self._unfitted = self._unfitted, []
        others = [example for example in examples if not example.target]
        held_out = others[-_HELD_OUT:]
        self._remember([example for example in examples if example.target] + others[:-_HELD_OUT])
        epochs = {target: [*self._cued[target], *self._recent[target]] for target in self._cued}
        self._remember(held_out)
        enough = self._cued[True] or len(epochs[True]) >= _FEWEST_WITHOUT_CUED
        if enough and epochs[False] and len(held_out) >= _HELD_OUT // 2:
            worker = ThreadPoolExecutor(1, "speller-learning")
            self._fitting = time, worker.submit(_fit, self._model.parameters["decoder"], epochs, held_out)
            worker.shutdown(wait=False)

    def _remember(self, examples: Sequence[Example]) -> None:
        for example in examples:
            self._recent[example.target].append(np.asarray(example.epoch, dtype=np.float16))
