"""The log of unexpected errors, which all processes share. It is bounded, and holds no typed text."""

import dis
import faulthandler
import os
import re
import sys
import threading
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from platformdirs import user_log_path

from bci_rt.core.errors import BciError

LOGS_VARIABLE = "BCI_RT_LOGS"
"""If this environment variable is set, it names the folder of the logs."""
MAX_BYTES = 500_000
"""A log of this size becomes the older one of two."""
_MAX_ENTRY = 20_000
_QUOTED = re.compile(r"""(?<!\w)b?'(?:[^'\\]|\\.)*'?|b?"(?:[^"\\]|\\.)*"?|“[^”]*”?""")
_WORD = re.compile(r"\w+")
_ABOUT_CODE = (AttributeError, ImportError, NameError)


def folder() -> Path:
    return Path(os.environ.get(LOGS_VARIABLE) or user_log_path("bci-rt", appauthor=False))


def path() -> Path:
    return folder() / "bci-rt.log"


def write(source: str, text: str) -> None:
    """Append an entry. The file is open only meanwhile, and a full disk costs the entry and no more."""
    entry = f"{datetime.now():%Y-%m-%d %H:%M:%S} [{os.getpid()}] {source}: {text[-_MAX_ENTRY:].rstrip()}\n"
    with suppress(OSError):
        folder().mkdir(0o700, parents=True, exist_ok=True)
        with path().open("ab") as file:
            file.write(entry.encode(errors="backslashreplace"))
            full = file.tell() > MAX_BYTES
        if full:
            path().replace(path().with_suffix(".older.log"))


def write_output(source: str, line: str) -> None:
    """A line that another program or a library printed. What it quotes is left out, but for file names."""
    write(source, line if line.startswith('  File "') else _QUOTED.sub("…", line))


def explained(error: BaseException, what: str) -> BciError:
    """An error that users can be shown. An unexpected one is logged, and the message names the log.

    `what` names the part that failed, such as "The session".
    """
    if isinstance(error, BciError):
        return error
    write_traceback(what, error)
    shown = BciError(f"{what} failed ({type(error).__name__}: {error}). The details are in {path()}.")
    shown.__cause__ = error
    return shown


def write_traceback(source: str, error: BaseException) -> None:
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link and link not in chain:
        chain.insert(0, link)
        link = link.__cause__ or link.__context__
    parts = (
        f"Traceback (most recent call last):\n{''.join(traceback.format_tb(each.__traceback__))}"
        f"{type(each).__name__}: {_without_data(each)}"
        for each in chain
    )
    write(source, "\n" + "\nThat led to:\n".join(parts))


def _without_data(error: BaseException) -> str:
    """The message, less what may come from the participant.

    Python and compiled libraries quote the values that they complain of. A `raise` statement may put
    them anywhere, so of its message only the words remain that stand in its function's own code.
    """
    if isinstance(error, _ABOUT_CODE):
        return str(error)
    message, last = _QUOTED.sub("…", str(error)), error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    if not last:
        return ""
    code = last.tb_frame.f_code
    if dis.opname[code.co_code[last.tb_lasti]] != "RAISE_VARARGS":
        return message
    own = set(_WORD.findall(" ".join(each for each in code.co_consts if isinstance(each, str))))
    return _WORD.sub(lambda word: word[0] if word[0] in own else "…", message)


def catch_stray_errors() -> None:
    """For a program of ours: log what no handler takes, as in a library's thread or in a slot of Qt."""

    def report(error: BaseException | None, what: str) -> None:
        if error and not isinstance(error, SystemExit):
            with suppress(OSError):
                print(f"bci-rt: {explained(error, what)}", file=sys.stderr)

    sys.excepthook = lambda kind, error, trace: report(error, "The program")
    threading.excepthook = lambda hook: report(hook.exc_value, "A thread")
    with suppress(OSError, ValueError, RuntimeError):  # there may be no standard error
        faulthandler.enable()
