"""From the last sample that a decision needs to its publication on LSL, with the recorder on.

A simulated session of 64 channels at 1,000 Hz is sent, again and again, to a session in another process:
in chunks of ten samples in real time before each decision, and faster between decisions. The real-time
part is longer than the recorder's cycle, so that a decision meets writes of their usual size. A decision
outside that part is counted but not timed. Shortly before each decision the same chunk also goes to a bare
pylsl inlet in a third process, which shows what the machine and LSL cost by themselves.
"""

import multiprocessing
import sys
import tempfile
import time
from ctypes import c_double
from dataclasses import dataclass, field
from multiprocessing.queues import SimpleQueue
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pylsl

from bci_rt.acquisition import lsl
from bci_rt.acquisition.amplifier import Arrival
from bci_rt.core.errors import BciError
from bci_rt.core.events import TEXT, Decision
from bci_rt.core.markers import EndOfFile
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording
from bci_rt.session import commands
from bci_rt.session.engine import Engine
from bci_rt.session.outputs import LiveOutputs
from bci_rt.session.virtual import VirtualLab
from bci_rt.simulation.replay import NAME, replay_outlets

SESSIONS: dict[str, dict[str, Any]] = {
    "speller": {"text": "QUIZ 7 JAVA 9 " * 12, "switch": False, "pause_seconds": 0.5, "reading_seconds": 0.5},
    "imagery": {"online_trials": 100, "cross_seconds": 0.5, "result_seconds": 0.1, "gap_seconds": [0.1, 0.2]},
    "switch": {"prompts": 100, "idle_seconds": 0, "ready_seconds": 0.5, "trial_seconds": 4},
}
_TURNS = {"speller": 1, "imagery": 8, "switch": 12}
"""How often one live session gets the recording. The speller learns, and would decide at other times."""
DECISIONS = 1000
_SESSION_SECONDS = 240
_CHUNK = 10
_FAST_CHUNK = 1000
_REAL_TIME = (-0.3, 0.01)
"""Seconds around each decision in which chunks have their real size."""
_SETTLED_CHUNKS = 25
"""A decision is timed if this many chunks in a row had their real size."""
_BARE_CHUNK = 20
"""Which of those chunks also goes to the bare inlet."""
_BARE = "bci-rt-bare"
_PARTICIPANT = "virtual"


@dataclass
class _Sent:
    """Of each chunk: its last stamp, when it was pushed, and how many in a row have had the real size."""

    stamps: list[float] = field(default_factory=list)
    times: list[float] = field(default_factory=list)
    in_a_row: list[int] = field(default_factory=lambda: [0])

    def push(self, outlet: lsl.Outlet, data: np.ndarray, stamps: np.ndarray) -> None:
        time.sleep(_CHUNK / 1000)
        self.in_a_row.append(self.in_a_row[-1] + 1 if len(stamps) == _CHUNK else 0)
        self.stamps.append(stamps[-1])
        self.times.append(lsl.local_clock())
        outlet.push_chunk(data, stamps)

    def delays(self, results: list[tuple[float, float]], settled: int = 0) -> list[float]:
        """Milliseconds from the push of the chunk that held each result's stamp, to that result's time."""
        stamps, times = np.array(results).T
        chunks = np.searchsorted(self.stamps, stamps - 0.0005)
        delays = 1000 * (times - np.array(self.times)[chunks])
        return list(delays[np.array(self.in_a_row[1:])[chunks] >= settled])


def _decode(paradigm: str, folder: Path, calibration: Path, results: SimpleQueue, reached: c_double) -> None:
    """`reached` is kept at the time of the newest sample processed."""
    published: list[tuple[float, float]] = []
    publish, take = LiveOutputs.decision, Engine.take

    def timed(outputs: LiveOutputs, decision: Decision) -> None:
        publish(outputs, decision)
        published.append((decision.time, lsl.local_clock()))

    def followed(engine: Engine, arrival: Arrival) -> None:
        take(engine, arrival)
        reached.value = engine.processor.until

    protocol, options = load_protocol(paradigm, folder, SESSIONS[paradigm]), Options(folder, stream_wait=60)
    try:
        with patch.object(LiveOutputs, "decision", timed), patch.object(Engine, "take", followed):
            result = commands.run(protocol, _PARTICIPANT, options, calibration, f"{NAME}-markers")
        Path(result["recording"]).unlink()
    finally:
        results.put(published)


def _pull(results: SimpleQueue) -> None:
    lsl.configure(None)
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", _BARE)[0], recover=False)
    buffer, pulled = np.zeros((_CHUNK, inlet.channel_count), np.float32), []
    while (stamps := inlet.pull_chunk(60, _CHUNK, buffer)[1]) and not np.isnan(buffer[-1, -1]):
        pulled.append((stamps[-1], lsl.local_clock()))
    results.put(pulled)


def _send(recording: Recording, turns: int, reached: c_double) -> tuple[_Sent, _Sent]:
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
    for turn in range(turns):
        stamps, start = samples.times + shift + turn * length, 0
        waiting = list(reversed(recording.markers))
        while start < len(samples):
            ahead = slow[start : start + _FAST_CHUNK]
            size = max(_CHUNK, int(ahead.argmax()) if ahead.any() else _FAST_CHUNK)
            end = start + (_CHUNK if turn == 0 and start < 6 * rate else size)  # the signal check comes first
            while waiting and waiting[-1].time <= samples.times[min(end, len(samples)) - 1]:
                marker = waiting.pop()
                markers.push([marker.text], marker.time + shift + turn * length)
            if sent.in_a_row[-1] == _BARE_CHUNK:
                sent_bare.push(bare, data[start:end], stamps[start:end])
            sent.push(eeg, data[start:end], stamps[start:end])
            while end - start > _CHUNK and reached.value < sent.stamps[-1] - 0.005 and eeg.has_listener():
                time.sleep(0.002)  # the fast part must leave no backlog
            start = end
    markers.push([EndOfFile().text], sent.stamps[-1])
    bare.push_chunk(np.full_like(data[:_CHUNK], np.nan), stamps[-_CHUNK:])
    while eeg.has_listener():
        time.sleep(0.1)
    return sent, sent_bare


def _live_session(
    paradigm: str, folder: Path, calibration: Path, recording: Recording
) -> tuple[int, list[float], list[float]]:
    """How many decisions there were, the delays of those that are timed, and the bare inlet's delays."""
    spawn = multiprocessing.get_context("spawn")
    published, pulled = spawn.SimpleQueue(), spawn.SimpleQueue()
    reached = spawn.RawValue(c_double)
    processes = [
        spawn.Process(target=_decode, args=(paradigm, folder, calibration, published, reached), daemon=True),
        spawn.Process(target=_pull, args=(pulled,), daemon=True),
    ]
    for process in processes:
        process.start()
    sent, sent_bare = _send(recording, _TURNS[paradigm], reached)
    decisions, bare = published.get(), sent_bare.delays(pulled.get())
    for process in processes:
        process.join()
    return len(decisions), sent.delays(decisions, _SETTLED_CHUNKS), bare


def _measure(paradigm: str, folder: Path) -> dict[str, Any]:
    lab = VirtualLab(folder, skill=1.2, hardware="generic")
    lab.participant = _PARTICIPANT
    channels = len(lab.calibrate(paradigm, demo=True)["channels"])
    simulated = lab.run(paradigm, seconds=_SESSION_SECONDS, **SESSIONS[paradigm])
    calibration, recording = Path(simulated["calibration"]), read_recording(Path(simulated["recording"]))
    made, delays, bare = 0, list[float](), list[float]()
    while len(delays) < DECISIONS:
        count, timed, pulls = _live_session(paradigm, folder, calibration, recording)
        if not timed:
            raise BciError(f"The {paradigm} decided at other times than in the simulated session.")
        made, delays, bare = made + count, delays + timed, bare + pulls
        print(f"  {paradigm}: {len(delays)} of {DECISIONS} decisions", file=sys.stderr, flush=True)
    return {
        "paradigm": paradigm,
        "channels_decoded": channels,
        "decisions": len(delays),
        "not_timed": made - len(delays),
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
