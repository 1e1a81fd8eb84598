"""Following the leads through time, so that a blink or a lead that comes and goes upsets no session."""

from collections import deque

import numpy as np

from bci_rt.acquisition.quality import levels, lifeless, lone_rise, mostly, noisy
from bci_rt.dsp.guard import Guard

BLOCK_SECONDS = 0.5
"""The EEG is judged in blocks of this length. All the counts below are of blocks."""
_CALM = 6
_DEATHS, _DEATH_MEMORY = 3, 240
_PROBATION, _LONGEST_PROBATION = 60, 3600
_SETBACK = 10
_MARGIN = 2.0
"""dB by which a lead must be within its limits to be taken back."""
_BLAME, _AVERAGED = 3.0, 10
"""A lead is blamed if it has risen by this many dB more than any other, on average over so many blocks."""
_SPOILS = 4
"""A bad sample costs about this many blocks: the filters must settle, and an epoch be free of it."""


class _Latch:
    """A cumulative sum (Page, 1954) for each of `count` things, which is `on` from when it reaches `limit`.

    A bad block adds its weight, and a good one takes `leak` away. `_CALM` good blocks in a row turn it off.
    """

    def __init__(self, count: int, limit: float, leak: float) -> None:
        self._limit, self._leak = limit, leak
        self._sum, self._calm = np.zeros(count), np.zeros(count)
        self.on = np.zeros(count, dtype=bool)

    def add(self, weights: np.ndarray) -> None:
        self._calm = np.where(weights > 0, 0, self._calm + 1)
        self._sum = np.maximum(0, self._sum + np.where(weights > 0, weights, -self._leak))
        self.on = (self.on | (self._sum >= self._limit)) & (self._calm < _CALM)
        self._sum[self.on] = 0


class LeadMonitor:
    """Judges the leads of one decoder. Each array has one flag for each lead.

    A lead is bad in a block if it is dead, has a sample that the guard flags, or is `noisy`. Only the leads
    in `eeg` can be noisy, and `usual` has their levels. A block in which most leads are bad counts against
    the cap, and against no lead.

    Attributes:
        dead: the leads that are dead now.
        failing: those that have been noisy for 4 s or for over a sixth of the time, dead or flagged for half
            as long, or have died three times in two minutes. Three good seconds end that.
        lost: those that are failing or on probation, which lasts 30 s and doubles each time.
    """

    def __init__(self, eeg: np.ndarray, usual: np.ndarray, rate: float, max_step: float) -> None:
        count = len(eeg)
        self._eeg, self._usual, self._rate = eeg, usual[eeg], rate
        self._guard = Guard(count, rate, max_step)
        self._size = round(BLOCK_SECONDS * rate)
        self._data, self._gaps = np.empty((0, count)), np.empty(0, dtype=bool)
        self._previous = self._data
        self._leads, self._cap = _Latch(count, 8, 0.2), _Latch(1, 16, 1.0)
        self._deaths, self._probation, self._left = np.zeros((3, count))
        self._faults: deque[np.ndarray] = deque(maxlen=_SPOILS)
        self._rise, self._blamed = np.zeros(usual[:, 0].shape), np.zeros(count, dtype=bool)
        self.dead = np.zeros(count, dtype=bool)

    @property
    def failing(self) -> np.ndarray:
        return self._leads.on

    @property
    def lost(self) -> np.ndarray:
        return self._left > 0

    @property
    def cap_off(self) -> bool:
        """Whether most leads are dead now, or have been bad for 8 s."""
        return bool(self._cap.on[0]) or _most(self.dead)

    @property
    def spoiled(self) -> np.ndarray:
        """The leads whose recent gaps and faults keep a decoder from using the newest block."""
        return np.any([self.dead, *self._faults], axis=0)

    def assume(self, bad: np.ndarray) -> None:
        """Take these leads to be failing, as a check before the session has found."""
        if _most(bad):
            self._cap.add(np.array([np.inf]))
        else:
            self._count(np.where(bad, np.inf, 0.0), bad)

    def blame(self) -> None:
        """The EEG is of no use to the decoder. If one lead stands out, hold it to a close limit for good."""
        rise = np.where(self.lost, 0, self._rise.max(axis=1))
        self._blamed |= rise > np.sort(np.append(rise, 0))[-2].clip(0) + _BLAME

    def push(self, data: np.ndarray, gaps: np.ndarray) -> None:
        """Take the next (samples, leads) in µV, and which of the samples follow a gap."""
        self._data, self._gaps = np.concatenate([self._data, data]), np.concatenate([self._gaps, gaps])
        while len(self._data) >= (size := self._size):
            self._judge(self._data[:size], self._gaps[:size])
            self._data, self._gaps = self._data[size:], self._gaps[size:]

    def _judge(self, block: np.ndarray, gaps: np.ndarray) -> None:
        before = self._guard.faults
        self._guard(block, gaps)
        faults = self._guard.faults > before
        window, self._previous = np.concatenate([self._previous, block]), block
        if len(window) == len(block):  # the guard flags the first sample of all
            return
        self._faults.append(faults | gaps.any())
        dead, was_dead = lifeless(block), self.dead
        self.dead, loud, doubtful = dead, dead.copy(), np.zeros_like(dead)
        if self._eeg.any():
            now = levels(window[:, self._eeg], self._rate)
            self._rise[self._eeg] += (lone_rise(now, self._usual) - self._rise[self._eeg]) / _AVERAGED
            loud |= self._blamed & (self._rise.max(axis=1) > _BLAME)
            loud[self._eeg] |= noisy(now, self._usual)
            if self.lost.any():
                doubtful[self._eeg] |= noisy(now, self._usual, _MARGIN)
        self._cap.add(np.array([float(_most(loud))]))
        if self.cap_off or _most(loud | faults) or gaps.any():
            return
        died = dead & ~was_dead
        self._deaths = np.maximum(0, self._deaths - 1 / _DEATH_MEMORY) + died
        weights = np.select([died & (self._deaths > _DEATHS - 1), dead | faults, loud], [np.inf, 2, 1], 0)
        self._count(weights, doubtful | loud | faults)

    def _count(self, weights: np.ndarray, doubtful: np.ndarray) -> None:
        self._leads.add(weights)
        fresh = self.failing & ~self.lost
        self._probation[fresh] = np.clip(2 * self._probation[fresh], _PROBATION, _LONGEST_PROBATION)
        left = np.clip(self._left + np.where(doubtful & self.lost, _SETBACK, -1), 0, self._probation)
        self._left = np.where(self.failing, self._probation, left)


def _most(flags: np.ndarray) -> bool:
    return mostly(int(np.count_nonzero(flags)), len(flags))
