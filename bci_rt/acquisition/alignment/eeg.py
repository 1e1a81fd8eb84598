"""The clock of a regular stream: its choice, stray stamps, pauses, jumps and drift."""

import math
from collections import deque
from itertools import pairwise

import numpy as np
from numba import njit

from bci_rt.acquisition.alignment.clocks import (
    ABSURD,
    LATE,
    NEAR,
    STEP,
    Aligner,
    Arrivals,
    Clock,
    known_clocks,
    lags_of,
    least_alike,
)
from bci_rt.acquisition.alignment.lag import LagFloor

_STRAYS = 2
"""This many samples do not yet show that a clock has changed."""
_FURTHEST_BACK = 1.0
"""Seconds by which a correction may take the times back. They stand still until they have caught up."""
_LONGEST_REPLAYED_GAP = 600.0
_SLEW = 0.05
"""Seconds a second by which an offset may move to follow a drifting clock."""


@njit(cache=True, nogil=True)
def _continuous(stamps: np.ndarray, previous: float, step: float) -> bool:
    for stamp in stamps:
        if not abs(stamp - previous) <= step:
            return False
        previous = stamp
    return True


class EegClock(Aligner):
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
        self._period, self._step = 1 / rate, max(STEP, 2 / rate)
        self._clock = Clock("lsl", 0.0)
        self._earlier: deque[Clock] = deque(maxlen=50)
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
        self._before, jumps, self._stepped = self.stamp, [0] if self._stepped else [], False
        self.correction = correction
        if _continuous(stamps, self.stamp, self._step):  # nearly always
            self.stamp, self._strays = stamps.item(-1), 0
            self.newest = self.stamp + self.base + self.drift
        else:
            stamps = self._place(stamps, arrival, known_clocks(correction, unix), jumps) - self.base
        if jumps:
            self._before = math.nan
        return stamps, jumps

    def observe(self, arrival: float, correction: float | None = 0.0, unix: float | None = None) -> None:
        """Learns from the arrival of the live chunk that was placed last, for the sake of those to come."""
        if (seconds := self.stamp - self._before) > 0:
            if self.floor.add(arrival, self.stamp, seconds):
                self._review(known_clocks(correction, unix))
            self._follow(arrival - self.stamp, seconds)

    def _place(
        self, stamps: np.ndarray, arrival: Arrivals, known: list[Clock], jumps: list[int]
    ) -> np.ndarray:
        """Takes each unbroken run of stamps as strays, as going on after a pause, or as a jump."""
        if math.isnan(self.first) and isinstance(arrival, np.ndarray) and not self.slack:
            self.floor.begin(arrival, self._period)
        stamps = np.where(np.abs(stamps) < ABSURD, stamps, np.nan)
        starts = np.append(0, np.flatnonzero(~(np.abs(np.diff(stamps)) <= self._step)) + 1)
        lags = np.minimum.reduceat(lags_of(stamps, arrival), starts)
        placed, previous = np.full(len(stamps), np.nan), self.newest - self.drift
        for number, (start, end) in enumerate(pairwise([*starts.tolist(), len(stamps)])):
            run = stamps[start:end]
            goes_on = self._goes_on(run[0], lags[number])
            if self._is_stray(run, stamps[end] if end < len(stamps) else math.nan, goes_on):
                self._note("has stray stamps. Their samples are timed by their neighbours.")
                self._strays += len(run)
                continue
            if not goes_on:
                if not math.isnan(self.newest):
                    jumps.append(start)
                self._anchor(float(run[0]), least_alike(lags[number:], NEAR + self.slack), known)
            placed[start:end] = run + self.base
            self.stamp, self._strays = float(run[-1]), 0
            self.newest = self.stamp + self.offset
        placed = _fill(placed, previous, self._period)
        self.first = float(placed[0]) if math.isnan(self.first) else self.first
        self.newest = float(placed[-1]) + self.drift
        return placed

    def _goes_on(self, stamp: float, lag: float) -> bool:
        """Whether a run is on the present clock. A pause is believed unless it would end in the future."""
        step, excess, tolerance = stamp - self.stamp, lag - self.offset - self._usual, NEAR + self.slack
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
        if math.isnan(self.stamp) and 0 < following - run[-1] < LATE:
            return False
        return not goes_on and len(run) + self._strays <= _STRAYS

    def _anchor(self, stamp: float, lag: float, known: list[Clock]) -> None:
        """Chooses the clock of a new outlet, or that of the stamps after a jump."""
        new_outlet = math.isnan(self.stamp)
        earliest = -math.inf if math.isnan(self.newest) else self.newest - stamp
        if math.isinf(lag):
            clock = known[0] if known[0].offset > earliest else Clock("arrival", earliest + self._period)
        else:
            fitting = (
                clock
                for clock in (known if new_outlet else [*known, *reversed(self._earlier)])
                if self._fits(clock, lag - clock.offset, new_outlet)
                and clock.offset > earliest - _FURTHEST_BACK
            )
            clock = next(fitting, Clock("arrival", max(lag - self._usual, earliest)))
            if clock.kind != "arrival":
                self._usual = min(max(lag - clock.offset, 0.0), NEAR)
        if new_outlet:
            self._note_clock(clock, stamp, known[0].sure)
        else:
            self._note("has stamps that jump. The samples after each jump are put back in their place.")
        if not math.isnan(self.newest):
            self._earlier.append(Clock(self._clock.kind, self.offset, True))
        self._clock, self.base = clock, clock.offset - self.drift
        self.floor.clear()

    def _fits(self, clock: Clock, lag: float, new_outlet: bool) -> bool:
        if not clock.sure:
            return self._confirms(lag)
        if not new_outlet:
            return abs(lag - self._usual) <= NEAR + self.slack
        return -(LATE if self.floor.rushed else NEAR) - self.slack <= lag <= LATE + self.slack

    def _review(self, known: list[Clock]) -> None:
        """Once a second: takes up new measurements, and leaves a clock that no longer explains the lag."""
        least = self.floor.steady
        for clock in known:
            if (clock.sure or clock.kind == self._clock.kind) and abs(clock.offset - self.offset) < NEAR:
                lag = self._usual if least is None else least - clock.offset
                if lag > 1:
                    self._note("arrives over a second after its stamps. Check the connector and its clock.")
                if lag > -NEAR:
                    self._clock, self._usual = clock, min(max(lag, 0.0), NEAR)
                    return
        if least is None or (change := least - self._usual - self.offset) < -_FURTHEST_BACK:
            return
        self._clock = Clock("arrival", least - self._usual)
        if abs(change) > NEAR:
            self._note("has stamps that slip against their arrival. It is timed by its arrival.")
            self.base, self._stepped = self.base + change, True

    def _follow(self, lag: float, seconds: float) -> None:
        if self._clock.kind == "arrival" and -_FURTHEST_BACK < lag - self._usual - self._clock.offset < 0:
            self._clock = Clock("arrival", lag - self._usual)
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
