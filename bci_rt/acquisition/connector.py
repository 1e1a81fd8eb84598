"""Serves a board that BrainFlow reads as an LSL stream, and reconnects when the board is lost."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from bci_rt.acquisition import lsl
from bci_rt.acquisition.board_driver import BoardLostError, Driver
from bci_rt.acquisition.boards import SYNTHETIC, UNUSED, BoardSource, board_name
from bci_rt.acquisition.description import SIMULATED, kind_of
from bci_rt.acquisition.network import Network
from bci_rt.core.channels import is_site
from bci_rt.core.child import Child, Parent
from bci_rt.core.markers import EndOfFile

_POLL_SECONDS = 0.004
_LOST_SECONDS = 4.0
_RETRY_SECONDS = 2.0
_DRAIN_SECONDS = _CLOSING_SECONDS = 10.0


class Served(TypedDict):
    stream: str
    channels: list[str]
    rate: float
    samples: int
    reconnections: int
    summary: str


def connect(
    source: BoardSource, stop: threading.Event, note: Callable[[str], None], seconds: float | None = None
) -> Served:
    """Until `stop` is set, Ctrl-C is pressed, `seconds` have passed, or a played file has ended."""
    driver = Driver(source, note)
    labels = source.labels(driver.sites)
    used = [label for label in labels if label != UNUSED]
    try:
        driver.open()
        server = _Server(driver, source, labels, stop, seconds)
        note(f"Serving '{source.stream}' at {driver.rate:g} Hz: {' '.join(used)}.")
        if not source.sites:
            known = "are assumed from the vendor's usual cap" if any(map(is_site, used)) else "are unknown"
            note(f"The sites {known}. If the electrodes are elsewhere, give their sites.")
        try:
            with suppress(KeyboardInterrupt):
                if driver.codes:
                    server.play(driver.codes, note)
                else:
                    server.follow(note)
        finally:
            server.outlet.close()
    finally:
        driver.close()
    return {
        "stream": source.stream,
        "channels": used,
        "rate": driver.rate,
        "samples": server.samples,
        "reconnections": server.reconnections,
        "summary": f"{server.samples:,} samples were served as '{source.stream}'.",
    }


class _Server:
    """The outlet outlives a loss of the board, so that a session only pauses."""

    def __init__(
        self,
        driver: Driver,
        source: BoardSource,
        labels: list[str],
        stop: threading.Event,
        seconds: float | None,
    ) -> None:
        self._driver, self._stop, self._name = driver, stop, source.stream
        self._deadline = np.inf if seconds is None else lsl.local_clock() + seconds
        self._columns = [column for column, label in enumerate(labels) if label != UNUSED]
        channels = [
            {"label": label, "type": kind_of(label).upper(), "unit": "microvolts"}
            for label in labels
            if label != UNUSED
        ]
        info = lsl.stream_info(self._name, "EEG", len(channels), driver.rate, "float32", channels=channels)
        if board_name(source.board) == SYNTHETIC:
            info.desc().append_child_value(SIMULATED, "true")
        self.outlet = lsl.Outlet(info)
        self.samples = self.reconnections = 0

    def follow(self, note: Callable[[str], None]) -> None:
        """A real board. BrainFlow stamps each sample in Unix time when it receives it."""
        self._driver.start()
        heard = lsl.local_clock()
        while self._goes_on_after(_POLL_SECONDS):
            with suppress(BoardLostError):
                eeg, stamps = self._driver.read()
                if len(stamps):
                    self._push(eeg, stamps + lsl.unix_offset())
                    heard = lsl.local_clock()
            if lsl.local_clock() > heard + _LOST_SECONDS:
                note("The board has stopped sending: reconnecting.")
                self._reconnect(note)
                heard = lsl.local_clock()

    def play(self, codes: list[float], note: Callable[[str], None]) -> None:
        """A file, once somebody listens. It keeps its own spacing, and its marker codes get a stream."""
        markers = lsl.text_outlet(f"{self._name}-markers")
        note(f"The file begins when somebody listens. Its markers are on '{self._name}-markers'.")
        while not self.outlet.has_listener():
            if not self._goes_on_after(0.05):
                return
        began, offset, last = lsl.local_clock(), None, 0.0
        self._driver.start()
        while self.samples < len(codes) and self._goes_on_after(_POLL_SECONDS):
            eeg, stamps = self._driver.read()
            if len(stamps):
                offset = began - stamps[0] if offset is None else offset
                for code, stamp in zip(
                    codes[self.samples : self.samples + len(stamps)], stamps, strict=False
                ):
                    if code:
                        markers.push([f"{code:.10g}"], stamp + offset)
                self._push(eeg, stamps + offset)
                last = stamps[-1] + offset
        markers.push([EndOfFile().text], last)
        # An outlet that closes takes with it what its listeners have not pulled.
        self._deadline = min(self._deadline, lsl.local_clock() + _DRAIN_SECONDS)
        while self.outlet.has_listener() and self._goes_on_after(0.1):
            pass

    def _goes_on_after(self, seconds: float) -> bool:
        return not self._stop.wait(seconds) and lsl.local_clock() < self._deadline

    def _push(self, eeg: np.ndarray, stamps: np.ndarray) -> None:
        self.outlet.push_chunk(np.ascontiguousarray(eeg[:, self._columns], dtype=np.float32), stamps)
        self.samples += len(stamps)

    def _reconnect(self, note: Callable[[str], None]) -> None:
        problem = ""
        while True:
            self._driver.close()
            try:
                self._driver.open()
                self._driver.start()
            except BoardLostError as error:
                if str(error) != problem:
                    note(f"{(problem := str(error))} Trying again.")
                if not self._goes_on_after(_RETRY_SECONDS):
                    return
            else:
                self.reconnections += 1
                return note("The board is back.")


@dataclass(frozen=True)
class Note:
    """What the connector's process tells its parent, such as that the board is back."""

    text: str


def connector_process(
    source: BoardSource, network: Network | None, receive: Callable[[Any], object]
) -> Child:
    """Serve a board from a process of its own, which sends each `Note` to `receive`."""
    child = Child(f"{__name__}:serve", receive)
    child.send(source)
    child.send(network or Network())
    return child


def serve(parent: Parent) -> None:
    parent.grace = _CLOSING_SECONDS
    source, network = parent.orders.get(), parent.orders.get()
    lsl.configure(network)
    connect(source, parent.gone, lambda text: parent.send(Note(text)))
