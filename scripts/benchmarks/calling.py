"""How long a simulated participant takes to call, to wake the speller, and to say a phrase of the menu."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from bci_rt.core.commands import Stop
from bci_rt.session.virtual import VirtualLab

_ROUND = {
    "call_asleep": ["Call"],
    "call_awake": ["Call"],
    "phrase": ["Menu", "Pain", "My back hurts"],
    "sleep": ["Sleep"],
    "wake": ["Sleep"],
    "sleep_again": ["Sleep"],
}
"""What is timed, and its keys. A round begins and ends asleep."""
_ROUNDS, _SEEDS = 2, range(4)
_LIMIT_SECONDS = 1200


def timed(skill: float, without_face: float, seed: int) -> list[tuple[str, float]]:
    """Calibrate as `speller` does, and give the seconds of each part of the rounds, pauses included."""
    parts = list(_ROUND.items()) * _ROUNDS
    keys = [key for _, part in parts for key in part]
    chosen: list[float] = []
    """When the flashing began, and then when each of the keys had been chosen."""
    with TemporaryDirectory() as folder:
        lab = VirtualLab(Path(folder), skill, seed)
        lab.person = replace(lab.person, traits={"without_face": without_face})
        lab.calibrate("speller")

        def watch(session: Any, device: Any) -> None:
            script = device.participant.script
            if session.timeline.state == "running" and len(chosen) <= script.done:
                chosen.append(lab.now)
            if script.finished:
                lab.options.commands.put(Stop())

        lab.person, lab.on_tick = replace(lab.person, keys=keys), watch
        lab.run("speller", seconds=_LIMIT_SECONDS, asleep=True)
    times, first = [], 0
    for name, part in parts:
        last = first + len(part)
        times.append((name, chosen[last] - chosen[first] if last < len(chosen) else float("inf")))
        first = last
    return times


def row(skill: float, without_face: float) -> dict[str, Any]:
    """The median and the longest seconds. What was not reached in the time limit took for ever."""
    seconds = defaultdict(list)
    for seed in _SEEDS:
        for name, taken in timed(skill, without_face, seed):
            seconds[name].append(taken)
    return {"skill": skill, "without_face": without_face} | {
        name: f"{median(seconds[name]):.0f} ({max(seconds[name]):.0f})"
        for name in ("call_asleep", "wake", "call_awake", "phrase")
    }


def measure() -> dict[str, Any]:
    return {"seconds": [row(skill, without_face) for skill in (0.9, 0.6) for without_face in (1.0, 0.5)]}
