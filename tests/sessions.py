"""What the tests of whole sessions share."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

from bci_rt.acquisition import lsl
from bci_rt.cli.main import main
from bci_rt.evaluation.training import unpack
from bci_rt.framework.conditioning import Conditioner
from bci_rt.protocols import saved_protocol
from bci_rt.recordings.calibration import load_calibration
from bci_rt.simulation.connectors import CONNECTORS
from bci_rt.simulation.serve import Simulation, simulator_process

QUICK = {
    "speller": {"calibration_words": ["CAT"], "sequences": 4, "pause_seconds": 0.5, "reading_seconds": 0.5},
    "imagery": {
        "trials": 12,
        "online_trials": 4,
        "window": [0.5, 2.5],
        "imagery_seconds": 2.5,
        "cross_seconds": 0.5,
        "result_seconds": 0.1,
        "gap_seconds": [0.1, 0.2],
    },
    "switch": {
        "trials": 8,
        "prompts": 3,
        "idle_seconds": 4,
        "ready_seconds": 1,
        "trial_seconds": 4,
        "gap_seconds": [0.1, 0.3],
    },
}
UNATTENDED = {
    "fullscreen": False,
    "window_size": [480, 270],
    "wait_for_key": False,
    "instruction_seconds": 0,
    "countdown": 1,
}


def sets(**settings):
    return [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]


def command(capsys, *arguments):
    """The JSON of a command that is run in this process, or its message if it fails."""
    capsys.readouterr()
    status = main([*map(str, arguments), "--json"])
    out, err = capsys.readouterr()
    return json.loads(out) if out else (status and err)


@contextmanager
def started(*arguments, folder, before=(), **options):
    """A command in a process of its own, which is killed if the block leaves it running."""
    line = [*before, sys.executable, "-m", "bci_rt", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(line, cwd=folder, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, meanwhile=lambda: None, seconds=120):
    """The first true result. The limit guards against a hang, and is no measure of speed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        meanwhile()
        time.sleep(0.03)
    return result


@contextmanager
def simulating(**simulation):
    """A simulator whose streams are all there."""
    simulation = Simulation(**simulation)
    count = 1 + len(CONNECTORS[simulation.hardware].siblings) + ("twin" in simulation.faults)
    with simulator_process(simulation):
        wait_for(lambda: len(lsl.search(0.7)) >= count)
        yield


def decoded_again(recording, sizes=None, calibration=None):
    """The decisions of a fresh decoder on an online recording, cut into chunks of `sizes` in turn."""
    session, samples = recording.logged("session"), recording.samples
    montage, model = unpack(load_calibration(calibration or session["calibrations"][0]))
    protocol = saved_protocol("again", session["settings"], "The recording")
    conditioner = Conditioner(montage, recording.signal)
    decoder = protocol.paradigm.decoder(model, protocol.settings)
    for marker in recording.markers:
        conditioner.mark(marker)
        decoder.mark(marker)
    decisions, start, turn = [], 0, 0
    while start < len(samples):
        size = sizes[turn % len(sizes)] if sizes else len(samples)
        chunk = samples[start : start + size]
        decisions += decoder.push(conditioner(chunk))
        start, turn = start + size, turn + 1
    return decisions
