"""From `bci-rt run speller` to its first flash, beside a program that only opens a PsychoPy window and flips.

The waits that the settings ask for are taken off. Finding the stream and checking its signal are not. The two
programs take turns, with the simulator running throughout, and the first round only fills the caches.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path
from statistics import median

from bci_rt.acquisition import lsl
from bci_rt.display.screen import has_screen, virtual_screen
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from bci_rt.simulation.serve import Simulation, simulator_process
from bci_rt.speller.markers import Flash

ROUNDS = 5
_WAITS = {"instruction_seconds": 0, "countdown": 1, "pause_seconds": 0.5}
_BARE = """
import os, time
from psychopy import visual
visual.Window((1280, 720), checkTiming=False).flip()
print(time.time(), flush=True)
os._exit(0)
"""


def _ours(folder: str, participant: str) -> float:
    settings = _WAITS | {"reading_seconds": _WAITS["pause_seconds"], "fullscreen": "false"}
    command = [sys.executable, "-m", "bci_rt", "run", "speller", f"--participant={participant}"]
    command += ["--seconds=6", "--no-report", "--json", *(f"--set={k}={v}" for k, v in settings.items())]
    began = lsl.local_clock()
    result = json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)
    markers = read_recording(Path(folder, result["recording"])).markers
    return next(marker.time for marker in markers if Flash.of(marker)) - began - sum(_WAITS.values())


def _bare() -> float:
    began = time.time()
    done = subprocess.run([sys.executable, "-c", _BARE], capture_output=True, check=True)
    return float(done.stdout.split()[-1]) - began


def measure() -> dict[str, float]:
    with (
        tempfile.TemporaryDirectory() as folder,
        nullcontext() if has_screen() else virtual_screen(),
        simulator_process(Simulation()),
    ):
        lab = VirtualLab(Path(folder))
        lab.calibrate("speller", demo=True)
        rounds = [(_bare(), _ours(folder, lab.participant)) for _ in range(ROUNDS + 1)][1:]
    bare, ours = map(median, zip(*rounds, strict=True))
    return {"over_bare_window": ours / bare, "seconds": ours, "bare_window_seconds": bare}
