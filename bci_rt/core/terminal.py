"""A command's output and its interruption, alike on all systems."""

import ctypes
import io
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_CTRL_CLOSE_EVENT = 2
_WINDOWS_GRACE_SECONDS = 5.0


def write_utf8() -> None:
    """Make standard output and error UTF-8. On Windows, a pipe or a file would get a legacy code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@contextmanager
def interruptible() -> Iterator[None]:
    """In the block, SIGTERM acts as Ctrl-C does. On Windows, so do Ctrl-Break and closing the terminal."""
    with ExitStack() as stack:
        for name in ("SIGTERM", "SIGBREAK"):
            if number := getattr(signal, name, None):
                stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        if sys.platform == "win32":
            handler_type = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
            stack.enter_context(_time_to_finish(ctypes.windll.kernel32.SetConsoleCtrlHandler, handler_type))
        yield


@contextmanager
def _time_to_finish(set_handler: Callable[..., int], handler_type: Callable[..., object]) -> Iterator[None]:
    """Windows ends a process as soon as its handler for the closed terminal returns, so ours waits."""
    finished = threading.Event()

    def on_event(event: int) -> bool:
        if event != _CTRL_CLOSE_EVENT:
            return False
        signal.raise_signal(signal.SIGINT)
        finished.wait(_WINDOWS_GRACE_SECONDS)
        return True

    handler = handler_type(on_event)
    set_handler(handler, True)
    try:
        yield
    finally:
        finished.set()
        set_handler(handler, False)
