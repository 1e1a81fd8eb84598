"""Other people's class covariances, for GLRCSP. Every imagery calibration carries its own, to lend."""

import glob
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from bci_rt.core.channels import find, present
from bci_rt.core.errors import BciError
from bci_rt.core.yamlfile import check
from bci_rt.framework.conditioning import Montage, working_rate
from bci_rt.framework.run import Run, prepare
from bci_rt.imagery.methods import Recipe
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.stages import band_pass
from bci_rt.imagery.trials import examples_of
from bci_rt.learning.covariance import covariances, mean_power
from bci_rt.learning.csp import Borrowed, class_sums
from bci_rt.recordings.calibration import is_calibration, load_calibration
from bci_rt.recordings.read import read_recording

_Loan = tuple[list[str], dict[str, np.ndarray]]
"""Channels, and what `to_lend` gave for them."""


def to_lend(runs: Sequence[Run], recipe: Recipe) -> dict[str, np.ndarray]:
    """The sum of each class's covariances, and its number of trials; nothing if there is no good trial."""
    stage = partial(band_pass, recipe.band, rate=runs[0].rate)
    mixing = np.eye(len(runs[0].channels))
    trials = examples_of(runs, recipe, mixing, stage, lambda window: covariances(window.T))
    if not len(trials.labels):
        return {}
    sums, counts = class_sums(trials.features, trials.labels, len(recipe.classes))
    return {"class_sums": sums, "class_counts": counts}


def borrow(
    settings: ImagerySettings, recipe: Recipe, runs: Sequence[Run], note: Callable[[str], None]
) -> tuple[list[str], Borrowed | None]:
    """The channels that everybody has, and the others' trials on those."""
    channels = runs[0].channels
    if not settings.borrow:
        note("GLRCSP has nobody to borrow from, so β stays 0. Name other people's files in 'borrow'.")
        return channels, None
    loans, shared = [], channels
    for path in _files(settings.borrow):
        if any(run.name == path.name for run in runs):
            note(
                f"{path} is borrowed under the name of a training file. If they are one, scores are too high."
            )
        if is_calibration(path):
            loans.append(_from_calibration(path, recipe))
        else:
            loans.append(_from_recording(path, settings, recipe, channels))
        shared = _shared(path, shared, loans[-1][0])
    if len(shared) < len(channels):
        note(f"GLRCSP uses the {len(shared)} of {len(channels)} channels that the borrowed files have too.")

    total = np.zeros((len(recipe.classes), len(shared), len(shared)))
    for theirs, loan in loans:
        index = np.array([find(name, theirs) for name in shared])
        sums = loan["class_sums"][:, index[:, None], index]
        total += sums * loan["class_counts"].sum() / mean_power(sums).sum()
    return shared, (total, np.sum([loan["class_counts"] for _, loan in loans], axis=0))


def _files(patterns: list[str]) -> list[Path]:
    files = []
    for pattern in patterns:
        path = Path(pattern).expanduser()
        found = [path] if path.is_file() else [Path(name) for name in sorted(glob.glob(str(path)))]
        if not found:
            raise BciError(f"'borrow' names {pattern}, and there is no such file. Check the path.")
        files += found
    return list(dict.fromkeys(files))


def _shared(path: Path, ours: list[str], theirs: list[str]) -> list[str]:
    shared = [name for name in ours if find(name, theirs) is not None]
    if len(shared) < 2:
        raise BciError(
            f"{path} has fewer than two of the channels {', '.join(ours)}. "
            "Borrow from people with the same cap."
        )
    return shared


def _from_calibration(path: Path, recipe: Recipe) -> _Loan:
    calibration = load_calibration(path)
    if calibration.paradigm != "imagery":
        raise BciError(f"{path} is a {calibration.paradigm} calibration. Take it out of 'borrow'.")
    theirs, size = check(Recipe, calibration.parameters, str(path)), len(calibration.channels)
    if sorted(theirs.classes) != sorted(recipe.classes) or theirs.band != recipe.band:
        raise BciError(
            f"{path} is for {' or '.join(theirs.classes)} at {theirs.band[0]:g} to {theirs.band[1]:g} Hz, "
            "which are not these classes and this band. Borrow its recordings, or another file."
        )
    shapes = {"class_sums": (len(theirs.classes), size, size), "class_counts": (len(theirs.classes),)}
    if any(np.shape(calibration.arrays.get(name, ())) != shape for name, shape in shapes.items()):
        raise BciError(f"{path} holds no covariances to lend. Borrow its recordings instead.")
    order = [theirs.classes.index(name) for name in recipe.classes]
    return calibration.channels, {name: calibration.arrays[name][order] for name in shapes}


def _from_recording(path: Path, settings: ImagerySettings, recipe: Recipe, ours: list[str]) -> _Loan:
    recording = read_recording(path)
    eeg = recording.signal.of_kind("eeg")
    channels = present(_shared(path, ours, eeg), eeg)
    reference = recording.signal.reference if settings.reference == "auto" else settings.reference
    subtracted = eeg if reference == "average" else present([reference], recording.signal.labels)
    montage = Montage(channels, working_rate(recording.signal.rate), subtracted, [], settings.max_step)
    if not (loan := to_lend([prepare(recording, montage, settings.events)], recipe)):
        raise BciError(
            f"{path} has no good trial of {' or '.join(recipe.meanings)} to borrow. Check its labels with "
            "'bci-rt inspect', and leave out any dead lead with 'channels'."
        )
    return channels, loan
