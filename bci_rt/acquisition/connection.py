"""The acquisition thread: from the inlet to the feed, reconnecting when the stream dies."""

import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from bci_rt.acquisition import lsl
from bci_rt.acquisition.amplifier import PROBE_SECONDS, Amplifier, Arrival, Feed, examine
from bci_rt.acquisition.description import Description, describe
from bci_rt.acquisition.discovery import choose_stream
from bci_rt.core.errors import BciError
from bci_rt.core.worker import start_worker

SILENCE = 1.0
"""Seconds without a sample after which a stream counts as lost. Some connectors send only twice a second."""
_CORRECTION_SECONDS = 5.0


class Connection:
    """Finds the stream when made; `listen` examines it; `start` begins to feed; `close` ends it all."""

    def __init__(self, name: str | None, hardware: str | None, workspace: Path, seconds: float = 3.0) -> None:
        found, others = choose_stream(name, hardware, workspace, seconds)
        self._hardware, self._workspace = hardware, workspace
        self._strangers = {other.listing.uid for other in others}  # perhaps on another person's head
        self._name = found.description.name
        self._listing = found.listing
        self._inlet: lsl.Inlet | None = None
        self._correction, self._corrected_at = 0.0, 0.0
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None
        self.problem = ""
        """Why a stream that has come back is not accepted."""

    def listen(self) -> Amplifier:
        probe: list[Arrival] = []
        try:
            inlet = self._open(self._listing)
            wanted, count, began = (
                PROBE_SECONDS * describe(inlet.xml).rate or float("inf"),
                0,
                lsl.local_clock(),
            )
            while count < wanted and lsl.local_clock() < began + PROBE_SECONDS + 1:
                if arrival := self._pull(inlet):
                    probe.append(arrival._replace(raw=arrival.raw.copy(), stamps=arrival.stamps.copy()))
                    count += len(arrival.stamps)
        except lsl.StreamLostError as error:
            raise BciError(
                f"The stream '{self._name}' is listed but does not answer. Restart its connector, and check "
                "the firewall."
            ) from error
        if count < 32:
            raise BciError(
                f"The stream '{self._name}' is listed but sends {'next to ' * bool(count)}nothing. "
                "Check that the amplifier is on and that its connector is streaming."
            )
        return examine(inlet.xml, probe, self._hardware, self._workspace)

    def start(self, feed: Feed, failed: Callable[[Exception], None]) -> None:
        self._thread = start_worker("acquisition", lambda: self._acquire(feed), failed)

    def close(self) -> None:
        self._stop.set()
        if self._thread:
            self._thread.join(8)
        if self._inlet:
            self._inlet.close()
            self._inlet = None

    def _open(self, listing: lsl.Listing) -> lsl.Inlet:
        self._inlet = lsl.Inlet(listing)
        self._correction, self._corrected_at = self._inlet.correction(2.0) or 0.0, lsl.local_clock()
        return self._inlet

    def _pull(self, inlet: lsl.Inlet) -> Arrival | None:
        raw, stamps = inlet.pull(0.2)
        now = lsl.local_clock()
        if now > self._corrected_at + _CORRECTION_SECONDS:
            measured, self._corrected_at = inlet.correction(), now
            self._correction = self._correction if measured is None else measured
        return Arrival(raw, stamps, now, self._correction) if len(stamps) else None

    def _acquire(self, feed: Feed) -> None:
        while not self._stop.is_set():
            try:
                if self._inlet and (arrival := self._pull(self._inlet)):
                    feed.take(arrival)
                    if feed.buffer.crowded:  # a backlog comes all at once; liblsl can hold the rest
                        self._stop.wait(SILENCE / 2)
                elif not self._inlet or lsl.local_clock() > feed.last_arrival + 2 * SILENCE:
                    self._reconnect(feed)
            except lsl.StreamLostError:
                self._inlet = None

    def _reconnect(self, feed: Feed) -> None:
        """Only to a stream that is the same in all but its ID, and only if there is exactly one."""
        known = _identity(feed.amplifier.description)
        named = [
            found for found in lsl.search() if found.name == self._name and found.uid not in self._strangers
        ]
        same = [found for found in named if _identity(describe(lsl.header(found))) == known]
        if len(same) > 1:
            self.problem = f"Several streams are now named '{self._name}'. Stop all but one."
        elif named and not same:
            self.problem = (
                f"The stream '{self._name}' is back with other channels, units or rate. Set it up as it was."
            )
        elif same and (not self._inlet or self._inlet.uid != same[0].uid or self._hung(feed)):
            self._open(same[0])
            self.problem = ""
            feed.timebase.reconnected()

    def _hung(self, feed: Feed) -> bool:
        """A pulled cable leaves an inlet that neither fails nor delivers."""
        assert self._inlet
        return not self._inlet.waiting() and lsl.local_clock() > feed.last_arrival + 10 * SILENCE


def _identity(description: Description) -> Description:
    return replace(description, source_id="")
