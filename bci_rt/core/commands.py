"""What the operator can tell a running session. Commands travel as text, in the form of markers."""

from dataclasses import dataclass

from bci_rt.core.markers import Event, Pause, Resume, Threshold, read

__all__ = [
    "AnswerCall",
    "Command",
    "Continue",
    "Heard",
    "Pause",
    "Resume",
    "Silence",
    "Stop",
    "Threshold",
    "Wake",
]


@dataclass(frozen=True)
class Continue(Event):
    """As the space bar: leave the instructions, a break or the operator's pause."""

    kind = "continue"


@dataclass(frozen=True)
class Stop(Event):
    """End the session, and keep the recording."""

    kind = "stop"


@dataclass(frozen=True)
class Wake(Event):
    """Wake a task that sleeps."""

    kind = "wake"


@dataclass(frozen=True)
class AnswerCall(Event):
    """The operator has heard the call for help, so the alarm stops."""

    kind = "answer"


@dataclass(frozen=True)
class Silence(Event):
    """A helper is mending the fault, so the fault signal rests for a while."""

    kind = "silence"


@dataclass(frozen=True)
class Heard(Event):
    """What the other person has just said or asked, as the operator typed it."""

    kind = "heard"
    words: str


Command = Continue | Pause | Resume | Stop | Threshold | Wake | AnswerCall | Silence | Heard


def read_command(text: str) -> Command | None:
    command = read(text, Command.__args__)
    return command if isinstance(command, Command) else None
