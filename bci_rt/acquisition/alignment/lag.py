"""How long a stream's samples take to arrive, at the least."""

import math
from collections import deque

import numpy as np

_SECONDS = 3
_STEADY = 0.125
_RUSHED = 0.5


class LagFloor:
    """The least lag, arrival less stamp, in each of the last seconds.

    A second is counted only while both the stamps and the arrivals move on, so that neither a stall nor the
    backlog after it is taken for a change of clock.

    Attributes:
        rushed: whether the samples come much faster than real time, as in a fast replay.
    """

    def __init__(self) -> None:
        self.rushed = False
        self._floors: deque[float] = deque(maxlen=_SECONDS)
        self.clear()

    def clear(self) -> None:
        """The stamps have jumped."""
        self._floors.clear()
        self._least, self._counted, self._arrival = math.inf, 0.0, math.nan

    def begin(self, arrivals: np.ndarray, period: float) -> None:
        """Judges the pace by the arrival of each of the first samples."""
        later = np.count_nonzero(arrivals > arrivals[0])
        self.rushed = bool(later * period > (1 + _RUSHED) * (arrivals[-1] - arrivals[0]) + 2 * _STEADY)

    def add(self, arrival: float, stamp: float, seconds: float) -> bool:
        """Takes a chunk that is `seconds` long and ends at `stamp`. True if that completes a second."""
        self._least = min(self._least, arrival - stamp)
        self._counted += min(seconds, arrival - self._arrival)
        self._arrival = arrival
        if self._counted < 1:
            return False
        if self._floors:
            self.rushed = self._least < self._floors[-1] - _RUSHED
        self._floors.append(self._least)
        self._least, self._counted = math.inf, 0.0
        return True

    @property
    def steady(self) -> float | None:
        """The least lag in seconds, or None unless the last seconds agree on it."""
        agree = len(self._floors) == _SECONDS and max(self._floors) - min(self._floors) < _STEADY
        return min(self._floors) if agree else None
