"""A simulated typist, who answers flashes with real scores.

The real task and selector run on a virtual clock. Each flash's score is drawn from the held-out
scores of one person: from their targets if it lit the wanted key, and else from their non-targets.
"""

import itertools
import tempfile
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Event, Flash
from bci_rt.display.frames import whole_frames
from bci_rt.evaluation.training import fit
from bci_rt.framework.paradigm import Job
from bci_rt.framework.run import prepare
from bci_rt.framework.task import Context
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.speller import metrics
from bci_rt.speller.markers import Attention
from bci_rt.speller.scorer import EPOCH_FORMATS
from bci_rt.speller.selector import Selector
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.spelling import SpellingTask

REFRESH = 60.0
TRANSIT = 0.05
"""From the end of an epoch to its score."""
IDLE_MINUTES = 200


@dataclass(frozen=True)
class Scores:
    targets: np.ndarray
    others: np.ndarray


def speller_settings(protocol: str, **changes: Any) -> SpellerSettings:
    with tempfile.TemporaryDirectory() as empty:
        settings = load_protocol(
            protocol, Path(empty), {"sleep_seconds": 0, "attempts": 10**6} | changes
        ).settings
    assert isinstance(settings, SpellerSettings)
    return settings


def held_out_scores(train: Path, test: Path, decoder: str) -> Scores:
    """Log likelihood ratios of the test file's flashes; the model knows only the training file."""
    protocol = load_protocol("speller", train.parent, {"decoder": decoder})
    montage, model = fit(protocol, [read_recording(train)], Job(assess=False))
    outcome = metrics.test(model, speller_settings("speller"), prepare(read_recording(test), montage, {}))
    ratios, targets = np.array(outcome.ratios), np.array(outcome.targets)
    return Scores(ratios[targets], ratios[~targets])


def _drawn(values: np.ndarray, rng: np.random.Generator) -> Iterator[float]:
    while True:
        yield from rng.choice(values, 4096).tolist()


def perform(
    settings: SpellerSettings, scores: Scores, seed: int, minutes: float, in_order: bool = False
) -> tuple[SpellingTask, float]:
    """The task when it has finished or the time is up, and the minutes that passed."""
    rng = np.random.default_rng(seed)
    targets = _drawn(scores.targets, rng)
    others = itertools.cycle(scores.others.tolist()) if in_order else _drawn(scores.others, rng)
    selector, attention = Selector(settings), Attention()
    waiting: deque[tuple[Event, float, float | None]] = deque()
    with tempfile.TemporaryDirectory() as folder:
        context = Context(np.random.default_rng(seed + 1), Path(folder))
        task, now = SpellingTask(settings, context), 0.0
        while not task.finished() and now < 60 * minutes:
            for step in task.trial():  # each was asked for at `context.now`, when the step before appeared
                context.now = now
                while waiting and waiting[0][1] <= now:
                    if decision := selector.hear(*waiting.popleft()):
                        context.decisions.append(decision)
                context.evidence = selector.posterior
                for event in step.markers:
                    task.shown(Marker(now, str(event)))
                    attended = attention.label(event)
                    if isinstance(event, Flash):
                        ready = now + EPOCH_FORMATS[settings.decoder].seconds + TRANSIT
                        waiting.append((event, ready, next(targets if attended else others)))
                    else:
                        waiting.append((event, now, None))
                now += whole_frames(step.seconds, REFRESH) / REFRESH
        task.close()
    return task, now / 60


def type_text(
    protocol: str, changes: dict[str, Any], text: str, scores: Scores, seed: int = 0
) -> dict[str, float]:
    """Only the correct beginning of the text counts, and every second does.

    Under one character a minute is cut off.
    """
    settings = speller_settings(protocol, text=text, **changes)
    task, minutes = perform(settings, scores, seed, minutes=len(text))
    summary, goal = task.summary(), settings.layout.key_set.as_typed(text)
    correct = next(
        (i for i, pair in enumerate(zip(summary["text"], goal, strict=False)) if pair[0] != pair[1]),
        min(len(goal), len(summary["text"])),
    )
    sure = [cue == made.value for cue, made in task.selections if made.confidence >= 0.95]
    return {
        "characters_per_minute": correct / minutes,
        "accuracy": summary["accuracy"],
        "right_at_95": float(np.mean(sure)) if sure else float("nan"),
        "bits_per_minute": summary.get("bits_per_minute", 0.0),
        "bits_per_minute_without_pauses": summary.get("bits_per_minute_without_pauses", 0.0),
    }


def idle_keys(scores: Scores, in_order: bool, **changes: Any) -> float:
    """Keys typed in ten minutes of looking away.

    The Sleep key is replaced, so that it cannot end the test.
    """
    layout = speller_settings("speller").layout.model_dump()
    layout["rows"] = [["Tab" if key == "Sleep" else key for key in row] for row in layout["rows"]]
    task, minutes = perform(
        speller_settings("speller", layout=layout, **changes), scores, 0, IDLE_MINUTES, in_order
    )
    return 10 * len(task.selections) / minutes
