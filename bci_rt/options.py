"""What the commands and the public functions share: their options, and where they report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

from bci_rt.acquisition.network import Network
from bci_rt.core.commands import Command
from bci_rt.core.events import Decision
from bci_rt.core.obstacles import Alarm

if TYPE_CHECKING:
    from bci_rt.framework.status import Status


@dataclass(frozen=True)
class Options:
    """`settings` go over the protocol's. `skip_check` goes on although the signal check fails.

    With `no_calibration` the decoder begins untrained, and learns from the participant's first selections.
    A `supervised` session is one that the supervisor keeps running with nobody at hand. It waits where
    another would refuse to begin, and a full disk stops only its recording.
    """

    workspace: Path = Path()
    settings: Mapping[str, Any] = field(default_factory=dict)
    stream: str | None = None
    hardware: str | None = None
    network: Network | None = None
    skip_check: bool = False
    no_calibration: bool = False
    supervised: bool = False
    screenshots: Path | None = None
    seconds: float | None = None
    stream_wait: float = 4.0

    note: Callable[[str], None] = lambda message: None
    progress: Callable[[str, float], None] = lambda what, share: None
    status: Callable[["Status"], None] | None = None
    """Told of a live session's state ten times a second."""
    commands: SimpleQueue[Command | Alarm] = field(default_factory=SimpleQueue)
    """For a live session: the operator's commands, and what its supervisor is signalling."""
    supervisor: Callable[[object], None] | None = None
    """Sends to the supervisor. A session that talks and has none starts its own."""
    on_decision: Callable[[Decision], object] | None = None
    on_evidence: Callable[[dict[str, float]], object] | None = None
