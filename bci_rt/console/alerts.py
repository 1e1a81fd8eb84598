"""What the banner says about a session: its state, each trouble that needs the operator, and its outcome."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from bci_rt.console.wording import listed
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import State, Status

_SILENT_SECONDS = 5.0
_STATES = {
    State.INSTRUCTIONS: "The instructions are on the participant's screen. "
    "Press “Go on” or Space when they have been read.",
    State.BREAK: "The participant has a break. Press “Go on” or Space when they are ready.",
}
_PAUSED = "Paused. Press “Resume” or Space to go on; the trial that was under way will be repeated."
_ASKS = "Type a question in the Session tab, or ask it aloud, and press “Ask”. The answer appears there."


class Level(Enum):
    PLAIN = auto()
    GOOD = auto()
    WARNING = auto()
    BAD = auto()


@dataclass(frozen=True)
class Alert:
    """`wakes` puts the Wake button beside it."""

    text: str
    level: Level
    wakes: bool = False


def state_in_words(status: Status) -> str:
    if Obstacle.OPERATOR in status.obstacles:
        return _PAUSED
    if status.state is State.RUNNING and status.task.asks:
        return _ASKS
    return _STATES.get(status.state, f"{status.progress[0]}…")


def troubles(status: Status, now: float) -> list[Alert]:
    """The gravest first. `now` is the wall clock, in seconds."""
    if status.state in (State.STARTING, State.ENDED):
        return []
    found = []
    if now - status.updated > _SILENT_SECONDS:
        found.append(Alert("The session does not answer. Look at the participant's screen.", Level.BAD))
    if Obstacle.STREAM in status.obstacles:
        text = "Stream lost. Check the amplifier and its connector; the session goes on when the EEG is back."
        found.append(Alert(text, Level.BAD))
    elif lead := _lead_off(status):
        found.append(lead)
    if Obstacle.HIDDEN in status.obstacles:
        text = "The participant's window is hidden. Bring it to the front, and the session goes on."
        found.append(Alert(text, Level.BAD))
    if status.task.asleep:
        text = "Asleep. The participant can wake it, or you can press “Wake”."
        found.append(Alert(text, Level.WARNING, wakes=True))
    if status.task.trouble:
        found.append(Alert(status.task.trouble, Level.WARNING))
    if status.weak_calibration:
        text = "Weak calibration. Expect errors, and calibrate again when there is time."
        found.append(Alert(text, Level.WARNING))
    return found


def _lead_off(status: Status) -> Alert | None:
    names = list(dict.fromkeys((*status.faulty, *status.left_out)))
    leads = listed(names)
    them = "it" if len(names) == 1 else "them"
    if Obstacle.RETRAINING in status.obstacles:
        return Alert(f"Lead off: {leads}. The decoder is being trained without {them}.", Level.WARNING)
    if Obstacle.LEADS in status.obstacles:
        return Alert(f"Lead off: {leads}. The session is paused until you have mended {them}.", Level.BAD)
    return Alert(f"Lead off: {leads}. The session goes on without {them}.", Level.WARNING) if names else None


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
