"""The clock of a marker stream, which may be a known one, the EEG's, or one of its own."""

import math

import numpy as np

from bci_rt.acquisition.alignment.clocks import (
    ABSURD,
    LATE,
    NEAR,
    STEP,
    UNIX_TIME,
    Aligner,
    Arrivals,
    Clock,
    known_clocks,
    lags_of,
    least_alike,
)
from bci_rt.acquisition.alignment.eeg import EegClock

_LATE_MARKER = 60.0
"""A program may send a marker this many seconds after, or before, its event."""
_SAME_COMPUTER = 0.01
"""Seconds by which the clock corrections of two streams from one computer may differ."""
_DRIFT = 1e-4
"""Seconds a second by which a clock that only the arrivals tell of may fall behind."""


class MarkerClock(Aligner):
    """Places irregular stamps. They may also be on whatever clock `eeg` has, which must have been called."""

    def __init__(self, name: str, eeg: EegClock) -> None:
        super().__init__(name, eeg.slack)
        self._eeg = eeg
        self._own = math.nan
        """The offset of a clock that only the arrivals tell of, or that is the EEG's."""
        self._shared = self._stray = False
        self._stamp = self._time = -math.inf

    def __call__(
        self, stamps: np.ndarray, arrival: Arrivals, correction: float | None = 0.0, unix: float | None = None
    ) -> np.ndarray:
        lags, known = lags_of(stamps, arrival), known_clocks(correction, unix)
        times = np.empty(len(stamps))
        for row, stamp in enumerate(stamps.tolist()):
            if not abs(stamp) < ABSURD:
                times[row] = arrival if isinstance(arrival, float) else max(self._time, self._eeg.first)
                continue
            if math.isinf(lags[row]):
                offset = self._inside(stamp, known[0].offset)
            else:
                offset = self._offset(stamp, least_alike(lags[row:], NEAR + self.slack), known)
            times[row] = self._time = stamp + offset
        return times

    def _inside(self, stamp: float, measured: float) -> float:
        """With no arrival to go by: an offset that puts the marker within the EEG, in order if possible."""
        eeg = self._eeg
        offsets = [self._own, measured, *eeg.offsets]
        inside = [offset for offset in offsets if eeg.first <= stamp + offset <= eeg.newest]
        fallback = next(iter(inside), measured if math.isnan(self._own) else self._own)
        self._own = next((offset for offset in inside if stamp + offset >= self._time - STEP), fallback)
        return self._own

    def _offset(self, stamp: float, lag: float, known: list[Clock]) -> float:
        """That of the first clock to explain the lag: a known one, the EEG's, or the stream's own."""
        eeg, near = self._eeg, NEAR + self.slack
        apart = known[0].offset - (eeg.correction or 0.0)
        if eeg.floor.rushed and abs(stamp + eeg.offset + apart - eeg.newest) < 2 * _LATE_MARKER:
            return eeg.offset + apart  # in a fast replay the arrivals say nothing
        with_eeg = min(eeg.offsets, key=lambda offset: abs(lag - offset))
        if min(stamp, eeg.stamp) > UNIX_TIME and abs(apart) < _SAME_COMPUTER:
            known = [*known, Clock("unix", with_eeg, True)]
        for clock in known:
            eegs_is_better = abs(lag - with_eeg) <= near < abs(lag - clock.offset)
            if self._fits(clock, stamp, lag) and not eegs_is_better:
                if clock.offset != with_eeg:
                    self._note_clock(clock, stamp, True)
                return clock.offset
        if -near <= lag - with_eeg <= (LATE + self.slack if self._shared else near):
            self._shared = True
            return with_eeg
        self._note_clock(Clock("arrival", lag), stamp, known[0].sure)
        return self._by_arrival(stamp, lag)

    def _fits(self, clock: Clock, stamp: float, lag: float) -> bool:
        if not clock.sure:
            return self._confirms(lag - clock.offset)
        beside_the_eeg = abs(stamp + clock.offset - self._eeg.newest) < LATE  # as in a slow replay
        return abs(lag - clock.offset) <= _LATE_MARKER + self.slack or beside_the_eeg

    def _by_arrival(self, stamp: float, lag: float) -> float:
        """The least lag since the clock last started. One marker that is far ahead of it is a stray."""
        self._stray = lag < self._own - NEAR - self.slack and not self._stray
        if self._stray:
            return lag
        if stamp >= self._stamp and lag - self._own < LATE + self.slack:
            self._own = min(lag, self._own + _DRIFT * (stamp - self._stamp))
        else:
            self._own = lag
        self._stamp = stamp
        return self._own


def outside(times: np.ndarray, first: float, last: float) -> list[str]:
    """A note on the markers that lie outside the EEG from `first` to `last`, if there are any."""
    distances = np.maximum(first - times, times - last)
    if not (count := np.count_nonzero(distances > STEP)):
        return []
    return [
        f"{count} of {len(times)} markers {'falls' if count == 1 else 'fall'} outside the EEG, by up to "
        f"{distances.max():,.1f} s. They were sent while no EEG was recorded, or stamped on another clock."
    ]
