"""Helper processes that never outlive their parent: each ends when its standard input closes."""

import contextlib
import subprocess
import sys
from typing import Any

import psutil


def detached() -> dict[str, Any]:
    """Popen's options for a process out of reach of the terminal's Ctrl-C, and of its closing."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def hurry() -> None:
    """Ask that this process go before other programs. Only some systems allow it."""
    with contextlib.suppress(psutil.Error, OSError):
        psutil.Process().nice(getattr(psutil, "HIGH_PRIORITY_CLASS", -10))


def start_child(module: str, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """Run `python -m module`, detached: the parent ends it in good order."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, **detached(), **options)


def end_child(child: subprocess.Popen[bytes], patience: float = 3.0) -> None:
    if child.stdin:
        with contextlib.suppress(OSError):
            child.stdin.close()
    try:
        child.wait(patience)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()
