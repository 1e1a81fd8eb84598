"""How the console steers a session: through a private folder, so that neither depends on the other's life.

The session keeps `status.json` current, and obeys and removes each `*.command` file.
"""

import json
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from bci_rt.options import Options

_STATUS = "status.json"
_BEAT = 0.1


@contextmanager
def controlled(folder: Path, options: Options) -> Iterator[Options]:
    """Options that also report to `folder` and take commands from it."""
    notes: deque[str] = deque(maxlen=200)
    state: dict[str, Any] = {"state": "starting", "progress": ["Starting", 0.0]}
    stop = threading.Event()

    def note(message: str) -> None:
        notes.append(message)
        options.note(message)

    def exchange() -> None:
        while not stop.wait(_BEAT):
            with suppress(OSError):  # a missing folder or a full disk costs the console its view, and no more
                for path in sorted(folder.glob("*.command")):
                    command = path.read_text(encoding="utf-8")
                    path.unlink()
                    options.commands.put(command)
                status = state | {"notes": list(notes.copy()), "updated": time.time()}
                _put(folder / _STATUS, json.dumps(status, default=lambda value: value.item()))

    thread = threading.Thread(target=exchange, daemon=True)
    thread.start()
    try:
        yield replace(
            options,
            note=note,
            progress=lambda *progress: state.update(progress=progress),
            status=state.update,
        )
    finally:
        stop.set()
        thread.join()


def read_status(folder: Path) -> dict[str, Any]:
    """Empty until the session has written one."""
    try:
        return dict(json.loads((folder / _STATUS).read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return {}


def send_command(folder: Path, command: str) -> None:
    """One of `Options.commands`."""
    _put(folder / f"{time.time_ns()}.command", command)


def _put(path: Path, text: str) -> None:
    draft = path.with_suffix(".draft")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)
