"""From recordings to a saved calibration, and from a calibration to a decoder."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import cast

import numpy as np

from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.core.channels import Signal
from bci_rt.core.errors import BciError
from bci_rt.core.markers import Flash, NonTarget, Target, read, relabel
from bci_rt.evaluation.preprocessing import amplitude, choose_preprocessing, lead_baseline, preprocessing_for
from bci_rt.framework.conditioning import Preprocessing
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.results import TrainingResult
from bci_rt.framework.run import prepare
from bci_rt.options import Options
from bci_rt.protocols import Protocol
from bci_rt.recordings.calibration import Calibration, Provenance, is_calibration, save_calibration
from bci_rt.recordings.copies import without_copies
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.workspace import Workspace, check_participant, located

_NAMED_SESSIONS = 20
"""A calibration that was learned in use names only so many of its sessions, so that it does not grow."""


def read_all(paths: Sequence[Path], options: Options) -> list[Recording]:
    recordings = []
    for done, path in enumerate(paths):
        options.progress("Reading", done / len(paths))
        if is_calibration(path):
            raise BciError(
                f"{path} is a calibration, and a recording is needed here.",
                "`bci-rt inspect` names its recordings.",
            )
        recordings.append(
            read_recording(
                path,
                hardware=options.hardware,
                stream=options.stream,
                workspace=options.workspace,
                progress=options.progress,
            )
        )
    for note in dict.fromkeys(note for recording in recordings for note in recording.notes):
        options.note(note)
    return recordings


def recordings_of(calibration: Calibration, options: Options) -> list[Recording]:
    """Those that it was trained on. The workspace may have been moved since, also from another system."""
    source = calibration.source
    folder = Workspace(options.workspace).recording_folder(calibration.participant)
    paths = [located(name, folder) for name in source.get("recordings", ())]
    if not paths:
        raise BciError("The calibration does not name its recordings.")
    return read_all(paths, replace(options, hardware=source.get("read_as"), stream=source.get("read_stream")))


def fit(
    protocol: Protocol, recordings: Sequence[Recording], job: TrainingJob, without: Sequence[str] = ()
) -> tuple[Preprocessing, Model]:
    preprocessing = preprocessing_for(protocol, recordings, job.note, without)
    runs = [
        prepare(each, preprocessing, protocol.settings.events, progress=job.progress) for each in recordings
    ]
    return preprocessing, protocol.paradigm.train(
        runs, protocol.settings, replace(job, recordings=recordings)
    )


def stimulus_interval(recordings: Sequence[Recording], events: Mapping[str, str]) -> float | None:
    """The median seconds from one flash to the next; None where there are no flashes."""
    intervals = []
    for recording in recordings:
        markers = relabel(recording.markers, {} if recording.log else events)
        intervals += np.diff([m.time for m in markers if read(m, (Flash, Target, NonTarget))]).tolist()
    return float(np.median(intervals)) if intervals else None


def make_calibration(
    protocol: Protocol,
    recordings: Sequence[Recording],
    participant: str,
    options: Options,
    without: Sequence[str] = (),
) -> Calibration:
    """Fit and judge a model, on all working channels but those named in `without`."""
    job = TrainingJob(True, options.progress, options.note)
    preprocessing, model = fit(protocol, recordings, job, without)
    settings, last = protocol.settings, recordings[-1]
    session = last.logged("session")
    recorded = session.get("settings", {})
    return _calibration(
        protocol,
        participant,
        last.signal,
        preprocessing,
        model,
        {
            "recordings": [str(recording.path.resolve()) for recording in recordings],
            "amplitude": amplitude(last.samples, last.signal, preprocessing.channels),
            "baseline": lead_baseline(last.samples, last.signal, preprocessing.needed),
            "hardware": session.get("hardware"),
            "simulated": any(each.logged("session").get("simulated") for each in recordings),
            "display_delay": session.get("display_delay"),
            "recorded_settings": recorded if recorded.get("paradigm") == settings.paradigm else None,
            "flash_interval": stimulus_interval(recordings, settings.events),
            "read_as": None if session else options.hardware,
            "read_stream": None if session else options.stream,
        },
    )


def untrained_model(protocol: Protocol, channels: list[str], rate: float) -> Model:
    """The model of a decoder that begins with no calibration."""
    if protocol.paradigm.untrained is None:
        raise BciError(f"'{protocol.name}' cannot do without a calibration; only the speller can.")
    return protocol.paradigm.untrained(channels, rate, protocol.settings)


def untrained(
    protocol: Protocol, amplifier: Amplifier, participant: str, without: Sequence[str] = ()
) -> Calibration:
    """What a session with no calibration begins from, on all of the amplifier's leads but those `without`."""
    settings, signal = protocol.settings, amplifier.signal
    preprocessing = choose_preprocessing(protocol, [signal], without, lambda note: None)
    return _calibration(
        protocol,
        participant,
        signal,
        preprocessing,
        untrained_model(protocol, preprocessing.channels, preprocessing.rate),
        {
            "amplitude": amplitude(amplifier.sample(), signal, preprocessing.channels),
            "hardware": amplifier.profile.name,
            "simulated": amplifier.simulated,
            "display_delay": amplifier.profile.display_delay,
            "recorded_settings": settings.model_dump(mode="json"),
            "flash_interval": None,
        },
    )


def _calibration(
    protocol: Protocol,
    participant: str,
    signal: Signal,
    preprocessing: Preprocessing,
    model: Model,
    source: Provenance,
) -> Calibration:
    assert model.verdict
    settings = protocol.settings
    return Calibration(
        paradigm=settings.paradigm,
        protocol=protocol.name,
        participant=participant,
        created=_now(),
        settings=settings.model_dump(mode="json"),
        signal=signal,
        channels=model.channels,
        rate=model.rate,
        preprocessing=asdict(preprocessing),
        parameters=model.parameters,
        arrays=model.arrays,
        verdict=asdict(model.verdict),
        source={**source, "purpose": settings.purpose(), "bci_rt": version("bci-rt")},
    )


def train(protocol: Protocol, paths: Sequence[Path], participant: str, options: Options) -> TrainingResult:
    """Fit, judge and save. A calibration is saved whatever the verdict, and keeps it."""
    participant = check_participant(participant)
    recordings = without_copies(read_all(paths, options), options.note)
    calibration = make_calibration(protocol, recordings, participant, options)
    path = save_calibration(calibration, Workspace(options.workspace).calibration_folder(participant))
    verdict = Verdict(**calibration.verdict)
    result: TrainingResult = {
        "calibration": str(path),
        "good": verdict.good,
        "verdict": verdict.text,
        "channels": calibration.channels,
        "rate": calibration.rate,
    }
    return cast(TrainingResult, {**verdict.figures, **result})


def with_learned(calibration: Calibration, model: Model, recording: Path) -> Calibration:
    """A new calibration, with the model that a decoder has become during the session in `recording`."""
    return replace(
        calibration,
        created=_now(),
        parameters=model.parameters,
        arrays=model.arrays,
        verdict=asdict(model.verdict) if model.verdict else calibration.verdict,
        source={
            **calibration.source,
            "learned_in": [*calibration.source.get("learned_in", ()), str(recording.resolve())][
                -_NAMED_SESSIONS:
            ],
            "replaceable": True,
            "bci_rt": version("bci-rt"),
        },
    )


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def unpack(calibration: Calibration) -> tuple[Preprocessing, Model]:
    verdict = Verdict(**calibration.verdict)
    model = Model(calibration.channels, calibration.rate, calibration.parameters, calibration.arrays, verdict)
    return Preprocessing(**calibration.preprocessing), model
