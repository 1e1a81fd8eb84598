"""Finds what the workspace's other participants can lend: each one's newest calibration of these classes."""

from contextlib import suppress
from dataclasses import dataclass
from filecmp import cmp
from functools import lru_cache
from pathlib import Path

from bci_rt.core.errors import BciError
from bci_rt.core.yamlfile import check
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.loans import Loan, loan_of_calibration, loan_of_recordings
from bci_rt.imagery.methods import Recipe
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.recordings.calibration import load_calibration
from bci_rt.recordings.workspace import Workspace, located

_MOST_LENDERS = 12


@dataclass(frozen=True)
class _Entry:
    """What matters here of one imagery calibration."""

    path: Path
    modified: int
    created: str
    classes: tuple[str, ...]
    simulated: bool
    recordings: tuple[Path, ...]


def lab_loans(classes: list[str], job: TrainingJob) -> dict[str, Loan]:
    """By participant, for those calibrated most recently.

    Nobody lends to themselves: whoever recorded one of the job's recordings, or was calibrated from one,
    is left out, so that an evaluation never borrows what it tests on. Simulated participants lend only to
    simulated ones, and real ones to real ones.
    """
    if job.workspace is None:
        return {}
    workspace = Workspace(job.workspace)
    sessions = [recording.logged("session") for recording in job.recordings]
    ourselves = {job.participant, *(session.get("participant") for session in sessions)}
    simulated = any(session.get("simulated") for session in sessions)
    newest: dict[str, _Entry] = {}
    for participant in set(workspace.participants()) - ourselves:
        entries = _entries(workspace, participant)
        used = [path for entry in entries for path in entry.recordings]
        if any(_same_file(path, recording.path) for path in used for recording in job.recordings):
            continue
        fitting = [e for e in entries if sorted(e.classes) == sorted(classes) and e.simulated == simulated]
        if fitting:
            newest[participant] = fitting[0]

    loans = {}
    for participant in sorted(newest, key=lambda name: (newest[name].created, name))[-_MOST_LENDERS:]:
        with suppress(BciError):  # another person's damaged file must not cost this one's calibration
            loans[participant] = _loan(newest[participant]).in_order(classes)
    return dict(sorted(loans.items()))


def _entries(workspace: Workspace, participant: str) -> list[_Entry]:
    """Newest first."""
    entries = []
    for path in workspace.calibrations(participant):
        with suppress(BciError, OSError):
            if entry := _entry(
                path.resolve(), path.stat().st_mtime_ns, workspace.recording_folder(participant)
            ):
                entries.append(entry)
    return entries


@lru_cache(maxsize=4096)
def _entry(path: Path, modified: int, folder: Path) -> _Entry | None:
    """Cached, since each fold of an evaluation asks again. `folder` holds recordings that have moved."""
    calibration = load_calibration(path)
    if calibration.paradigm != "imagery":
        return None
    classes, source = check(Recipe, calibration.parameters, str(path)).classes, calibration.source
    recordings = tuple(located(name, folder) for name in source.get("recordings", ()))
    return _Entry(
        path, modified, calibration.created, tuple(classes), bool(source.get("simulated")), recordings
    )


def _same_file(saved: Path, ours: Path) -> bool:
    """Whether a file of the same name is ours, a copy of ours, or gone and so perhaps ours."""
    try:
        return saved.name == ours.name and cmp(saved, ours)
    except OSError:
        return True


@lru_cache(maxsize=2 * _MOST_LENDERS)
def _loan(entry: _Entry) -> Loan:
    """A calibration of version 1 lacks the default decoder's means, which then come from its recordings."""
    calibration = load_calibration(entry.path)
    loan = loan_of_calibration(calibration, entry.path, list(entry.classes))
    recipe = check(Recipe, calibration.parameters, str(entry.path))
    if recipe.version == 1 and entry.recordings:
        with suppress(BciError):
            settings = check(ImagerySettings, calibration.settings, str(entry.path))
            return loan_of_recordings(entry.recordings, settings, recipe, calibration.channels)
    return loan
