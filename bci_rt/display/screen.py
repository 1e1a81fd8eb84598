"""Whether there is a screen, and a virtual one for Linux machines that have none."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from bci_rt.core.errors import BciError
from bci_rt.core.priority import raise_priority


def has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def require_screen() -> None:
    if not has_screen():
        raise BciError("There is no screen for a window: DISPLAY is not set. Use a desktop, or xvfb-run.")


@contextmanager
def virtual_screen(width: int = 1600, height: int = 900) -> Iterator[None]:
    """Run Xvfb as this process's DISPLAY, for as long as the block lasts."""
    if not shutil.which("Xvfb"):
        raise BciError(
            "There is no screen, and no Xvfb to stand in for one. Install it: apt-get install xvfb."
        )
    prctl = ctypes.CDLL(None).prctl
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", f"{width}x{height}x24", "-nolisten", "tcp", "-noreset"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: prctl(1, signal.SIGTERM),  # PR_SET_PDEATHSIG: it ends even if we are killed
    )
    before = os.environ.get("DISPLAY")
    with server:
        try:
            assert server.stdout
            if not (number := server.stdout.readline().decode().strip()):
                raise BciError("Xvfb did not start. Run `Xvfb :9` to see why.")
            raise_priority(server.pid)  # every frame waits for it
            os.environ["DISPLAY"] = f":{number}"
            yield
        finally:
            server.terminate()
            os.environ.pop("DISPLAY", None)
            if before is not None:
                os.environ["DISPLAY"] = before
