"""Threads and futures that cannot fail in silence."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from bci_rt.core.errors import BciError
from bci_rt.core.log import explained

T = TypeVar("T")


def start_worker(
    name: str, work: Callable[[], object], failed: Callable[[BciError], object] = lambda error: None
) -> threading.Thread:
    """Do `work` on a thread. An unexpected error is logged, and `failed` gets one that names the log."""

    def guarded() -> None:
        try:
            work()
        except Exception as error:
            failed(explained(error, f"The thread '{name}'"))

    thread = threading.Thread(target=guarded, name=name, daemon=True)
    thread.start()
    return thread


class Worker(ThreadPoolExecutor):
    """One thread that does jobs in turn. An unexpected error is logged, and becomes a BciError.

    `warn` is told the message of any job that fails. Give it where nobody reads the futures.
    """

    def __init__(self, name: str, warn: Callable[[str], object] = lambda message: None) -> None:
        super().__init__(1, name)
        self._name, self._warn = name, warn

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        def guarded() -> T:
            try:
                return fn(*args, **kwargs)
            except Exception as error:
                shown = explained(error, f"The thread '{self._name}'")
            self._warn(str(shown))
            raise shown

        return super().submit(guarded)
