"""Slow work off the window's thread, so that the window never freezes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import TypeVar

from bci_rt.console.wording import in_words
from bci_rt.core.worker import start_worker

T = TypeVar("T")


class BackgroundCalls:
    """Results wait until the window's thread calls `deliver`."""

    def __init__(self, complain: Callable[[str], None]) -> None:
        self._complain = complain
        self._ready: SimpleQueue[Callable[[], None]] = SimpleQueue()

    def call(
        self, work: Callable[[], T], done: Callable[[T], None], failed: Callable[[str], None] | None = None
    ) -> None:
        start_worker(
            "console",
            lambda: self._ready.put(partial(done, work())),
            lambda error: self._ready.put(partial(failed or self._complain, in_words(error))),
        )

    def later(self, act: Callable[[], None]) -> None:
        """From any thread: have the window's thread do this."""
        self._ready.put(act)

    def deliver(self) -> None:
        while not self._ready.empty():
            self._ready.get()()
