"""The peak memory of whole commands on long recordings of 64 channels at 1,000 Hz.

A few simulated minutes are repeated, with their markers and decisions, to two hours for a calibration and
to eight for an online session. The files need 16 GB of disk at once, and are deleted afterwards.
"""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.buffer import Block
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recorder import Recorder
from bci_rt.recordings.xdf import header_xml
from bci_rt.registry import PARADIGMS
from bci_rt.session.virtual import VirtualLab
from scripts.benchmarks.scaling import command_cost

_WRITE_SECONDS = 0.2
"""As often as a session writes, since the number of chunks costs memory too."""
_ONLINE_SECONDS = 180


def lengthen(source: Path, target: Path, seconds: float) -> Path:
    """Repeat one of our recordings, end to end, for at least `seconds`."""
    recording = read_recording(source)
    signal, samples = recording.signal, recording.samples[:]
    session = recording.logged("session") | {"scale": [1.0] * len(signal.labels)}
    header = header_xml("amplifier", "EEG", signal.labels, signal.rate, "float32")
    recorder = Recorder(target, header, signal.rate, session, samples.times[0])
    period = samples.times[-1] - samples.times[0] + 1 / signal.rate
    for shift in np.arange(0, seconds, period).tolist():
        for marker in recording.markers:
            recorder.mark(replace(marker, time=marker.time + shift))
        for decision in recording.decisions:
            recorder.decide(replace(decision, time=decision.time + shift))
        for chunk in samples.blocks(round(_WRITE_SECONDS * signal.rate)):
            block = Block(chunk.data, chunk.times + shift, chunk.times + shift, chunk.bad)
            recorder.write(block, 0.0)
    end: dict[str, Any] = dict(recording.logged("end"))
    recorder.log(end.pop("event"), end.pop("time") + shift, **end)
    recorder.write(Block(*(part[:0] for part in block)), 0.0)
    recorder.close()
    return target


def _paradigm(name: str, folder: Path) -> list[dict[str, Any]]:
    def row(path: Path, hours: int, title: str, *arguments: str) -> dict[str, Any]:
        seconds, megabytes = command_cost(str(folder), *arguments)
        size = {"hours": hours, "file_gb": path.stat().st_size / 1e9}
        return {"paradigm": name, "command": title, **size, "seconds": seconds, "peak_mb": megabytes}

    lab = VirtualLab(folder, hardware="generic")
    long = lengthen(Path(lab.calibrate(name)["recording"]), folder / "two.xdf", 2 * 3600)
    online = Path(lab.run(name, seconds=_ONLINE_SECONDS)["recording"])
    rows = [
        row(long, 2, "inspect", "inspect", long.name),
        row(long, 2, "train", "train", name, long.name, "--participant", "p"),
    ]
    long.unlink()
    long = lengthen(online, folder / "eight.xdf", 8 * 3600)
    rows.append(row(long, 8, "report", "report", long.name))
    for format in ("bids", "fif"):
        rows.append(
            row(long, 8, f"export {format}", "export", long.name, "--format", format, "--output", "out")
        )
        shutil.rmtree(folder / "out")
    return rows


def measure() -> dict[str, Any]:
    rows = []
    for name in PARADIGMS:
        with tempfile.TemporaryDirectory() as folder:
            rows += _paradigm(name, Path(folder))
    return {"commands": rows}
