"""The entries in the log of a recording of ours. Each is saved as JSON, and `event` says which it is.

Every key is optional: an older recording lacks the newer ones, and one that was cut short lacks entries.
"""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict, overload


class Entry(TypedDict, total=False):
    """`time` is in seconds, on the clock of the samples."""

    event: str
    time: float


class SessionEntry(Entry, total=False):
    """The first entry.

    Attributes:
        version: of the recording's format.
        mode: `calibration` or `online`.
        started: ISO 8601, with the time zone.
        settings: the protocol's, which its paradigm defines.
        signal: the fields of a `core.channels.Signal`.
        scale: for each column, the factor from its raw values to µV.
        hardware: the name of the profile, from which `mains` (Hz) and `latency` (seconds) come.
        display_delay: seconds from a marker to its light, if that was measured.
        calibrations: the paths of those that decoded the session.
        earlier: the names of the recordings that this one continues.
        versions: of bci-rt, its libraries, Python and the system.
    """

    version: int
    participant: str
    protocol: str
    mode: str
    started: str
    settings: dict[str, Any]
    signal: dict[str, Any]
    scale: list[float]
    hardware: str
    simulated: bool
    mains: float
    latency: float
    display_delay: float | None
    calibrations: list[str]
    earlier: list[str]
    versions: dict[str, str]


class WarningEntry(Entry, total=False):
    message: str


class StreamEntry(Entry, total=False):
    """The stream has fallen silent, or is back."""

    silent: bool


class LeadsEntry(Entry, total=False):
    """The channels that are dead from now on."""

    faulty: list[str]


class ObstacleEntry(Entry, total=False):
    """Why the participant cannot call from now on, as `core.obstacles` names it; None once they can."""

    obstacle: str | None


class TimingEntry(Entry, total=False):
    """The display's figures: its refresh rate, its frames and the late ones."""

    timing: Mapping[str, Any]


class EndEntry(Entry, total=False):
    """Why the session `ended`, the task's `result` as its paradigm defines it, and the stream's figures."""

    ended: str
    result: Mapping[str, Any]
    stream: Mapping[str, Any]


Log = list[Entry]


@overload
def entries(log: Log, event: Literal["session"]) -> list[SessionEntry]: ...
@overload
def entries(log: Log, event: Literal["warning"]) -> list[WarningEntry]: ...
@overload
def entries(log: Log, event: Literal["stream"]) -> list[StreamEntry]: ...
@overload
def entries(log: Log, event: Literal["leads"]) -> list[LeadsEntry]: ...
@overload
def entries(log: Log, event: Literal["timing"]) -> list[TimingEntry]: ...
@overload
def entries(log: Log, event: Literal["end"]) -> list[EndEntry]: ...
@overload
def entries(log: Log, event: Literal["obstacle"]) -> list[ObstacleEntry]: ...
@overload
def entries(log: Log, event: Literal["answered"]) -> list[Entry]: ...
def entries(log: Log, event: str) -> list[Any]:
    """The entries of one kind, in order."""
    return [entry for entry in log if entry.get("event") == event]
