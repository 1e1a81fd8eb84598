"""What a session is to do, settled before any stream is touched."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Done
from bci_rt.framework.task import Context, Task
from bci_rt.options import Options
from bci_rt.protocols import Protocol, saved_protocol
from bci_rt.recordings.calibration import Calibration, load_calibration
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.workspace import Workspace, check_participant
from bci_rt.registry import PARADIGMS, paradigm_named

CALIBRATION, ONLINE = "calibration", "online"


@dataclass(frozen=True)
class Saved:
    path: Path
    calibration: Calibration


@dataclass(frozen=True)
class Plan:
    """`earlier` are the recordings of an interrupted calibration, which got `done` trials far."""

    protocol: Protocol
    participant: str
    mode: str
    scene: str
    task: Callable[[Context], Task]
    calibration: Saved | None = None
    companion: Saved | None = None
    earlier: list[Path] = field(default_factory=list)
    done: int = 0


def _seeded(protocol: Protocol) -> Protocol:
    if protocol.settings.seed is not None:
        return protocol
    return replace(protocol, settings=protocol.settings.model_copy(update={"seed": secrets.randbits(31)}))


def plan_calibration(protocol: Protocol, participant: str) -> Plan:
    protocol = _seeded(protocol)
    task = partial(protocol.paradigm.calibration_task, protocol.settings)
    return Plan(protocol, check_participant(participant), CALIBRATION, protocol.paradigm.scene, task)


def plan_continuation(protocol: Protocol, participant: str, options: Options) -> Plan:
    """Go on with the newest calibration of this protocol, with its settings and its order of cues."""
    paths = Workspace(options.workspace).recordings(participant)
    for path in (path for path in paths if path.name.startswith(f"{protocol.name[:36]}-{CALIBRATION}-")):
        try:
            recording = read_recording(path)
        except BciError as error:
            options.note(str(error))
            continue
        session = recording.logged("session")
        if recording.logged("end").get("ended") == "finished":
            break
        done = max((event.trials for _, event in Done.among(recording.markers)), default=0)
        if done:
            saved = saved_protocol(protocol.name, session["settings"] | dict(options.settings), str(path))
            earlier = [*(path.with_name(Path(name).name) for name in session["earlier"]), path]
            options.note(f"Continuing {path.name} after its trial {done}.")
            return replace(plan_calibration(saved, participant), earlier=earlier, done=done)
    raise BciError(
        f"{participant} has no interrupted calibration of '{protocol.name}'. Leave out --continue to begin "
        "one."
    )


def plan_online(protocol: Protocol, participant: str, path: Path | None, options: Options) -> Plan:
    protocol, participant = _seeded(protocol), check_participant(participant)
    settings, decoder = protocol.settings, options.settings.get("decoder")
    saved = (
        Saved(path, load_calibration(path))
        if path
        else _newest(participant, settings.purpose(), decoder, options)
    )
    remedy = f"`bci-rt calibrate {protocol.name} --participant {participant}`"
    if saved is None:
        by = f" by the decoder '{decoder}'" if decoder else ""
        raise BciError(
            f"{participant} has no calibration for {settings.purpose()}{by} in "
            f"{options.workspace.resolve()}. Make one with {remedy}."
        )
    calibration = saved.calibration
    if (purpose := calibration.source.get("purpose")) != settings.purpose():
        raise BciError(
            f"{saved.path} is a calibration for {purpose}, not for {settings.purpose()}. Give another, or "
            f"make one with {remedy}."
        )
    if decoder not in (None, calibration.settings.get("decoder")):
        raise BciError(
            f"{saved.path} was not trained with '{decoder}'. Leave out --decoder, or use `bci-rt train`."
        )
    options.note(f"Calibration: {saved.path}")
    if calibration.participant != participant:
        options.note(f"Warning: that calibration was made for {calibration.participant}.")
    if not calibration.verdict.get("good"):
        options.note(f"Warning: that calibration was not good enough. {calibration.verdict.get('text')}")

    beside = next(
        (name for name in PARADIGMS if settings.wants_activations() and paradigm_named(name).activates), None
    )
    companion = _newest(participant, beside, None, options) if beside else None
    if companion and not companion.calibration.verdict.get("good"):
        options.note(
            f"Going without the {beside}: its calibration {companion.path.name} was not good enough."
        )
        companion = None
    task = partial(protocol.paradigm.online_task, settings)
    return Plan(protocol, participant, ONLINE, protocol.paradigm.scene, task, saved, companion)


def _newest(participant: str, purpose: str, decoder: str | None, options: Options) -> Saved | None:
    for path in Workspace(options.workspace).calibrations(participant):
        try:
            calibration = load_calibration(path)
        except BciError as error:
            options.note(f"Warning: passing over a calibration. {error}")
            continue
        if calibration.source.get("purpose") == purpose and decoder in (
            None,
            calibration.settings.get("decoder"),
        ):
            return Saved(path, calibration)
    return None
