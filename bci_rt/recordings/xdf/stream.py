"""One stream of an XDF file. Its samples are decoded from the file's chunks when they are asked for."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.description import Description
from bci_rt.core.lazy import spans, stored
from bci_rt.core.progress import Progress, no_progress
from bci_rt.core.text import decode_label, opened
from bci_rt.recordings.xdf import layout as layout
from bci_rt.recordings.xdf.layout import Damage

_BATCH_BYTES = 1 << 19
"""Chunks are decoded together up to this size, which fits the processor's cache."""
_LONGEST_RUN = 512


@dataclass(eq=False)
class XdfStream:
    """A stream's header, and where its samples are.

    Attributes:
        offsets: (n, 2): when each clock offset was measured, on the stream's clock, and the offset.
        offset_positions: (n,): where each of those is in the file, in bytes.
        positions, sizes: (chunks,): where the samples of each chunk are in the file, in bytes.
        starts: (chunks + 1,): the number of each chunk's first sample, and then the number of samples.
        damaged: the chunks that were found undecodable so far. Those of numbers keep their place, with
            NaN or 0 as values, so that later samples keep theirs. Those of text are left out.
    """

    path: Path
    xml: str
    description: Description
    offsets: np.ndarray
    offset_positions: np.ndarray
    positions: np.ndarray
    sizes: np.ndarray
    starts: np.ndarray
    damaged: set[int] = field(default_factory=set)

    @property
    def name(self) -> str:
        return self.description.name

    @property
    def is_text(self) -> bool:
        return self.description.format == "string"

    @property
    def count(self) -> int:
        return len(self._texts) if self.is_text else int(self.starts[-1])

    @property
    def values(self) -> Any:
        """(samples, channels) in the stream's own format, a LazyArray if large; for text, lists of str."""
        if self.is_text:
            return [row for _, _, row in self._texts]
        number = layout.sample_type(self.description)["values"].base
        return stored(self._read_values, self.count, self.description.count, number)

    @property
    def stamps(self) -> np.ndarray:
        return self.read_stamps()

    def read_stamps(self, progress: Progress = no_progress) -> np.ndarray:
        """(samples,), on the stream's own clock. One that was left out is its predecessor plus a period."""
        stamps = np.empty(self.count)
        if self.is_text:
            stamps[:] = [stamp for _, stamp, _ in self._texts]
        else:
            for row, decoded, _ in self._decoded(0, self.count):
                progress("Reading the times", row / self.count)
                stamps[row : row + len(decoded)] = decoded
        period = 1 / self.description.rate if self.description.rate > 1e-9 else 0.0
        for start, stop in spans(len(stamps)):
            _fill_stamps(stamps[max(start - 1, 0) : stop], period)
        return stamps

    def for_each_sample(self, per_chunk: np.ndarray) -> np.ndarray:
        """(chunks,) to (samples,): each sample gets the value of its chunk."""
        if self.is_text:
            return per_chunk[[chunk for chunk, _, _ in self._texts]]
        return np.repeat(per_chunk, np.diff(self.starts))

    def _read_values(self, start: int, stop: int) -> np.ndarray:
        result = np.empty(stop - start, layout.sample_type(self.description)["values"])
        for row, _, values in self._decoded(start, stop):
            first, last = max(row, start), min(row + len(values), stop)
            result[first - start : last - start] = values[first - row : last - row]
        return result

    def _decoded(self, start: int, stop: int) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """The first row, stamps and values of batches of whole chunks, which cover these rows."""
        first = int(np.searchsorted(self.starts, start, "right")) - 1
        last = int(np.searchsorted(self.starts, stop))
        types = {width: layout.sample_type(self.description, stamped=bool(width)) for width in (0, 8)}
        for chunks, contents in self._batches(range(first, last)):
            row = int(self.starts[chunks[0]])
            try:
                yield row, *_numbers(b"".join(contents), int(self.starts[chunks[-1] + 1]) - row, types)
            except Damage:
                for chunk, content in zip(chunks, contents, strict=True):
                    yield int(self.starts[chunk]), *self._one_chunk(chunk, content, types)

    def _one_chunk(
        self, chunk: int, content: bytes, types: dict[int, np.dtype]
    ) -> tuple[np.ndarray, np.ndarray]:
        count = int(self.starts[chunk + 1] - self.starts[chunk])
        with suppress(Damage):
            return _numbers(content, count, types)
        self.damaged.add(chunk)
        values = np.zeros(count, types[0]["values"])
        return np.full(count, np.nan), values * np.nan if values.dtype.kind == "f" else values

    def _batches(self, chunks: range) -> Iterator[tuple[range, list[bytes]]]:
        contents, held = [], 0
        with opened(self.path) as file:
            for chunk in chunks:
                file.seek(self.positions[chunk])
                contents.append(file.read(self.sizes[chunk]))
                if (held := held + len(contents[-1])) >= _BATCH_BYTES or chunk == chunks[-1]:
                    yield range(chunk + 1 - len(contents), chunk + 1), contents
                    contents, held = [], 0

    @cached_property
    def _texts(self) -> list[tuple[int, float, list[str]]]:
        """Each sample's chunk, stamp and texts."""
        samples = []
        for chunks, contents in self._batches(range(len(self.positions))):
            for chunk, content in zip(chunks, contents, strict=True):
                try:
                    samples += [(chunk, *sample) for sample in _text_samples(content, self.description.count)]
                except Damage:
                    self.damaged.add(chunk)
        return samples


def _numbers(data: bytes, count: int, types: dict[int, np.dtype]) -> tuple[np.ndarray, np.ndarray]:
    """Stamps, NaN where left out, and values. `types` gives a sample's layout by the width of its stamp."""
    if len(data) == count * types[8].itemsize:
        samples = np.frombuffer(data, types[8])
        if (samples["width"] == 8).all():
            return samples["stamp"], samples["values"]
    stamps, values = np.full(count, np.nan), np.empty(count, types[0]["values"])
    row = at = 0
    while at < len(data):  # samples that are alike in having a stamp are copied a run at a time
        if (sample := types.get(data[at])) is None:
            raise Damage
        widths = data[at : at + _LONGEST_RUN * sample.itemsize : sample.itemsize]
        run = len(widths) - len(widths.lstrip(widths[:1]))
        if row + run > count or at + run * sample.itemsize > len(data):
            raise Damage
        samples = np.frombuffer(data, sample, run, at)
        values[row : row + run] = samples["values"]
        if data[at]:
            stamps[row : row + run] = samples["stamp"]
        row, at = row + run, at + run * sample.itemsize
    if row < count:
        raise Damage
    return stamps, values


def _text_samples(data: bytes, columns: int) -> Iterator[tuple[float, list[str]]]:
    at = 0
    while at < len(data):
        if data[at] not in (0, 8) or at + data[at] >= len(data):
            raise Damage
        stamp = struct.unpack_from("<d", data, at + 1)[0] if data[at] else np.nan
        at, row = at + 1 + data[at], []
        for _ in range(columns):
            size, start = layout.read_length(data, at)
            if (at := start + size) > len(data):
                raise Damage
            row.append(decode_label(data[start:at]))
        yield stamp, row


def _fill_stamps(stamps: np.ndarray, period: float) -> None:
    missing = np.flatnonzero(~np.isfinite(stamps))
    if len(missing):
        known = np.maximum.accumulate(np.where(np.diff(missing, prepend=-2) > 1, missing - 1, -1))
        stamps[missing] = np.where(known < 0, 0.0, stamps[known]) + (missing - known) * period
