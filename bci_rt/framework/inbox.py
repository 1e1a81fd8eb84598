"""Decisions on their way from the thread that decodes to a task."""

import threading
from collections import deque

from bci_rt.core.events import Decision

_CAPACITY = 256


class Inbox:
    """Holds the newest decisions that nobody has taken yet. Any thread may use it."""

    def __init__(self) -> None:
        self._waiting: deque[Decision] = deque(maxlen=_CAPACITY)
        self._lock = threading.Lock()

    def append(self, decision: Decision) -> None:
        with self._lock:
            self._waiting.append(decision)

    def take(self, kind: str, since: float) -> Decision | None:
        """Remove and give the oldest decision of this kind that was made after `since`."""
        with self._lock:
            found = next((d for d in self._waiting if d.kind == kind and d.time > since), None)
            if found:
                self._waiting.remove(found)
        return found

    def take_all(self) -> list[Decision]:
        with self._lock:
            taken = list(self._waiting)
            self._waiting.clear()
        return taken
