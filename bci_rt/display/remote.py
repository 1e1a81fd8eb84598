"""The session's handle on the display's process."""

import contextlib
import json
import os
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from bci_rt.core.child import end_child, start_child


class Display:
    """Sends without ever blocking, and hands each of the window's messages to `receive`, on another thread.

    A message has one of the keys `ready`, `started` (with `time`), `key`, `timing`, `warning`,
    `error` and, last of all, `gone`.
    """

    def __init__(
        self,
        scene: str,
        settings: dict[str, Any],
        receive: Callable[[dict[str, Any]], None],
        screenshots: Path | None = None,
        every_step: bool = False,
    ) -> None:
        alone = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        self._child = start_child(
            "bci_rt.display.process",
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | alone,
        )
        self._receive = receive
        self._orders: SimpleQueue[dict[str, Any] | None] = SimpleQueue()
        self._evidence_due = 0.0
        shots = str(screenshots) if screenshots else None
        self._orders.put({"scene": scene, "settings": settings, "screenshots": shots, "every": every_step})
        self._threads = [threading.Thread(target=work, daemon=True) for work in (self._write, self._read)]
        for thread in self._threads:
            thread.start()

    def show(
        self,
        number: int,
        view: dict[str, Any],
        seconds: float,
        markers: tuple[str, ...],
        beep: bool,
        cut: bool,
    ) -> None:
        """Queue a step; with `cut`, in place of the one on screen and all that wait."""
        self._orders.put(
            {"number": number, "view": view, "seconds": seconds, "markers": markers, "beep": beep, "cut": cut}
        )

    def feed(self, evidence: dict[str, float]) -> None:
        """The newest evidence. More than a hundred a second are dropped: no eye would see them."""
        if (now := time.monotonic()) >= self._evidence_due:
            self._evidence_due = now + 0.01
            self._orders.put({"evidence": evidence})

    def close(self) -> None:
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
                self._child.stdin.write(
                    json.dumps(order, default=lambda value: value.item()).encode() + b"\n"
                )
                self._child.stdin.flush()

    def _read(self) -> None:
        assert self._child.stdout
        with self._child.stdout as lines:
            for line in lines:
                if line.startswith(b"{") and line.endswith(b"}\n"):
                    self._receive(json.loads(line))
        self._receive({"gone": True})
