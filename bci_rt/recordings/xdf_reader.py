"""Reading XDF: one pass finds the whole chunks, and a second decodes them straight into their arrays."""

import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from bci_rt.acquisition.description import Description, describe
from bci_rt.core.errors import BciError
from bci_rt.core.text import decode_label, opened
from bci_rt.recordings import xdf_layout as layout

MAX_CHUNK = 1 << 30
MAX_STREAMS = 1000
MAX_COLUMNS = 1_000_000
"""Of all streams together."""
_BATCH = 1 << 17


@dataclass
class XdfStream:
    """One stream as it was recorded.

    Attributes:
        stamps: (samples,), on the stream's own clock; one left out is its predecessor plus a period.
        values: (samples, channels) in the stream's own format; for text, a list of lists of str.
        offsets: (n, 2): when a clock offset was measured, and the offset.
        offset_positions: (n,): where each of those is in the file.
        chunks: (m, 2): where each chunk of samples is in the file, and how many samples came up to its end.
    """

    xml: str
    description: Description
    stamps: np.ndarray
    values: Any
    offsets: np.ndarray
    offset_positions: np.ndarray
    chunks: np.ndarray

    @property
    def name(self) -> str:
        return self.description.name

    @property
    def type(self) -> str:
        return self.description.type

    @property
    def rate(self) -> float:
        return self.description.rate


@dataclass
class XdfFile:
    """`torn` is true if the file ends inside a chunk, or if damaged parts were skipped."""

    streams: list[XdfStream]
    torn: bool


class _Damage(Exception):
    """The chunk at hand is cut short or makes no sense. An argument says so better than 'damaged'."""


@dataclass
class _Index:
    """Where a stream's samples are: position, bytes and number of samples for each chunk."""

    xml: str
    description: Description
    least: int
    """Bytes in the shortest sample possible."""
    chunks: list[tuple[int, int, int]] = field(default_factory=list)
    offsets: list[tuple[float, ...]] = field(default_factory=list)


def read_xdf(path: Path) -> XdfFile:
    """Every whole chunk of a file. After damage, reading goes on at the next boundary chunk."""
    with opened(Path(path)) as file:
        if not layout.MAGIC.startswith(file.read(4)):
            raise BciError(f"{path} does not begin as an XDF file does. Is it the right file?")
        try:
            indexes, torn = _scan(file)
        except BciError as error:
            raise BciError(f"{path}: {error}") from error
        if not indexes:
            raise BciError(f"{path} holds no whole stream: it ends or breaks too early. Use another file.")
        streams = []
        for index in indexes:
            stamps, values = (_texts if index.description.format == "string" else _numbers)(file, index)
            torn |= len(stamps) < sum(count for _, _, count in index.chunks)
            _fill_stamps(stamps, index.description.rate)
            offsets = np.reshape(index.offsets, (-1, 3))
            chunks = np.array(index.chunks, dtype=np.int64).reshape(-1, 3)[:, ::2]
            chunks[:, 1] = np.cumsum(chunks[:, 1])
            streams.append(
                XdfStream(index.xml, index.description, stamps, values, offsets[:, :2], offsets[:, 2], chunks)
            )
    return XdfFile(streams, torn)


def _length(data: bytes, at: int) -> tuple[int, int]:
    """The number at `at`, and where it ends."""
    if at >= len(data) or data[at] not in (1, 4, 8) or (end := at + 1 + data[at]) > len(data):
        raise _Damage
    return int.from_bytes(data[at + 1 : end], "little"), end


def _scan(file: BinaryIO) -> tuple[list[_Index], bool]:
    size = os.fstat(file.fileno()).st_size
    indexes: dict[bytes, _Index] = {}
    position, torn, reason = len(layout.MAGIC), False, ""
    while position < size:
        try:
            position = _scan_chunk(file, position, size, indexes)
        except _Damage as damage:
            torn, reason = True, reason or str(damage)
            position = _after_boundary(file, position + 1, size)
    if reason and not any(index.chunks for index in indexes.values()):
        raise BciError(reason)  # only now: what can be saved of a recording is worth more than a refusal
    return list(indexes.values()), torn


def _scan_chunk(file: BinaryIO, position: int, size: int, indexes: dict[bytes, _Index]) -> int:
    """Note the chunk at `position`, and return where the next begins."""
    file.seek(position)
    head = file.read(32)
    length, at = _length(head, 0)
    if length > MAX_CHUNK:
        raise _Damage(
            f"A chunk claims {length:,} bytes, over the limit of {MAX_CHUNK:,}. The file is damaged."
        )
    if length < 2 or (end := position + at + length) > size:
        raise _Damage
    tag, number, body = head[at] | head[at + 1] << 8, head[at + 2 : at + 6], at + 6
    index = indexes.get(number)
    if tag == layout.SAMPLES:
        count, body = _length(head, body)
        if index is None or (stamps := end - position - body - count * index.least) < 0:
            raise _Damage
        if index.description.format != "string" and (stamps % 8 or stamps > 8 * count):
            raise _Damage
        index.chunks.append((position + body, end - position - body, count))
    elif tag == layout.CLOCK_OFFSET:
        if index is None or length != 22:
            raise _Damage
        index.offsets.append((*struct.unpack_from("<dd", head, body), position))
    elif tag == layout.STREAM_HEADER:
        if index is not None or length < 6:
            raise _Damage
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
        raise _Damage(str(error)) from error
    return _Index(xml, stream, least)


def _after_boundary(file: BinaryIO, position: int, size: int) -> int:
    mark = layout.BOUNDARY_MARK
    while position < size:
        file.seek(position)
        if (found := file.read(4096 + len(mark)).find(mark)) >= 0:
            return position + found + len(mark)
        position += 4096
    return size


def _batches(file: BinaryIO, index: _Index) -> Iterator[list[bytes]]:
    """The chunks' samples, in batches that fit the processor's cache."""
    batch, held = [], 0
    for position, size, _ in index.chunks:
        file.seek(position)
        batch.append(file.read(size))
        if (held := held + size) >= _BATCH:
            yield batch
            batch, held = [], 0
    yield batch


def _numbers(file: BinaryIO, index: _Index) -> tuple[np.ndarray, np.ndarray]:
    """Stamps, NaN where left out, and values. Samples alike in having a stamp are copied a run at a time."""
    types = {width: layout.sample_type(index.description, stamped=bool(width)) for width in (0, 8)}
    total = sum(count for _, _, count in index.chunks)
    stamps, values = np.full(total, np.nan), np.empty(total, types[8]["values"])

    def decode(data: bytes, row: int) -> int:
        at = 0
        while at < len(data):
            if (sample := types.get(data[at])) is None:
                raise _Damage
            widths = data[at : at + 512 * sample.itemsize : sample.itemsize]
            run = len(widths) - len(widths.lstrip(widths[:1]))
            if row + run > total or at + run * sample.itemsize > len(data):
                raise _Damage
            samples = np.frombuffer(data, sample, run, at)
            values[row : row + run] = samples["values"]
            if data[at]:
                stamps[row : row + run] = samples["stamp"]
            else:
                stamps[row : row + run] = np.nan
            row, at = row + run, at + run * sample.itemsize
        return row

    filled = 0
    for batch in _batches(file, index):
        try:
            filled = decode(b"".join(batch), filled)
        except _Damage:
            for chunk in batch:
                with suppress(_Damage):
                    filled = decode(chunk, filled)
    return stamps[:filled], values[:filled]


def _texts(file: BinaryIO, index: _Index) -> tuple[np.ndarray, list[list[str]]]:
    samples: list[tuple[float, list[str]]] = []
    for batch in _batches(file, index):
        for chunk in batch:
            with suppress(_Damage):
                samples += list(_text_samples(chunk, index.description.count))
    return np.array([stamp for stamp, _ in samples], dtype=float), [row for _, row in samples]


def _text_samples(data: bytes, columns: int) -> Iterator[tuple[float, list[str]]]:
    at = 0
    while at < len(data):
        if data[at] not in (0, 8) or at + data[at] >= len(data):
            raise _Damage
        stamp = struct.unpack_from("<d", data, at + 1)[0] if data[at] else np.nan
        at, row = at + 1 + data[at], []
        for _ in range(columns):
            size, start = _length(data, at)
            if (at := start + size) > len(data):
                raise _Damage
            row.append(decode_label(data[start:at]))
        yield stamp, row


def _fill_stamps(stamps: np.ndarray, rate: float) -> None:
    missing = np.flatnonzero(~np.isfinite(stamps))
    if len(missing):
        known = np.maximum.accumulate(np.where(np.diff(missing, prepend=-2) > 1, missing - 1, -1))
        period = 1 / rate if rate > 1e-9 else 0.0
        stamps[missing] = np.where(known < 0, 0.0, stamps[known]) + (missing - known) * period
