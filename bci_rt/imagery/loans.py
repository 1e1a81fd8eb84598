"""What one person lends to the training of others, and how it is got from runs, a calibration or a recording.

A loan holds class averages of covariances, and no EEG. Every imagery calibration carries its own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from bci_rt.core.channels import present
from bci_rt.core.errors import BciError
from bci_rt.core.yamlfile import check
from bci_rt.framework.conditioning import Preprocessing, working_rate
from bci_rt.framework.run import Run, prepare
from bci_rt.imagery.channels import sensorimotor
from bci_rt.imagery.methods import Recipe, band_covariances
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.stages import SENSORIMOTOR_BANDS, band_pass, sensorimotor_bands
from bci_rt.imagery.trials import examples_of
from bci_rt.learning.covariance import covariances, riemannian_mean, shrunk
from bci_rt.learning.csp import class_sums
from bci_rt.recordings.calibration import Calibration
from bci_rt.recordings.read import read_recording

_SHRINKAGE = 0.02


@dataclass(frozen=True)
class Loan:
    """One person's class averages, in the order of `classes`.

    Attributes:
        sums, counts: for GLRCSP, the `class_sums` of the covariances of `channels` in `band`.
        means: for the default decoder, the Riemannian means of the covariances of `mean_channels`,
            (classes, bands, channels, channels). None if the lender has no sensorimotor channels,
            lacks a class, or is a calibration of version 1.
    """

    classes: list[str]
    channels: list[str]
    band: tuple[float, float]
    sums: np.ndarray
    counts: np.ndarray
    mean_channels: list[str] = field(default_factory=list)
    means: np.ndarray | None = None

    def arrays(self) -> dict[str, np.ndarray]:
        """As a calibration holds it."""
        arrays = {"class_sums": self.sums, "class_counts": self.counts}
        if self.means is None:
            return arrays
        return arrays | {"class_means": self.means, "class_mean_channels": np.array(self.mean_channels)}

    def in_order(self, classes: list[str]) -> "Loan":
        order = [self.classes.index(name) for name in classes]
        means = None if self.means is None else self.means[order]
        sums, counts = self.sums[order], self.counts[order]
        return Loan(classes, self.channels, self.band, sums, counts, self.mean_channels, means)


def loan_of_runs(runs: Sequence[Run], recipe: Recipe, with_means: bool = True) -> Loan | None:
    """None if the runs have no good trial."""
    channels, rate, classes = runs[0].channels, runs[0].rate, range(len(recipe.classes))
    identity = np.eye(len(channels))
    broad = partial(band_pass, recipe.band, rate=rate)
    trials = examples_of(runs, recipe, identity, broad, lambda window: covariances(window.T))
    if not len(trials.labels):
        return None
    sums, counts = class_sums(trials.features, trials.labels, len(classes))
    central, means = sensorimotor(channels), None
    if with_means and central and counts.all():
        picking = identity[[channels.index(name) for name in central]]
        trials = examples_of(runs, recipe, picking, partial(sensorimotor_bands, rate=rate), band_covariances)
        means = np.array(
            [riemannian_mean(shrunk(trials.features[trials.labels == k], _SHRINKAGE)) for k in classes]
        )
    return Loan(recipe.classes, channels, recipe.band, sums, counts, central, means)


def loan_of_calibration(calibration: Calibration, path: Path, classes: list[str]) -> Loan:
    if calibration.paradigm != "imagery":
        raise BciError(f"{path} is a {calibration.paradigm} calibration. Take it out of 'borrow'.")
    recipe, arrays = check(Recipe, calibration.parameters, str(path)), calibration.arrays
    if sorted(recipe.classes) != sorted(classes):
        raise BciError(
            f"{path} is for {' or '.join(recipe.classes)}, which are not these classes. Borrow another file."
        )
    count, size = len(classes), len(calibration.channels)
    if not _holds(arrays, "class_sums", (count, size, size)) or not _holds(arrays, "class_counts", (count,)):
        raise BciError(f"{path} holds no covariances to lend. Borrow its recordings instead.")
    central = [str(name) for name in np.ravel(arrays.get("class_mean_channels", ()))]
    means = None
    if central and _holds(
        arrays, "class_means", (count, len(SENSORIMOTOR_BANDS), len(central), len(central))
    ):
        means = arrays["class_means"] if np.linalg.eigvalsh(arrays["class_means"]).min() > 0 else None
    sums, counts = arrays["class_sums"], arrays["class_counts"]
    return Loan(recipe.classes, calibration.channels, recipe.band, sums, counts, central, means).in_order(
        classes
    )


def _holds(arrays: Mapping[str, np.ndarray], name: str, shape: tuple[int, ...]) -> bool:
    array = arrays.get(name, np.empty(0))
    return array.shape == shape and array.dtype.kind in "fi" and bool(np.isfinite(array).all())


def loan_of_recordings(
    paths: Sequence[Path], settings: ImagerySettings, recipe: Recipe, channels: list[str]
) -> Loan:
    """One person's recordings, on those of `channels` that they all have."""
    recordings = [read_recording(path) for path in paths]
    for recording in recordings:
        channels = shared_channels(recording.path, channels, recording.signal.of_kind("eeg"))
    rate = working_rate(min(recording.signal.rate for recording in recordings))
    runs = []
    for recording in recordings:
        signal = recording.signal
        reference = signal.reference if settings.reference == "auto" else settings.reference
        subtracted = signal.of_kind("eeg") if reference == "average" else present([reference], signal.labels)
        runs.append(
            prepare(
                recording, Preprocessing(channels, rate, subtracted, [], settings.max_step), settings.events
            )
        )
    if (loan := loan_of_runs(runs, recipe)) is None:
        raise BciError(
            f"{paths[0]} has no good trial of {' or '.join(recipe.meanings)} to borrow. Check its labels, "
            "and leave out any dead lead with 'channels'."
        )
    return loan


def shared_channels(lender: Path, ours: list[str], theirs: list[str]) -> list[str]:
    """Those of our channels that the lender has too, in our order."""
    shared = [name for name in ours if present([name], theirs)]
    if len(shared) < 2:
        raise BciError(
            f"{lender} has fewer than two of the channels {', '.join(ours)}. "
            "Borrow from people with the same cap."
        )
    return shared
