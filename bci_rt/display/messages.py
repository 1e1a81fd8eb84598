"""What the session and the display's process say to each other, as lines that `core.wire` writes."""

from dataclasses import dataclass
from typing import Any, NotRequired, TypedDict

from bci_rt.core.child import Failed, Gone
from bci_rt.core.commands import Command
from bci_rt.display.views import View

NOTICE_TITLE = "bci-rt notice"
"""A window of this title tells a helper of a fault, so it never counts as covering the participant's."""


class FrameTiming(TypedDict):
    """The frames so far, as results and recordings keep it. `refresh` is in Hz."""

    refresh: float
    synced: bool
    frames: int
    late_frames: int
    frame_ms_median: float
    frame_ms_p99: float
    draw_ms_median: float
    draw_ms_p99: float
    flash_interval: NotRequired[float]
    renderer: NotRequired[str]
    size: NotRequired[tuple[int, int]]


@dataclass(frozen=True)
class Open:
    """The first order. `scene` is `module:Class`, and `screenshots` the beginning of their paths."""

    scene: str
    settings: dict[str, Any]
    screenshots: str | None
    every_step: bool


@dataclass(frozen=True)
class Show:
    """Queue a step; with `cut`, in place of the one on screen and all that wait.

    `name` goes into the name of its screenshot.
    """

    number: int
    view: View
    seconds: float
    name: str = "screen"
    beep: bool = False
    cut: bool = False


@dataclass(frozen=True)
class Evidence:
    """The decoder's newest output, which scenes draw as feedback."""

    values: dict[str, float]


@dataclass(frozen=True)
class Blank:
    """Show nothing but the background from the next frame on, for good."""


@dataclass(frozen=True)
class Banner:
    """What the window tells a helper, over any view. It holds until the next one."""

    language: str = "en"
    calling: bool = False
    """A call for help has not been answered."""
    advice: str = ""
    """What is wrong and what to do about it, in `language`. It is empty while nothing is wrong."""
    sounding: bool = False
    """The fault signal is sounding, so that a helper can silence it."""
    sound_failed: bool = False
    paused: bool = False
    """A person has paused the session."""
    waiting: bool = False
    """The instructions or a break wait for `Continue`."""
    listens: bool = False
    """The task takes what was just said, as `Heard`."""


Order = Open | Show | Evidence | Banner | Blank


@dataclass(frozen=True)
class Ready:
    """The window is open, and waits for its first step."""

    timing: FrameTiming


@dataclass(frozen=True)
class Started:
    """Step `number` appeared at `time`, on the LSL clock."""

    number: int
    time: float


@dataclass(frozen=True)
class Timing:
    """Sent every second, which also shows that the window is alive."""

    timing: FrameTiming


@dataclass(frozen=True)
class Commanded:
    """A helper has given a command, by a key or by the mouse."""

    command: Command


@dataclass(frozen=True)
class Closed:
    """A helper has ended the session, and the window is already blank. `by` completes "Ended by"."""

    by: str


@dataclass(frozen=True)
class Hidden:
    """The window cannot be seen, or can again. While it is hidden, no step starts but one with `cut`."""

    hidden: bool


@dataclass(frozen=True)
class Warned:
    message: str


Report = Ready | Started | Timing | Commanded | Closed | Hidden | Warned | Failed | Gone
