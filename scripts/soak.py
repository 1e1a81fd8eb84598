"""Long online sessions of 64 simulated channels: is any sample lost, and does memory stay flat?

One channel counts the samples. The virtual session runs at 250 Hz and the real one at 1,000 Hz.
The speller spells freely, learns, speaks, falls asleep and is woken. Its neural language model works
in a process of its own, and so only in the session in real time.
"""

import argparse
import json
import os
import secrets
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import nullcontext
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from bci_rt.acquisition.network import SESSION_VARIABLE
from bci_rt.communication.sound import SILENT_VARIABLE
from bci_rt.core.markers import Select, read
from bci_rt.display.screen import has_screen, virtual_screen
from bci_rt.options import Options
from bci_rt.physiology.brain import Person
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.xdf import read_xdf
from bci_rt.session import commands
from bci_rt.session.virtual import VirtualLab
from bci_rt.simulation.serve import Simulation, simulator_process
from bci_rt.speller.markers import Asleep
from scripts.day import day

_TOLERATED_MEGABYTES = 20
_PERSON = Person(text="CALL ME AT 9\nTHANK YOU", seed=0, traits={"rest_seconds": 120})
_UNATTENDED = {"fullscreen": False, "wait_for_key": False, "break_seconds": 1}
_ENDLESS: dict[str, dict[str, Any]] = {
    "speller": {"sleep_seconds": 20},
    "imagery": {"online_trials": 5000},
    "switch": {},
}


def _megabytes() -> float:
    """Of this process and its children: the window, the simulator, the language model and the voice."""
    ours = psutil.Process()
    return float(sum(process.memory_info().rss for process in (ours, *ours.children(recursive=True))) / 1e6)


def _recordings(result: Mapping[str, Any]) -> list[Path]:
    return [Path(name) for name in result.get("recordings", [result["recording"]])]


def _speller_figures(result: Mapping[str, Any]) -> dict[str, Any]:
    """Whether the session went through all that it was meant to."""
    markers = [marker for path in _recordings(result) for marker in read_recording(path).markers]
    asleep = [bool(Asleep.of(marker)) for marker in markers if read(marker, (Asleep, Select))]
    wakings = sum(before and not after for before, after in pairwise(asleep))
    return {"keys": result["selections"], "wakings": wakings, "learned": "learned_calibration" in result}


def _judge(paradigm: str, result: Mapping[str, Any], memory: list[float]) -> dict[str, Any]:
    """Growth is from the end of the first quarter, when the caches have filled, to the end."""
    counter = np.concatenate([read_xdf(path).streams[-1].values[:, -1] for path in _recordings(result)])
    wrong = int(np.count_nonzero(np.diff(counter) != 1)) + abs(result["stream"]["samples"] - len(counter))
    growth = memory[-2] - memory[len(memory) // 4]
    covered = _speller_figures(result) if paradigm == "speller" else {}
    steady = wrong == 0 and growth < _TOLERATED_MEGABYTES and result["ended"] == "the time limit"
    return covered | {
        "samples": len(counter),
        "lost_or_doubled": wrong,
        "megabytes": round(memory[-2]),
        "growth_megabytes": round(growth, 1),
        "ended": result["ended"],
        "passed": steady and all(covered.values()),
    }


def virtual(paradigm: str, hours: float, folder: Path) -> dict[str, Any]:
    lab, memory = VirtualLab(folder, hardware="generic"), list[float]()
    lab.rate, lab.person = 250, _PERSON
    lab.calibrate(paradigm, demo=True)

    def look(stage: object, device: object) -> None:
        if lab.elapsed > len(memory) * 36 * hours:
            memory.append(_megabytes())
            print(f"\rVirtual: {len(memory) - 1}%", end="", file=sys.stderr)

    lab.on_tick = look
    return _judge(paradigm, lab.run(paradigm, seconds=3600 * hours, **_ENDLESS[paradigm]), memory)


def real(paradigm: str, minutes: float, folder: Path) -> dict[str, Any]:
    lab, memory = VirtualLab(folder, hardware="generic"), list[float]()
    lab.calibrate(paradigm, demo=True)
    began = time.monotonic()

    def look(status: object) -> None:
        if time.monotonic() - began > len(memory) * 0.6 * minutes:
            memory.append(_megabytes())
            print(f"\rReal time: {min(len(memory) - 1, 100)}%", end="", file=sys.stderr)

    protocol = load_protocol(paradigm, folder, _UNATTENDED | _ENDLESS[paradigm])
    with (
        nullcontext() if has_screen() else virtual_screen(),
        simulator_process(Simulation(_PERSON, hardware="generic")),
    ):
        result = commands.run(
            protocol, lab.participant, Options(folder, seconds=60 * minutes, stream_wait=60, status=look)
        )
    return _judge(paradigm, result, memory)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/run.py soak", description=__doc__)
    parser.add_argument("paradigm", nargs="?", default="speller", choices=list(_ENDLESS))
    parser.add_argument(
        "--hours", type=float, default=8, help="on the virtual clock; 0 skips it (default: 8)"
    )
    parser.add_argument("--minutes", type=float, default=20, help="in real time; 0 skips it (default: 20)")
    parser.add_argument(
        "--day",
        type=float,
        metavar="HOURS",
        help="in place of both, the speller at home, with kills and faults",
    )
    args = parser.parse_args()
    os.environ[SESSION_VARIABLE] = secrets.token_hex(8)
    os.environ[SILENT_VARIABLE] = "1"
    results = {}
    if args.day:
        with tempfile.TemporaryDirectory() as folder:
            results["day"], args.minutes, args.hours = day(args.day, Path(folder)), 0, 0
    for part, length in ((real, args.minutes), (virtual, args.hours)):
        with tempfile.TemporaryDirectory() as folder:
            if length:
                results[part.__name__] = part(args.paradigm, length, Path(folder))
                print(file=sys.stderr)
    print(json.dumps(results, indent=1))
    return 0 if all(result["passed"] for result in results.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
