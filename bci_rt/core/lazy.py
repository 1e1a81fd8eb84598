"""Arrays that are too large for memory, and are read from a file a stretch at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike

IN_MEMORY_BYTES = 128_000_000
"""An array up to this size is simply loaded."""
BLOCK_VALUES = 1_000_000

Read = Callable[[int, int], np.ndarray]
"""Gives the rows from a start up to a stop. It must survive pickling, so that other processes can read."""


@dataclass(frozen=True, eq=False)
class LazyArray:
    """A read-only (rows, columns) array. Indexing reads those rows, and gives a NumPy array.

    `array[a:b]`, `array[i]` and `array[:, columns]` need memory only for their result. Any NumPy
    function that is given the whole array loads all of it.
    """

    read: Read
    shape: tuple[int, int]
    dtype: np.dtype

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> np.ndarray:
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        wanted = range(len(self))[rows]
        if isinstance(wanted, int):
            return self.read(wanted, wanted + 1)[0, columns]
        first_row = np.empty((1, self.shape[1]), self.dtype)[:, columns]
        result = np.empty((len(wanted), *first_row.shape[1:]), self.dtype)
        for start, stop in spans(len(wanted), self.shape[1] * abs(wanted.step)):
            low, high = sorted((wanted[start], wanted[stop - 1]))
            result[start:stop] = self.read(low, high + 1)[:: wanted.step, columns]
        return result

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)


def fits_in_memory(rows: int, columns: int, dtype: DTypeLike = np.float32) -> bool:
    return rows * columns * np.dtype(dtype).itemsize <= IN_MEMORY_BYTES


def stored(read: Read, rows: int, columns: int, dtype: DTypeLike = np.float32) -> np.ndarray:
    """The array that `read` gives: loaded if it is small, and otherwise a LazyArray in its place."""
    if not rows:
        return np.empty((0, columns), dtype)
    if fits_in_memory(rows, columns, dtype):
        return read(0, rows)
    return cast(np.ndarray, LazyArray(read, (rows, columns), np.dtype(dtype)))


def rows_of(array: np.ndarray, start: int, stop: int) -> np.ndarray:
    """`array[start:stop]`, but the rows of a LazyArray stay in their file."""
    if not isinstance(array, LazyArray):
        return array[start:stop]
    rows = range(len(array))[start:stop]
    return LazyArray(partial(_read_from, array.read, rows.start), (len(rows), array.shape[1]), array.dtype)


def _read_from(read: Read, offset: int, start: int, stop: int) -> np.ndarray:
    return read(offset + start, offset + stop)


def converted(array: np.ndarray, convert: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """`convert(array)`, which gives float32 of the same shape. A LazyArray is converted as it is read."""
    if not isinstance(array, LazyArray):
        return convert(array)
    return stored(partial(_read_converted, array.read, convert), *array.shape)


def _read_converted(
    read: Read, convert: Callable[[np.ndarray], np.ndarray], start: int, stop: int
) -> np.ndarray:
    return convert(read(start, stop))


def joined(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """Arrays of the same columns and type, one after the other."""
    if len(arrays) == 1:
        return arrays[0]
    return stored(partial(_read_joined, arrays), sum(map(len, arrays)), arrays[0].shape[1], arrays[0].dtype)


def _read_joined(arrays: Sequence[np.ndarray], start: int, stop: int) -> np.ndarray:
    offsets = accumulate(map(len, arrays), initial=0)
    return np.concatenate(
        [array[max(start - at, 0) : max(stop - at, 0)] for array, at in zip(arrays, offsets, strict=False)]
    )


def spans(rows: int, columns: int = 1) -> Iterator[tuple[int, int]]:
    """The start and stop of consecutive blocks of rows, each of about BLOCK_VALUES values."""
    step = max(1, BLOCK_VALUES // max(columns, 1))
    return ((start, min(start + step, rows)) for start in range(0, rows, step))
