"""The threads of a live session, and the signals that end it."""

import gc
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from bci_rt.acquisition.amplifier import Arrival
from bci_rt.acquisition.connection import Connection
from bci_rt.core.errors import BciError
from bci_rt.core.log import explained
from bci_rt.core.worker import start_worker
from bci_rt.session.engine import Engine

KEYBOARD = ("Ctrl-C", "Ctrl-Break")
"""The signals that show a person to be at the computer."""
_WRITE_SECONDS = 0.2
_WRITES_TO_A_SYNC = 10


@contextmanager
def running(engine: Engine, connection: Connection, failed: Callable[[Exception], None]) -> Iterator[None]:
    """Acquisition and recording, each on its thread, for as long as the block lasts.

    The acquisition thread also runs the processor on each chunk, which saves waking another thread.
    While a decoder works, liblsl holds what arrives.
    """
    stop, lull = threading.Event(), threading.Event()

    def take(arrival: Arrival) -> None:
        engine.take(arrival)
        lull.set()

    def record() -> None:
        writes = 0
        while not stop.wait(_WRITE_SECONDS):
            lull.clear()
            lull.wait(_WRITE_SECONDS / 4)  # just after a chunk, the writing holds up no decision
            writes += 1
            engine.record(sync=writes % _WRITES_TO_A_SYNC == 0)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(0.0005)  # the longest that another thread keeps the processor waiting
    gc.collect()
    gc.freeze()  # a full collection over the libraries' objects would take tens of milliseconds
    with threadpool_limits(1):  # BLAS threads would fight the display
        recorder = start_worker("recorder", record, failed)
        try:
            connection.start(engine.feed, failed, take)
            yield
        finally:
            connection.close()
            stop.set()
            recorder.join(10)
            gc.unfreeze()
            sys.setswitchinterval(interval)


@contextmanager
def catching_signals(caught: Callable[[str], None]) -> Iterator[None]:
    """Ctrl-C, SIGTERM and a closed terminal become a request to stop. Only the main thread can do this."""
    names = {
        "SIGINT": "Ctrl-C",
        "SIGTERM": "SIGTERM",
        "SIGHUP": "a closed terminal",
        "SIGBREAK": "Ctrl-Break",
    }
    reasons = {getattr(signal, name): reason for name, reason in names.items() if hasattr(signal, name)}
    if threading.current_thread() is not threading.main_thread():
        reasons = {}
    before = {
        number: signal.signal(number, lambda number, frame: caught(reasons[number])) for number in reasons
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def failure(error: Exception, engine: Engine) -> BciError:
    shown = explained(error, "The session")
    cause = f"{shown.cause} What was recorded until then is kept in {engine.path}."
    return BciError(cause, shown.remedy)
