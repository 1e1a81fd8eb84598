"""How cost grows: with the buffer, the channels and the data; and how soon --help answers.

All data is simulated.
"""

import json
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.buffer import Block, SampleBuffer
from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.dsp.ring import Ring
from bci_rt.session.virtual import VirtualLab

_PUBLISHED: dict[str, dict[str, Any]] = {
    "speller": {"enough_auc": 1},
    "imagery": {"trials": 224},
    "switch": {"trials": 60},
}
"""3,000 flashes, the largest imagery training set of the papers, and two runs of 30 movements."""
_HOUR: dict[str, dict[str, Any]] = {
    "speller": {"enough_auc": 1, "calibration_words": ["GREAT", "QUICK", "ZEBRA", "JUMPS"] * 10},
    "imagery": {"trials": 440},
    "switch": {"trials": 320},
}
_MEASURED = """
import contextlib, io, json, resource, sys
from bci_rt.cli.main import main
with contextlib.redirect_stdout(io.StringIO()):
    status = main(sys.argv[1:])
lines = open("/proc/self/status") if sys.platform == "linux" else []
peak = [line.split()[1] for line in lines if line.startswith("VmHWM")]
print(json.dumps(int(peak[0]) / 1e3 if peak else resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6))
sys.exit(status)
"""


def _chunk_microseconds(channels: int, buffer_seconds: int) -> float:
    """Ten samples at 1,000 Hz: filtered into a window, and then kept in the buffer, as a session does."""
    block = Block(np.ones((10, channels), np.float32), np.zeros(10), np.zeros(10), np.zeros(10, bool))
    buffer, window = (
        SampleBuffer(1000 * buffer_seconds, channels, np.float32),
        Ring(1000 * buffer_seconds, (channels,)),
    )
    band = Filter(butterworth(1, 40, 4, 1000), channels)

    def chunk() -> None:
        window.write(band(block.raw))
        window.last(1000)
        buffer.write(block)

    return 1e6 * min(timeit.repeat(chunk, number=5000, repeat=7)) / 5000


def command_cost(folder: str, *arguments: str) -> tuple[float, float]:
    """Seconds and peak megabytes of a whole `bci-rt` process, start-up included."""
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _MEASURED, *arguments], cwd=folder, capture_output=True, check=True
    )
    return time.perf_counter() - began, json.loads(done.stdout)


def _paradigm(name: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        lab = VirtualLab(Path(folder), hardware="generic")
        lab.rate = 250
        train = ("--participant", "p", "--no-report")
        once = lab.calibrate(name, **_PUBLISHED[name])["recording"]
        seconds, megabytes = command_cost(folder, "train", name, once, *train)
        more = [lab.calibrate(name, **_PUBLISHED[name])["recording"] for _ in range(9)]
        seconds_10, megabytes_10 = command_cost(folder, "train", name, once, *more, *train)
        hour = lab.calibrate(name, **_HOUR[name])["recording"]
        evaluation, peak = command_cost(folder, "evaluate", name, hour)
    return {
        "paradigm": name,
        "train_s": seconds,
        "train_mb": megabytes,
        "tenfold_s": seconds_10,
        "tenfold_mb": megabytes_10,
        "evaluated_minutes": lab.elapsed / 60,
        "times_real_time": lab.elapsed / evaluation,
        "evaluate_mb": peak,
    }


def measure() -> dict[str, Any]:
    def ask_for_help() -> None:
        subprocess.run([sys.executable, "-m", "bci_rt", "--help"], capture_output=True, check=True)

    cases = ((64, 30), (64, 300), (8, 30), (256, 30))
    return {
        "help_seconds": float(np.median(timeit.repeat(ask_for_help, number=1, repeat=9))),
        "chunks": [
            {"channels": c, "buffer_seconds": s, "microseconds": _chunk_microseconds(c, s)} for c, s in cases
        ],
        "paradigms": [_paradigm(name) for name in _PUBLISHED],
    }
