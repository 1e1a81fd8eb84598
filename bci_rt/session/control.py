"""How the console steers a session: through a private folder, so that neither depends on the other's life.

The session keeps `status.json` current, and obeys and removes each `*.command` file.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from bci_rt.core.commands import Command, read_command
from bci_rt.core.events import Decision
from bci_rt.core.obstacles import Alarm, Obstacle
from bci_rt.core.wire import decode, encode
from bci_rt.core.worker import start_worker
from bci_rt.framework.status import About, State, Status, TaskStatus
from bci_rt.options import Options

_STATUS_FILE = "status.json"
_COMMAND_POLL_SECONDS = 0.025
"""Short, because the console's Escape must stop the flashing within a quarter of a second."""
_STATUS_SECONDS = 0.1
_commands_sent = count()


@contextmanager
def controlled(folder: Path, options: Options) -> Iterator[Options]:
    """Options that also report to `folder` and take commands from it."""
    notes: deque[str] = deque(maxlen=200)
    statuses, progresses = deque([Status()], maxlen=1), deque([Status.progress], maxlen=1)
    stop = threading.Event()

    def note(message: str) -> None:
        notes.append(message)
        options.note(message)

    def exchange() -> None:
        due = 0.0
        while not stop.wait(_COMMAND_POLL_SECONDS):
            with suppress(OSError):  # a missing folder or a full disk costs the console its view, and no more
                for path in sorted(folder.glob("*.command")):
                    if command := _taken(path):
                        options.commands.put(command)
                if time.monotonic() >= due:
                    due = time.monotonic() + _STATUS_SECONDS
                    status = replace(
                        statuses[0], progress=progresses[0], notes=tuple(notes.copy()), updated=time.time()
                    )
                    _put(folder / _STATUS_FILE, encode(status))

    thread = start_worker("control", exchange, lambda error: options.note(f"Warning: {error}"))
    try:
        yield replace(
            options,
            note=note,
            progress=lambda what, share: progresses.append((what, share)),
            status=statuses.append,
        )
    finally:
        stop.set()
        thread.join()


def _taken(path: Path) -> Command | None:
    """A file that is no command, or cannot be removed, must not keep the later ones from being obeyed."""
    try:
        content = path.read_bytes()
        path.unlink()
    except OSError:
        return None
    return read_command(content.decode(errors="replace"))


def read_status(folder: Path) -> Status | None:
    """None until the session has written one."""
    try:
        return decode(
            (folder / _STATUS_FILE).read_bytes(),
            (Status, About, TaskStatus, State, Obstacle, Alarm, Decision),
        )
    except (OSError, ValueError, TypeError):
        return None


def send_command(folder: Path, command: Command) -> None:
    """The count keeps apart, and in order, commands that fall into one tick of Windows' coarse clock."""
    _put(folder / f"{time.time_ns()}-{next(_commands_sent):09}.command", command.text.encode())


def _put(path: Path, content: bytes) -> None:
    draft = path.with_suffix(".draft")
    draft.write_bytes(content)
    draft.replace(path)
