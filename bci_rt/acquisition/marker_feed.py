"""Another program's markers, with their times on our clock."""

import heapq
import threading
from collections.abc import Callable
from itertools import count
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np

from bci_rt.acquisition import lsl
from bci_rt.acquisition.alignment import EegClock, MarkerClock
from bci_rt.acquisition.description import describe
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.worker import start_worker

_AHEAD = 0.15
"""Seconds before its time at which a marker that came early is given out."""


class _Heard(NamedTuple):
    stamps: np.ndarray
    rows: list[list[str]]
    arrival: float
    correction: float | None
    unix: float


class MarkerFeed:
    """Listens from the moment it is made, on a thread of its own, so that every arrival is noted promptly.

    Attributes:
        ended: whether the stream has gone. What it sent before is still given out.
    """

    def __init__(self, listing: lsl.Listing, failed: Callable[[Exception], None]) -> None:
        try:
            self._inlet = lsl.Inlet(listing)
        except lsl.StreamLostError as error:
            raise BciError(
                f"The stream '{listing.name}' is listed but does not answer. Restart it."
            ) from error
        self.name, self.ended = listing.name, False
        labels = describe(self._inlet.xml).labels
        columns = [f"{self.name}.{label or number}" for number, label in enumerate(labels, 1)]
        self._sources = columns if len(columns) > 1 else [self.name]
        self._heard: SimpleQueue[_Heard] = SimpleQueue()
        self._clock: MarkerClock | None = None
        self._early: list[tuple[float, int, Marker]] = []
        self._numbers = count()
        self._stop, self._news = threading.Event(), threading.Event()
        self._thread = start_worker("markers", self._listen, failed)

    @property
    def notes(self) -> list[str]:
        columns = (
            f"The stream '{self.name}' has the columns {', '.join(self._sources)}. The first is used, unless "
            "the events name another, as COLUMN/VALUE."
        )
        notes = self._clock.notes if self._clock else []
        return [columns, *notes] if len(self._sources) > 1 else list(notes)

    def wait(self, seconds: float) -> None:
        """Until a marker has come, or the time has passed."""
        self._news.wait(seconds)
        self._news.clear()

    def take(self, eeg: EegClock, everything: bool = False) -> list[Marker]:
        """The new markers, in order of time. Unless `everything` is asked for, those of the future wait."""
        self._clock = self._clock or MarkerClock(self.name, eeg)
        while not self._heard.empty():
            heard = self._heard.get()
            times = self._clock(heard.stamps, heard.arrival, heard.correction, heard.unix)
            for time, row in zip(times.tolist(), heard.rows, strict=True):
                heapq.heappush(self._early, (time, next(self._numbers), self._marker(time, row)))
        due = np.inf if everything or eeg.floor.rushed else max(lsl.local_clock(), eeg.newest) + _AHEAD
        markers = []
        while self._early and self._early[0][0] <= due:
            markers.append(heapq.heappop(self._early)[2])
        return markers

    def close(self) -> None:
        self._stop.set()
        self._thread.join(5)
        self._inlet.close()

    def _marker(self, time: float, row: list[str]) -> Marker:
        """The first column is its text. `events` may name any column, as it may in a recording."""
        named = [f"{source}/{cell}" for source, cell in zip(self._sources, row, strict=True)]
        return Marker(time, row[0], (*named, " ".join(filter(None, row)), *row[1:]))

    def _listen(self) -> None:
        try:
            while not self._stop.is_set():
                if heard := self._inlet.pull_rows(0.2):
                    now = lsl.local_clock()
                    stamps, rows = np.array([stamp for stamp, _ in heard]), [row for _, row in heard]
                    self._heard.put(_Heard(stamps, rows, now, *self._inlet.clocks(now)))
                    self._news.set()
        except lsl.StreamLostError:
            self.ended = True
