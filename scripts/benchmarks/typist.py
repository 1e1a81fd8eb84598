"""A simulated typist, who answers flashes with real scores.

The real task and selector spell freely on a virtual clock, and learn and sleep as in use. Each flash's
score is drawn from the held-out scores of one person: from their targets if it lit the wanted key, and
else from their non-targets. There is no EEG, so the likelihoods are learned but the scorer is not.
"""

import itertools
import tempfile
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from bci_rt.communication.keys import KeySet
from bci_rt.communication.menu import BACK
from bci_rt.communication.prediction import Predictor
from bci_rt.core.events import CALL
from bci_rt.core.markers import Event, Flash, Select
from bci_rt.display.frames import whole_frames
from bci_rt.evaluation.training import fit
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import prepare
from bci_rt.framework.task import Context
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.speller.analysis import metrics
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.decoding.scorer import EPOCH_FORMATS
from bci_rt.speller.decoding.selector import Selector
from bci_rt.speller.layout import PRIVATE, SLEEP
from bci_rt.speller.markers import Asleep
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.spelling import SpellingTask

REFRESH = 60.0
TRANSIT = 0.05
"""From the end of an epoch to its score."""
IDLE_MINUTES = 60
OVERLOOKED = 0.3
"""The share of offers that the typist of the headline figure misses."""


@dataclass(frozen=True)
class Scores:
    """Log likelihood ratios of targets and non-targets, and what the calibration `expected` of them."""

    targets: np.ndarray
    others: np.ndarray
    expected: ScoreStatistics | None = None

    def calibrated(self) -> ScoreStatistics:
        """Where there was no calibration, one that fits these scores."""
        scores = np.concatenate([self.targets, self.others])
        return self.expected or ScoreStatistics.fit(scores, np.arange(len(scores)) < len(self.targets))

    def weak_day(self) -> Self:
        """Each target's score is moved halfway to the non-targets' mean, unknown to the calibration."""
        return replace(self, targets=(self.targets + self.others.mean()) / 2, expected=self.calibrated())

    def shifted(self, nats: float) -> Self:
        """The non-targets' scores are higher than the calibration expects."""
        return replace(self, others=self.others + nats, expected=self.calibrated())


@dataclass(frozen=True)
class Performance:
    """A task that has ended, the virtual minutes that it took, and how often it slept and called."""

    task: SpellingTask
    minutes: float
    sleeps: int
    calls: int


def speller_settings(protocol: str, **changes: Any) -> SpellerSettings:
    with tempfile.TemporaryDirectory() as empty:
        settings = load_protocol(protocol, Path(empty), changes).settings
    assert isinstance(settings, SpellerSettings)
    return settings


def held_out_scores(train: Path, test: Path, decoder: str) -> Scores:
    """Of the test file's flashes, from a model that knows only the training file."""
    protocol = load_protocol("speller", train.parent, {"decoder": decoder})
    preprocessing, model = fit(protocol, [read_recording(train)], TrainingJob(assess=False))
    outcome = metrics.test(
        model, speller_settings("speller"), prepare(read_recording(test), preprocessing, {})
    )
    ratios, targets = np.array(outcome.ratios), np.array(outcome.targets)
    return Scores(ratios[targets], ratios[~targets], ScoreStatistics.of(model))


def _drawn(values: np.ndarray, rng: np.random.Generator) -> Iterator[float]:
    while True:
        yield from rng.choice(values, 4096).tolist()


class Typist:
    """Chooses keys in free spelling, from what the screen shows, and mends whatever a wrong key has done.

    Args:
        goal: the text, as the keys write it.
        overlooked: the probability of missing an offer, anew for each offer and each key.
    """

    def __init__(self, goal: str, keys: KeySet, overlooked: float, rng: np.random.Generator) -> None:
        self._goal, self._keys, self._overlooked, self._rng = goal, keys, overlooked, rng
        self._wanted: dict[int, str] = {}

    def finished(self, task: SpellingTask) -> bool:
        return not task.output.private and not self._next_key(task, {})

    def key(self, task: SpellingTask) -> str:
        """Return the key to look at. It stays the same until some key has been typed."""
        if task.asleep:
            return SLEEP
        if (number := len(task.selections)) not in self._wanted:
            words = task.output.words
            noticed = {key: word for key, word in words.items() if self._rng.random() >= self._overlooked}
            astray = BACK if task.menu.is_open else PRIVATE if task.output.private else ""
            self._wanted[number] = astray or self._next_key(task, noticed)
        return self._wanted[number]

    def outcomes(self, task: SpellingTask) -> list[tuple[bool, float]]:
        """Return whether each selection was the wanted key, and its confidence."""
        return [
            (made.value == self._wanted.get(number), made.confidence)
            for number, (_, made) in enumerate(task.selections)
        ]

    def _next_key(self, task: SpellingTask, offers: Mapping[str, str]) -> str:
        return task.output.composer.next_key(self._goal, self._keys, offers)


def perform(
    settings: SpellerSettings,
    scores: Scores,
    seed: int,
    minutes: float,
    in_order: bool = False,
    predictor: Predictor | None = None,
    typist: Typist | None = None,
) -> Performance:
    """Run free spelling until the `typist` has finished, or for `minutes`. With no typist, nobody looks.

    With `in_order`, the non-targets' scores are repeated as they were recorded, and not drawn.
    """
    rng = np.random.default_rng(seed)
    targets = _drawn(scores.targets, rng)
    others = itertools.cycle(scores.others.tolist()) if in_order else _drawn(scores.others, rng)
    selector, wanted = Selector(settings, scores.calibrated()), None
    delay = EPOCH_FORMATS[settings.decoder].seconds + TRANSIT
    waiting: deque[tuple[Event, float, float | None]] = deque()
    with tempfile.TemporaryDirectory() as folder:
        calls: list[float] = []
        context = Context(
            np.random.default_rng(seed + 1),
            Path(folder),
            publish=lambda made: calls.append(made.time) if made.kind == CALL else None,
        )
        task, now, sleeps = SpellingTask(settings, context, predictor), 0.0, 0
        while now < 60 * minutes and not (typist and typist.finished(task)):
            was_asleep = task.asleep
            for step in task.trial():  # each is asked for when the step before it appears
                context.state.now = now
                while waiting and waiting[0][1] <= now:
                    if decision := selector.hear(*waiting.popleft()):
                        context.decisions.append(decision)
                context.state.evidence = selector.posterior
                for event in step.markers:
                    task.shown(event.at(now))
                    if typist and isinstance(event, Select | Asleep):
                        wanted = typist.key(task)
                    if isinstance(event, Flash):
                        waiting.append(
                            (event, now + delay, next(targets if wanted in event.keys else others))
                        )
                    else:
                        waiting.append((event, now, None))
                now += whole_frames(step.seconds, REFRESH) / REFRESH
            sleeps += task.asleep and not was_asleep
        task.close()
    return Performance(task, now / 60, sleeps, len(calls))


def type_text(
    protocol: str,
    changes: dict[str, Any],
    text: str,
    scores: Scores,
    seed: int = 0,
    predictor: Predictor | None = None,
    overlooked: float = 0.0,
) -> dict[str, float]:
    """Return the figures of typing `text`. Only its correct beginning counts, and every second does.

    It is cut off at one minute for each character. An attempt that chose no key counts as not right.
    """
    settings = speller_settings(protocol, **changes)
    goal = settings.typeable(text, "text")
    typist = Typist(goal, settings.key_set(), overlooked, np.random.default_rng(seed + 2))
    done = perform(settings, scores, seed, len(text), predictor=predictor, typist=typist)
    summary, outcomes = done.task.summary(), typist.outcomes(done.task)
    correct = next(n for n in range(len(goal), -1, -1) if summary["text"].startswith(goal[:n]))
    sure = [right for right, confidence in outcomes if confidence >= 0.95]
    return {
        "characters_per_minute": correct / done.minutes,
        "accuracy": sum(right for right, _ in outcomes) / max(len(outcomes) + summary["undecided"], 1),
        "right_at_95": float(np.mean(sure)) if sure else float("nan"),
        "bits_per_minute": summary.get("bits_per_minute", 0.0),
        "bits_per_minute_without_pauses": summary.get("bits_per_minute_without_pauses", 0.0),
        "undecided": summary["undecided"],
        "sleeps": done.sleeps,
    }


def idle_keys(scores: Scores, in_order: bool, minutes: float = IDLE_MINUTES, **changes: Any) -> float:
    """Return the keys typed in ten minutes of looking away, by a speller that is kept from sleeping."""
    layout = speller_settings("speller").layout.model_dump()
    layout["rows"] = [["Tab" if key == SLEEP else key for key in row] for row in layout["rows"]]
    settings = speller_settings("speller", layout=layout, sleep_seconds=0, switch=False, **changes)
    done = perform(settings, scores, 0, minutes, in_order)
    return 10 * len(done.task.selections) / done.minutes


def robustness(scores: Scores, text: str, predictor: Predictor | None = None) -> dict[str, float]:
    """The default protocol on a weak day, and while the participant looks away."""
    weak = type_text("speller", {}, text, scores.weak_day(), predictor=predictor, overlooked=OVERLOOKED)
    return {
        "weak_day_characters_per_minute": weak["characters_per_minute"],
        "weak_day_accuracy": weak["accuracy"],
        "weak_day_sleeps": weak["sleeps"],
        "idle_keys_per_10_minutes": idle_keys(scores, in_order=False),
        "idle_keys_per_10_minutes_in_recorded_order": idle_keys(scores, in_order=True),
        "idle_keys_per_10_minutes_one_nat_higher": idle_keys(scores.shifted(1.0), in_order=False),
    }
