"""Fitting the speller's decoder to cued flashes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_rt.core.channels import is_site, present
from bci_rt.core.errors import BciError
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.learning.toeplitz import ToeplitzLDA
from bci_rt.speller.analysis.verdict import judge, with_dark_call
from bci_rt.speller.decoding.epochs import Epocher, EpochFormat
from bci_rt.speller.decoding.learner import cued_examples, kept_epochs
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.decoding.scorer import (
    EPOCH_FORMATS,
    fit_likelihood,
    fit_scorer,
    is_artefact,
    log_ratios,
    robust_deviation,
    score,
)
from bci_rt.speller.layout import CALL
from bci_rt.speller.markers import Attention
from bci_rt.speller.settings import SpellerSettings

_PUBLISHED = ["Fz", "Cz", "Pz", "PO7", "PO8", "Oz", "P3", "P4", "O1", "O2"]
_ALSO = ["C3", "C4", "P7", "P8", "CPz", "POz"]
_FEWEST_TARGETS = 10
_MOST_EPOCHS = 20_000
"""Bounds the memory that a very long recording takes."""
_ENOUGH_SCORES = 3000
"""Cross-validation of a long recording stops after the fold that has scored this many flashes."""
_SAME_AUC = 0.005
"""Cross-validated AUCs that differ by less than this count as equal."""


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


@dataclass(frozen=True)
class LabelledEpochs:
    """The good epochs of some runs, each array (epochs, channels, times) in µV.

    Attributes:
        targets: whether each of `epochs` lit the cued key.
        calls: whether each of `epochs` is of a selection in which Call was cued, on the dark screen.
        idle: of the flashes while the participant looked away.
        left_out: how many cued flashes had bad EEG.
    """

    epochs: np.ndarray
    targets: np.ndarray
    calls: np.ndarray
    idle: np.ndarray
    left_out: int


def labelled_epochs(runs: Sequence[Run], form: EpochFormat, most: int = _MOST_EPOCHS) -> LabelledEpochs:
    """Of more than `most` flashes, a random sample of about that size is kept."""
    epochs, targets, calls, idle, flashes = [], [], [], [], 0
    events = sum(len(run.markers) for run in runs)
    rng = np.random.default_rng(0)
    for run in runs:
        epocher, attention = Epocher(form, len(run.channels), run.rate), Attention()
        for marker in run.markers:
            epocher.mark(marker)
        for ready in epocher.push(run.eeg):
            target = attention.label(ready.event)
            if events > most and rng.random() > most / events:
                continue
            flashes += target is not None
            if ready.epoch is None or ready.bad:
                continue
            if target is not None:
                epochs.append(ready.epoch)
                targets.append(target)
                calls.append(attention.cue == CALL)
            elif attention.idle:
                idle.append(ready.epoch)
    if not flashes:
        found = sorted({marker.text.partition(":")[0] for run in runs for marker in run.markers})[:12]
        raise BciError(
            "There are no flashes with a known target: the speller needs 'cue:' and 'flash:' markers, or "
            f"'target' and 'nontarget'. The markers here are: {', '.join(found) or 'none'}.",
            "Name yours with, for instance, --events 2=target,1=nontarget.",
        )
    X, y, dark = np.array(epochs), np.array(targets, dtype=bool), np.array(calls, dtype=bool)
    if len(y):
        clean = ~is_artefact(X, robust_deviation(X))
        X, y, dark = X[clean], y[clean], dark[clean]
    if min(y.sum(), (~y).sum()) < _FEWEST_TARGETS:
        raise BciError(
            f"Only {y.sum()} target and {(~y).sum()} other flashes have good EEG, of {flashes}; training "
            "needs "
            f"{_FEWEST_TARGETS} of each. Check the electrodes, and record more."
        )
    resting = np.array(idle).reshape(-1, *X.shape[1:])
    return LabelledEpochs(X, y, dark, resting[~is_artefact(resting, robust_deviation(X))], flashes - len(y))


def cross_validate(
    decoder: str, X: np.ndarray, y: np.ndarray, job: TrainingJob
) -> tuple[np.ndarray, np.ndarray]:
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
            "Targets and non-targets are not mixed in time, so nothing can be cross-validated.",
            "Check --events.",
        )
    return scores[scored], y[scored]


def train(runs: Sequence[Run], settings: SpellerSettings, job: TrainingJob) -> Model:
    form = EPOCH_FORMATS[settings.decoder]
    data = labelled_epochs(runs, form)
    X, y = data.epochs, data.targets
    scores, labels = cross_validate(settings.decoder, X, y, job)
    job.progress("Fitting", 5 / 6)
    likelihood = fit_likelihood(scores, labels)
    arrays = fit_scorer(settings.decoder, X, y) | {"likelihood": likelihood} | cued_examples(X, y)
    idle = log_ratios(arrays, data.idle) if len(data.idle) else None
    arrays["score_statistics"] = ScoreStatistics.fit(np.polyval(likelihood, scores), labels, idle).array()
    verdict = judge(scores, labels, settings, y, data.left_out) if job.assess else None
    if verdict and len(scores) == len(y):
        verdict = with_dark_call(verdict, scores[data.calls & y], scores[~y])
    return Model(
        runs[0].channels, runs[0].rate, {"decoder": settings.decoder, "shape": asdict(form)}, arrays, verdict
    )


def untrained(channels: list[str], rate: float, settings: SpellerSettings) -> Model:
    """A model with no weights, whose decoder must first find the participant's response."""
    if settings.stopping != "dynamic" or not settings.learning or settings.decoder != "default":
        raise BciError(
            "Spelling with no calibration needs dynamic stopping, learning and the default decoder, as the "
            "protocol 'speller' has them. Change the settings, or calibrate."
        )
    parameters = {"decoder": settings.decoder, "shape": asdict(EPOCH_FORMATS[settings.decoder])}
    return Model(channels, rate, parameters, {}, Verdict(False, "It has learned nothing yet."))


def reduced(model: Model, settings: SpellerSettings, channels: list[str]) -> Model:
    """The model on only these of its channels, fitted again on the epochs that it keeps."""
    if not model.arrays:
        return replace(model, channels=channels)
    rows, decoder = [model.channels.index(name) for name in channels], model.parameters["decoder"]
    arrays = {
        name: epochs[:, rows]
        for name, epochs in model.arrays.items()
        if name.endswith("targets") and len(epochs)
    }
    X, y = kept_epochs(arrays, "cued", "recent")
    if min(y.sum(), (~y).sum()) < _FEWEST_TARGETS:
        raise BciError("The calibration keeps too few of its flashes to be fitted again.")
    scores, labels = cross_validate(decoder, X, y, TrainingJob())
    likelihood, before = fit_likelihood(scores, labels), ScoreStatistics.of(model)
    statistics = replace(
        ScoreStatistics.fit(np.polyval(likelihood, scores), labels),
        idle_shift=before.idle_shift,
        idle_variance=before.idle_variance,
    )
    arrays |= fit_scorer(decoder, X, y) | {"likelihood": likelihood, "score_statistics": statistics.array()}
    return replace(model, channels=channels, arrays=arrays, verdict=judge(scores, labels, settings, y, 0))


def replaces(learned: Model, other: Model) -> bool:
    """Whether `learned` is no worse than `other` on the latter's own epochs: the cued ones, if it has any.

    Both may have been fitted on those. So each third of them is scored by a discriminant that is fitted on
    the rest of each model's epochs. Where that cannot be done, the AUCs of the verdicts are compared.
    """
    own, targets = kept_epochs(other.arrays, "cued" if "cued_targets" in other.arrays else "recent")
    alike = (learned.channels, learned.rate, learned.parameters) == (
        other.channels,
        other.rate,
        other.parameters,
    )
    if alike and targets.sum() >= _FEWEST_TARGETS:
        new, old = (_held_out_auc(model, own, targets) for model in (learned, other))
    else:
        new, old = (
            model.verdict.figures.get("auc", 0.0) if model.verdict else 0.0 for model in (learned, other)
        )
    return new >= old - _SAME_AUC


def _held_out_auc(model: Model, epochs: np.ndarray, targets: np.ndarray) -> float:
    X, y = kept_epochs(model.arrays, "cued", "recent")
    limit, aucs = model.arrays.get("limit", np.inf), []
    for fold in np.array_split(np.arange(len(epochs)), 3):
        unseen = {epoch.tobytes() for epoch in epochs[fold]}
        rest = np.array([epoch.tobytes() not in unseen for epoch in X])
        discriminant = ToeplitzLDA().fit(np.clip(X[rest], -limit, limit), y[rest])
        scores = discriminant.decision_function(np.clip(epochs[fold], -limit, limit))
        aucs.append(roc_auc_score(targets[fold], scores))
    return float(np.mean(aucs))
