"""Opening an XDF file: one pass finds its streams, and where the whole chunks of each are."""

import os
import struct
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import numpy as np

from bci_rt.acquisition.description import Description, describe
from bci_rt.core.errors import BciError
from bci_rt.core.progress import Progress, no_progress
from bci_rt.core.text import decode_label, opened
from bci_rt.recordings.xdf import layout as layout
from bci_rt.recordings.xdf.layout import Damage, read_length
from bci_rt.recordings.xdf.stream import XdfStream

MAX_CHUNK = 1 << 30
MAX_STREAMS = 1000
MAX_COLUMNS = 1_000_000
"""Of all streams together."""
_PIECE_BYTES = 1 << 20
"""A larger chunk is indexed in pieces, so that reading a few of its samples does not load them all."""


@dataclass
class XdfFile:
    """`damage` holds the position, in bytes, of each part that was skipped as cut short or damaged."""

    streams: list[XdfStream]
    damage: list[int]

    @property
    def torn(self) -> bool:
        """Whether anything was found damaged, on opening the file or in the samples read since."""
        return bool(self.damage) or any(stream.damaged for stream in self.streams)


@dataclass
class _Index:
    """What has been found of one stream.

    Attributes:
        least: bytes in the shortest sample possible.
        chunks: the position, bytes and number of samples of each chunk, in turn.
        offsets: the time, value and position of each clock offset, in turn.
    """

    xml: str
    description: Description
    least: int
    chunks: array = field(default_factory=lambda: array("q"))
    offsets: array = field(default_factory=lambda: array("d"))

    def add_samples(self, position: int, size: int, count: int) -> None:
        text, stamp_bytes = self.description.format == "string", size - count * self.least
        if stamp_bytes < 0 or (not text and (stamp_bytes % 8 or stamp_bytes > 8 * count)):
            raise Damage
        if text or size <= _PIECE_BYTES or stamp_bytes not in (0, 8 * count):
            self.chunks.extend((position, size, count))
            return
        each = size // count
        step = max(1, _PIECE_BYTES // each)
        for first in range(0, count, step):
            rows = min(step, count - first)
            self.chunks.extend((position + first * each, rows * each, rows))

    def stream(self, path: Path) -> XdfStream:
        offsets = np.reshape(self.offsets, (-1, 3))
        positions, sizes, counts = np.array(self.chunks, np.int64).reshape(-1, 3).T.copy()
        starts = np.append(0, np.cumsum(counts))
        return XdfStream(
            path, self.xml, self.description, offsets[:, :2], offsets[:, 2], positions, sizes, starts
        )


def read_xdf(path: Path, progress: Progress = no_progress) -> XdfFile:
    """The streams of a file, with every whole chunk. After damage, reading goes on at the next boundary."""
    with opened(Path(path)) as file:
        if not layout.MAGIC.startswith(file.read(4)):
            raise BciError(f"{path} does not begin as an XDF file does. Is it the right file?")
        try:
            indexes, damage = _scan(file, progress)
        except BciError as error:
            raise BciError(f"{path}: {error}") from error
    if not indexes:
        raise BciError(f"{path} holds no whole stream: it ends or breaks too early. Use another file.")
    return XdfFile([index.stream(Path(path).absolute()) for index in indexes], damage)


def _scan(file: BinaryIO, progress: Progress) -> tuple[list[_Index], list[int]]:
    size = os.fstat(file.fileno()).st_size
    indexes: dict[bytes, _Index] = {}
    position, damage, reason, shown = len(layout.MAGIC), [], "", 0
    while position < size:
        if position > shown + 16 * _PIECE_BYTES:
            progress("Reading", (shown := position) / size)
        try:
            position = _scan_chunk(file, position, size, indexes)
        except Damage as error:
            damage.append(position)
            reason = reason or str(error)
            position = _after_boundary(file, position + 1, size)
    if reason and not any(index.chunks for index in indexes.values()):
        raise BciError(reason)  # only now: what can be saved of a recording is worth more than a refusal
    return list(indexes.values()), damage


def _scan_chunk(file: BinaryIO, position: int, size: int, indexes: dict[bytes, _Index]) -> int:
    """Note the chunk at `position`, and return where the next begins."""
    file.seek(position)
    head = file.read(32)
    length, at = read_length(head, 0)
    if length > MAX_CHUNK:
        raise Damage(
            f"A chunk claims {length:,} bytes, over the limit of {MAX_CHUNK:,}. The file is damaged."
        )
    if length < 2 or (end := position + at + length) > size:
        raise Damage
    tag, number, body = head[at] | head[at + 1] << 8, head[at + 2 : at + 6], at + 6
    index = indexes.get(number)
    if tag == layout.SAMPLES:
        count, body = read_length(head, body)
        if index is None:
            raise Damage
        index.add_samples(position + body, end - position - body, count)
    elif tag == layout.CLOCK_OFFSET:
        if index is None or length != 22:
            raise Damage
        index.offsets.extend((*struct.unpack_from("<dd", head, body), position))
    elif tag == layout.STREAM_HEADER:
        if index is not None or length < 6:
            raise Damage
        file.seek(position + body)
        indexes[number] = _new_index(decode_label(file.read(length - 6)))
        if len(indexes) > MAX_STREAMS or sum(i.description.count for i in indexes.values()) > MAX_COLUMNS:
            raise BciError(f"It is over the limit of {MAX_STREAMS:,} streams or {MAX_COLUMNS:,} channels.")
    return end


def _new_index(xml: str) -> _Index:
    try:
        stream = describe(xml)
        text = stream.format == "string"
        least = 1 + 2 * stream.count if text else layout.sample_type(stream, stamped=False).itemsize
    except BciError as error:
        raise Damage(str(error)) from error
    return _Index(xml, stream, least)


def _after_boundary(file: BinaryIO, position: int, size: int) -> int:
    mark = layout.BOUNDARY_MARK
    while position < size:
        file.seek(position)
        if (found := file.read(4096 + len(mark)).find(mark)) >= 0:
            return position + found + len(mark)
        position += 4096
    return size
