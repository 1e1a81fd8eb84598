"""The whole loop with a simulated participant."""

import os
import secrets
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from bci_rt.acquisition.network import SESSION_VARIABLE
from bci_rt.communication.downloads import MODELS_VARIABLE, missing
from bci_rt.core.commands import Stop
from bci_rt.display.screen import has_screen, virtual_screen
from bci_rt.evaluation.training import untrained_model
from bci_rt.framework.results import DemoResult
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol
from bci_rt.session import commands
from bci_rt.simulation.serve import Simulation, simulator_process

_PARTICIPANT = "demo"
_UNATTENDED = {
    "fullscreen": False,
    "instruction_seconds": 3,
    "break_seconds": 2,
    "countdown": 2,
}
_UNCALIBRATED = {"max_seconds": 40, "corrections": True, "attempts": 3}
"""The first keys take longer, and are more often wrong."""


def demo(name: str, simulation: Simulation, options: Options) -> DemoResult:
    """The online session's result, with that of the calibration under `training` if there was one."""
    protocol = _protocol(name, simulation, options)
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
        stack.enter_context(simulator_process(simulation, lambda: options.commands.put(Stop())))
        training = None if options.no_calibration else commands.calibrate(protocol, _PARTICIPANT, options)
        if training:
            options.note(training["verdict"])
        result = commands.run(
            protocol, _PARTICIPANT, options, Path(training["calibration"]) if training else None
        )
    shown: DemoResult = {
        **result,
        "simulated": True,
        "summary": f"Simulated participant. {result['summary']}",
    }
    if training:
        shown["training"] = training
    return shown


def _protocol(name: str, simulation: Simulation, options: Options) -> Protocol:
    """The protocol's demo, with what the options call for, under the user's own settings."""
    protocol = load_protocol(name, options.workspace, _UNATTENDED | dict(options.settings), demo=True)
    changes: dict[str, object] = {}
    if simulation.person.keys and "text" in type(protocol.settings).model_fields:
        changes["text"] = ""  # it runs freely, and ends with the script
    if options.no_calibration:
        untrained_model(protocol, [], 1.0)  # raises now if the protocol cannot do without
        changes |= _UNCALIBRATED
    return load_protocol(name, options.workspace, _UNATTENDED | changes | dict(options.settings), demo=True)
