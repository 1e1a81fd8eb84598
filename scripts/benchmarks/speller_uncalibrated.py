"""The speller with no calibration, and with one that has stopped fitting, on real flashes.

Each person's `train` and `test` files are taken in turn as one session, with dynamic stopping and an even
prior. Flashes that began after a decision are withheld from the decoder, as they would not be shown live.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Cue, Flash
from bci_rt.framework.decoder import Model
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.speller.analysis import metrics, training
from bci_rt.speller.analysis.recorded import RecordedSelection, dynamic_scores
from bci_rt.speller.analysis.uncalibrated import recorded_selections, walk
from bci_rt.speller.decoding.decoder import SpellerDecoder
from bci_rt.speller.decoding.scorer import EPOCH_FORMATS
from bci_rt.speller.settings import SpellerSettings
from scripts.benchmarks.speller import runs_of

Outcomes = list[tuple[RecordedSelection, Decision]]

_SETTINGS = SpellerSettings()
_FIRST_KEYS = 8
_DELAY = 0.15


def _selections(*runs: Run) -> list[RecordedSelection]:
    return list(recorded_selections(runs, EPOCH_FORMATS["default"]))


def _spell(model: Model, selections: Sequence[RecordedSelection]) -> tuple[Outcomes, Model | None]:
    """What is typed, and what has been learned by the end."""
    decoder = SpellerDecoder(model, _SETTINGS)
    return list(walk(decoder, selections, _SETTINGS.pause_seconds)), decoder.snapshot()()


def _calibrated(*runs: Run) -> Model:
    return training.train(runs, _SETTINGS, TrainingJob(assess=False))


def shuffled(selection: RecordedSelection, rng: np.random.Generator) -> RecordedSelection:
    """With its flashes' keys shuffled against their EEG."""
    flashes = selection.flashes
    others = (flashes[index] for index in rng.permutation(len(flashes)))
    return replace(selection, flashes=[replace(a, keys=b.keys) for a, b in zip(flashes, others, strict=True)])


def _delayed(run: Run) -> Run:
    """As if the screen had become slower: each response comes later after its marker."""
    return replace(run, markers=[Marker(marker.time - _DELAY, marker.text) for marker in run.markers])


def _moved(run: Run) -> Run:
    """As if each lead had been moved to the place of the next, which is far more than a cap slips."""
    return replace(run, eeg=replace(run.eeg, data=np.roll(run.eeg.data, 1, axis=1)))


def _person(train: Run, test: Run) -> tuple[dict[str, Outcomes], dict[str, Any]]:
    """The outcomes under each condition, and the verdicts."""
    untrained = training.untrained(train.channels, train.rate, _SETTINGS)
    selections, calibrated = _selections(train, test), _calibrated(train)
    later = [index for index, each in enumerate(selections) if each.cue][_FIRST_KEYS - 1] + 1
    cues = [time for run in (train, test) for time, _ in Cue.among(run.markers)]
    first = [train, test] if (rest := _FIRST_KEYS - len(Cue.among(train.markers))) > 0 else [train]
    if rest:
        first[-1] = first[-1].cut(-np.inf, cues[_FIRST_KEYS], margin=1.0)
    rng = np.random.default_rng(0)
    uncalibrated, _ = _spell(untrained, selections)
    scrambled, from_noise = _spell(untrained, [shuffled(each, rng) for each in selections])
    outcomes = {
        "no calibration": uncalibrated,
        "no calibration, the first key": [pair for pair in uncalibrated if pair[0].cue][:1],
        "no calibration, from the ninth key": uncalibrated[later:],
        "calibrated on eight keys, from the ninth": _spell(_calibrated(*first), selections[later:])[0],
        "no calibration, shuffled": scrambled,
        "calibrated, test file": _spell(calibrated, _selections(test))[0],
    }
    for name, changed in (("delayed", _delayed(test)), ("leads moved", _moved(test))):
        outcomes[f"{name}, calibration alone"] = metrics.test(calibrated, _SETTINGS, changed).dynamic
        outcomes[f"{name}, recovering"] = _spell(calibrated, _selections(changed))[0]
    verdicts: dict[str, Any] = {
        "good_from_shuffled": bool(from_noise and from_noise.verdict and from_noise.verdict.good)
    }
    if (learned := _spell(untrained, _selections(train))[1]) and learned.verdict:
        unseen = metrics.test(learned, _SETTINGS, test)
        verdicts |= {
            "good": learned.verdict.good,
            "verdict_auc": learned.verdict.figures["auc"],
            "test_auc": float(roc_auc_score(unseen.targets, unseen.ratios)),
        }
    return outcomes, verdicts


def measure(data: Path) -> dict[str, Any]:
    totals: dict[str, Outcomes] = {}
    people = []
    for path in sorted(data.glob("*/*-train_raw.fif")):
        if not path.parent.name.startswith(("p300-", "akimpech")):
            continue
        train, test = runs_of(path, path.with_name(path.name.replace("-train", "-test")))
        if Flash.among(train.markers):
            outcomes, verdicts = _person(train, test)
            people.append(
                {
                    "person": path.name.partition("-")[0],
                    **dynamic_scores(outcomes["no calibration"]),
                    **verdicts,
                }
            )
            for condition, own in outcomes.items():
                totals.setdefault(condition, []).extend(own)
    if not people:
        raise BciError(
            f"{data} holds no NAME-train recordings whose flashes name their keys. Give another --data."
        )
    conditions = [{"condition": condition, **dynamic_scores(own)} for condition, own in totals.items()]
    return {"conditions": conditions, "people": people}
