"""The most recent rows of a stream, without moving them."""

import numpy as np
from numpy.typing import DTypeLike


class Ring:
    """Holds the last `capacity` rows. Rows are addressed by their number since the start.

    Each row is stored twice, `capacity` apart, so any stretch is one contiguous view and the cost
    of a chunk does not depend on the capacity. A view is valid until its rows are overwritten.
    """

    def __init__(self, capacity: int, shape: tuple[int, ...] = (), dtype: DTypeLike = float) -> None:
        self.capacity = capacity
        self.end = 0
        """Rows written so far."""
        self._rows = np.full((2 * capacity, *shape), 0, dtype)  # touches every page now, not mid-session

    @property
    def start(self) -> int:
        """Number of the oldest row still held."""
        return max(0, self.end - self.capacity)

    def write(self, rows: np.ndarray) -> None:
        at, end = self.end % self.capacity, self.end + len(rows)
        if (stop := at + len(rows)) <= self.capacity:  # nearly always
            self._rows[at:stop] = self._rows[at + self.capacity : stop + self.capacity] = rows
            self.end = end
            return
        rows = rows[-self.capacity :]
        at = (end - len(rows)) % self.capacity
        self._rows[at : at + len(rows)] = rows
        unwrapped = min(len(rows), self.capacity - at)
        self._rows[at + self.capacity : at + self.capacity + unwrapped] = rows[:unwrapped]
        if unwrapped < len(rows):
            self._rows[: len(rows) - unwrapped] = rows[unwrapped:]
        self.end = end

    def read(self, start: int, end: int) -> np.ndarray:
        if not self.start <= start <= end <= self.end:
            raise IndexError(f"rows {start} to {end} were asked for; {self.start} to {self.end} are held")
        at = start % self.capacity
        return self._rows[at : at + end - start]

    def last(self, count: int) -> np.ndarray:
        """The newest `count` rows, or all that are held."""
        return self.read(max(self.start, self.end - count), self.end)
