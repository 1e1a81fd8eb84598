"""Deleting old recordings, for a household that has chosen a limit."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from bci_rt.core.errors import BciError
from bci_rt.recordings.calibration import load_calibration
from bci_rt.recordings.workspace import Workspace, modified

_ONLINE = re.compile(r".+-online-\d{8}-\d{6}(-\d+)?")
_DAY = 86_400


def delete_old_recordings(
    workspace: Workspace,
    participant: str,
    days: float | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> list[Path]:
    """Delete the recordings of online sessions that are older than `days`, and return their paths.

    With no limit nothing is deleted. These always stay: calibration sessions, files that were renamed or
    are no recordings, those on which any calibration in the workspace was trained, the newest, and the
    first, which is the calibration of somebody who began without one.
    """
    if not days or days < 0:
        return []
    online = [path for path in workspace.recordings(participant) if _ONLINE.fullmatch(path.stem)]
    old = [path for path in online[1:-1] if modified(path) < time.time() - days * _DAY]
    try:
        needed = _trained_on(workspace) if old else set()
    except BciError as error:
        warn(f"No old recording is deleted, since a calibration that might need it cannot be read. {error}")
        return []
    deleted = []
    for path in old:
        if path.name not in needed:
            with suppress(OSError):  # another program has it open, so it goes the next time
                path.unlink()
                deleted.append(path)
    return deleted


def _trained_on(workspace: Workspace) -> set[str]:
    """The files' names only, since the workspace may have been moved, also from another system."""
    return {
        PureWindowsPath(name).name
        for participant in workspace.participants()
        for path in workspace.calibrations(participant)
        for name in load_calibration(path).source.get("recordings", ())
    }
