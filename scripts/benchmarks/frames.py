"""Python time to draw a frame, and late frames with decoding and recording on and off.

On: a live session with the simulator. Off: the window alone, given a virtual session's steps and
evidence, with the simulator running all the same.
"""

import tempfile
import time
from contextlib import nullcontext
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from bci_rt.display.messages import Ready, Report, Started, Timing
from bci_rt.display.remote import Display
from bci_rt.display.screen import has_screen, virtual_screen
from bci_rt.framework.task import Step
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol
from bci_rt.session import commands
from bci_rt.session.virtual import VirtualLab
from bci_rt.simulation.serve import Simulation, simulator_process

SECONDS = 40.0
_SETTINGS = {"fullscreen": False, "wait_for_key": False, "instruction_seconds": 0, "countdown": 1}


def _window_alone(protocol: Protocol, lab: VirtualLab) -> dict[str, Any]:
    steps: list[Step] = []
    evidence: list[dict[str, float]] = []

    def look(stage: Any, device: Any) -> None:
        if lab.step and not (steps and steps[-1] is lab.step):
            steps.append(lab.step)
        evidence.append(stage.engine.evidence)

    lab.on_tick = look
    lab.run(protocol.name, demo=True, seconds=SECONDS, **_SETTINGS)
    events: SimpleQueue[Report] = SimpleQueue()
    display = Display(protocol.paradigm.scene, protocol.settings.model_dump(mode="json"), events.put)
    while not isinstance(events.get(timeout=90), Ready):
        pass
    timing: dict[str, Any] = {}
    sent, showing, began = 0, 0, time.monotonic()
    while (elapsed := time.monotonic() - began) < SECONDS and showing < len(steps):
        if sent == showing:
            step, sent = steps[sent], sent + 1
            display.show(step.order(sent))
        jitter = 1e-9 * elapsed * (protocol.name != "speller")  # continuous evidence is new on every frame
        display.feed(
            {key: value + jitter for key, value in evidence[int(len(evidence) * elapsed / SECONDS)].items()}
        )
        time.sleep(0.005)
        while not events.empty():
            match events.get():
                case Timing(newest):
                    timing = dict(newest)
                case Started(number):
                    showing = number
    display.close()
    return timing


def measure() -> dict[str, Any]:
    rows = []
    with nullcontext() if has_screen() else virtual_screen(), simulator_process(Simulation()):
        for name in ("speller", "imagery", "switch"):
            with tempfile.TemporaryDirectory() as folder:
                lab = VirtualLab(Path(folder))
                lab.calibrate(name, demo=True)
                protocol = load_protocol(name, Path(folder), _SETTINGS, demo=True)
                off = _window_alone(protocol, lab)
                on = commands.run(
                    protocol, lab.participant, Options(Path(folder), seconds=SECONDS, stream_wait=30)
                )["timing"]
            rows.append(
                {
                    "paradigm": name,
                    "synced": on["synced"],
                    "draw_ms_median": on["draw_ms_median"],
                    "draw_ms_p99": on["draw_ms_p99"],
                }
                | {
                    "late_on": on["late_frames"],
                    "frames_on": on["frames"],
                    "late_off": off["late_frames"],
                    "frames_off": off["frames"],
                }
            )
    return {"draw_ms_p99": max(row["draw_ms_p99"] for row in rows), "paradigms": rows}
