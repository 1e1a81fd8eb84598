"""The clocks that stamps may be on, and the tolerances, in seconds, by which they are told apart."""

from typing import Literal, NamedTuple

import numpy as np

Arrivals = float | np.ndarray | None

UNIX_TIME = 1e9
"""LSL's clock counts from the computer's start, so a stamp of decades is a date."""
ABSURD = 1e15
STEP = 0.2
"""Stamps that move by more than this from one sample to the next have paused or jumped."""
NEAR = 0.25
"""Lags that differ by less may be on the same clock."""
LATE = 5.0
"""The most that a stream may lag on a clock that is known to be its own."""
_GUESS = (-0.005, 0.1)
"""The lags that confirm a clock which is only likely."""
_LOOK_AHEAD = 2000


class Clock(NamedTuple):
    """A clock that stamps may be on. `offset` takes it to ours; it is `sure` if that was measured."""

    kind: Literal["lsl", "unix", "arrival"]
    offset: float
    sure: bool = False


def known_clocks(correction: float | None, unix: float | None) -> list[Clock]:
    """Unix time is sure only on this computer: another's may be seconds off."""
    clocks = [Clock("lsl", correction or 0.0, correction is not None)]
    return clocks if unix is None else [*clocks, Clock("unix", unix, correction == 0)]


def lags_of(stamps: np.ndarray, arrival: Arrivals) -> np.ndarray:
    """Infinite where the arrival is unknown or the stamp is no number."""
    with np.errstate(invalid="ignore", over="ignore"):
        lags = (np.inf if arrival is None else arrival) - stamps
    lags[~(np.abs(lags) < ABSURD)] = np.inf
    return lags


def least_alike(lags: np.ndarray, tolerance: float) -> float:
    """The least of the lags that are close to the first, and so seem to be on its clock."""
    ahead = lags[:_LOOK_AHEAD]
    return float(ahead[ahead >= ahead[0] - tolerance].min())


class Aligner:
    """What both kinds of stream share. `notes` tells the user, once each, what was not taken as it came."""

    def __init__(self, name: str, slack: float) -> None:
        self.notes: list[str] = []
        self.slack = slack
        self._subject = f"The stream '{name}'" if name else "The recording"

    def _note(self, predicate: str) -> None:
        if (note := f"{self._subject} {predicate}") not in self.notes:
            self.notes.append(note)

    def _note_clock(self, clock: Clock, stamp: float, measured: bool) -> None:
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
            self._note(f"{'is stamped in Unix time' if stamp > UNIX_TIME else problem}. {method}")

    def _confirms(self, lag: float) -> bool:
        return _GUESS[0] - self.slack <= lag <= _GUESS[1] + self.slack
