"""A simulated day at home, with kills, freezes and lost streams. Is a typed key lost, and does anything grow?

The supervisor's own rules keep the speller running. Each session is a real process on the virtual clock, and
is really killed. The participant types two sentences, has them spoken, and rests for some minutes.
"""

import json
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import median
from types import SimpleNamespace
from typing import Any, cast

import numpy as np
import psutil

from bci_rt.core.child import Child, Gone
from bci_rt.core.events import TEXT
from bci_rt.framework.status import Status
from bci_rt.physiology.brain import Person
from bci_rt.session.virtual import VirtualLab
from bci_rt.supervisor.messages import KeepSession
from bci_rt.supervisor.supervisor import Supervisor

_MEAN_LIFE, _MEAN_QUIET = 3600.0, 1200.0
"""Seconds from one kill or freeze to the next, and from one lost stream to the next."""
_TOLERATED_MEGABYTES, _TOLERATED_SLOWING = 40, 1.3


@dataclass
class _Life:
    """What one session has last told of itself."""

    text: str = ""
    keys: int = 0
    starting_seconds: float = 0.0
    megabytes: float = 0.0
    began_asleep: bool = False
    status: Status = field(default_factory=Status)


def _lab(folder: Path, seed: int) -> VirtualLab:
    lab = VirtualLab(folder, hardware="unicorn")
    lab.person = Person(text="CALL ME AT 9\nTHANK YOU", seed=seed, traits={"rest_seconds": 420})
    lab.chunk = 31
    return lab


def _live(folder: Path, seed: int, settings: dict[str, Any], seconds: float, pipe: Connection) -> None:
    """The session's process. It reports with the virtual time, and is killed after `seconds`."""
    lab, rng, life = _lab(folder, seed), np.random.default_rng(seed), _Life()
    for start in np.cumsum(rng.exponential(_MEAN_QUIET, 50)) + 10:
        lab.faults.append(f"{rng.choice(['die', 'silent'])}@{start:.0f}+{rng.choice([2, 20, 90])}")

    def tell(message: object) -> None:
        if not isinstance(message, Status):
            return
        if not life.starting_seconds:
            life.starting_seconds, life.began_asleep = time.process_time(), message.task.asleep
        life.status = replace(message, about=Status().about, decisions=(), evidence={})
        life.megabytes = psutil.Process().memory_info().rss / 1e6
        pipe.send((lab.elapsed, life))
        if lab.elapsed > seconds:
            time.sleep(0.1)  # virtual time runs a hundred times as fast as the thread that saves the text
            os.kill(os.getpid(), signal.SIGKILL)

    def typed(decision: Any) -> None:
        if decision.kind == TEXT:
            life.text, life.keys = decision.value, life.keys + 1

    lab.options = replace(lab.options, supervised=True, supervisor=tell, on_decision=typed)
    lab.run("speller", seconds=np.inf, **settings)


def day(hours: float, folder: Path, seed: int = 0) -> dict[str, Any]:
    _lab(folder, seed).calibrate("speller", demo=True)
    rng, spawn, lives = np.random.default_rng(seed), multiprocessing.get_context("spawn"), list[_Life]()
    asked: list[tuple[Callable[[object], None], Sequence[str]]] = []

    def start(target: str, receive: Callable[[object], None], arguments: Sequence[str]) -> Child:
        asked.append((receive, arguments))
        return cast(Child, SimpleNamespace(send=lambda message: None, kill=lambda: receive(Gone())))

    supervisor = Supervisor(lambda message: None, start)
    supervisor.from_parent(KeepSession(("run",)))
    now = mute = longest_mute = 0.0
    lost = wrong_states = freezes = 0
    earlier = ""

    def advance(seconds: float) -> None:
        nonlocal now, mute, longest_mute
        alarm = supervisor.advance(seconds)
        now, mute = now + seconds, mute + seconds if alarm.obstacle and not alarm.sounding else 0.0
        longest_mute = max(longest_mute, mute)

    while now < 3600 * hours:
        while not asked:
            advance(0.5)
        receive, (_, *sets) = asked.pop()
        settings = {name: json.loads(value) for _, name, value in (each.split("=", 2) for each in sets)}
        ours, theirs = spawn.Pipe(duplex=False)
        seconds, before, life = min(60 + rng.exponential(_MEAN_LIFE), 3600 * hours - now), 0.0, _Life()
        process = spawn.Process(target=_live, args=(folder, seed + len(lives) + 1, settings, seconds, theirs))
        process.start()
        theirs.close()
        with suppress(EOFError):
            while True:
                elapsed, life = ours.recv()
                receive(life.status)
                advance(elapsed - before)
                before = elapsed
        process.join()
        if process.exitcode != -signal.SIGKILL:
            raise RuntimeError(f"A session ended by itself, with the status {process.exitcode}.")
        if rng.random() < 0.3:  # it froze, which the supervisor must notice
            freezes += 1
        else:
            receive(Gone())
        saved = "".join(path.read_text(encoding="utf-8") for path in folder.rglob("typed-en.txt"))
        lost += not (saved.startswith(earlier) and saved.rstrip().endswith(life.text.strip()))
        wrong_states += bool(lives) and life.began_asleep != lives[-1].status.task.asleep
        earlier = saved[: saved.rstrip().rfind("\n") + 1]
        lives.append(life)
        print(f"\rA day at home: {now / 3600:.1f} hours", end="", file=sys.stderr)

    quarter = max(1, len(lives) // 4)
    ends = (lives[1 : 1 + quarter] or lives, lives[-quarter:])
    starting = [median(life.starting_seconds for life in some) for some in ends]
    megabytes = [max(life.megabytes for life in some) for some in ends]
    steady = (
        megabytes[1] < megabytes[0] + _TOLERATED_MEGABYTES and starting[1] < _TOLERATED_SLOWING * starting[0]
    )
    return {
        "sessions": len(lives),
        "freezes": freezes,
        "keys": sum(life.keys for life in lives),
        "sessions_that_lost_a_key": lost,
        "wrong_sleep_states": wrong_states,
        "longest_seconds_mute_in_silence": round(longest_mute, 1),
        "cpu_seconds_to_start_first_and_last_quarter": [round(each, 2) for each in starting],
        "megabytes_first_and_last_quarter": [round(each) for each in megabytes],
        "recordings": len(list(folder.rglob("*.xdf"))),
        "calibrations": len(list(folder.rglob("*.npz"))),
        "passed": steady and not lost and not wrong_states and longest_mute <= 30,
    }
