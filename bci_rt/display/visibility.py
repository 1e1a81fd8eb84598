"""Whether the window can be seen, and a flip that returns even when it cannot."""

import time
from collections.abc import Callable
from typing import Any

_LONGEST_WAIT = 0.25
"""Seconds for which a flip waits for its frame on macOS."""
_STALLED_SECONDS = 0.24
_STALLED_FLIPS = 3


class Visibility:
    """A window is hidden while it is minimised, or while the system gives it hardly any frames.

    macOS and Wayland do that to a window that is covered, on another desktop, or behind the lock screen.
    """

    def __init__(self) -> None:
        self.minimised = False
        self.stalled_flips = 0
        """How many flips in a row have waited far longer than any frame lasts."""

    def flipped(self, seconds: float) -> None:
        self.stalled_flips = self.stalled_flips + 1 if seconds > _STALLED_SECONDS else 0

    @property
    def hidden(self) -> bool:
        return self.minimised or self.stalled_flips >= _STALLED_FLIPS


def limit_frame_wait(backend: Any, clock: Callable[[], float] = time.perf_counter) -> None:
    """On macOS, PsychoPy's flip spins until the screen's next frame, which a hidden window never gets."""
    if hasattr(backend, "refreshEventHandlerMacOS"):
        backend.refreshEventHandlerMacOS = _ExpiringLock(backend.refreshEventHandlerMacOS, clock)


class _ExpiringLock:
    """Stands in for PsychoPy's handler. A flip sets `frameLock`, and waits until a frame clears it."""

    def __init__(self, handler: Any, clock: Callable[[], float]) -> None:
        self._handler, self._clock = handler, clock
        self._expires = 0.0

    @property
    def frameLock(self) -> bool:
        return bool(self._handler.frameLock) and self._clock() < self._expires

    @frameLock.setter
    def frameLock(self, locked: bool) -> None:
        self._handler.frameLock, self._expires = locked, self._clock() + _LONGEST_WAIT
