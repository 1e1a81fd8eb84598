"""One file to attach to a bug report. It holds no EEG, typed text, participant's ID, token or user's name."""

import getpass
import platform
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from importlib import metadata
from pathlib import Path

from bci_rt.core import log
from bci_rt.core.text import read_optional, write_new
from bci_rt.options import Options
from bci_rt.recordings.workspace import Workspace

_LOG_LINES = 1500
_SHORT_NAME = 3
"""A name of so few characters is left out only where it stands alone, since it may be part of any word."""
_GAP = "…"
_FRAME = re.compile(r'File "(.*)"(?=, line \d+)')
_LIBRARY_FILE = re.compile(
    r".*[/\\](?:site-packages[/\\]|(?i:lib)[/\\]python[\d.]+[/\\]|(?=bci_rt[/\\]))(.*\.py)"
)
_PATH_OR_ADDRESS = re.compile(
    r"(?:(?<![\w)\]…])(?:[~.]*[/\\]+[^\s/\\]|[A-Za-z]:[/\\])|\w+://|\b(?:recordings|calibrations)[/\\]).*"
)
"""A path may hold spaces, so it is taken to run to the end of its line."""
_CREDENTIAL = re.compile(
    r"(?i)\b(?:bearer |(?:authorization|password|secret|token|api.?key)\s*[:=]).*"
    r"|(?<![\w+-])(?=[\w+-]*\d)(?=[\w+-]*[a-z])[\w+-]{24,}"
)


def write_bug_report(path: Path, checks: Sequence[Mapping[str, str]], options: Options) -> Path:
    """Gives the file, which has another name if `path` exists already."""
    names = _private_names(options.workspace)
    findings = {
        "Checks": [f"{c['check']} ({c['state']}): {c['finding']}\n  {c['remedy']}".rstrip() for c in checks],
        "Streams": list(_streams(options)),
        "Recent logs": _recent_logs(),
    }
    sections = {"Versions": list(_versions())} | {
        title: [_anonymous(line, names) for line in "\n".join(lines).splitlines()]
        for title, lines in findings.items()
    }
    text = f"bci-rt bug report, {datetime.now():%Y-%m-%d %H:%M}. What was private is replaced by {_GAP}\n"
    for title, lines in sections.items():
        text += f"\n== {title}\n" + "\n".join(lines or ["None."]) + "\n"
    return write_new(path, text)


def _versions() -> Iterator[str]:
    yield f"Python {platform.python_version()} on {platform.platform()}"
    wanted = {"psychopy"}  # which Python 3.13 gets by another way
    with suppress(metadata.PackageNotFoundError):
        wanted |= {re.split(r"[^\w.-]", each)[0] for each in metadata.requires("bci-rt") or ()}
    for name in ("bci-rt", *sorted(wanted)):
        with suppress(metadata.PackageNotFoundError):
            yield f"{name} {metadata.version(name)}"


def _streams(options: Options) -> Iterator[str]:
    """Only the fields that we read. The rest of a header may name the person, the computer or the device."""
    try:
        from bci_rt.acquisition import lsl
        from bci_rt.acquisition.discovery import find_streams
        from bci_rt.acquisition.profiles import recognise

        lsl.configure(options.network)
        for found in find_streams(options.workspace):
            header = found.description
            yield f"{header.name} ({header.type}): {header.count} channels, {header.rate:g} Hz"
            if found.eeg:
                yield f"  profile: {recognise(header, options.workspace).name}"
                yield f"  format: {header.format}; manufacturer: {header.manufacturer}"
                for field in ("labels", "types", "units", "factors"):
                    yield f"  {field}: {', '.join(map(str, getattr(header, field)))}"
    except Exception as error:  # the report is most wanted when a library is broken
        yield f"They cannot be listed ({type(error).__name__}: {error})."


def _recent_logs() -> list[str]:
    files = (log.path().with_suffix(".older.log"), log.path())
    text = "".join(read_optional(file, 2 * log.MAX_BYTES, lambda message: None) for file in files)
    return text.splitlines()[-_LOG_LINES:]


def _private_names(workspace: Path) -> re.Pattern[str]:
    """Matches the IDs of the workspace's participants, and the names of the user and of the computer."""
    names = {*Workspace(workspace).participants(), platform.node(), platform.node().partition(".")[0]}
    for name_of_user in (getpass.getuser, lambda: Path.home().name):
        with suppress(OSError, KeyError, RuntimeError, ImportError):  # an account may have no name
            names.add(name_of_user())
    patterns = [
        re.escape(name) if len(name) > _SHORT_NAME else rf"(?<![^\W_]){re.escape(name)}(?![^\W_])"
        for name in sorted(filter(None, names), key=len, reverse=True)
    ]
    return re.compile("|".join(patterns) or "(?!)", re.IGNORECASE)


def _anonymous(line: str, names: re.Pattern[str]) -> str:
    """Of all paths, only that of a traceback's file stays, and only from its package on."""
    line = unicodedata.normalize("NFC", line)
    if frame := _FRAME.search(line):
        known = _LIBRARY_FILE.fullmatch(frame[1])
        line = line.replace(frame[1], known[1] if known else _GAP)
    else:
        line = _CREDENTIAL.sub(_GAP, _PATH_OR_ADDRESS.sub(_GAP, line))
    return names.sub(_GAP, line)
