"""Fits any of the decoders, and says how well it may be expected to do."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Cue
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.paradigm import Job
from bci_rt.framework.run import Run
from bci_rt.imagery.borrowing import borrow, to_lend
from bci_rt.imagery.channels import mixing_of
from bci_rt.imagery.decoder import classify
from bci_rt.imagery.methods import Recipe, Setup, design_of, fitted_arrays, method_of
from bci_rt.imagery.metrics import figures_of, in_words
from bci_rt.imagery.settings import ANY, ImagerySettings
from bci_rt.imagery.trials import examples_of
from bci_rt.learning.probabilistic import folds

_FEWEST_TRIALS = 4
_SLOWEST_RATE = 70
_USABLE_KAPPA = 0.4
"""70% right, of two classes: the usual floor for communication."""


def train(runs: Sequence[Run], settings: ImagerySettings, job: Job) -> Model:
    channels, rate = runs[0].channels, runs[0].rate
    _check(runs, settings, job)
    recipe = Recipe(
        decoder=settings.decoder,
        meanings=settings.meanings,
        classes=settings.outputs,
        window=settings.window,
        band=settings.band,
    )
    job.progress("Reading the trials", 0.0)
    mixing, borrowed = mixing_of(runs, settings, job.note), None
    if design_of(settings.decoder).borrows:
        shared, borrowed = borrow(settings, recipe, runs, job.note)
        mixing = mixing[[channels.index(name) for name in shared]]
    elif settings.borrow:
        job.note("Only the glrcsp decoders use 'borrow'.")
    method = method_of(Setup(recipe, rate, settings.adaptation, borrowed))
    examples = examples_of(runs, recipe, mixing, method.stage, method.features)
    features, codes, bad = examples.features, examples.labels, examples.bad_trials
    counts = np.bincount(codes, minlength=len(recipe.classes))
    if counts.min() < _FEWEST_TRIALS:
        found = ", ".join(f"{count} of {name}" for name, count in zip(recipe.classes, counts, strict=True))
        remedy = f"{bad} more had bad EEG: check the electrodes, and record again" if bad else "Record more"
        raise BciError(
            f"Training needs {_FEWEST_TRIALS} good trials of each class, and has {found}. {remedy}."
        )
    if bad:
        job.note(f"{bad} of {bad + len(codes)} trials had bad EEG and were left out of training.")

    verdict = _assess(method.estimators, features, codes, recipe, bad, job) if job.assess else None
    job.progress("Training", 0.85)
    arrays = {
        "mixing": mixing,
        **fitted_arrays(method.estimators.fit(features, codes)),
        **to_lend(runs, recipe),
    }
    job.progress("Training", 1.0)
    return Model(channels, rate, recipe.model_dump(mode="json"), arrays, verdict)


def _check(runs: Sequence[Run], settings: ImagerySettings, job: Job) -> None:
    rate = runs[0].rate
    if rate < _SLOWEST_RATE:
        raise BciError(
            f"Motor imagery needs EEG sampled at {_SLOWEST_RATE} Hz or more, and this has {rate:g} Hz. "
            "Raise the amplifier's rate."
        )
    if settings.band[0] >= 0.45 * rate:
        raise BciError(f"'band' must begin under {0.45 * rate:g} Hz for EEG at {rate:g} Hz. Lower it.")
    markers = [marker for run in runs for marker in run.markers]
    cues = Counter(cue.name for _, cue in Cue.among(markers) if cue.name != ANY)
    if missing := [name for name in settings.classes if name not in cues]:
        if len(cues) > 1:
            remedy = (
                f"Its cues are {', '.join(cues)}: use their protocol, or --set 'classes=[{','.join(cues)}]'"
            )
        else:
            labels = ", ".join(text for text, _ in Counter(m.text for m in markers).most_common(12)) or "none"
            example = ",".join(f"LABEL={name}" for name in settings.classes)
            remedy = (
                f"Its markers are: {labels}. Record more, or name another program's with --events {example}"
            )
        raise BciError(f"The EEG to train on has no cue for {' or '.join(missing)}. {remedy}.")
    if others := [name for name in cues if name not in settings.classes]:
        job.note(f"Trials of {', '.join(others)} were left out: they are not among the 'classes'.")


def _assess(
    estimators: Pipeline, features: np.ndarray, codes: np.ndarray, recipe: Recipe, bad: int, job: Job
) -> Verdict:
    """Five folds, each with its own search and its own adaptation."""
    chances = np.empty((len(codes), len(recipe.classes)))
    for fold, (known, unseen) in enumerate(folds(codes, 5)):
        job.progress("Cross-validating", 0.1 + 0.15 * fold)
        fitted = clone(estimators).fit(features[known], codes[known])
        chances[unseen] = [classify(fitted, trial) for trial in features[unseen]]
    figures = figures_of(recipe.classes, codes, chances)
    good = bool(figures["above_chance"]) and figures["kappa"] >= _USABLE_KAPPA
    text = f"Cross-validated: {in_words(figures)}. "
    if good:
        text += "That is good enough to use."
    elif figures["above_chance"]:
        text += "That is above chance, but too often wrong to rely on. Practise with feedback, or add trials."
    else:
        text += (
            "That is not above chance. Check the contact of the electrodes around C3, Cz and C4, that the "
            "cues carry the right labels, and that the participant imagines how the movement feels, not how "
            "it looks. Then record more trials. Some people show no usable response; the speller may suit "
            "them better."
        )
    if bad:
        text += f" Trials left out for bad EEG: {bad}."
    return Verdict(good, text, {**figures, "bad_trials": bad})
