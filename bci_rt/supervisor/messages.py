"""What the supervisor exchanges with a session and `home`, besides `Status`, `Alarm` and the commands."""

from dataclasses import dataclass

from bci_rt.core.obstacles import Alarm

SUPERVISOR = "bci_rt.supervisor.process:supervise"
"""The target of its `Child`."""


@dataclass(frozen=True)
class Called:
    """The participant has called for help. The alarm sounds until an `AnswerCall`."""


@dataclass(frozen=True)
class Ended:
    """A session has ended. One that dies sends nothing. `home` hears of errors, and of the end for good.

    Attributes:
        by: `finished`, or what stopped it.
        error: the message, if an error stopped it.
        by_hand: whether a person at the computer stopped it, who so knows of any call or fault.
    """

    by: str
    error: str = ""
    by_hand: bool = False


@dataclass(frozen=True)
class KeepSession:
    """Run `bci-rt` with these arguments, again and again, until it finishes or a person stops it."""

    arguments: tuple[str, ...]


@dataclass(frozen=True)
class KeepConnector:
    """The same for the command that serves the EEG, in place of any before. With no arguments none runs."""

    arguments: tuple[str, ...]


@dataclass(frozen=True)
class Quit:
    """End the session, the connector, the alarm and the supervisor."""


@dataclass(frozen=True)
class ConnectorFailed:
    """For `home` to show. The connector is started again all the same."""

    cause: str


@dataclass(frozen=True)
class Notice:
    """What the supervisor's own window shows."""

    alarm: Alarm
    language: str
