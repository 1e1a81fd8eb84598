"""Which of our processes gets a processor first. A request that the system refuses changes nothing."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

_LOWEST_SESSION = 10
"""At this niceness a session still gets a tenth of a busy processor; at 19 it would starve."""


def raise_priority(pid: int | None = None) -> None:
    """Let a process, or else this one, go before other programs. Linux and macOS allow that only to root."""
    _set_priority(pid or os.getpid(), -10, "HIGH_PRIORITY_CLASS")


def lower_priority(pid: int | None = None) -> None:
    """Let a process, or else this one, give way to other programs."""
    _set_priority(pid or os.getpid(), 19, "IDLE_PRIORITY_CLASS")


def _set_priority(pid: int, nice: int, windows_class: str) -> None:
    with suppress(psutil.Error, OSError):
        process = psutil.Process(pid)
        process.nice(getattr(psutil, windows_class) if sys.platform == "win32" else nice)
        if sys.platform == "linux":
            for thread in process.threads():  # each has its own, the graphics driver's and BLAS's too
                with suppress(ProcessLookupError):
                    os.setpriority(os.PRIO_PROCESS, thread.id, nice)
            # Linux shares the processors between sessions first, and a detached child has one of its own.
            if os.getsid(pid) == pid:
                _set_session_priority(pid, min(nice, _LOWEST_SESSION))


def _set_session_priority(pid: int, nice: int) -> None:
    """Linux lets an ordinary account do this ten times a second, for the whole computer."""
    for _ in range(5):
        with suppress(BlockingIOError):
            Path(f"/proc/{pid}/autogroup").write_text(str(nice))
            return
        time.sleep(0.1)
