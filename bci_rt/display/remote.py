"""The session's handle on the display's process."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bci_rt.core.child import Child
from bci_rt.display.messages import Blank, Evidence, Open, Report, Show


class Display(Child):
    """Sends without ever blocking, and hands each of the window's reports to `receive`, on another thread."""

    def __init__(
        self,
        scene: str,
        settings: dict[str, Any],
        receive: Callable[[Report], None],
        screenshots: Path | None = None,
        every_step: bool = False,
    ) -> None:
        super().__init__("bci_rt.display.process:show", receive)
        self._evidence_due = 0.0
        self.send(Open(scene, settings, str(screenshots) if screenshots else None, every_step))

    def show(self, step: Show) -> None:
        self.send(step)

    def feed(self, evidence: dict[str, float]) -> None:
        """Send the decoder's newest evidence, at most a hundred times a second."""
        if (now := time.perf_counter()) >= self._evidence_due:
            self._evidence_due = now + 0.01
            self.send(Evidence(evidence))

    def blank(self) -> None:
        """End all stimuli within a frame or two, for good. Any thread may call this."""
        self.send(Blank())

    def close(self, patience: float = 3.0) -> None:
        self.blank()
        super().close(patience)
