"""Writing XDF so that the file is readable at every moment."""

import os
import re
import struct
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from bci_rt.acquisition.description import describe
from bci_rt.recordings.xdf import layout as layout

_BOUNDARY_EVERY = 1 << 18
_CHUNK_BYTES = 1 << 22


def header_xml(name: str, type: str, labels: Sequence[str], rate: float, format: str) -> str:
    """The header of a stream with one channel for each label; `rate` is 0 for an irregular one."""
    channels = "".join(f"<channel>{_tags(label=label)}</channel>" for label in labels)
    fields = _tags(name=name, type=type, channel_count=len(labels), nominal_srate=rate, channel_format=format)
    return _info(f"{fields}<desc><channels>{channels}</channels></desc>")


def may_drop_samples(xml: str) -> str:
    """A stream's header with XDF's mark `can_drop_samples`, for which pyxdf leaves the stamps as they are.

    Without it, pyxdf fits one line to the stamps, also across a gap.
    """
    flag = _tags(can_drop_samples="true")
    xml = re.sub(r"<can_drop_samples\s*/>|<can_drop_samples>[^<]*</can_drop_samples>", "", xml)
    xml = re.sub(r"<(desc|synchronization)\s*/>", r"<\1></\1>", xml)
    if "<synchronization>" in xml:
        return xml.replace("<synchronization>", f"<synchronization>{flag}", 1)
    if "<desc>" in xml:
        return xml.replace("<desc>", f"<desc><synchronization>{flag}</synchronization>", 1)
    return xml.replace("</info>", f"<desc><synchronization>{flag}</synchronization></desc></info>")


def _tags(**values: object) -> str:
    return "".join(f"<{tag}>{escape(str(value))}</{tag}>" for tag, value in values.items())


def _info(content: str) -> str:
    return f'<?xml version="1.0"?><info>{content}</info>'


def _length(number: int) -> bytes:
    return struct.pack("<BB" if number < 256 else "<BI", 1 if number < 256 else 4, number)


def _chunk(tag: int, body: bytes) -> bytes:
    return _length(len(body) + 2) + struct.pack("<H", tag) + body


def _text_sample(stamp: float, row: Sequence[str]) -> bytes:
    texts = [text.encode(errors="replace") for text in row]
    return struct.pack("<Bd", 8, stamp) + b"".join(_length(len(text)) + text for text in texts)


@dataclass
class _Stream:
    columns: int
    sample: np.dtype | None
    """None for text."""
    count: int = 0
    first: float = 0.0
    last: float = 0.0


class XdfWriter:
    """Appends whole chunks to a new file, for one thread at a time.

    Nothing is held back, so a killed process loses nothing that it had written. A write that fails
    raises OSError and is taken out of the file again; later writes may succeed.
    """

    def __init__(self, path: Path) -> None:
        self._file = open(path, "xb", buffering=0)  # noqa: SIM115
        self._streams: list[_Stream] = []
        self._size = self._last_boundary = 0
        header = _info(_tags(version="1.0", datetime=datetime.now().astimezone().isoformat("T", "seconds")))
        try:
            self._append(layout.MAGIC + _chunk(layout.FILE_HEADER, header.encode()))
        except OSError:
            self._file.close()
            os.unlink(path)
            raise

    def add_stream(self, header_xml: str) -> int:
        """Declare a stream, and return the number by which to write to it."""
        description = describe(header_xml)
        sample = None if description.format == "string" else layout.sample_type(description)
        self._write(layout.STREAM_HEADER, len(self._streams) + 1, header_xml.encode(errors="replace"))
        self._streams.append(_Stream(description.count, sample))
        return len(self._streams)

    def samples(self, stream: int, stamps: np.ndarray, values: np.ndarray | Sequence[Sequence[str]]) -> None:
        """Append (samples,) stamps and (samples, channels) values, in the stream's own format."""
        state = self._streams[stream - 1]
        step = max(1, _CHUNK_BYTES // state.sample.itemsize) if state.sample else 256
        for start in range(0, len(stamps), step):
            times, rows = stamps[start : start + step], values[start : start + step]
            if state.sample is None:
                if any(len(row) != state.columns for row in rows):
                    raise ValueError(f"each sample of stream {stream} must have {state.columns} texts")
                body = b"".join(_text_sample(stamp, row) for stamp, row in zip(times, rows, strict=True))
            else:
                packed = np.empty(len(times), state.sample)
                packed["width"], packed["stamp"] = 8, times
                packed["values"] = np.reshape(rows, (len(times), state.columns))
                body = packed.tobytes()
            self._write(layout.SAMPLES, stream, _length(len(times)) + body)
            state.first = state.first if state.count else float(times[0])
            state.last = float(times[-1])
            state.count += len(times)

    def clock_offset(self, stream: int, collected: float, offset: float) -> None:
        """At `collected` on the stream's clock, adding `offset` to its stamps gave the recorder's clock."""
        self._write(layout.CLOCK_OFFSET, stream, struct.pack("<dd", collected, offset))

    def flush(self, sync: bool = False) -> None:
        """The system has every chunk already; with `sync`, wait until the disk has them too."""
        if sync:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        """Write the footers if there is room, which no reader needs, and close the file in any case."""
        if self._file.closed:
            return
        with closing(self._file):
            with suppress(OSError):
                for number, state in enumerate(self._streams, start=1):
                    tags = _tags(
                        first_timestamp=state.first, last_timestamp=state.last, sample_count=state.count
                    )
                    self._write(layout.STREAM_FOOTER, number, _info(tags).encode())
            self.flush(sync=True)

    def _write(self, tag: int, stream: int, body: bytes) -> None:
        content = _chunk(tag, struct.pack("<I", stream) + body)
        if self._size - self._last_boundary >= _BOUNDARY_EVERY:
            content = _chunk(layout.BOUNDARY, layout.BOUNDARY_MARK) + content
            self._last_boundary = self._size
        self._append(content)

    def _append(self, content: bytes) -> None:
        rest = memoryview(content)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
            self._size += len(content)
        except BaseException:  # Ctrl-C between two parts of a chunk, too
            with suppress(OSError):
                self._file.seek(self._size)
                self._file.truncate()
            raise
