"""A recording in memory, whatever file it came from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker


@dataclass
class Recording:
    """All of a file's samples and events.

    Attributes:
        samples: every column of `signal`; EEG and EOG in µV, the others as they came.
        markers: in the order of their times.
        decisions: those made live, in a recording of ours.
        log: what a session of ours noted: its settings, the display's timing, its end.
        notes: what the user should know about how the file was read.
    """

    path: Path
    signal: Signal
    samples: Chunk
    markers: list[Marker] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    log: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def logged(self, event: str) -> dict[str, Any]:
        """The last log entry of this name, or an empty one."""
        return next((entry for entry in reversed(self.log) if entry.get("event") == event), {})
