"""Brings the stamps of EEG and of markers onto our clock, live or from a file. It reads no clock itself.

A stream may be stamped on its computer's LSL clock, in Unix time, or on a clock that nothing relates to
ours, such as seconds from its own start. The evidence is the *lag*: a sample's arrival less its stamp.
A clock that explains the lag is used. If none does, the stream is placed by its least lag, since no
sample arrives before it was taken.

Both classes are called with the same arguments, all in seconds:

    stamps: (n,), as the sender gave them.
    arrival: our time by which they had arrived, as one number or (n,). None or inf where it is unknown.
    correction: our clock less the sender's LSL clock, or None if the measurement has failed.
    unix: our clock less Unix time, or None if that is unknown.
"""

import math
from collections import deque
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numba import njit

from bci_rt.acquisition.lag import LagFloor

Arrivals = float | np.ndarray | None

_UNIX_TIME = 1e9
"""LSL's clock counts from the computer's start, so a stamp of decades is a date."""
_ABSURD = 1e15
_STEP = 0.2
"""Stamps that move by more than this from one sample to the next have paused or jumped."""
_NEAR = 0.25
_LATE = 5.0
"""The most that EEG may lag on a clock that is known to be its own."""
_LATE_MARKER = 60.0
_GUESS = (-0.005, 0.1)
"""The lags that confirm a clock which is only likely."""
_SAME_COMPUTER = 0.01
_STRAYS = 2
"""This many samples do not yet show that a clock has changed."""
_LOOK_AHEAD = 2000
_FURTHEST_BACK = 1.0
_LONGEST_REPLAYED_GAP = 600.0
_SLEW = 0.05
"""Seconds a second by which an offset may move to follow a drifting clock."""
_MARKER_DRIFT = 1e-4
"""Seconds a second by which the clock of markers that are timed by arrival may fall behind."""


class _Clock(NamedTuple):
    """A clock that stamps may be on. `offset` takes it to ours; it is `sure` if that was measured."""

    kind: Literal["lsl", "unix", "arrival"]
    offset: float
    sure: bool = False


def _known_clocks(correction: float | None, unix: float | None) -> list[_Clock]:
    """Unix time is sure only on this computer: another's may be seconds off."""
    clocks = [_Clock("lsl", correction or 0.0, correction is not None)]
    return clocks if unix is None else [*clocks, _Clock("unix", unix, correction == 0)]


def _lags(stamps: np.ndarray, arrival: Arrivals) -> np.ndarray:
    """Infinite where the arrival is unknown or the stamp is no number."""
    with np.errstate(invalid="ignore", over="ignore"):
        lags = (np.inf if arrival is None else arrival) - stamps
    lags[~(np.abs(lags) < _ABSURD)] = np.inf
    return lags


def _least_alike(lags: np.ndarray, tolerance: float) -> float:
    """The least of the lags that are close to the first, and so seem to be on its clock."""
    ahead = lags[:_LOOK_AHEAD]
    return float(ahead[ahead >= ahead[0] - tolerance].min())


@njit(cache=True, nogil=True)
def _continuous(stamps: np.ndarray, previous: float, step: float) -> bool:
    for stamp in stamps:
        if not abs(stamp - previous) <= step:
            return False
        previous = stamp
    return True


class _Noting:
    """`notes` tells the user, once each, what was not taken as it came."""

    def __init__(self, name: str, slack: float) -> None:
        self.notes: list[str] = []
        self.slack = slack
        self._subject = f"The stream '{name}'" if name else "The recording"

    def _note(self, predicate: str) -> None:
        if (note := f"{self._subject} {predicate}") not in self.notes:
            self.notes.append(note)

    def _note_clock(self, clock: _Clock, stamp: float, measured: bool) -> None:
        if clock.kind == "unix":
            self._note("is stamped in Unix time, which is converted.")
        elif clock.kind == "arrival":
            problem = "is stamped on a clock of its own" if measured else "has a clock that was not measured"
            method = (
                "It is aligned by the order of the file, which can be off by tenths of a second. For evoked "
                "responses, record all streams on LSL's clock."
                if self.slack
                else "It is timed by its arrival, which includes any delay on the way."
            )
            self._note(f"{'is stamped in Unix time' if stamp > _UNIX_TIME else problem}. {method}")

    def _confirms(self, lag: float) -> bool:
        return _GUESS[0] - self.slack <= lag <= _GUESS[1] + self.slack


class EegClock(_Noting):
    """Places a regular stream. `slack` is how late an arrival may be, when it comes from a file's order.

    The offset has two parts. `base` changes only at jumps. The slow `drift` is to be added after smoothing,
    so that following it is never taken for a gap. The first call should hold a few seconds of samples, since
    it decides on the clock.
    """

    def __init__(self, name: str, rate: float, slack: float = 0.0) -> None:
        super().__init__(name, slack)
        self.base = self.drift = 0.0
        self.first = self.newest = math.nan
        """Our times of the first and the newest sample."""
        self.correction: float | None = None
        self.stamp = math.nan
        """The newest stamp that was no stray."""
        self.floor = LagFloor()
        self._period, self._step = 1 / rate, max(_STEP, 2 / rate)
        self._clock = _Clock("lsl", 0.0)
        self._earlier: deque[_Clock] = deque(maxlen=50)
        self._usual = 0.0
        """The least lag that the stream has on its right clock."""
        self._before = math.nan
        self._strays = 0
        self._stepped = False

    @property
    def offset(self) -> float:
        """What is added to the stamps at present."""
        return self.base + self.drift

    @property
    def offsets(self) -> list[float]:
        """The offsets before each jump, in order, and the present one."""
        return [*(clock.offset for clock in self._earlier), self.offset]

    def reconnected(self) -> None:
        """The next stamps come from a new outlet, perhaps on a new clock."""
        self.stamp = math.nan

    def __call__(
        self, stamps: np.ndarray, arrival: Arrivals, correction: float | None = 0.0, unix: float | None = None
    ) -> tuple[np.ndarray, list[int]]:
        """The stamps, mended so that `base` takes them all to our clock, and the rows after jumps."""
        if not len(stamps):
            return stamps, []
        self._before, jumps, self._stepped = self.stamp, [0] * self._stepped, False
        self.correction = correction
        if _continuous(stamps, self.stamp, self._step):  # nearly always
            self.stamp, self._strays = stamps.item(-1), 0
            self.newest = self.stamp + self.base + self.drift
        else:
            stamps = self._place(stamps, arrival, _known_clocks(correction, unix), jumps) - self.base
        if jumps:
            self._before = math.nan
        return stamps, jumps

    def observe(self, arrival: float, correction: float | None = 0.0, unix: float | None = None) -> None:
        """Learns from the arrival of the live chunk that was placed last, for the sake of those to come."""
        if (seconds := self.stamp - self._before) > 0:
            if self.floor.add(arrival, self.stamp, seconds):
                self._review(_known_clocks(correction, unix))
            self._follow(arrival - self.stamp, seconds)

    def _place(
        self, stamps: np.ndarray, arrival: Arrivals, known: list[_Clock], jumps: list[int]
    ) -> np.ndarray:
        """Takes each unbroken run of stamps as strays, as going on after a pause, or as a jump."""
        if math.isnan(self.first) and isinstance(arrival, np.ndarray) and not self.slack:
            self.floor.begin(arrival, self._period)
        stamps = np.where(np.abs(stamps) < _ABSURD, stamps, np.nan)
        starts = np.append(0, np.flatnonzero(~(np.abs(np.diff(stamps)) <= self._step)) + 1)
        lags = np.minimum.reduceat(_lags(stamps, arrival), starts)
        placed, previous = np.full(len(stamps), np.nan), self.newest - self.drift
        for number, (start, end) in enumerate(pairwise([*starts.tolist(), len(stamps)])):
            run = stamps[start:end]
            goes_on = self._goes_on(run[0], lags[number])
            if self._is_stray(run, stamps[end] if end < len(stamps) else math.nan, goes_on):
                self._note("has stray stamps. Their samples are timed by their neighbours.")
                self._strays += len(run)
                continue
            if not goes_on:
                jumps += [start] * (not math.isnan(self.newest))
                self._anchor(float(run[0]), _least_alike(lags[number:], _NEAR + self.slack), known)
            placed[start:end] = run + self.base
            self.stamp, self._strays = float(run[-1]), 0
            self.newest = self.stamp + self.offset
        placed = _fill(placed, previous, self._period)
        self.first = float(placed[0]) if math.isnan(self.first) else self.first
        self.newest = float(placed[-1]) + self.drift
        return placed

    def _goes_on(self, stamp: float, lag: float) -> bool:
        """Whether a run is on the present clock. A pause is believed unless it would end in the future."""
        step, excess, tolerance = stamp - self.stamp, lag - self.offset - self._usual, _NEAR + self.slack
        if step > self._step:
            if excess > tolerance and any(self._fits(c, lag - c.offset, False) for c in self._earlier):
                return False
            return excess >= -tolerance or (self.floor.rushed and step < _LONGEST_REPLAYED_GAP)
        if step < -self._step:
            return step > -_FURTHEST_BACK and (math.isinf(lag) or abs(excess) <= tolerance)
        return not math.isnan(step)

    def _is_stray(self, run: np.ndarray, following: float, goes_on: bool) -> bool:
        if math.isnan(run[0]):
            return True
        if abs(run[0] - self.stamp) <= self._step or (math.isnan(self.stamp) and math.isnan(following)):
            return False
        in_order = self.stamp < run[0] and run[-1] < following
        if following > self.stamp and not in_order and len(run) <= max(_STRAYS, 1 / self._period):
            return True
        if math.isnan(self.stamp) and 0 < following - run[-1] < _LATE:
            return False
        return not goes_on and len(run) + self._strays <= _STRAYS

    def _anchor(self, stamp: float, lag: float, known: list[_Clock]) -> None:
        """Chooses the clock of a new outlet, or that of the stamps after a jump."""
        new_outlet = math.isnan(self.stamp)
        earliest = -math.inf if math.isnan(self.newest) else self.newest - stamp
        if math.isinf(lag):
            clock = known[0] if known[0].offset > earliest else _Clock("arrival", earliest + self._period)
        else:
            fitting = (
                clock
                for clock in (known if new_outlet else [*known, *reversed(self._earlier)])
                if self._fits(clock, lag - clock.offset, new_outlet)
                and clock.offset > earliest - _FURTHEST_BACK
            )
            clock = next(fitting, _Clock("arrival", max(lag - self._usual, earliest)))
            if clock.kind != "arrival":
                self._usual = min(max(lag - clock.offset, 0.0), _NEAR)
        if new_outlet:
            self._note_clock(clock, stamp, known[0].sure)
        else:
            self._note("has stamps that jump. The samples after each jump are put back in their place.")
        if not math.isnan(self.newest):
            self._earlier.append(_Clock(self._clock.kind, self.offset, True))
        self._clock, self.base = clock, clock.offset - self.drift
        self.floor.clear()

    def _fits(self, clock: _Clock, lag: float, new_outlet: bool) -> bool:
        if not clock.sure:
            return self._confirms(lag)
        if not new_outlet:
            return abs(lag - self._usual) <= _NEAR + self.slack
        return -(_LATE if self.floor.rushed else _NEAR) - self.slack <= lag <= _LATE + self.slack

    def _review(self, known: list[_Clock]) -> None:
        """Once a second: takes up new measurements, and leaves a clock that no longer explains the lag."""
        least = self.floor.steady
        for clock in known:
            if (clock.sure or clock.kind == self._clock.kind) and abs(clock.offset - self.offset) < _NEAR:
                lag = self._usual if least is None else least - clock.offset
                if lag > 1:
                    self._note("arrives over a second after its stamps. Check the connector and its clock.")
                if lag > -_NEAR:
                    self._clock, self._usual = clock, min(max(lag, 0.0), _NEAR)
                    return
        if least is None or (change := least - self._usual - self.offset) < -_FURTHEST_BACK:
            return
        self._clock = _Clock("arrival", least - self._usual)
        if abs(change) > _NEAR:
            self._note("has stamps that slip against their arrival. It is timed by its arrival.")
            self.base, self._stepped = self.base + change, True

    def _follow(self, lag: float, seconds: float) -> None:
        if self._clock.kind == "arrival" and -_FURTHEST_BACK < lag - self._usual - self._clock.offset < 0:
            self._clock = _Clock("arrival", lag - self._usual)
        if abs(error := self._clock.offset - self.base - self.drift) > 1e-6 and not self.floor.rushed:
            limit = _SLEW * min(seconds, 1.0)
            self.drift += min(max(error, -limit), limit)


def _fill(placed: np.ndarray, previous: float, period: float) -> np.ndarray:
    """Each NaN becomes a period later than the time before it, or earlier than the first that is known."""
    known = ~np.isnan(placed)
    if known.all():
        return placed
    if math.isnan(previous):
        first = int(np.argmax(known))
        previous = (placed[first] if known[first] else 0.0) - (first + 1) * period
    rows = np.arange(len(placed))
    last = np.maximum.accumulate(np.where(known, rows, -1))
    return np.where(last < 0, previous, placed[last]) + (rows - last) * period


class MarkerClock(_Noting):
    """Places irregular stamps. They may also be on whatever clock `eeg` has, which must have been called."""

    def __init__(self, name: str, eeg: EegClock) -> None:
        super().__init__(name, eeg.slack)
        self._eeg = eeg
        self._own = math.nan
        """The offset of a clock that only the arrivals tell of, or that is the EEG's."""
        self._shared = False
        self._stamp = self._time = -math.inf

    def __call__(
        self, stamps: np.ndarray, arrival: Arrivals, correction: float | None = 0.0, unix: float | None = None
    ) -> np.ndarray:
        lags, known = _lags(stamps, arrival), _known_clocks(correction, unix)
        times = np.empty(len(stamps))
        for row, stamp in enumerate(stamps.tolist()):
            if not abs(stamp) < _ABSURD:
                times[row] = arrival if isinstance(arrival, float) else max(self._time, self._eeg.first)
                continue
            if math.isinf(lags[row]):
                offset = self._inside(stamp, known[0].offset)
            else:
                offset = self._offset(stamp, _least_alike(lags[row:], _NEAR + self.slack), known)
            times[row] = self._time = stamp + offset
        return times

    def _inside(self, stamp: float, measured: float) -> float:
        """With no arrival to go by: an offset that puts the marker within the EEG, in order if possible."""
        eeg = self._eeg
        offsets = [self._own, measured, *eeg.offsets]
        inside = [offset for offset in offsets if eeg.first <= stamp + offset <= eeg.newest]
        fallback = next(iter(inside), measured if math.isnan(self._own) else self._own)
        self._own = next((offset for offset in inside if stamp + offset >= self._time - _STEP), fallback)
        return self._own

    def _offset(self, stamp: float, lag: float, known: list[_Clock]) -> float:
        eeg, measured = self._eeg, known[0].sure
        apart = known[0].offset - (eeg.correction or 0.0)
        if eeg.floor.rushed:
            offset = eeg.offset + apart
            if abs(stamp + offset - eeg.newest) < 2 * _LATE_MARKER:
                return offset
        with_eeg = min(eeg.offsets, key=lambda offset: abs(lag - offset))
        if min(stamp, eeg.stamp) > _UNIX_TIME and abs(apart) < _SAME_COMPUTER:
            known = [*known, _Clock("unix", with_eeg, True)]
        for clock in known:
            rest = lag - clock.offset
            if clock.sure and abs(lag - with_eeg) <= _NEAR + self.slack < abs(rest):
                break
            if (
                abs(rest) <= _LATE_MARKER + self.slack or abs(stamp + clock.offset - eeg.newest) < _LATE
                if clock.sure
                else self._confirms(rest)
            ):
                if clock.offset != with_eeg:
                    self._note_clock(clock, stamp, True)
                return clock.offset
        if -_NEAR - self.slack <= lag - with_eeg <= (_LATE if self._shared else _NEAR) + self.slack:
            self._shared = True
            return with_eeg
        if stamp >= self._stamp and lag - self._own < _LATE + self.slack:
            self._own = min(lag, self._own + _MARKER_DRIFT * (stamp - self._stamp))
        else:
            self._own = lag
        self._stamp = stamp
        self._note_clock(_Clock("arrival", self._own), stamp, measured)
        return self._own


def outside(times: np.ndarray, first: float, last: float) -> list[str]:
    """A note on the markers that lie outside the EEG from `first` to `last`, if there are any."""
    distances = np.maximum(first - times, times - last)
    if not (count := np.count_nonzero(distances > _STEP)):
        return []
    return [
        f"{count} of {len(times)} markers {'falls' if count == 1 else 'fall'} outside the EEG, by up to "
        f"{distances.max():,.1f} s. They were sent while no EEG was recorded, or stamped on another clock."
    ]
