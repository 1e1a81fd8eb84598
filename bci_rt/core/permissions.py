"""Which of the computer's accounts may read the files that we make."""

import csv
import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

_WINDOWS_SYSTEM = "S-1-5-18"


@contextmanager
def draft_folder(parent: Path, prefix: str = ".writing-") -> Iterator[Path]:
    """A temporary folder in `parent`, whose files get the permissions of any other file there.

    The folders of `tempfile` are private, and on Windows a file that was made in one stays private
    wherever it is moved.
    """
    folder = parent / f"{prefix}{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def make_private(path: Path) -> None:
    """Keep a file, or a folder and all that is put into it, from other accounts.

    Where that cannot be done, as on most memory sticks or with another account's file, nothing changes.
    """
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "win32":
            rights = "(OI)(CI)F" if path.is_dir() else "F"
            grants = [f"*{account}:{rights}" for account in (_windows_account(), _WINDOWS_SYSTEM)]
            _run("icacls", str(path), "/inheritance:r", "/grant:r", *grants)
        else:
            path.chmod(path.stat().st_mode & 0o700)


@cache
def _windows_account() -> str:
    """This account's security identifier, which unlike its name is the same in every code page."""
    return next(csv.reader([_run("whoami", "/user", "/fo", "csv", "/nh").strip()]))[-1]


def _run(program: str, *arguments: str) -> str:
    """Run one of Windows' own programs. By its name alone, Git's `whoami` might be found first."""
    command = (
        str(Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", f"{program}.exe")),
        *arguments,
    )
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=30, check=True)
    return done.stdout.decode("ascii", errors="replace")
