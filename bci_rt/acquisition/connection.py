"""The acquisition thread: from the inlet to the feed, reconnecting when the stream dies."""

import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from bci_rt.acquisition import lsl
from bci_rt.acquisition.amplifier import BURST, PROBE_SECONDS, Amplifier, Arrival, Feed, examine
from bci_rt.acquisition.description import Description, describe
from bci_rt.acquisition.discovery import choose_stream
from bci_rt.core.errors import BciError
from bci_rt.core.worker import start_worker

_LONGEST_WAIT = 5.5
"""Seconds that the probe waits for a chunk."""
_PULL_SECONDS = 0.2
_CATCH_UP_SECONDS = 0.5
_LONGEST_BACKLOG = 10
"""How many times its usual length the probe may grow to reach the newest sample."""


class Connection:
    """Finds the stream when made; `listen` examines it; `start` begins to feed; `close` ends it all."""

    def __init__(self, name: str | None, hardware: str | None, workspace: Path, seconds: float = 3.0) -> None:
        found, others = choose_stream(name, hardware, workspace, seconds)
        self._hardware, self._workspace = hardware, workspace
        self._strangers = {other.listing.uid for other in others}  # perhaps on another person's head
        self._name = found.description.name
        self._listing = found.listing
        self._inlet: lsl.Inlet | None = None
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None
        self.problem = ""
        """Why a stream that has come back is not accepted."""

    def listen(self) -> Amplifier:
        try:
            self._inlet = inlet = lsl.Inlet(self._listing)
            probe = _probe(inlet)
        except lsl.StreamLostError as error:
            raise BciError(
                f"The stream '{self._name}' is listed but does not answer. Restart its connector, and check "
                "the firewall."
            ) from error
        if (count := sum(len(arrival.stamps) for arrival in probe)) < 32:
            raise BciError(
                f"The stream '{self._name}' is listed but sends {'next to nothing' if count else 'nothing'}. "
                "Check that the amplifier is on and that its connector is streaming."
            )
        return examine(inlet.xml, probe, self._hardware, self._workspace)

    def start(
        self, feed: Feed, failed: Callable[[Exception], None], take: Callable[[Arrival], None] | None = None
    ) -> None:
        """Each chunk goes to `take`, which must pass it on to the feed; without one, straight to the feed."""
        feed.last_arrival = lsl.local_clock()  # nobody has listened since the probe, so that was no silence
        self._thread = start_worker("acquisition", lambda: self._acquire(feed, take or feed.take), failed)

    def close(self) -> None:
        self._stop.set()
        if self._thread:
            self._thread.join(8)
        if self._inlet:
            self._inlet.close()
            self._inlet = None

    def _acquire(self, feed: Feed, take: Callable[[Arrival], None]) -> None:
        waited = 0.0  # counted in pulls, since a computer that was asleep has not waited for the stream
        while not self._stop.is_set():
            try:
                if self._inlet and (arrival := _pull(self._inlet)):
                    take(arrival)
                    waited = 0.0
                    if feed.buffer.crowded:  # a backlog comes all at once; liblsl can hold the rest
                        self._stop.wait(_CATCH_UP_SECONDS)
                elif not self._inlet or (waited := waited + _PULL_SECONDS) > 2 * feed.silence:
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
            self._inlet = lsl.Inlet(same[0])
            self.problem = ""
            feed.timebase.clock.reconnected()

    def _hung(self, feed: Feed) -> bool:
        """A pulled cable leaves an inlet that neither fails nor delivers."""
        assert self._inlet
        return not self._inlet.waiting() and lsl.local_clock() > feed.last_arrival + 10 * feed.silence


def _pull(inlet: lsl.Inlet) -> Arrival | None:
    raw, stamps = inlet.pull(_PULL_SECONDS)
    now = lsl.local_clock()
    return Arrival(raw, stamps, now, *inlet.clocks(now)) if len(stamps) else None


def _probe(inlet: lsl.Inlet) -> list[Arrival]:
    """The first seconds. They hold two bursts and end on the newest sample, to show the pace and the lag."""
    wanted = PROBE_SECONDS * describe(inlet.xml).rate or float("inf")
    probe: list[Arrival] = []
    count, heard = 0, lsl.local_clock()
    while lsl.local_clock() < heard + _LONGEST_WAIT and count < _LONGEST_BACKLOG * wanted:
        if arrival := _pull(inlet):
            probe.append(arrival._replace(raw=arrival.raw.copy(), stamps=arrival.stamps.copy()))
            count, heard = count + len(arrival.stamps), arrival.time
            seconds = heard - probe[0].time
            if (
                (count >= wanted or seconds > PROBE_SECONDS + 1)
                and seconds > 10 * BURST
                and not inlet.waiting()
            ):
                break
    return probe


def _identity(description: Description) -> Description:
    return replace(description, source_id="")
