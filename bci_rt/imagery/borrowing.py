"""Chooses whom a training borrows from: the files in `borrow`, a study's other rows, or the lab."""

import glob
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from bci_rt.core.channels import find, present
from bci_rt.core.errors import BciError
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.imagery.lab import lab_loans
from bci_rt.imagery.loans import Loan, loan_of_calibration, loan_of_recordings, loan_of_runs, shared_channels
from bci_rt.imagery.methods import Recipe, design_of, recipe_for
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.learning.covariance import mean_power
from bci_rt.learning.csp import Borrowed
from bci_rt.recordings.calibration import is_calibration, load_calibration


def lend(runs: Sequence[Run], settings: ImagerySettings) -> Loan | None:
    """What one row of a study lends to the others."""
    wanted = settings.borrow_from_lab and design_of(settings.decoder).borrows
    return loan_of_runs(runs, recipe_for(settings)) if wanted else None


def loans_for_default(
    settings: ImagerySettings, recipe: Recipe, runs: Sequence[Run], job: TrainingJob
) -> list[Loan]:
    """Those of people who have at least half of these runs' channels."""
    channels = runs[0].channels

    def fits(loan: Loan) -> bool:
        return loan.means is not None and len(present(channels, loan.mean_channels)) >= max(
            2, len(channels) / 2
        )

    if not settings.borrow:
        return _from_others(settings, recipe, job, fits)
    named = _from_files(settings, recipe, runs, job.note)
    if unfit := [path.name for path, loan in named.items() if not fits(loan)]:
        job.note(
            f"Nothing is borrowed from {', '.join(unfit)}. A lender needs trials of every class on half of "
            "these channels, and an older calibration lends only through its recordings."
        )
    return [loan for loan in named.values() if fits(loan)]


def borrow(
    settings: ImagerySettings, recipe: Recipe, runs: Sequence[Run], job: TrainingJob
) -> tuple[list[str], Borrowed | None]:
    """For GLRCSP: the channels that everybody has, and the others' trials on those."""
    shared = channels = runs[0].channels

    def fits(loan: Loan) -> bool:
        return loan.band == recipe.band and len(present(channels, loan.channels)) == len(channels)

    named = _from_files(settings, recipe, runs, job.note)
    for path, loan in named.items():
        if loan.band != recipe.band:
            raise BciError(
                f"{path} is for {loan.band[0]:g} to {loan.band[1]:g} Hz, which is not this band. "
                "Borrow its recordings, or another file."
            )
        shared = shared_channels(path, shared, loan.channels)
    if len(shared) < len(channels):
        job.note(
            f"GLRCSP uses the {len(shared)} of {len(channels)} channels that the borrowed files have too."
        )
    loans = list(named.values()) or _from_others(settings, recipe, job, fits)
    if not loans:
        job.note("GLRCSP has nobody to borrow from, so β stays 0. Name other people's files in 'borrow'.")
        return channels, None

    total = np.zeros((len(recipe.classes), len(shared), len(shared)))
    for loan in loans:
        index = np.array([find(name, loan.channels) for name in shared])
        sums = loan.sums[:, index[:, None], index]
        total += sums * loan.counts.sum() / mean_power(sums).sum()
    return shared, (total, np.sum([loan.counts for loan in loans], axis=0))


def _from_others(
    settings: ImagerySettings, recipe: Recipe, job: TrainingJob, fits: Callable[[Loan], bool]
) -> list[Loan]:
    """A study brings its own lenders; anywhere else they are the workspace's other participants."""
    if not settings.borrow_from_lab:
        return []
    if job.loans is None:
        lenders = {name: loan for name, loan in lab_loans(recipe.classes, job).items() if fits(loan)}
        if lenders:
            job.note(f"Borrowing from other participants: {', '.join(lenders)}.")
        return list(lenders.values())
    alike = [loan for loan in job.loans if sorted(loan.classes) == sorted(recipe.classes) and fits(loan)]
    if alike:
        job.note(f"Borrowing from {len(alike)} of the study's other rows.")
    return [loan.in_order(recipe.classes) for loan in alike]


def _from_files(
    settings: ImagerySettings, recipe: Recipe, runs: Sequence[Run], note: Callable[[str], None]
) -> dict[Path, Loan]:
    loans = {}
    for path in _matching(settings.borrow):
        if any(run.name == path.name for run in runs):
            note(
                f"{path} is borrowed under the name of a training file. If they are one, scores are too high."
            )
        if is_calibration(path):
            loans[path] = loan_of_calibration(load_calibration(path), path, recipe.classes)
        else:
            loans[path] = loan_of_recordings([path], settings, recipe, runs[0].channels)
    return loans


def _matching(patterns: list[str]) -> list[Path]:
    files = []
    for pattern in patterns:
        path = Path(pattern).expanduser()
        found = [path] if path.is_file() else [Path(name) for name in sorted(glob.glob(str(path)))]
        if not found:
            raise BciError(f"'borrow' names {pattern}, and there is no such file. Check the path.")
        files += found
    return list(dict.fromkeys(files))
