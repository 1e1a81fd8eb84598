"""What the tests of whole sessions share."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np

from bci_rt.acquisition import lsl
from bci_rt.cli.main import main
from bci_rt.core.markers import Recalibrated
from bci_rt.protocols import saved_protocol
from bci_rt.recordings.calibration import load_calibration
from bci_rt.session.calibration import REDUCED_FOLDER, LoadedCalibration
from bci_rt.session.choice import Saved
from bci_rt.session.processor import Pipeline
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
    protocol = saved_protocol("again", session["settings"], "The recording")
    first = Path(calibration or session["calibrations"][0])
    reduced = first.parent if first.parent.name == REDUCED_FOLDER else first.parent / REDUCED_FOLDER
    stretches = []
    for marker in [None, *recording.markers]:
        if marker is None or (change := Recalibrated.of(marker)):
            places = (reduced / change.file, reduced.parent / change.file) if marker else (first,)
            path = next(place for place in places if place.exists())
            if (
                saved := Saved(path, load_calibration(path))
            ).calibration.paradigm == protocol.settings.paradigm:
                pipeline = Pipeline(LoadedCalibration.of(saved, protocol), recording.signal)
                stretches.append((pipeline, np.searchsorted(samples.times, marker.time) if marker else 0))
                if marker:
                    pipeline.begin(marker.time, paused=True)
                continue
        pipeline.mark(marker)
    decisions, turn = [], 0
    for (pipeline, start), (_, end) in pairwise([*stretches, (None, len(samples))]):
        while start < end:
            stop = min(end, start + (sizes[turn % len(sizes)] if sizes else len(samples)))
            decisions += pipeline.push(samples[start:stop])
            start, turn = stop, turn + 1
    return decisions
