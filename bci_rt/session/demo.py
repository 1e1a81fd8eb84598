"""The whole loop with a simulated participant."""

import os
import secrets
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from bci_rt.acquisition.network import SESSION_VARIABLE
from bci_rt.communication.downloads import MODELS_VARIABLE, missing
from bci_rt.display.screen import has_screen, virtual_screen
from bci_rt.framework.results import DemoResult
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.session import commands
from bci_rt.simulation.serve import Simulation, simulator_process

_PARTICIPANT = "demo"
_UNATTENDED = {
    "fullscreen": False,
    "instruction_seconds": 3,
    "break_seconds": 2,
    "countdown": 2,
}


def demo(name: str, simulation: Simulation, options: Options) -> DemoResult:
    """The online session's result, with the calibration's under `training`."""
    protocol = load_protocol(name, options.workspace, _UNATTENDED | dict(options.settings), demo=True)
    # In an LSL session of its own it sees no real amplifier, and nobody hears its decisions.
    os.environ[SESSION_VARIABLE] = secrets.token_hex(8)
    if missing(protocol.settings):  # a first try should start no large download
        os.environ[MODELS_VARIABLE] = "off"
        options.note("The demo goes without the language model and the voice. `bci-rt download` gets them.")
    options = replace(options, stream=None, hardware=None, stream_wait=60)
    with ExitStack() as stack:
        if not has_screen():
            stack.enter_context(virtual_screen())
            options = replace(options, screenshots=options.screenshots or options.workspace / "screenshots")
            options.note(
                f"There is no screen, so a virtual one is used. Screenshots go to {options.screenshots}."
            )
        stack.enter_context(simulator_process(simulation))
        training = commands.calibrate(protocol, _PARTICIPANT, options)
        options.note(training["verdict"])
        result = commands.run(protocol, _PARTICIPANT, options, Path(training["calibration"]))
    return {
        **result,
        "simulated": True,
        "training": training,
        "summary": f"Simulated participant. {result['summary']}",
    }
