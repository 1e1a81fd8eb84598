"""Fitting the speller's decoder, and judging it."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_rt.core.channels import is_site, present
from bci_rt.core.errors import BciError
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.paradigm import Job
from bci_rt.framework.run import Run
from bci_rt.speller.epochs import Epocher, EpochFormat
from bci_rt.speller.markers import Attention
from bci_rt.speller.metrics import auc_error, expected_accuracy
from bci_rt.speller.results import VerdictFigures
from bci_rt.speller.scorer import (
    EPOCH_FORMATS,
    fit_likelihood,
    fit_scorer,
    is_artefact,
    robust_deviation,
    score,
)
from bci_rt.speller.settings import SpellerSettings

_PUBLISHED = ["Fz", "Cz", "Pz", "PO7", "PO8", "Oz", "P3", "P4", "O1", "O2"]
_ALSO = ["C3", "C4", "P7", "P8", "CPz", "POz"]
_FEWEST_TARGETS = 10
_ENOUGH_SCORES = 3000
"""Cross-validation of a long recording stops after the fold that has scored this many flashes."""
_USABLE = 0.7


def choose_channels(settings: SpellerSettings, available: list[str]) -> list[str]:
    """The preferred ones that there are. Where a cap has under eight of them, others fill in."""
    preferred = settings.channels or _PUBLISHED + (_ALSO if settings.decoder == "default" else [])
    chosen = present(preferred, available)
    if len(chosen) >= min(8, len(preferred)) or (settings.channels and len(chosen) >= len(preferred) / 2):
        return chosen
    others = sorted(
        (name for name in available if name not in chosen), key=lambda name: name[:1] not in "POC"
    )
    return (chosen + others)[: 16 if any(map(is_site, available)) else 64]


def labelled_epochs(runs: Sequence[Run], form: EpochFormat) -> tuple[np.ndarray, np.ndarray, int]:
    """The good epochs, whether each was a target, and how many were left out."""
    epochs, targets, flashes = [], [], 0
    for run in runs:
        epocher, attention = Epocher(form, len(run.channels), run.rate), Attention()
        for marker in run.markers:
            epocher.mark(marker)
        for ready in epocher.push(run.eeg):
            if (target := attention.label(ready.event)) is not None:
                flashes += 1
                if ready.epoch is not None and not ready.bad:
                    epochs.append(ready.epoch)
                    targets.append(target)
    if not flashes:
        found = sorted({marker.text.partition(":")[0] for run in runs for marker in run.markers})[:12]
        raise BciError(
            "There are no flashes with a known target: the speller needs 'cue:' and 'flash:' markers, or "
            f"'target' and 'nontarget'. The markers here are: {', '.join(found) or 'none'}. "
            "Name yours with, for instance, --events 2=target,1=nontarget."
        )
    X, y = np.array(epochs), np.array(targets, dtype=bool)
    if len(y):
        clean = ~is_artefact(X, robust_deviation(X))
        X, y = X[clean], y[clean]
    if min(y.sum(), (~y).sum()) < _FEWEST_TARGETS:
        raise BciError(
            f"Only {y.sum()} target and {(~y).sum()} other flashes have good EEG, of {flashes}; training "
            "needs "
            f"{_FEWEST_TARGETS} of each. Record more, and see `bci-rt check` for the electrodes."
        )
    return X, y, flashes - len(y)


def cross_validate(decoder: str, X: np.ndarray, y: np.ndarray, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """Held-out scores and their labels, from five contiguous folds with equal numbers of targets."""
    fold = np.minimum(5 * np.cumsum(y) // (y.sum() + 1), 4)
    scores = np.full(len(y), np.nan)
    for done, held in enumerate((2, 0, 4, 1, 3)):
        job.progress("Cross-validating", done / 6)
        test = fold == held
        if (~y[~test]).any():
            scores[test] = score(fit_scorer(decoder, X[~test], y[~test]), X[test])
        if np.isfinite(scores).sum() >= _ENOUGH_SCORES:
            break
    scored = np.isfinite(scores)
    if len(set(y[scored])) < 2:
        raise BciError(
            "Targets and non-targets are not mixed in time, so nothing can be cross-validated. Check "
            "--events."
        )
    return scores[scored], y[scored]


def train(runs: Sequence[Run], settings: SpellerSettings, job: Job) -> Model:
    form = EPOCH_FORMATS[settings.decoder]
    X, y, left_out = labelled_epochs(runs, form)
    scores, labels = cross_validate(settings.decoder, X, y, job)
    job.progress("Fitting", 5 / 6)
    arrays = fit_scorer(settings.decoder, X, y) | {"likelihood": fit_likelihood(scores, labels)}
    verdict = _judge(scores, labels, settings, len(y), int(y.sum()), left_out) if job.assess else None
    return Model(
        runs[0].channels, runs[0].rate, {"decoder": settings.decoder, "shape": asdict(form)}, arrays, verdict
    )


def _judge(
    scores: np.ndarray,
    labels: np.ndarray,
    settings: SpellerSettings,
    flashes: int,
    targets: int,
    left_out: int,
) -> Verdict:
    auc = float(roc_auc_score(labels, scores))
    counts = int(labels.sum()), int((~labels).sum())
    curve = expected_accuracy(scores, labels, settings)
    accuracy = curve[settings.sequences - 1]
    above_chance = auc - 0.5 > 3 * auc_error(0.5, *counts)
    basis = (
        f"cross-validated AUC {auc:.2f} from {flashes} flashes, {targets} of them targets; {left_out} bad "
        "ones left out"
    )
    check = (
        "Check that the participant looks at the cued key and counts its flashes, that the electrodes at the "
        "back of the head have good contact, and that the EEG is this participant's. Then calibrate again."
    )
    expectation = (
        f"expect about {min(accuracy, 0.99):.0%} of keys right after {settings.sequences} sequences "
        f"({basis})."
    )
    if not above_chance:
        text = f"The result is not above chance ({basis}). {check}"
    elif accuracy < _USABLE:
        text = f"Weak: {expectation} Spelling will be slow or often wrong. {check}"
    else:
        text = f"Good enough to use: {expectation}"
    figures: VerdictFigures = {
        "auc": auc,
        "auc_error": auc_error(auc, *counts),
        "above_chance": bool(above_chance),
        "accuracy": accuracy,
        "accuracy_by_repetition": curve,
        "flashes": flashes,
        "targets": targets,
        "left_out": left_out,
    }
    return Verdict(bool(above_chance and accuracy >= _USABLE), text, dict(figures))
