"""Fits any of the decoders, and has the result judged."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Cue
from bci_rt.framework.decoder import Model
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.imagery.borrowing import borrow, loans_for_default
from bci_rt.imagery.channels import mixing_of, sites_of_sources
from bci_rt.imagery.loans import loan_of_runs
from bci_rt.imagery.methods import Family, Setup, design_of, fitted_arrays, method_of, recipe_for
from bci_rt.imagery.prior import prior_for
from bci_rt.imagery.settings import ANY, ImagerySettings
from bci_rt.imagery.trials import examples_of
from bci_rt.imagery.verdict import assess

_FEWEST_TRIALS = 4
_FEWEST_IN_A_FOLD = 3
_SLOWEST_RATE = 70


def train(runs: Sequence[Run], settings: ImagerySettings, job: TrainingJob) -> Model:
    """The model also carries what it lends to others, and its verdict if the job asks for one."""
    _check(runs, settings, job)
    job.progress("Training", 0.0)
    setup, channels = _setup(runs, settings, job)
    fit = partial(_fit, settings=settings, setup=setup, channels=channels)
    model = fit(runs, job=job, fewest=_FEWEST_TRIALS)
    if loan := loan_of_runs(runs, setup.recipe, with_means=job.assess):  # a fold lends to nobody
        model = replace(model, arrays=model.arrays | loan.arrays())
    if job.assess:
        fit_fold = partial(fit, job=TrainingJob(), fewest=_FEWEST_IN_A_FOLD)
        model = replace(model, verdict=assess(runs, fit_fold, settings, job))
    job.progress("Training", 1.0)
    return model


def _setup(runs: Sequence[Run], settings: ImagerySettings, job: TrainingJob) -> tuple[Setup, list[str]]:
    """With what is borrowed from other people, and the channels that this leaves."""
    design, recipe, channels = design_of(settings.decoder), recipe_for(settings), runs[0].channels
    setup = Setup(recipe, runs[0].rate, settings.adaptation)
    if not design.borrows:
        if settings.borrow:
            job.note("Only the default and the glrcsp decoders use 'borrow'.")
        return setup, channels
    if design.family is Family.CSP:
        shared, borrowed = borrow(settings, recipe, runs, job)
        return replace(setup, borrowed=borrowed), shared
    sites = sites_of_sources(channels)
    loans = loans_for_default(settings, recipe, runs, job) if sites else []
    return replace(setup, prior=prior_for(recipe.classes, sites, loans)), channels


def _fit(
    runs: Sequence[Run],
    settings: ImagerySettings,
    setup: Setup,
    channels: list[str],
    job: TrainingJob,
    fewest: int,
) -> Model:
    """On these of the runs' channels, and on at least `fewest` good trials of each class."""
    recipe, method = setup.recipe, method_of(setup)
    mixing = mixing_of(runs, settings, job.note)
    if channels != runs[0].channels:
        mixing = mixing[[runs[0].channels.index(name) for name in channels]]
    examples = examples_of(runs, recipe, mixing, method.stage, method.features)
    counts, bad = np.bincount(examples.labels, minlength=len(recipe.classes)), examples.bad_trials
    if counts.min() < fewest:
        found = ", ".join(f"{count} of {name}" for name, count in zip(recipe.classes, counts, strict=True))
        remedy = f"{bad} more had bad EEG: check the electrodes, and record again" if bad else "Record more"
        raise BciError(
            f"Training needs {_FEWEST_TRIALS} good trials of each class, and has {found}. {remedy}."
        )
    if bad:
        job.note(f"{bad} of {bad + counts.sum()} trials had bad EEG and were left out of training.")
    arrays = {"mixing": mixing, **fitted_arrays(method.estimators.fit(examples.features, examples.labels))}
    return Model(runs[0].channels, runs[0].rate, recipe.model_dump(mode="json"), arrays)


def _check(runs: Sequence[Run], settings: ImagerySettings, job: TrainingJob) -> None:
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
