"""A process of low priority for a neural network, which exchanges lines of JSON with the session."""

import contextlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from queue import SimpleQueue
from typing import Any

from bci_rt.core.child import end_child, start_child, take_input
from bci_rt.core.errors import BciError
from bci_rt.core.priority import lower_priority

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "RAYON_NUM_THREADS"), "1"
)


class BackgroundProcess:
    """The session's end. No method waits for the process, which is run as `python -m module arguments`.

    Args:
        receive: is called, on a thread, with the kind and the content of each message. Unless the
            process was closed, the last is `failed` with the reason.
    """

    def __init__(self, module: str, arguments: list[str], receive: Callable[[str, Any], None]) -> None:
        self._child = start_child(
            module, *arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=_ONE_THREAD
        )
        lower_priority(self._child.pid)
        self._receive, self._closed = receive, False
        self._outbox: SimpleQueue[bytes] = SimpleQueue()
        self._threads = [threading.Thread(target=work, daemon=True) for work in (self._read, self._write)]
        for thread in self._threads:
            thread.start()

    def send(self, content: Any) -> None:
        self._outbox.put(json.dumps(content).encode() + b"\n")

    def close(self) -> None:
        self._closed = True
        self._outbox.put(b"")
        self._child.kill()  # it has nothing to save
        end_child(self._child)
        for thread in self._threads:
            thread.join(2)

    def _write(self) -> None:
        assert self._child.stdin
        with contextlib.suppress(OSError, ValueError):  # the reader reports that the process has gone
            while line := self._outbox.get():
                self._child.stdin.write(line)
                self._child.stdin.flush()

    def _read(self) -> None:
        assert self._child.stdout
        reason = "its process has ended"
        with self._child.stdout as lines, contextlib.suppress(ValueError):  # a line that was cut off
            for kind, content in map(json.loads, lines):
                if kind == "failed":
                    reason = content
                    break
                self._receive(kind, content)
        if not self._closed:
            self._receive("failed", reason)


class Parent:
    """The other end, inside the process. The process exits as soon as the session has gone."""

    def __init__(self) -> None:
        self.requests: SimpleQueue[Any] = SimpleQueue()
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # what a library prints must not pass for a message
        threading.Thread(target=self._read, args=(take_input(),), daemon=True).start()

    def send(self, kind: str, content: Any) -> None:
        self._output.write(json.dumps([kind, content]).encode() + b"\n")
        self._output.flush()

    def _read(self, lines: Iterator[bytes]) -> None:
        try:
            for line in lines:
                self.requests.put(json.loads(line))
        finally:
            os._exit(0)


def serve(work: Callable[..., None]) -> None:
    """In the process: call `work` with a `Parent` and the arguments, and report why it failed if it does."""
    parent = Parent()
    try:
        work(parent, *sys.argv[1:])
    except Exception as error:
        parent.send("failed", str(error) if isinstance(error, BciError) else repr(error)[:200])
    os._exit(0)  # a thread still waits on the pipe
