"""Where each participant's calibrations and recordings are kept."""

import math
import os
import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from bci_rt.core.errors import BciError
from bci_rt.core.permissions import make_private
from bci_rt.core.text import numbered

MAX_ID = 64
_FORBIDDEN = '<>:"/\\|?*'
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_JOINERS = "\u200c\u200d"
_DIRECTION_MARKS = dict.fromkeys(map(ord, "\u200e\u200f\u061c\ufeff"))
_TIME = re.compile(r"(\d{8}-\d{6})(?:-(\d+))?$")


def check_participant(id: str) -> str:
    """The ID as its folder is named: trimmed, and composed so that it is the same however it was typed."""
    name = unicodedata.normalize("NFC", id.translate(_DIRECTION_MARKS)).strip()
    if not name.strip(_JOINERS):
        problem = "is empty"
    elif odd := [c for c in name if not _allowed(c)]:
        problem = f"holds {odd[0]!r}"
    elif len(name) > MAX_ID or len(name.encode()) > 240:
        problem = f"is longer than the limit of {MAX_ID} characters or 240 bytes"
    elif name.startswith(".") or name.endswith("."):
        problem = "begins or ends with a dot"
    elif _DEVICE.fullmatch(name):
        problem = "is the name of a device on Windows"
    else:
        return name
    raise BciError(
        f"The participant ID {id[:80]!r} {problem}, and cannot name a folder. "
        "Use letters of any script, digits, - and _, such as P01."
    )


def _allowed(character: str) -> bool:
    hidden = unicodedata.category(character) in ("Cc", "Cf", "Cs", "Zl", "Zp")
    return character in _JOINERS or not (hidden or character in _FORBIDDEN)


def located(name: str, folder: Path) -> Path:
    """The file at a saved path if it is still there, and else the one of that name in `folder`."""
    return Path(name) if Path(name).exists() else folder / name.replace("\\", "/").rpartition("/")[2]


def timed_name(stem: str, when: datetime, suffix: str) -> str:
    """`STEM-YYYYmmdd-HHMMSS.suffix`, legal on every system."""
    legal = "".join(c if _allowed(c) and c != "." else "_" for c in stem[:50])
    return f"{legal}-{when:%Y%m%d-%H%M%S}{suffix}"


@dataclass(frozen=True)
class Workspace:
    """A folder with `calibrations/ID/` and `recordings/ID/`."""

    root: Path

    def calibration_folder(self, participant: str) -> Path:
        return self.root / "calibrations" / check_participant(participant)

    def recording_folder(self, participant: str) -> Path:
        return self.root / "recordings" / check_participant(participant)

    def participants(self) -> list[str]:
        """Everyone who has a folder of either kind."""
        names = set()
        for kind in ("calibrations", "recordings"):
            for folder in self.root.glob(f"{kind}/*/"):
                with suppress(BciError):
                    names.add(check_participant(folder.name))
        return sorted(names, key=lambda name: (name.casefold(), name))

    def calibrations(self, participant: str) -> list[Path]:
        """Newest first."""
        return _newest_first(self.calibration_folder(participant), ".npz")

    def recordings(self, participant: str) -> list[Path]:
        """Newest first."""
        return _newest_first(self.recording_folder(participant), ".xdf")

    def new_recording(self, participant: str, protocol: str, mode: str) -> Path:
        """An unused name in the participant's folder, which is made if need be."""
        folder = private_folder(self.recording_folder(participant))
        path = folder / timed_name(f"{protocol[:36]}-{mode}", datetime.now(), ".xdf")
        return next(name for name in numbered(path) if not name.exists())


def private_folder(folder: Path) -> Path:
    """Make a participant's folder if need be, and keep it from other accounts: it may hold typed text."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BciError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose another workspace."
        ) from error
    make_private(folder)
    return folder


def _newest_first(folder: Path, suffix: str) -> list[Path]:
    """By the time in the names, which copying leaves alone. Files named otherwise come last.

    Months of files may have gathered, so only those whose names do not settle their order are looked at.
    """
    by_time = defaultdict(list)
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            stem, its = os.path.splitext(entry.name)
            if os.path.normcase(its) == suffix and not stem.startswith(".") and entry.is_file():
                found = _TIME.search(stem)
                by_time[(found[1], int(found[2] or 1)) if found else ("", 0)].append(folder / entry.name)
    return [
        path
        for _, paths in sorted(by_time.items(), reverse=True)
        for path in (sorted(paths, key=modified, reverse=True) if len(paths) > 1 else paths)
    ]


def modified(path: Path) -> float:
    """When a file was last written, in Unix time. One that has just gone counts as new."""
    try:
        return path.stat().st_mtime
    except OSError:
        return math.inf
