"""What a session is to do, settled before any stream is touched."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Done
from bci_rt.evaluation.training import recordings_of, stimulus_interval, untrained_model
from bci_rt.framework.task import Context, Task
from bci_rt.options import Options
from bci_rt.protocols import Protocol, saved_protocol
from bci_rt.recordings.calibration import Calibration, load_calibration
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.workspace import Workspace, check_participant
from bci_rt.session.choice import Saved, choose_calibration, choose_companion, problems_of

CALIBRATION, ONLINE = "calibration", "online"


@dataclass(frozen=True)
class Plan:
    """A session's protocol, task and calibrations.

    Attributes:
        untrained: whether an online session begins with no `calibration`, and learns one.
        companion: a calibration that decodes activations beside the paradigm's own.
        earlier: the recordings of an interrupted calibration, which had completed `done` trials.
        flash_interval: the seconds from flash to flash when the calibration was recorded.
    """

    protocol: Protocol
    participant: str
    mode: str
    scene: str
    task: Callable[[Context], Task]
    calibration: Saved | None = None
    companion: Saved | None = None
    earlier: list[Path] = field(default_factory=list)
    done: int = 0
    flash_interval: float | None = None
    untrained: bool = False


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
        f"{participant} has no interrupted calibration of '{protocol.name}'.",
        "Leave out --continue to begin one.",
    )


def plan_online(protocol: Protocol, participant: str, path: Path | None, options: Options) -> Plan:
    """With the calibration at `path`, or else the participant's best, unless the options ask for none."""
    protocol, participant = _seeded(protocol), check_participant(participant)
    settings, decoder = protocol.settings, options.settings.get("decoder")
    plan = Plan(
        protocol,
        participant,
        ONLINE,
        protocol.paradigm.scene,
        partial(protocol.paradigm.online_task, settings),
        companion=choose_companion(participant, options) if settings.wants_activations() else None,
    )
    if options.no_calibration:
        if path:
            raise BciError(
                "A session cannot begin both with a calibration and with none.",
                "Leave out --calibration or --no-calibration.",
            )
        untrained_model(protocol, [], 1.0)  # raises now if the protocol cannot do without
        # A session that the supervisor starts again goes on from what was learned before it died.
        if not options.supervised or not _has_fitting(protocol, participant, options):
            return replace(plan, untrained=True)
    saved = (
        Saved(path, load_calibration(path))
        if path
        else choose_calibration(protocol, participant, options).saved
    )
    calibrate = f"`bci-rt calibrate {protocol.name} --participant {participant}`"
    if saved is None:
        by = f" by the decoder '{decoder}'" if decoder else ""
        without = ", or begin without one by --no-calibration" if protocol.paradigm.untrained else ""
        raise BciError(
            f"{participant} has no calibration for {settings.purpose()}{by} in "
            f"{options.workspace.resolve()}.",
            f"Make one with {calibrate}{without}.",
        )
    calibration = saved.calibration
    if (purpose := calibration.source.get("purpose")) != settings.purpose():
        raise BciError(
            f"{saved.path} is a calibration for {purpose}, not for {settings.purpose()}.",
            f"Give another, or make one with {calibrate}.",
        )
    if decoder not in (None, calibration.settings.get("decoder")):
        raise BciError(
            f"{saved.path} was not trained with '{decoder}'.", "Leave out --decoder, or use `bci-rt train`."
        )
    options.note(f"Calibration: {saved.path}")
    if calibration.participant != participant:
        options.note(f"Warning: that calibration was made for {calibration.participant}.")
    for problem in problems_of(saved, protocol):
        options.note(f"Warning: {problem[0].lower()}{problem[1:]}")
    interval = _flash_interval(calibration, options) if settings.stimulus_steps() else None
    return replace(plan, calibration=saved, flash_interval=interval)


def _has_fitting(protocol: Protocol, participant: str, options: Options) -> bool:
    choice = choose_calibration(protocol, participant, options)
    return choice.saved is not None and not choice.problems


def _flash_interval(calibration: Calibration, options: Options) -> float | None:
    """An older calibration does not hold it, but its recordings show it."""
    if "flash_interval" in calibration.source:
        return calibration.source["flash_interval"]
    try:
        recordings = recordings_of(calibration, replace(options, note=lambda message: None))
        return stimulus_interval(recordings, calibration.settings.get("events", {}))
    except BciError:
        return None
