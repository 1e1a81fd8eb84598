"""Late frames with everything on and with the window alone, and the Python time to draw a frame.

On is a live session with the simulator: acquisition, decoding, recording, the status for the console and,
where the paradigm types, the language model. Off is the window alone, which shows the same steps and
evidence again straight afterwards. The simulator runs throughout, since it stands in for the amplifier.
The two take turns, so that a busy spell of the computer falls on both alike.
"""

import math
import tempfile
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from queue import Empty, SimpleQueue
from statistics import median
from typing import Any
from unittest.mock import patch

import psutil

from bci_rt.communication.downloads import download
from bci_rt.core.errors import BciError
from bci_rt.display.messages import Banner, Failed, FrameTiming, Gone, Ready, Report, Show, Started, Timing
from bci_rt.display.remote import Display
from bci_rt.display.screen import has_screen, virtual_screen
from bci_rt.framework.status import State, Status
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol
from bci_rt.session import commands, live
from bci_rt.session.virtual import VirtualLab
from bci_rt.simulation.serve import Simulation, simulator_process

FRAMES = 20_000
PROTOCOLS: dict[str, dict[str, Any]] = {
    "speller": {"text": "THE WINDOW BY MY BED IS OPEN AND I FEEL COLD"},
    "imagery": {},
    "switch": {},
}
_UNATTENDED = {"fullscreen": False, "wait_for_key": False, "instruction_seconds": 0, "countdown": 1}
_LONGEST_TURN = 2400
"""In frames."""
_OPENING_SECONDS = 90


@dataclass
class _Turn:
    """What a live session had its window show, with the seconds since that was ready, and how it went."""

    steps: list[Show] = field(default_factory=list)
    evidence: list[tuple[float, dict[str, float]]] = field(default_factory=list)
    banner: Banner = field(default_factory=Banner)
    seconds: float = 0.0
    model_seconds: float = 0.0
    on: FrameTiming = field(init=False)
    off: FrameTiming = field(init=False)


def _model_seconds() -> float:
    """The processor time that the processes of the language model and the voice have had so far."""
    children = [
        child for child in psutil.Process().children() if "communication" in " ".join(child.cmdline())
    ]
    return sum(sum(child.cpu_times()[:2]) for child in children)


def _everything_on(protocol: Protocol, lab: VirtualLab, workspace: Path, seconds: float) -> _Turn:
    turn, sent, began = _Turn(), dict[int, Show](), math.inf

    class Noting(Display):
        def __init__(self, scene: str, settings: Any, receive: Callable[[Report], None], *rest: Any) -> None:
            def note(report: Report) -> None:
                nonlocal began
                if isinstance(report, Ready):
                    began = time.monotonic()
                elif isinstance(report, Started):
                    turn.steps.append(replace(sent.pop(report.number), cut=False))
                receive(report)

            super().__init__(scene, settings, note, *rest)

        def send(self, message: object, droppable: bool = False) -> None:
            if isinstance(message, Show):
                sent[message.number] = message
            elif isinstance(message, Banner):
                turn.banner = message
            super().send(message, droppable)

        def feed(self, evidence: dict[str, float]) -> None:
            turn.evidence.append((time.monotonic() - began, evidence))
            super().feed(evidence)

    def watch(status: Status) -> None:
        if status.state == State.ENDED:
            turn.seconds, turn.model_seconds = time.monotonic() - began, _model_seconds()

    options = Options(workspace, seconds=seconds, stream_wait=30, status=watch)
    with patch.object(live, "Display", Noting):
        turn.on = commands.run(protocol, lab.participant, options)["timing"]
    return turn


def _window_alone(protocol: Protocol, turn: _Turn) -> FrameTiming:
    """Like a session, it keeps one step in reserve, and counts up to the window's last report."""
    reports: SimpleQueue[Report] = SimpleQueue()
    display = Display(protocol.paradigm.scene, protocol.settings.model_dump(mode="json"), reports.put)
    display.send(turn.banner)  # which says so on a computer without sound
    steps, evidence = deque(turn.steps), deque(turn.evidence)
    steps.append(replace(steps.pop(), seconds=turn.seconds))  # or the want of a next step would count as late
    timing, began = None, time.monotonic() + _OPENING_SECONDS
    try:
        while (now := time.monotonic() - began) < turn.seconds:
            while evidence and evidence[0][0] <= now:
                display.feed(evidence.popleft()[1])
            try:
                report = reports.get(timeout=min(0.1, evidence[0][0] - now) if evidence else 0.1)
            except Empty:
                continue
            match report:
                case Ready():
                    began = time.monotonic()
                    display.show(steps.popleft())
                case Started() if steps:
                    display.show(steps.popleft())
                case Timing(newest):
                    timing = newest
                case Failed() | Gone():
                    break
    finally:
        display.close()
    if timing is None:
        raise BciError("The window alone showed no frames. `bci-rt doctor` tests the graphics.")
    return timing


def _totals(turns: list[_Turn]) -> dict[str, Any]:
    return {
        "late_on": sum(turn.on["late_frames"] for turn in turns),
        "frames_on": sum(turn.on["frames"] for turn in turns),
        "late_off": sum(turn.off["late_frames"] for turn in turns),
        "frames_off": sum(turn.off["frames"] for turn in turns),
    }


def _row(name: str, turns: list[_Turn]) -> dict[str, Any]:
    return {
        "paradigm": name,
        "synced": turns[0].on["synced"],
        "draw_ms_median": median(turn.on["draw_ms_median"] for turn in turns),
        "draw_ms_p99": median(turn.on["draw_ms_p99"] for turn in turns),
        **_totals(turns),
        "late_by_turn": " ".join(f"{t.on['late_frames']}:{t.off['late_frames']}" for t in turns),
        "model_cpu_seconds": sum(turn.model_seconds for turn in turns),
    }


def measure(frames: int = FRAMES, window: Sequence[int] = (1280, 720)) -> dict[str, Any]:
    """At least `frames` frames on and as many off, shared evenly by the paradigms."""
    turns: dict[str, list[_Turn]] = {}
    common = _UNATTENDED | {"window_size": window}
    share = frames / len(PROTOCOLS)
    turn_seconds = share / math.ceil(share / _LONGEST_TURN) / 60 + 3  # the last seconds go uncounted
    with nullcontext() if has_screen() else virtual_screen(), simulator_process(Simulation()):
        for name, changes in PROTOCOLS.items():
            with tempfile.TemporaryDirectory() as folder:
                lab = VirtualLab(Path(folder))
                lab.calibrate(name, demo=True)
                protocol = load_protocol(name, Path(folder), common | changes, demo=True)
                download(protocol.settings, lambda name, part: None)
                done = turns[name] = []
                while min(_totals(done)["frames_on"], _totals(done)["frames_off"]) < share:
                    done.append(turn := _everything_on(protocol, lab, Path(folder), turn_seconds))
                    turn.off = _window_alone(protocol, turn)
    rows = [_row(name, done) for name, done in turns.items()]
    return {
        **_totals([turn for done in turns.values() for turn in done]),
        "draw_ms_p99": max(row["draw_ms_p99"] for row in rows),
        "paradigms": rows,
    }
