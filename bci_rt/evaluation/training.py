"""From recordings to a saved calibration, and from a calibration to a decoder."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.evaluation.montage import amplitude, montage_for
from bci_rt.framework.conditioning import Montage
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.paradigm import Job
from bci_rt.framework.run import prepare
from bci_rt.options import Options
from bci_rt.protocols import Protocol
from bci_rt.recordings.calibration import Calibration, is_calibration, save_calibration
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.workspace import Workspace, check_participant


def read_all(paths: Sequence[Path], options: Options) -> list[Recording]:
    recordings = []
    for done, path in enumerate(paths):
        options.progress("Reading", done / len(paths))
        if is_calibration(path):
            raise BciError(
                f"{path} is a calibration, and a recording is needed here. `bci-rt inspect` names its "
                "recordings."
            )
        recordings.append(
            read_recording(
                path, hardware=options.hardware, stream=options.stream, workspace=options.workspace
            )
        )
    for note in dict.fromkeys(note for recording in recordings for note in recording.notes):
        options.note(note)
    return recordings


def fit(protocol: Protocol, recordings: Sequence[Recording], job: Job) -> tuple[Montage, Model]:
    montage = montage_for(protocol, recordings, job.note)
    runs = [prepare(recording, montage, protocol.settings.events) for recording in recordings]
    return montage, protocol.paradigm.train(runs, protocol.settings, replace(job, recordings=recordings))


def train(protocol: Protocol, paths: Sequence[Path], participant: str, options: Options) -> dict[str, Any]:
    """Fit, judge and save. A calibration is saved whatever the verdict, and keeps it."""
    participant = check_participant(participant)
    recordings = read_all(paths, options)
    montage, model = fit(
        protocol, recordings, Job(True, options.progress, options.note, options.workspace, participant)
    )
    assert model.verdict
    last = recordings[-1]
    session = last.logged("session")
    calibration = Calibration(
        paradigm=protocol.settings.paradigm,
        protocol=protocol.name,
        participant=participant,
        created=datetime.now().astimezone().isoformat(timespec="seconds"),
        settings=protocol.settings.model_dump(mode="json"),
        signal=last.signal,
        channels=model.channels,
        rate=model.rate,
        montage=asdict(montage),
        parameters=model.parameters,
        arrays=model.arrays,
        verdict=asdict(model.verdict),
        source={
            "recordings": [str(recording.path.resolve()) for recording in recordings],
            "purpose": protocol.settings.purpose(),
            "amplitude": amplitude(last.samples, last.signal, montage.channels),
            "hardware": session.get("hardware"),
            "simulated": any(each.logged("session").get("simulated") for each in recordings),
            "display_delay": session.get("display_delay"),
            "bci_rt": version("bci-rt"),
        },
    )
    path = save_calibration(calibration, Workspace(options.workspace).calibration_folder(participant))
    verdict = model.verdict
    return verdict.figures | {
        "calibration": str(path),
        "good": verdict.good,
        "verdict": verdict.text,
        "channels": model.channels,
        "rate": model.rate,
    }


def unpack(calibration: Calibration) -> tuple[Montage, Model]:
    verdict = Verdict(**calibration.verdict)
    model = Model(calibration.channels, calibration.rate, calibration.parameters, calibration.arrays, verdict)
    return Montage(**calibration.montage), model
