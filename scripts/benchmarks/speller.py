"""The speller on the public recordings, always trained and tested on separate files.

It gives the AUC of both decoders and of pyRiemann, what dynamic stopping does on real idle blocks and
over hours of their scores, and how much of a short calibration's loss learning wins back without labels.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, Flash, Select, read
from bci_rt.evaluation.preprocessing import preprocessing_for
from bci_rt.framework.decoder import Model, decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run, prepare
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.speller.analysis import metrics, training
from bci_rt.speller.decoding.decoder import SpellerDecoder
from bci_rt.speller.decoding.epochs import EpochFormat
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.decoding.scorer import EPOCH_FORMATS
from bci_rt.speller.markers import Attempt, Occasion, Prior
from bci_rt.speller.settings import SpellerSettings
from bci_rt.study.study import evaluate_rows
from bci_rt.study.table import Row
from scripts.benchmarks.typist import Scores, perform, speller_settings

_PEER_FORMATS = (EPOCH_FORMATS["default"], EpochFormat(1.0, 20.0, 2, 0.8, 64.0))
_PEER_FILTERS = (2, 4)
_SLEEP_MINUTES = 120


def people(data: Path) -> dict[str, tuple[Path, Path]]:
    """The training and the test file of each person."""
    return {
        path.name.partition("-train")[0]: (path, path.with_name(path.name.replace("-train", "-test")))
        for path in sorted(data.glob("p300-*/*-train*"))
    }


def runs_of(train: Path, test: Path) -> tuple[Run, Run]:
    recordings = read_recording(train), read_recording(test)
    preprocessing = preprocessing_for(load_protocol("speller", train.parent), recordings, lambda note: None)
    return prepare(recordings[0], preprocessing, {}), prepare(recordings[1], preprocessing, {})


def _peer_aucs(train: Run, test: Run) -> list[float]:
    """Of pyRiemann's xDAWN covariances in the tangent space, for each band and number of filters."""
    aucs = []
    for form, filters in product(_PEER_FORMATS, _PEER_FILTERS):
        seen, unseen = (training.labelled_epochs([run], form) for run in (train, test))
        peer = make_pipeline(
            XdawnCovariances(filters, estimator="oas"), TangentSpace(), LogisticRegression(max_iter=500)
        ).fit(seen.epochs, seen.targets)
        aucs.append(float(roc_auc_score(unseen.targets, peer.decision_function(unseen.epochs))))
    return aucs


def _without_labels(run: Run) -> list[Marker]:
    """The markers as free spelling would give them, with an even prior in place of each cue."""
    keys = sorted({key for _, flash in Flash.among(run.markers) for key in flash.keys})
    opening = (Select(), Attempt(Occasion.FIRST), Prior({key: 1 / len(keys) for key in keys}))
    markers = []
    for marker in run.markers:
        markers += [event.at(marker.time) for event in opening] if read(marker, (Cue, Select)) else [marker]
    return markers


def learning(train: Run, test: Run) -> dict[str, float]:
    """The AUC after calibrating on the first third of `train`, after learning from the rest, and on all."""
    settings, job = SpellerSettings(), TrainingJob(assess=False)
    flashes = [time for time, _ in Flash.among(train.markers)]
    third = flashes[len(flashes) // 3]
    resumed = next(m.time for m in train.markers if m.time >= third and read(m, (Cue, Select)))
    short = training.train([train.cut(-np.inf, third, margin=1.0)], settings, job)
    rest = replace(train, markers=[marker for marker in train.markers if marker.time >= resumed])
    decoder = SpellerDecoder(short, settings)
    decode(decoder, rest.eeg, _without_labels(rest))

    def auc(model: Model) -> float:
        outcome = metrics.test(model, settings, test)
        return float(roc_auc_score(outcome.targets, outcome.ratios))

    full = training.train([train], settings, job)
    return {"short": auc(short), "learned": auc(decoder.snapshot()() or short), "full": auc(full)}


def long_sleep(train: Run, test: Run) -> dict[str, float] | None:
    """The real task, fed with the scores of the test file's idle blocks in their order, again and again."""
    settings = speller_settings("speller")
    model = training.train([train], settings, TrainingJob(assess=False))
    blocks = [each for each in metrics.test(model, settings, test).selections if not each.cue]
    idle = np.array([flash.ratio for block in blocks for flash in block.flashes if flash.trusted])
    if not len(idle):
        return None
    done = perform(settings, Scores(idle, idle, ScoreStatistics.of(model)), 0, _SLEEP_MINUTES, in_order=True)
    wakings = done.sleeps - done.task.asleep
    return {
        "hours": done.minutes / 60,
        "ended_asleep": done.task.asleep,
        "wakings": wakings,
        "keys": len(done.task.selections),
        "calls": done.calls,
    }


def _evaluate(rows: Sequence[Row]) -> list[Any]:
    results: list[Any] = list(evaluate_rows(rows, Options(), jobs=1)["rows"])
    if failed := next((row for row in results if "error" in row), None):
        raise BciError(f"{failed['participant']}: {failed['error']}")
    return results


def _idle(data: Path) -> dict[str, float]:
    """Dynamic stopping, summed over every file of p300-idle that was not trained on."""
    rows = [
        Row(name, "default", "speller", [train], [test])
        for name, (train, _) in people(data).items()
        for test in sorted(data.glob(f"p300-idle/{name}-*"))
        if test != train
    ]
    figures = [row["dynamic"] for row in _evaluate(rows)] if rows else []
    counts = ("right", "wrong", "undecided", "uncued", "uncued_keys")
    totals: dict[str, float] = {name: sum(each[name] for each in figures) for name in counts}
    if cued := [each["right"] + each["wrong"] + each["undecided"] for each in figures]:
        seconds = [each["seconds_per_selection"] for each in figures]
        totals["seconds_per_selection"] = float(np.average(seconds, weights=cued))
    return totals


def _splits(data: Path) -> dict[str, tuple[list[Path], list[Path]]]:
    """Those of the people, and of two more whose files have other names."""
    wadsworth, bci2000 = data / "p300-wadsworth", data / "p300-bci2000"
    splits = {name: ([train], [test]) for name, (train, test) in people(data).items()}
    splits["wadsworth"] = (sorted(wadsworth.glob("1[01]r*")), sorted(wadsworth.glob("12r*")))
    splits["bci2000"] = (sorted(bci2000.glob("*_1.dat")), sorted(bci2000.glob("*_2.dat")))
    return {name: split for name, split in splits.items() if all(split)}


def _sequences_needed(curve: Sequence[float]) -> int | None:
    """From which repetition on every key is right."""
    return next((i + 1 for i in range(len(curve)) if min(curve[i:]) == 1), None)


def measure(data: Path) -> dict[str, Any]:
    if not (pairs := people(data)):
        raise BciError(f"{data} holds no p300-*/NAME-train* recordings. Give another --data.")
    results = _evaluate(
        [
            Row(name, decoder, "speller", train, test, {"decoder": decoder})
            for decoder in EPOCH_FORMATS
            for name, (train, test) in _splits(data).items()
        ]
    )
    aucs = {
        decoder: [
            row["auc"] for row in results if row["condition"] == decoder and row["participant"] in pairs
        ]
        for decoder in EPOCH_FORMATS
    }
    runs = {name: runs_of(*pair) for name, pair in pairs.items()}
    peer = np.array([_peer_aucs(*each) for each in runs.values()])
    aucs["pyriemann"] = peer[
        :, peer.mean(axis=0).argmax()
    ].tolist()  # chosen on the test files, in its favour
    learned = {name: learning(*each) for name, each in runs.items() if Flash.among(each[0].markers)}
    short, after, full = (sum(row[key] for row in learned.values()) for key in ("short", "learned", "full"))
    return {
        "auc": float(np.mean(aucs["default"])),
        "decoders": [
            {"decoder": name, "mean": float(np.mean(own)), "min": min(own), "max": max(own)}
            | dict(zip(pairs, own, strict=True))
            for name, own in aucs.items()
        ],
        "rows": [
            {
                "decoder": row["condition"],
                "data": row["participant"],
                "auc": row["auc"],
                "text": row.get("text"),
                "sequences": _sequences_needed(row.get("accuracy_by_repetition", [])),
            }
            for row in results
        ],
        "dynamic": _idle(data),
        "long_sleep": [{"person": name} | row for name, each in runs.items() if (row := long_sleep(*each))],
        "learning": [{"person": name} | row for name, row in learned.items()],
        "share_won_back": (after - short) / (full - short) if full > short else None,
    }
