"""From the last sample that a decision needs to its publication on LSL, with the recorder on.

A simulated session of 64 channels at 1,000 Hz is sent, again and again, to a session in another process:
in chunks of ten samples in real time before each decision, and faster between decisions. Shortly before
each decision the same chunk also goes to a bare pylsl inlet in a third process, which shows what the
machine and LSL cost by themselves.
"""

import multiprocessing
import os
import tempfile
import time
from dataclasses import dataclass, field
from itertools import count
from multiprocessing.queues import SimpleQueue
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pylsl

from bci_rt.acquisition import lsl
from bci_rt.core.events import TEXT, Decision
from bci_rt.core.markers import EndOfFile
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording
from bci_rt.session import commands
from bci_rt.session.outputs import LiveOutputs
from bci_rt.session.virtual import VirtualLab
from bci_rt.simulation.replay import NAME, replay_outlets

SESSIONS: dict[str, dict[str, Any]] = {
    "speller": {"text": "QUIZ 7 JAVA 9 " * 12, "switch": False, "pause_seconds": 0.5, "reading_seconds": 0.5},
    "imagery": {"online_trials": 100, "cross_seconds": 0.5, "result_seconds": 0.1, "gap_seconds": [0.1, 0.2]},
    "switch": {"prompts": 100, "idle_seconds": 0, "ready_seconds": 0.5, "trial_seconds": 4},
}
DECISIONS = int(os.environ.get("BCI_RT_DECISIONS", 1000))
_SESSION_SECONDS = 240
_CHUNK = 10
_FAST_CHUNK = 400
_REAL_TIME = (-0.06, 0.01)
"""Seconds around each decision in which chunks have their real size."""
_BARE = "bci-rt-bare"


@dataclass
class _Sent:
    """The stamp of each chunk's last sample, and the time at which the chunk was pushed."""

    stamps: list[float] = field(default_factory=list)
    times: list[float] = field(default_factory=list)

    def push(self, outlet: lsl.Outlet, data: np.ndarray, stamps: np.ndarray) -> None:
        time.sleep(_CHUNK / 1000)
        self.stamps.append(stamps[-1])
        self.times.append(lsl.local_clock())
        outlet.push_chunk(data, stamps)

    def delays(self, results: list[tuple[float, float]]) -> np.ndarray:
        """Milliseconds from the push of the chunk that held each result's stamp, to that result's time."""
        stamps, times = np.array(results).T
        return np.asarray(
            1000 * (times - np.array(self.times)[np.searchsorted(self.stamps, stamps - 0.0005)])
        )


def _decode(paradigm: str, folder: Path, participant: str, results: SimpleQueue) -> None:
    published: list[tuple[float, float]] = []
    publish = LiveOutputs.decision

    def timed(outputs: LiveOutputs, decision: Decision) -> None:
        publish(outputs, decision)
        published.append((decision.time, lsl.local_clock()))

    protocol = load_protocol(paradigm, folder, SESSIONS[paradigm])
    try:
        with patch.object(LiveOutputs, "decision", timed):
            commands.run(protocol, participant, Options(folder, stream_wait=60), markers=f"{NAME}-markers")
    finally:
        results.put(published)


def _pull(results: SimpleQueue) -> None:
    lsl.configure(None)
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", _BARE)[0], recover=False)
    buffer, pulled = np.zeros((_CHUNK, inlet.channel_count), np.float32), []
    while (stamps := inlet.pull_chunk(60, _CHUNK, buffer)[1]) and not np.isnan(buffer[-1, -1]):
        pulled.append((stamps[-1], lsl.local_clock()))
    results.put(pulled)


def _send(recording: Recording) -> tuple[_Sent, _Sent]:
    """What went to the session, and what to the bare inlet."""
    samples, (eeg, markers) = recording.samples, replay_outlets(recording.signal)
    data, rate = np.array(samples.data[: len(samples)]), recording.signal.rate
    bare = lsl.Outlet(lsl.stream_info(_BARE, "Bare", data.shape[1], rate, "float32"))
    due = np.array([d.time for d in recording.decisions if d.value and d.kind != TEXT])
    slow = np.zeros(len(samples), dtype=bool)
    for first, last in np.searchsorted(samples.times, due[:, None] + _REAL_TIME):
        slow[first:last] = True
    while not (eeg.has_listener() and markers.has_listener() and bare.has_listener()):
        time.sleep(0.05)
    sent, sent_bare = _Sent(), _Sent()
    shift, length = lsl.local_clock() - samples.times[0], len(samples) / rate
    for turn in count():
        if turn * len(due) >= 1.05 * DECISIONS:  # a few are lost where the session joins its own beginning
            break
        stamps, start = samples.times + shift + turn * length, 0
        waiting = list(reversed(recording.markers))
        while start < len(samples):
            ahead = slow[start : start + _FAST_CHUNK]
            size = max(_CHUNK, int(ahead.argmax()) if ahead.any() else _FAST_CHUNK)
            end = start + (_CHUNK if turn == 0 and start < 6 * rate else size)  # the signal check comes first
            while waiting and waiting[-1].time <= samples.times[min(end, len(samples)) - 1]:
                marker = waiting.pop()
                markers.push([marker.text], marker.time + shift + turn * length)
            if slow[start] and start >= 3 * _CHUNK and slow[start - 2 * _CHUNK] > slow[start - 3 * _CHUNK]:
                sent_bare.push(bare, data[start:end], stamps[start:end])
            sent.push(eeg, data[start:end], stamps[start:end])
            start = end
    markers.push([EndOfFile().text], sent.stamps[-1])
    bare.push_chunk(np.full_like(data[:_CHUNK], np.nan), stamps[-_CHUNK:])
    while eeg.has_listener():
        time.sleep(0.1)
    return sent, sent_bare


def _measure(paradigm: str, folder: Path) -> dict[str, Any]:
    lab = VirtualLab(folder, skill=1.2, hardware="generic")
    channels = len(lab.calibrate(paradigm, demo=True)["channels"])
    recorded = lab.run(paradigm, seconds=_SESSION_SECONDS, **SESSIONS[paradigm])["recording"]
    spawn = multiprocessing.get_context("spawn")
    published, pulled = spawn.SimpleQueue(), spawn.SimpleQueue()
    processes = [
        spawn.Process(target=_decode, args=(paradigm, folder, lab.participant, published), daemon=True),
        spawn.Process(target=_pull, args=(pulled,), daemon=True),
    ]
    for process in processes:
        process.start()
    sent, sent_bare = _send(read_recording(Path(recorded)))
    delays, bare = sent.delays(published.get()), sent_bare.delays(pulled.get())
    for process in processes:
        process.join()
    return {
        "paradigm": paradigm,
        "channels_decoded": channels,
        "decisions": len(delays),
        "median_ms": float(np.median(delays)),
        "p99_ms": float(np.percentile(delays, 99)),
        "bare_median_ms": float(np.median(bare)),
        "bare_p99_ms": float(np.percentile(bare, 99)),
    }


def measure() -> dict[str, Any]:
    lsl.configure(None)
    rows = []
    for paradigm in SESSIONS:
        with tempfile.TemporaryDirectory() as folder:
            rows.append(_measure(paradigm, Path(folder)))
    return {"decision_p99_ms": max(row["p99_ms"] for row in rows), "paradigms": rows}
