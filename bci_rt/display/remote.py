"""The session's handle on the display's process."""

import contextlib
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from bci_rt.core.child import end_child, start_child
from bci_rt.core.wire import decode, encode
from bci_rt.display.messages import Blank, Evidence, Gone, Order, Report, Setup, Show


class Display:
    """Sends without ever blocking, and hands each of the window's reports to `receive`, on another thread."""

    def __init__(
        self,
        scene: str,
        settings: dict[str, Any],
        receive: Callable[[Report], None],
        screenshots: Path | None = None,
        every_step: bool = False,
    ) -> None:
        one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        self._child = start_child(
            "bci_rt.display.process",
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=one_thread,
        )
        self._receive = receive
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self._evidence_due = 0.0
        shots = str(screenshots) if screenshots else None
        self._orders.put(Setup(scene, settings, shots, every_step))
        self._threads = [threading.Thread(target=work, daemon=True) for work in (self._write, self._read)]
        for thread in self._threads:
            thread.start()

    def show(self, step: Show) -> None:
        self._orders.put(step)

    def feed(self, evidence: dict[str, float]) -> None:
        """Send the decoder's newest evidence, at most a hundred times a second."""
        if (now := time.perf_counter()) >= self._evidence_due:
            self._evidence_due = now + 0.01
            self._orders.put(Evidence(evidence))

    def blank(self) -> None:
        """End all stimuli within a frame or two, for good. Any thread may call this."""
        self._orders.put(Blank())

    def close(self) -> None:
        self.blank()
        self._orders.put(None)
        self._threads[0].join(1)
        if self._threads[0].is_alive():  # stuck on a full pipe
            self._child.kill()
        end_child(self._child)
        self._threads[1].join(1)

    def _write(self) -> None:
        assert self._child.stdin
        with contextlib.suppress(OSError, ValueError):  # the reader reports the death
            while (order := self._orders.get()) is not None:
                self._child.stdin.write(encode(order))
                self._child.stdin.flush()

    def _read(self) -> None:
        assert self._child.stdout
        with self._child.stdout as lines:
            for line in lines:
                if line.startswith(b"{") and line.endswith(b"}\n"):
                    self._receive(decode(line))
        self._receive(Gone())
