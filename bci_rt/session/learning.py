"""Saving what a decoder has learned in use as a calibration."""

from contextlib import suppress
from pathlib import Path

from bci_rt.evaluation.training import unpack, with_learned
from bci_rt.framework.decoder import Model
from bci_rt.options import Options
from bci_rt.recordings.calibration import save_calibration
from bci_rt.recordings.workspace import Workspace
from bci_rt.session.calibration import LoadedCalibration
from bci_rt.session.choice import Saved, calibrations, choose_calibration, differences

_KEPT = 2
"""How many calibrations of earlier sessions stay beside the newest, for each set of conditions."""


def keep_learned(
    loaded: LoadedCalibration, model: Model, recording: Path, workspace: Path, participant: str
) -> Path | None:
    """Save `model`, which the decoder of `loaded` has become, where the next session will choose it.

    Nothing is saved if it did without some leads, if it began from another person's calibration, or if it is
    worse than the calibration that it began from or than the one that it would displace. This takes seconds,
    so call it on a worker. It may be called again and again: one `recording` leaves one file.

    Returns:
        The new file, or None. Raises BciError if it cannot be written.
    """
    protocol, options, began = loaded.protocol, Options(workspace), loaded.original
    if loaded.left_out or began.calibration.participant != participant:
        return None
    calibration = with_learned(began.calibration, model, recording)
    session = calibration.source["learned_in"][-1]
    best = choose_calibration(protocol, participant, options).saved
    rivals = {began.path: began} if began.calibration.arrays else {}
    if best and best.good and not differences(best, protocol) and _session(best) != session:
        rivals[best.path] = best
    for rival in rivals.values():
        weaker = rival.good and not calibration.verdict["good"]
        if weaker or not protocol.paradigm.replaces(model, unpack(rival.calibration)[1]):
            return None
    path = save_calibration(calibration, Workspace(workspace).calibration_folder(participant))
    new = Saved(path, calibration)
    older = [
        saved
        for saved in calibrations(participant, options)
        if saved.path != path and _supersedes(new, saved)
    ]
    earlier = [saved for saved in older if _session(saved) != session][:_KEPT]
    for stale in {saved.path for saved in older} - {saved.path for saved in (began, *earlier)}:
        with suppress(OSError):  # another program has it open, so it goes the next time
            stale.unlink()
    return path


def _session(saved: Saved) -> str | None:
    """The recording in which it was last learned."""
    return next(reversed(saved.calibration.source.get("learned_in", [])), None)


def _supersedes(new: Saved, old: Saved) -> bool:
    """Whether `old` was learned in use too, and no session would choose it while `new` is there."""
    return (
        old.calibration.source.get("replaceable", False)
        and new.good >= old.good
        and old.calibration.source.get("purpose") == new.calibration.source.get("purpose")
        and old.calibration.parameters == new.calibration.parameters
        and old.conditions() == new.conditions()
    )
