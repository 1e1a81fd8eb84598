"""What the banner says about a session: its state, each trouble that needs the operator, and its outcome."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from bci_rt.console.history import History
from bci_rt.console.wording import CONTINUE, listed
from bci_rt.core.commands import Command, Silence, Wake
from bci_rt.core.obstacles import Obstacle, advice
from bci_rt.framework.status import State, Status
from bci_rt.session.plan import CALIBRATION

_SILENT_SECONDS = 5.0
_EXPECTED = (Obstacle.OPERATOR, Obstacle.WAITING)
"""The state's own line tells of these, until they have lasted so long that the signal sounds."""
_OF_LEADS = (Obstacle.RETRAINING, Obstacle.LEADS, Obstacle.CAP)
_STATES = {
    State.INSTRUCTIONS: "The instructions are on the participant's screen. "
    "Press “Go on” or Space when they have been read.",
    State.BREAK: "The participant has a break. Press “Go on” or Space when they are ready.",
}
_CAUTION = (
    "This is research software, not a medical device. Flashing can provoke seizures in photosensitive "
    "people: Escape stops it at once."
)
_PAUSED = "Paused. Press “Resume” or Space to go on; the trial that was under way will be repeated."
_ASKS = "Type a question in the Session tab, or ask it aloud, and press “Ask”. The answer appears there."


class Level(Enum):
    PLAIN = auto()
    GOOD = auto()
    WARNING = auto()
    BAD = auto()


@dataclass(frozen=True)
class Alert:
    """`action` is the title and the command of a button beside it."""

    text: str
    level: Level
    action: tuple[str, Command] | None = None


def greeting(participant: str, calibrated: bool, history: History) -> str:
    """What the operator should do next. `calibrated` says if the chosen protocol has a good calibration."""
    if not participant:
        return f"Choose a participant, a stream and a paradigm. {_CAUTION}"
    sentences = []
    if history.recordings and (last := history.recordings[0]).interrupted:
        what = "calibration" if last.kind == CALIBRATION else "session"
        sentences.append(
            f"The last {what}, of {last.made:%Y-%m-%d at %H:%M}, was interrupted; its recording is kept."
        )
        if last.kind == CALIBRATION:
            sentences.append(f"“{CONTINUE}” goes on with it.")
    if calibrated:
        sentences.append(
            f"{participant} has a good calibration. When the channels are green, press “Run online”."
        )
    else:
        sentences.append("Choose a stream and a paradigm. When the channels are green, press “Calibrate”.")
    return " ".join([*sentences, _CAUTION])


def state_in_words(status: Status) -> str:
    if Obstacle.OPERATOR in status.obstacles:
        return _PAUSED
    if status.state is State.RUNNING and status.task.asks:
        return _ASKS
    return _STATES.get(status.state, f"{status.progress[0]}…")


def troubles(status: Status, now: float) -> list[Alert]:
    """What needs the operator, the gravest first. `now` is the wall clock, in seconds."""
    if status.state is State.ENDED:
        return []
    alarm, found = status.alarm, []
    silent = status.state is not State.STARTING and now - status.updated > _SILENT_SECONDS
    obstacle = Obstacle.SESSION if silent else next(iter(status.obstacles), alarm.obstacle)
    leads = listed(list(dict.fromkeys((*status.faulty, *status.left_out))))
    if obstacle and (alarm.sounding or obstacle not in _EXPECTED):
        text = f"{advice(obstacle)} Look at {leads}." if leads and obstacle in _OF_LEADS else advice(obstacle)
        level = Level.WARNING if obstacle is Obstacle.RETRAINING else Level.BAD
        found.append(Alert(text, level, ("Silence", Silence()) if alarm.sounding else None))
    elif leads:
        found.append(
            Alert(f"Bad signal on {leads}. The session goes on with the other leads.", Level.WARNING)
        )
    if alarm.sound_failed:
        found.append(Alert("The sound does not work, so nobody would hear a call for help.", Level.BAD))
    if status.task.asleep:
        found.append(
            Alert("Asleep. The participant can wake it, and so can you.", Level.WARNING, ("Wake", Wake()))
        )
    if status.task.trouble:
        found.append(Alert(status.task.trouble, Level.WARNING))
    if status.weak_calibration:
        text = "Weak calibration. Expect errors, and calibrate again when there is time."
        found.append(Alert(text, Level.WARNING))
    return found


def outcome(command: str, result: Mapping[str, Any], last: Status) -> Alert:
    """How a command has ended, from its JSON `result` and the `last` status that it gave."""
    match command:
        case "calibrate" | "train":
            return Alert(result["verdict"], Level.GOOD if result["good"] else Level.BAD)
        case "export":
            return Alert(f"Exported as {result['output']}", Level.GOOD)
        case "doctor":
            findings = [
                f"{check['check']}: {check['finding'].rstrip('.')}. {check['remedy']}"
                for check in result["checks"]
                if check["remedy"]
            ]
            level = Level.BAD if not result["passed"] else Level.WARNING if findings else Level.GOOD
            return Alert("\n".join((result["summary"], *findings)), level)
        case _:
            text = f"{result['summary']} The recording and its report are under Files."
            return Alert(text, Level.GOOD if last.decisions else Level.WARNING)
