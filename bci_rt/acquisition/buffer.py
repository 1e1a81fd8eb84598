"""The ring buffer between the acquisition thread and its readers."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.dsp.ring import Ring

_FLOAT32 = np.dtype(np.float32)


class Block(NamedTuple):
    """Samples and stamps as they came, with the clock model's times and gaps."""

    raw: np.ndarray
    stamps: np.ndarray
    times: np.ndarray
    gaps: np.ndarray


class Scale:
    """The one conversion to µV, live and from a file, so that both give the same bits."""

    def __init__(self, factors: np.ndarray | Sequence[float]) -> None:
        self.factors = np.array(factors, dtype=np.float32)
        self._ones = bool((self.factors == 1).all())

    def __call__(self, block: Block) -> Chunk:
        data = block.raw
        if not (self._ones and data.dtype is _FLOAT32):
            with np.errstate(over="ignore", invalid="ignore"):
                data = np.multiply(data, self.factors, dtype=np.float32, casting="unsafe")
        return Chunk(data, block.times, block.gaps)


class SampleBuffer:
    """One writer, and a cursor for each reader. A reader that falls too far behind fails."""

    def __init__(self, capacity: int, channels: int, dtype: DTypeLike) -> None:
        self._rings = (
            Ring(capacity, (channels,), dtype),
            Ring(capacity),
            Ring(capacity),
            Ring(capacity, (), bool),
        )
        self._lock = threading.Lock()
        self._cursors: list[Cursor] = []

    @property
    def written(self) -> int:
        return self._rings[0].end

    @property
    def crowded(self) -> bool:
        """Whether some reader is over half of the buffer behind."""
        mark = self.written - self._rings[0].capacity // 2
        return any(cursor.position < mark for cursor in self._cursors)

    def write(self, block: Block) -> None:
        with self._lock:
            for ring, rows in zip(self._rings, block, strict=True):
                ring.write(rows)

    def cursor(self, position: int | None = None) -> "Cursor":
        """A reader that starts at sample number `position`, or with the next to come."""
        self._cursors.append(Cursor(self, self.written if position is None else position))
        return self._cursors[-1]

    def since(self, position: int, until: int | None = None) -> Block:
        """A copy of all from sample number `position` on."""
        with self._lock:
            if position < self._rings[0].start:
                raise BciError(
                    "This computer fell so far behind the amplifier that samples were lost. "
                    "Close other programs, and record to a local disk."
                )
            end = self.written if until is None else until
            return Block(*[ring.read(position, end).copy() for ring in self._rings])

    def last(self, count: int) -> Block:
        """A copy of the newest `count` samples, or of all that are held."""
        with self._lock:
            return Block(*[ring.last(count).copy() for ring in self._rings])


class Cursor:
    """Gives each sample once, in order."""

    def __init__(self, buffer: SampleBuffer, position: int) -> None:
        self.position = position
        self._buffer = buffer

    def read(self, until: int | None = None) -> Block:
        block = self._buffer.since(self.position, until)
        self.position += len(block.times)
        return block
