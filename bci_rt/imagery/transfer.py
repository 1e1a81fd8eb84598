"""Transfer learning for GLRCSP: the class covariances of the source subjects, whose files `borrow` names."""

import glob
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bci_rt.core.channels import find, present
from bci_rt.core.errors import BciError
from bci_rt.framework.conditioning import Preprocessing, working_rate
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run, prepare
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.specification import Specification
from bci_rt.imagery.trials import good_trials
from bci_rt.learning.covariance import covariances, mean_power
from bci_rt.learning.csp import ClassSums, class_sums
from bci_rt.recordings.calibration import is_calibration, load_calibration
from bci_rt.recordings.copies import find_copy, trained_on
from bci_rt.recordings.read import read_recording


def sums_of(runs: Sequence[Run], settings: ImagerySettings) -> ClassSums | None:
    """Of the runs' trials in `band`, which every calibration saves for others. None if no trial is good."""
    one_band = Specification.new(settings.model_copy(update={"decoder": "csp+lda"}), runs[0].rate)
    identity = np.eye(len(runs[0].channels))
    matrices, labels, _ = good_trials(runs, one_band, identity, lambda window: covariances(window.T))
    return class_sums(matrices, labels, len(one_band.classes)) if len(labels) else None


def source_files(patterns: list[str]) -> list[Path]:
    files = []
    for pattern in patterns:
        path = Path(pattern).expanduser()
        found = [path] if path.is_file() else [Path(name) for name in sorted(glob.glob(str(path)))]
        if not found:
            raise BciError(f"'borrow' names {pattern}, and there is no such file. Check the path.")
        files += [each.resolve() for each in found]
    return list(dict.fromkeys(files))


def borrow(
    files: Sequence[Path], channels: list[str], settings: ImagerySettings, job: TrainingJob
) -> tuple[list[str], ClassSums]:
    """Those of our channels that all the files have, and the files' trials on them, each at the same power.

    A file is refused if it holds, or was trained on, EEG of the job's recordings.
    """
    sources, shared = [], channels
    for path in files:
        theirs, sums = (_of_calibration if is_calibration(path) else _of_recording)(
            path, channels, settings, job
        )
        sources.append((theirs, sums))
        shared = _shared(path, shared, theirs)
    if len(shared) < len(channels):
        job.note(
            f"GLRCSP uses the {len(shared)} of {len(channels)} channels that the borrowed files have too."
        )
    total = np.zeros((len(settings.outputs), len(shared), len(shared)))
    for theirs, (whole, counts) in sources:
        index = np.array([find(name, theirs) for name in shared])
        part = whole[:, index[:, None], index]
        total += part * counts.sum() / mean_power(part).sum()
    return shared, (total, np.sum([counts for _, (_, counts) in sources], axis=0))


def _of_calibration(
    path: Path, channels: list[str], settings: ImagerySettings, job: TrainingJob
) -> tuple[list[str], ClassSums]:
    calibration, classes = load_calibration(path), settings.outputs
    if calibration.paradigm != "imagery":
        raise BciError(f"{path} is a {calibration.paradigm} calibration. Take it out of 'borrow'.")
    theirs = Specification.saved(calibration.parameters, calibration.rate, str(path))
    if sorted(theirs.classes) != sorted(classes):
        raise BciError(
            f"{path} is for {' or '.join(theirs.classes)}, which are not these classes. Borrow another file."
        )
    if theirs.band != settings.band:
        raise BciError(
            f"{path} is for {theirs.band[0]:g} to {theirs.band[1]:g} Hz, which is not this band. "
            "Borrow its recordings, or another file."
        )
    sums, counts = (calibration.arrays.get(name, np.empty(0)) for name in ("class_sums", "class_counts"))
    size = len(calibration.channels)
    if (sums.shape, counts.shape) != ((len(classes), size, size), (len(classes),)) or not all(
        array.dtype.kind in "fi" and np.isfinite(array).all() for array in (sums, counts)
    ):
        raise BciError(f"{path} holds no covariances to borrow. Borrow its recordings instead.")
    if ours := trained_on(calibration, job.recordings, job.note):
        raise _own_eeg(path, ours.path)
    order = [theirs.classes.index(name) for name in classes]
    return calibration.channels, (sums[order], counts[order])


def _of_recording(
    path: Path, channels: list[str], settings: ImagerySettings, job: TrainingJob
) -> tuple[list[str], ClassSums]:
    recording = read_recording(path)
    signal = recording.signal
    channels = _shared(path, channels, signal.of_kind("eeg"))
    if found := find_copy([recording], job.recordings):
        raise _own_eeg(path, found[1].path)
    reference = signal.reference if settings.reference == "auto" else settings.reference
    subtracted = signal.of_kind("eeg") if reference == "average" else present([reference], signal.labels)
    preprocessing = Preprocessing(channels, working_rate(signal.rate), subtracted, [], settings.max_step)
    if (sums := sums_of([prepare(recording, preprocessing, settings.events)], settings)) is None:
        raise BciError(
            f"{path} has no good trial of {' or '.join(settings.classes)} to borrow. Check its labels, "
            "and leave out any dead lead with 'channels'."
        )
    return channels, sums


def _own_eeg(source: Path, ours: Path) -> BciError:
    return BciError(
        f"'borrow' names {source}, which has the EEG of {ours.name}, so that would be tested on itself. "
        "Borrow only other people's files."
    )


def _shared(source: Path, ours: list[str], theirs: list[str]) -> list[str]:
    if len(shared := present(theirs, ours)) < 2:
        raise BciError(
            f"{source} has fewer than two of the channels {', '.join(ours)}. "
            "Borrow from people with the same cap."
        )
    return [name for name in ours if name in shared]
