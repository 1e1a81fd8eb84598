"""Notes and progress, on standard error."""

import time
from contextlib import suppress
from typing import Self

from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

_QUIET_SECONDS = 10.0


class Terminal:
    """A live bar on a terminal; in a log, a line now and then. A terminal that has gone stops nothing."""

    def __init__(self) -> None:
        self.console = Console(stderr=True, highlight=False, markup=False, emoji=False)
        self._live = Live(
            console=self.console,
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._shown: tuple[str, int] = ("", 0)
        self._shown_at = time.monotonic() - _QUIET_SECONDS + 2

    def __enter__(self) -> Self:
        if self.console.is_terminal:
            self._live.start()
        return self

    def __exit__(self, *error: object) -> None:
        with suppress(OSError):
            self._live.stop()

    def note(self, message: str) -> None:
        with suppress(OSError):
            self.console.print(
                message, style="yellow" if message.startswith("Warning") else None, soft_wrap=True
            )

    def progress(self, what: str, share: float) -> None:
        state, now = (what, round(100 * share)), time.monotonic()
        if state == self._shown:
            return
        label = f"{what} {state[1]}%" if share else f"{what}…"
        if self.console.is_terminal:
            row = Table.grid(padding=(0, 1))
            row.add_row(Text(label), ProgressBar(1.0, share, width=30) if share else "")
            self.display(row)
        elif now > self._shown_at + _QUIET_SECONDS:
            self.note(label)
        else:
            return
        self._shown, self._shown_at = state, now

    def display(self, content: RenderableType) -> None:
        with suppress(OSError):
            self._live.update(content, refresh=True)
