"""A simulated typist, who answers flashes with real scores.

The real task and selector run on a virtual clock, and learn and sleep as they do in use. Each flash's
score is drawn from the held-out scores of one person: from their targets if it lit the wanted key, and
else from their non-targets. There is no EEG, so the likelihoods are learned but the scorer is not.
"""

import itertools
import tempfile
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from bci_rt.communication.prediction import Predictor
from bci_rt.core.markers import Event, Flash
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
from bci_rt.speller.layout import SLEEP
from bci_rt.speller.markers import Asleep, Attention
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.spelling import SpellingTask

REFRESH = 60.0
TRANSIT = 0.05
"""From the end of an epoch to its score."""
IDLE_MINUTES = 60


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
        settings = load_protocol(protocol, Path(empty), {"attempts": 10**6} | changes).settings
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


def perform(
    settings: SpellerSettings,
    scores: Scores,
    seed: int,
    minutes: float,
    in_order: bool = False,
    predictor: Predictor | None = None,
) -> Performance:
    """Copies the settings' text, and wakes the speller if need be. With no text it looks away.

    With `in_order`, the non-targets' scores are repeated as they were recorded, and not drawn.
    """
    rng = np.random.default_rng(seed)
    targets = _drawn(scores.targets, rng)
    others = itertools.cycle(scores.others.tolist()) if in_order else _drawn(scores.others, rng)
    selector, attention = Selector(settings, scores.calibrated()), Attention()
    delay = EPOCH_FORMATS[settings.decoder].seconds + TRANSIT
    waiting: deque[tuple[Event, float, float | None]] = deque()
    with tempfile.TemporaryDirectory() as folder:
        calls: list[float] = []
        context = Context(
            np.random.default_rng(seed + 1),
            Path(folder),
            publish=lambda made: calls.append(made.time) if made.kind == "call" else None,
        )
        task, now, sleeps = SpellingTask(settings, context, predictor), 0.0, 0
        while not task.finished() and now < 60 * minutes:
            was_asleep = task.asleep
            for (
                step
            ) in task.trial():  # each was asked for at `context.state.now`, when the step before appeared
                context.state.now = now
                while waiting and waiting[0][1] <= now:
                    if decision := selector.hear(*waiting.popleft()):
                        context.decisions.append(decision)
                context.state.evidence = selector.posterior
                for event in step.markers:
                    task.shown(event.at(now))
                    attended = attention.label(event)
                    if isinstance(event, Asleep) and settings.text:
                        attention.cue = SLEEP
                    if isinstance(event, Flash):
                        waiting.append((event, now + delay, next(targets if attended else others)))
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
) -> dict[str, float]:
    """Only the correct beginning of the text counts, and every second does.

    It is cut off at one minute for each character.
    """
    settings = speller_settings(protocol, text=text, **changes)
    done = perform(settings, scores, seed, minutes=len(text), predictor=predictor)
    summary, goal = done.task.summary(), settings.key_set().as_typed(text)
    correct = next(
        (i for i, pair in enumerate(zip(summary["text"], goal, strict=False)) if pair[0] != pair[1]),
        min(len(goal), len(summary["text"])),
    )
    sure = [cue == made.value for cue, made in done.task.selections if made.confidence >= 0.95]
    return {
        "characters_per_minute": correct / done.minutes,
        "accuracy": summary["accuracy"],
        "right_at_95": float(np.mean(sure)) if sure else float("nan"),
        "bits_per_minute": summary.get("bits_per_minute", 0.0),
        "bits_per_minute_without_pauses": summary.get("bits_per_minute_without_pauses", 0.0),
        "undecided": summary["undecided"],
        "sleeps": done.sleeps,
    }


def idle_keys(scores: Scores, in_order: bool, minutes: float = IDLE_MINUTES, **changes: Any) -> float:
    """Keys typed in ten minutes of looking away, by a speller that is kept from sleeping."""
    layout = speller_settings("speller").layout.model_dump()
    layout["rows"] = [["Tab" if key == SLEEP else key for key in row] for row in layout["rows"]]
    settings = speller_settings("speller", layout=layout, sleep_seconds=0, switch=False, **changes)
    done = perform(settings, scores, 0, minutes, in_order)
    return 10 * len(done.task.selections) / done.minutes


def robustness(scores: Scores, text: str, predictor: Predictor | None = None) -> dict[str, float]:
    """The default protocol on a weak day, and while the participant looks away."""
    weak = type_text("speller", {}, text, scores.weak_day(), predictor=predictor)
    return {
        "weak_day_characters_per_minute": weak["characters_per_minute"],
        "weak_day_accuracy": weak["accuracy"],
        "weak_day_sleeps": weak["sleeps"],
        "idle_keys_per_10_minutes": idle_keys(scores, in_order=False),
        "idle_keys_per_10_minutes_in_recorded_order": idle_keys(scores, in_order=True),
        "idle_keys_per_10_minutes_one_nat_higher": idle_keys(scores.shifted(1.0), in_order=False),
    }
