"""Child processes of ours: typed messages both ways, a log, and an end that is noticed.

A child outlives a closed terminal, but ends soon after its parent. Messages are dataclasses, which
`core.wire` writes as lines on the child's standard input and output.
"""

import contextlib
import ctypes
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any, BinaryIO

from bci_rt.core import log
from bci_rt.core.wire import decode, encode
from bci_rt.core.worker import start_worker

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "RAYON_NUM_THREADS"), "1"
)
"""Our matrices are small, and the display needs a core."""
_BACKLOG = 20
_CREATE_NEW_PROCESS_GROUP = 0x200
_CREATE_NO_WINDOW = 0x8000000
_STD_INPUT_HANDLE = -10


@dataclass(frozen=True)
class Failed:
    """The child ends with this error. The fields are those of a BciError."""

    cause: str
    remedy: str = ""


@dataclass(frozen=True)
class Gone:
    """The other process has ended, or has closed its end. It is always the last message."""


class Outbox:
    """Sends messages in order, on a thread, so that a process that is frozen holds up nobody else."""

    def __init__(self, send: Callable[[object], object], closed: Callable[[], object] = lambda: None) -> None:
        self._waiting: SimpleQueue[object] = SimpleQueue()

        def work() -> None:
            with contextlib.suppress(OSError):  # the other process has gone, which its reader reports
                try:
                    while (message := self._waiting.get()) is not None:
                        send(message)
                finally:
                    closed()

        self._thread = start_worker("messages", work)

    def put(self, message: object, droppable: bool = False) -> None:
        """A `droppable` message is one that the next of its kind will replace."""
        if self._thread.is_alive() and not (droppable and self._waiting.qsize() > _BACKLOG):
            self._waiting.put(message)

    def close(self) -> None:
        """Waits a moment for what has yet to be sent."""
        self._waiting.put(None)
        self._thread.join(1)


class Child:
    """Calls `module:function` in a new process, with a `Parent` and the `arguments`.

    No method but `close` waits for the process. Its standard error goes to the log.

    Args:
        receive: is called with each of the child's messages, on a thread.
    """

    def __init__(
        self,
        target: str,
        receive: Callable[[Any], object] = lambda message: None,
        arguments: Sequence[str] = (),
    ) -> None:
        command = [sys.executable, "-P", "-c", f"from {__name__} import main; main()", target, *arguments]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, **detached(**ONE_THREAD)
        )
        self._target, self._receive = target, receive
        self._outbox = Outbox(self._write, self.lifeline.close)
        self._closing = False
        self.pid = self._process.pid
        self._threads = [start_worker(target, work, self._broken) for work in (self._read, self._log)]

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def lifeline(self) -> IO[bytes]:
        """Another process that holds this open keeps the child alive after we have gone."""
        assert self._process.stdin
        return self._process.stdin

    def send(self, message: object, droppable: bool = False) -> None:
        self._outbox.put(message, droppable)

    def kill(self) -> None:
        self._process.kill()

    def release(self) -> None:
        """Close our end once all has been sent, and leave it to the child when to end."""
        self._closing = True
        self._outbox.close()

    def close(self, patience: float = 3.0) -> None:
        """Ask the child to end, and kill it if it is still there after `patience` seconds."""
        self.release()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self.kill()
        self._process.wait()
        for thread in self._threads:
            if thread is not threading.current_thread():
                thread.join(1)

    def _write(self, message: object) -> None:
        self.lifeline.write(encode(message))
        self.lifeline.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for message in _messages(lines):
                self._receive(message)
        if (status := self._process.wait()) and not self._closing:
            log.write(self._target, f"The process has ended with the status {status}.")
        self._outbox.close()
        self._receive(Gone())

    def _log(self) -> None:
        assert self._process.stderr
        seen: set[bytes] = set()  # a driver that repeats itself must not push all else out of the log
        with self._process.stderr as pipe:
            while line := pipe.readline(2000):
                if line.strip() and (line not in seen or line.startswith(b" ")):
                    log.write_output(self._target, line.decode(errors="replace"))
                seen = seen | {line} if len(seen) < 200 else set()

    def _broken(self, error: Exception) -> None:
        self.kill()
        self._receive(Failed(str(error)))
        self._receive(Gone())


class Parent:
    """The other end, inside the child. Neither pipe is a standard stream, so no library can disturb them.

    Attributes:
        orders: the parent's messages, and last of all `Gone`.
        gone: is set when the parent has died, or wants the child to end.
        grace: the seconds that the child then has. With None it decides for itself.
    """

    def __init__(self) -> None:
        self._input, self._output = take_input(), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        self._sending = threading.Lock()
        self.orders: SimpleQueue[Any] = SimpleQueue()
        self.gone = threading.Event()
        self.grace: float | None = 2.5

    def send(self, message: object) -> None:
        with self._sending, contextlib.suppress(OSError):  # the parent has gone, which `listen` sees too
            self._output.write(encode(message))
            self._output.flush()

    def fail(self, error: Exception, what: str = "A process") -> None:
        """Tell the parent, and end this process. Any thread may call it."""
        shown = log.explained(error, what)
        self.send(Failed(shown.cause, shown.remedy))
        os._exit(1)

    def listen(self) -> None:
        for message in _messages(self._input):
            self.orders.put(message)
        self.orders.put(Gone())
        self.gone.set()
        time.sleep(1)  # a child that has only just begun has yet to set its grace
        if self.grace is not None:
            time.sleep(max(0.0, self.grace - 1))
            os._exit(0)


def main() -> None:
    """The program of every child."""
    parent, (target, *arguments) = Parent(), sys.argv[1:]
    log.catch_stray_errors()
    module, _, name = target.partition(":")
    try:
        work = getattr(import_module(module), name)
        start_worker("orders", parent.listen, parent.fail)
        work(parent, *arguments)
    except Exception as error:
        parent.fail(error, f"The process '{module}'")
    os._exit(0)  # the listener is blocked in a read, which would upset the interpreter's own exit


def _messages(lines: Iterable[bytes]) -> Iterator[Any]:
    """A process that is killed may leave half a line, and one that is starting may print something."""
    return (decode(line) for line in lines if line.startswith(b"{") and line.endswith(b"}\n"))


def detached(**variables: str) -> dict[str, Any]:
    """Popen's options for a Python process that neither Ctrl-C nor closing the terminal reaches.

    The process writes UTF-8 whatever the system's code page, and has `variables` in its environment.
    """
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"} | variables
    if (
        sys.platform == "win32"
    ):  # it gets a hidden console of its own, since closing one ends all who share it
        return {"env": environment, "creationflags": _CREATE_NEW_PROCESS_GROUP | _CREATE_NO_WINDOW}
    return {"env": environment, "start_new_session": True}


def take_input() -> BinaryIO:
    """In a child: the pipe from its parent. The null device takes its place as standard input.

    On Windows, whatever touches a pipe waits while another thread reads it. Libraries such as NumPy
    and SciPy touch standard input as they load, and so does every program started, such as the git
    that PsychoPy calls. Nothing else knows of the pipe that this returns, so a thread may block on it.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as null:
        os.dup2(null.fileno(), 0)
    if sys.platform == "win32":
        import msvcrt

        ctypes.windll.kernel32.SetStdHandle(_STD_INPUT_HANDLE, ctypes.c_void_p(msvcrt.get_osfhandle(0)))
    return pipe
