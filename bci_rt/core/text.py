"""Text files as editors and spreadsheets save them, and files that appear whole or not at all."""

import codecs
import os
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from glob import escape
from io import TextIOWrapper
from itertools import count, islice
from pathlib import Path
from typing import BinaryIO

from bci_rt.core.errors import BciError
from bci_rt.core.permissions import draft_folder
from bci_rt.core.progress import Progress, no_progress

_UNDECODED = re.compile("[\udc80-\udcff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    """The encoding that a file's first bytes show; UTF-8 where they show none."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 4 and (head[0] == 0) != (head[1] == 0) and (head[2] == 0) != (head[3] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def decode_label(raw: bytes) -> str:
    """Text inside a binary file: UTF-8, or else Windows' Western code page."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """A file to read bytes from. An OSError in the block becomes a message."""
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise BciError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from error


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with plain newlines."""
    with opened(path) as file:
        raw = file.read(min(limit, os.fstat(file.fileno()).st_size or limit) + 1)
    _check_size(path, len(raw), limit)
    try:
        text = raw.decode(encoding_of(raw[:4]))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise BciError(f"{path}, line {line}: this is neither UTF-8 nor UTF-16. Save it as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_optional(path: Path, limit: int, warn: Callable[[str], None], code_page: str = "cp1252") -> str:
    """What can be read of a file that a session can do without; nothing if there is none.

    Any trouble costs one warning that names the file, which is left as it is. Of a file over `limit`
    bytes the end is used. One that is mostly not Unicode is read in Windows' `code_page`, and in any
    other the damaged bytes are left out.
    """
    try:
        with path.open("rb") as file:
            encoding, size = encoding_of(file.read(4)), os.fstat(file.fileno()).st_size
            start = file.seek(max(0, size - limit) // 4 * 4)
            raw = file.read(limit + 4)
    except FileNotFoundError:
        return ""
    except OSError as error:
        warn(f"{path} cannot be read ({error.strerror or error}), and is not used.")
        return ""
    if start:
        warn(f"{path} is larger than {limit:,} bytes, so only its end is used.")
        raw = raw.lstrip(bytes(range(0x80, 0xC0))) if encoding == "utf-8-sig" else raw
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text, damaged = raw.decode(encoding, "ignore"), raw.decode(encoding, "replace").count("\ufffd")
        if encoding == "utf-8-sig" and damaged > sum(not letter.isascii() for letter in text):
            if re.search(rb"[\x80-\xff]{4}", raw) and code_page in ("cp1252", "cp1254"):
                code_page = "cp1256"  # a Latin script has no four accented letters in a row
            text = raw.decode(code_page, "ignore")
            warn(f"{path} is not UTF-8, and is read as {code_page}. If that looks wrong, save it as UTF-8.")
        else:
            warn(f"{path} has damaged bytes, which are left out. The rest is used.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def recorded_lines(
    path: Path, limit: int, notes: list[str], progress: Progress = no_progress
) -> Generator[str, None, None]:
    """The lines of what a recorder wrote, one at a time, each with its plain newline if it has one.

    A line that is not UTF-8 is read in Windows' Western code page, and `notes` is told so.
    """
    note = (
        f"{path.name} is not valid UTF-8, and is read in Windows' Western code page (cp1252). If its labels "
        "look wrong, save it as UTF-8."
    )
    with opened(path) as file:
        _check_size(path, size := os.fstat(file.fileno()).st_size, limit)
        encoding = encoding_of(file.read(4))
        file.seek(0)
        with TextIOWrapper(
            file, encoding, "surrogateescape" if encoding == "utf-8-sig" else "replace"
        ) as text:
            for number, line in enumerate(text, start=1):
                if number % 10_000 == 0:
                    progress("Reading", file.tell() / size)
                if not line.isascii() and _UNDECODED.search(line):
                    line = decode_label(line.encode(errors="surrogateescape"))
                    if note not in notes:
                        notes.append(note)
                yield line


def _check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise BciError(f"{path} is larger than the limit of {limit:,} bytes. Is it the right file?")


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that a crash leaves the old content or the new."""
    with _draft(path, content) as draft:
        draft.replace(path)


def write_new(path: Path, content: str | bytes) -> Path:
    """Like `write_whole`, but nothing is replaced: the file gets one of the names in `numbered(path)`.

    Its number is above all that are there, even after some were deleted, so the numbers give the order.
    """
    endings = (
        each.stem.rpartition("-")[2] for each in path.parent.glob(f"{escape(path.stem)}-*{path.suffix}")
    )
    highest = max((int(each) for each in endings if each.isdecimal() and len(each) < 6), default=0)
    with _draft(path, content) as draft:
        return next(name for name in islice(numbered(path), highest, None) if _claim(draft, name))


def numbered(path: Path) -> Iterator[Path]:
    """`name.ext`, `name-2.ext`, `name-3.ext` and so on."""
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in count(2))


def _claim(draft: Path, path: Path) -> bool:
    try:
        os.link(draft, path)
    except FileExistsError:
        return False
    except OSError:  # memory sticks and some network drives have no links
        if path.exists():
            return False
        draft.rename(path)
    return True


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A temporary folder on the same disk as `path`. An OSError in the block becomes a message."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft_folder(path.parent) as folder:
            yield folder
    except OSError as error:
        raise BciError(
            f"Cannot write {path}: {error.strerror or error}. Free some space or choose another folder."
        ) from error


@contextmanager
def _draft(path: Path, content: str | bytes) -> Iterator[Path]:
    with scratch_beside(path) as folder:
        with (folder / "draft").open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        yield folder / "draft"
