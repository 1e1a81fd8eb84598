"""From the last sample that a decision needs to that decision's arrival on LSL, with the recorder on.

A simulated session of 64 channels at 1,000 Hz is sent to `bci-rt run` in another process: in chunks
of ten samples in real time around each decision, and faster between them.
"""

import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition import lsl
from bci_rt.acquisition.discovery import choose_stream
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording
from bci_rt.session.virtual import VirtualLab
from bci_rt.simulation.replay import NAME, replay_outlets

SESSIONS: dict[str, tuple[float, dict[str, Any]]] = {
    "speller": (560, {"text": "QUIZ 7 JAVA 9 " * 12, "switch": False}),
    "imagery": (850, {"online_trials": 100}),
    "switch": (1200, {}),
}
"""Virtual seconds for about a hundred decisions, and settings."""
_SIZE = 10
_NEAR = (-0.4, 0.1)
_FAST = 20


def _send(recording: Recording, folder: Path) -> np.ndarray:
    """The delay of each decision, in seconds."""
    samples, (eeg, markers) = recording.samples, replay_outlets(recording.signal)
    heard: list[tuple[float, float]] = []

    def hear() -> None:
        inlet = lsl.Inlet(choose_stream(lsl.DECISIONS, None, folder, 60, markers=True)[0].listing)
        listening.set()
        with suppress(lsl.StreamLostError):
            while True:
                heard.extend((stamp, lsl.local_clock()) for stamp, _ in inlet.pull_texts(1.0))

    listening = threading.Event()
    threading.Thread(target=hear, daemon=True).start()
    while not eeg.has_listener():
        time.sleep(0.05)
    shift = lsl.local_clock() - samples.times[0]
    for marker in recording.markers:
        markers.push([marker.text], marker.time + shift)
    markers.push(["eof"], samples.times[-1] + shift)
    due = np.array([decision.time for decision in recording.decisions])
    pushed, start = np.zeros(len(samples)), 0
    while start < len(samples):
        away = samples.times[start] - due
        near = np.any((away > _NEAR[0]) & (away < _NEAR[1])) or start < 10_000 or not listening.is_set()
        end = start + _SIZE * (1 if near else _FAST)
        time.sleep(_SIZE / recording.signal.rate)
        pushed[start:end] = lsl.local_clock()
        eeg.push_chunk(samples.data[start:end], samples.times[start:end] + shift)
        start = end
    while eeg.has_listener():
        time.sleep(0.1)
    stamps, arrivals = np.array(heard).T
    return np.asarray(arrivals - pushed[np.searchsorted(samples.times + shift, stamps - 0.0005)])


def measure() -> dict[str, Any]:
    rows = []
    for paradigm, (seconds, settings) in SESSIONS.items():
        with tempfile.TemporaryDirectory() as folder:
            lab = VirtualLab(Path(folder), hardware="generic")
            channels = len(lab.calibrate(paradigm, demo=True)["channels"])
            recording = read_recording(Path(lab.run(paradigm, seconds=seconds, **settings)["recording"]))
            options = ["--participant", lab.participant, "--markers", f"{NAME}-markers", "--no-report"]
            with subprocess.Popen(
                [sys.executable, "-m", "bci_rt", "run", paradigm, *options],
                cwd=folder,
                stdout=subprocess.DEVNULL,
            ):
                delays = 1000 * _send(recording, Path(folder))
        median, p99 = np.percentile(delays, (50, 99)).tolist()
        rows.append(
            {
                "paradigm": paradigm,
                "channels_decoded": channels,
                "decisions": len(delays),
                "median_ms": median,
                "p99_ms": p99,
            }
        )
    return {"decision_p99_ms": max(row["p99_ms"] for row in rows), "paradigms": rows}
