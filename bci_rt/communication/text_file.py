"""The file in which a participant's text goes on from day to day."""

import codecs
import os
import re
from collections.abc import Callable
from pathlib import Path

from bci_rt.core.text import numbered, read_optional
from bci_rt.core.worker import Worker

RECENT_BYTES = 500_000
"""Only so much of the end of a file is read, so that a session starts no slower after years of use."""
_MENDED_BYTES = 50_000_000
_LINE_CHARACTERS = 1000
"""An unfinished line that is longer is continued from its last words only."""


class TextFile:
    """A plain UTF-8 file of which only the end is read and written. A key costs a few bytes, on a thread.

    A failure to save costs one warning, and each later save tries to catch up. A file that is damaged, or in
    another encoding, is renamed before the first save, and a new one begins with what could be read.

    Attributes:
        earlier: the end of what the file held, up to its unfinished line.
        unfinished: that line. The text that is given to `save` takes its place.
    """

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        self.path, self._warn = path, warn
        self._worker = Worker("text", warn)
        self._failing = False
        self._mended: bytes | None = None
        """The readable part of a damaged file, up to its unfinished line."""
        size, text = _ending(path)
        if damaged := text is None:
            text = re.sub("[\0\ufffd]", "", read_optional(path, _MENDED_BYTES, warn))
        assert text is not None
        start = max(text.rfind("\n"), text.rfind(" ", 0, max(0, len(text) - _LINE_CHARACTERS))) + 1
        start = max(start, len(text) - 2 * _LINE_CHARACTERS)
        self.earlier, self.unfinished = text[:start][-RECENT_BYTES:].replace("\r\n", "\n"), text[start:]
        self._saved = self._wanted = self.unfinished.encode()
        self._start = size - len(self._saved)
        """The file holds `_saved` from this byte to its end."""
        if damaged and size:
            self._mended = text[:start].encode()

    def save(self, text: str) -> None:
        """Have `text` written after `earlier`. This does not wait for the disk."""
        self._wanted = text.encode()
        self._worker.submit(self._save)

    def close(self) -> None:
        """Return when all is on the disk, or a last attempt has failed."""
        self._worker.shutdown()
        if self._failing:
            self._save()

    def _save(self) -> None:
        try:
            if self._mended is not None:
                self._set_aside(self._mended)
            self._write(self._wanted)
        except OSError as error:
            if not self._failing:
                self._warn(
                    f"The text cannot be saved in {self.path}: {error.strerror or error}. Typing and speech "
                    "go on, and the text is saved as soon as that is possible."
                )
            self._failing = True
        else:
            self._failing = False

    def _set_aside(self, mended: bytes) -> None:
        draft = self.path.with_name(f".{self.path.name}.mended")
        names = numbered(self.path.with_stem(f"{self.path.stem}-original"))
        original = next(name for name in names if not name.exists())
        draft.write_bytes(mended + self._saved)
        if self.path.exists():
            self.path.rename(original)
            self._warn(
                f"{self.path} was not clean UTF-8, and has been mended. {original.name} is the original."
            )
        draft.replace(self.path)
        self._start, self._mended = len(mended), None

    def _write(self, wanted: bytes) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("ab", buffering=0) as file:
            size = file.seek(0, os.SEEK_END)
            if size != self._start + len(self._saved):  # another program has changed it: erase nothing
                self._start, self._saved = size + file.write(b"\n" if size else b""), b""
            kept = len(self._saved)
            while not wanted.startswith(self._saved[:kept]):
                kept -= 1
            file.truncate(self._start + kept)
            self._saved = wanted[:kept]
            while rest := wanted[len(self._saved) :]:  # a disk that fills up takes only a part
                self._saved += rest[: file.write(rest)]
            os.fsync(file.fileno())


def _ending(path: Path) -> tuple[int, str | None]:
    """Return the size of a file, and its last `RECENT_BYTES` as text; None if they are not clean UTF-8."""
    try:
        with path.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            cut = file.seek(max(0, size - RECENT_BYTES))
            raw = file.read()
    except OSError:
        return 0, None
    try:
        text = (raw.lstrip(bytes(range(0x80, 0xC0))) if cut else raw.removeprefix(codecs.BOM_UTF8)).decode()
    except UnicodeDecodeError:
        return size, None
    return size, None if "\0" in text else text
