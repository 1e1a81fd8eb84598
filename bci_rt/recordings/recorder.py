"""Appends a session to its XDF file."""

import json
import threading
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.buffer import Block
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.recordings.log import SessionEntry
from bci_rt.recordings.session_file import DECISIONS, LOG, MARKERS, RECORDING_VERSION, STAMPS, TIMES
from bci_rt.recordings.xdf import XdfWriter, header_xml
from bci_rt.recordings.xdf.writer import may_drop_samples

_OFFSET_SECONDS = 5.0


class Recorder:
    """Events wait in memory, from any thread, until `write` takes them to the file with the samples."""

    def __init__(self, path: Path, eeg_xml: str, rate: float, session: SessionEntry, now: float) -> None:
        self.path = path
        self._failed = False
        self._lock = threading.Lock()
        self._offset_due = -np.inf
        self._offset = 0.0
        try:
            self._file = XdfWriter(path)
            add = self._file.add_stream
            self._log = add(header_xml(LOG, "Log", ["json"], 0.0, "string"))
            self._markers = add(header_xml(MARKERS, "Markers", ["marker"], 0.0, "string"))
            self._decisions = add(
                header_xml(DECISIONS, "Decisions", ["decision", "confidence"], 0.0, "string")
            )
            # The times declare no rate, so that no reader fits a line to them.
            self._times = add(header_xml(TIMES, "Clock", ["gap"], 0.0, "int8"))
            self._stamps = add(may_drop_samples(header_xml(STAMPS, "Clock", ["gap"], rate, "int8")))
            self._eeg = add(may_drop_samples(eeg_xml))
        except OSError as error:
            raise self._failure(error) from error
        self._waiting: dict[int, deque[tuple[float, list[str]]]] = {
            stream: deque() for stream in (self._log, self._markers, self._decisions)
        }
        self.log("session", now, **{"version": RECORDING_VERSION, **session})

    def log(self, event: str, time: float, /, **details: Any) -> None:
        """Add an entry to the log; `recordings.log` defines the details of each event."""
        entry = json.dumps({"event": event, **details}, default=lambda value: value.tolist())
        self._waiting[self._log].append((time, [entry]))

    def mark(self, marker: Marker) -> None:
        self._waiting[self._markers].append((marker.time, [marker.text]))

    def decide(self, decision: Decision) -> None:
        self._waiting[self._decisions].append(
            (decision.time, [decision.text, repr(float(decision.confidence))])
        )

    def write(self, block: Block, offset: float, sync: bool = False) -> None:
        """`offset` brings the block's raw stamps to the markers' clock. `sync` waits for the disk itself."""
        with self._lock:
            try:
                if len(block.times) and (
                    block.times[-1] >= self._offset_due or abs(offset - self._offset) > 0.05
                ):
                    now = float(block.times[-1])
                    for stream in (*self._waiting, self._times, self._eeg):
                        self._file.clock_offset(stream, now, 0.0)
                    self._file.clock_offset(self._stamps, now - offset, offset)
                    self._offset_due, self._offset = now + _OFFSET_SECONDS, offset
                for stream, waiting in self._waiting.items():
                    if events := [waiting.popleft() for _ in range(len(waiting))]:
                        self._file.samples(
                            stream, np.array([time for time, _ in events]), [row for _, row in events]
                        )
                if len(block.times) and not self._failed:  # samples after lost ones would hide the hole
                    gaps = block.gaps.astype(np.int8)[:, None]
                    self._file.samples(self._times, block.times, gaps)
                    self._file.samples(self._stamps, block.stamps, gaps)
                    self._file.samples(self._eeg, block.times, block.raw)
                self._file.flush(sync)
            except OSError as error:
                self._failed = True
                raise self._failure(error) from error

    def close(self) -> None:
        with self._lock:
            try:
                self._file.close()
            except OSError as error:
                raise self._failure(error) from error

    def _failure(self, error: OSError) -> BciError:
        return BciError(
            f"Cannot write the recording {self.path}: {error.strerror}. "
            "Free some space on the disk, or use another workspace."
        )
