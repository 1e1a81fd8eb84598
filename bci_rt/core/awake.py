"""Keeps the screen saver and sleep away while a participant, who touches no key, uses the computer."""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from wakepy import keep

from bci_rt.core.worker import start_worker

_RESET_SECONDS = 20.0


@contextmanager
def keep_awake() -> Iterator[bool]:
    """For as long as the block lasts, or the process if that dies. Gives whether the system agreed."""
    with ExitStack() as stack:
        agreed = False
        with suppress(Exception):  # each desktop fails in its own way, and none must stop a session
            agreed = bool(stack.enter_context(keep.presenting(on_fail="pass")).active)
        if sys.platform == "linux":
            with suppress(Exception):
                stack.enter_context(_resetting_x11_idle_time())
                agreed = True
        yield agreed


@contextmanager
def _resetting_x11_idle_time() -> Iterator[None]:
    """wakepy asks the desktop over D-Bus. A bare window manager has none, and X itself blanks the screen."""
    from Xlib import X, display, error

    server, done = display.Display(), threading.Event()

    def reset() -> None:
        with suppress(error.ConnectionClosedError):
            while not done.is_set():
                server.force_screen_saver(X.ScreenSaverReset)
                server.flush()
                done.wait(_RESET_SECONDS)
            server.close()

    thread = start_worker("awake", reset)
    try:
        yield
    finally:
        done.set()
        thread.join(1)
