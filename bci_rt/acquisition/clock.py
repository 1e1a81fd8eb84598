"""When each sample really happened.

Stamps arrive in bursts, with jitter, at another rate than declared, on a foreign clock, and they
jump. `ClockModel` fits time against sample number. `Timebase` first brings the stamps onto our clock.
"""

import numpy as np
from numba import njit

from bci_rt.acquisition.alignment import Arrivals, EegClock

_MEMORY = 30.0
"""Seconds over which the fit forgets, so that it follows a drifting crystal."""
_LEARNING = 1.5
_SURE_GAP = 0.1
"""A sample this much later than its burst explains is a gap at once; a smaller shift must persist."""
_PERSISTENCE = 0.3
_UNKNOWN = 1e4
_LONGEST_CHUNK = 5.0
_USUAL_RATES = (100, 125, 128, 160, 200, 240, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 1200, 2000, 2048)

(
    _TIME,
    _PERIOD,
    _P_TT,
    _P_TP,
    _P_PP,
    _NOISE,
    _STAMP,
    _BURST,
    _LONGEST,
    _AGE,
    _OFF_FOR,
    _OFF_BY,
    _SHIFT,
    _OUT,
) = range(14)


@njit(cache=True, nogil=True)
def _restart(s: np.ndarray, at: float) -> None:
    s[_TIME], s[_P_TT], s[_P_TP], s[_OFF_FOR] = at, _UNKNOWN, 0.0, 0.0


@njit(cache=True, nogil=True)
def _learn(s: np.ndarray) -> bool:
    """Recursive least squares on the last sample of a burst, the one delayed least.

    True at a lasting shift.
    """
    span = (s[_BURST] + 1) * s[_PERIOD]
    s[_LONGEST] = max(s[_BURST], s[_LONGEST] * np.exp(-span / _MEMORY))
    s[_BURST] = 0.0
    s[_AGE] += span
    error = s[_STAMP] - s[_TIME]
    limit = max(3 * np.sqrt(s[_NOISE] * (1 + s[_P_TT])), 0.6 * s[_PERIOD])
    if s[_P_TT] < _UNKNOWN / 2:
        weight = min(0.3, span / min(4.0, 0.3 + s[_AGE] / 4))
        s[_NOISE] += weight * (min(abs(error), limit) ** 2 - s[_NOISE])
        if abs(error) > limit and s[_AGE] > _LEARNING:
            if s[_OFF_FOR] == 0 or error * s[_OFF_BY] < 0:
                s[_OFF_FOR], s[_OFF_BY] = 0.0, error
            s[_OFF_FOR] += min(span, _PERSISTENCE / 2.5)
            s[_OFF_BY] = min(s[_OFF_BY], error)
            if s[_OFF_FOR] < _PERSISTENCE:
                return False
            _restart(s, s[_TIME] + s[_OFF_BY])
            return True
    s[_OFF_FOR] = 0.0
    gain_time, gain_period = s[_P_TT] / (s[_P_TT] + 1), s[_P_TP] / (s[_P_TT] + 1)
    s[_TIME] += gain_time * error
    s[_PERIOD] = min(max(s[_PERIOD] + gain_period * error, s[_PERIOD] / 2), s[_PERIOD] * 2)
    forget = np.exp(span / _MEMORY)
    s[_P_PP] = (s[_P_PP] - gain_period * s[_P_TP]) * forget
    s[_P_TT], s[_P_TP] = gain_time * forget, gain_period * forget
    return False


@njit(cache=True, nogil=True)
def _fit(stamps: np.ndarray, offset: float, s: np.ndarray, times: np.ndarray, gaps: np.ndarray) -> None:
    for n in range(len(stamps)):
        stamp = stamps[n] + offset + s[_SHIFT]
        if np.isnan(s[_STAMP]):
            stamp = stamp if np.isfinite(stamp) else 0.0
            _restart(s, stamp)
        else:
            if not np.isfinite(stamp):
                stamp = s[_TIME] + s[_PERIOD]
            if abs(stamp - s[_STAMP]) > 0.25 * s[_PERIOD]:
                gaps[n] = _learn(s)
            else:
                s[_BURST] += 1
            s[_TIME] += s[_PERIOD]
            s[_P_TT] += 2 * s[_P_TP] + s[_P_PP]
            s[_P_TP] += s[_P_PP]

            error, jitter = stamp - s[_TIME], np.sqrt(s[_NOISE])
            if s[_AGE] < _LEARNING:
                limit = 0.75 if s[_LONGEST] > 0 or s[_BURST] > 0 else 2 * _SURE_GAP
            elif jitter < 0.03 * s[_PERIOD] and s[_LONGEST] < 0.5:  # exact stamps show a single lost sample
                limit = 0.6 * s[_PERIOD] if error > 0 else _SURE_GAP
            else:
                limit = _SURE_GAP + 6 * jitter
            if error < -2.0:  # time does not run backwards: carry on from where it was
                s[_SHIFT] -= error
                stamp -= error
                gaps[n] = True
                _restart(s, stamp)
            elif s[_P_TT] >= _UNKNOWN / 2 and error < 0:  # still within the first burst of a fit
                s[_TIME] = stamp
            elif error > limit + 1.5 * s[_LONGEST] * s[_PERIOD] or error < -limit:
                gaps[n] = True
                _restart(s, stamp)
        s[_STAMP] = stamp
        if s[_TIME] < s[_OUT] - s[_PERIOD]:
            gaps[n] = True
        s[_OUT] = max(s[_TIME], s[_OUT])
        times[n] = s[_OUT]


class ClockModel:
    """Raw stamps to smooth times that never decrease, and flags on the samples after a gap or jump.

    Causal and independent of the chunking. Starts a new fit at each gap, keeping the period.
    """

    def __init__(self, rate: float) -> None:
        self._state = s = np.zeros(14)
        s[_PERIOD], s[_P_PP], s[_NOISE] = 1 / rate, (100 / rate) ** 2, 0.01**2
        s[_STAMP], s[_OUT] = np.nan, -np.inf

    def __call__(self, stamps: np.ndarray, offset: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        times, gaps = np.empty(len(stamps)), np.zeros(len(stamps), np.bool_)
        _fit(stamps, offset, self._state, times, gaps)
        return times, gaps

    @property
    def rate(self) -> float:
        return float(1 / self._state[_PERIOD])

    @property
    def jitter(self) -> float:
        """Standard deviation of the stamps around the fit, in seconds."""
        return float(np.sqrt(self._state[_NOISE]))


def true_rate(stamps: np.ndarray, nominal: float) -> float:
    """The declared rate in Hz, unless the stamps show it to be wrong by over a tenth.

    A `nominal` rate of 0 is measured, and stays 0 if the stamps are too few.
    """
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(stamps)
    steps = steps[np.abs(steps) < _LONGEST_CHUNK]
    if not len(steps):
        return nominal
    between = np.flatnonzero(steps > 0.25 * (1 / nominal if nominal else np.mean(np.abs(steps))))
    if len(between):
        usual = float(np.median(steps[between]))
        steps = steps[between[0] :]  # from the end of the first burst
        steps = steps[np.abs(steps) < max(0.75, 1.5 * usual) if len(between) > 1 else np.abs(steps) < 0.75]
    if steps.sum() < 0.75:
        return nominal
    measured = len(steps) / float(steps.sum())
    if abs(measured - nominal) < 0.1 * nominal:
        return nominal
    nearest = min(_USUAL_RATES, key=lambda rate: abs(rate - measured))
    return float(nearest if abs(nearest - measured) < 0.01 * nearest else max(round(measured), 1))


@njit(cache=True, nogil=True)
def _add_ramp(times: np.ndarray, start: float, end: float, floor: float) -> None:
    for n in range(len(times)):
        times[n] = floor = max(floor, times[n] + start + (end - start) * (n + 1) / len(times))


class Timebase:
    """A regular stream's stamps to smooth times on our clock, less a known `delay`, and flags after gaps.

    `acquisition.alignment` describes `slack` and the arguments of a call. To follow a live stream's
    drift, call `clock.observe` after each chunk.
    """

    def __init__(self, rate: float, delay: float, name: str = "", slack: float = 0.0) -> None:
        self.clock = EegClock(name, rate, slack)
        self.model = ClockModel(rate)
        self._delay = delay
        _add_ramp(np.zeros(0), 0.0, 0.0, 0.0)  # compiles now, and not when a drift begins
        self._drift, self._newest = 0.0, -np.inf

    @property
    def offset(self) -> float:
        """What is added to the stamps at present, apart from the delay."""
        return self.clock.offset

    def __call__(
        self, stamps: np.ndarray, arrival: Arrivals, correction: float | None = 0.0, unix: float | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        clock = self.clock
        stamps, jumps = clock(stamps, arrival, correction, unix)
        times, gaps = self.model(stamps, clock.base - self._delay)
        if jumps:
            gaps[jumps] = True
        if (self._drift or clock.drift) and len(times):
            _add_ramp(times, self._drift, clock.drift, self._newest)
            self._drift, self._newest = clock.drift, times.item(-1)
        return times, gaps
