"""Measures the monitor's refresh rate, keeps to it, and counts late frames."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from bci_rt.display.messages import FrameTiming

_UNSYNCED_RATE = 60.0
"""Frames a second where neither a measurement nor the system gives a rate."""
_USUAL_RATES = (30, 50, 60, 70, 72, 75, 85, 90, 100, 120, 144, 160, 165, 170, 175, 180, 200, 240, 360, 480)
_BIN = 0.00002
_BINS = 10_000


def nominal_rate(refresh: float) -> int:
    """The rate that a monitor is sold as, from a measured one: 60 for 59.94 Hz."""
    nearest = min(_USUAL_RATES, key=lambda rate: abs(rate - refresh))
    return nearest if abs(nearest - refresh) < 0.014 * nearest else round(refresh)


def whole_frames(seconds: float, refresh: float) -> int:
    """The frames for which a step of `seconds` is shown at `refresh` Hz; half a frame counts as a whole one.

    They follow from the nominal rate, so that the noise of a measurement never decides the rounding.
    """
    return max(1, math.floor(seconds * nominal_rate(refresh) + 0.5 + 1e-9))


def shown_seconds(steps: Iterable[float], refresh: float) -> float:
    """How long steps of these lengths take together, each in whole frames. It is the same at every start."""
    return sum(whole_frames(seconds, refresh) for seconds in steps) / nominal_rate(refresh)


def interval_warning(now: float, calibrated: float) -> str | None:
    """A warning if a session's and its calibration's seconds from flash to flash differ by over 2%."""
    if abs(now - calibrated) <= 0.02 * calibrated:
        return None
    return (
        f"The flashes come every {1000 * now:.0f} ms, but came every {1000 * calibrated:.0f} ms in the "
        "calibration, so accuracy may be lower. Use the calibration's monitor and settings, or calibrate "
        "again."
    )


def measure_refresh(
    flip: Callable[[], None], clock: Callable[[], float], sleep: Callable[[float], None]
) -> float | None:
    """Frames a second, or None if flips do not wait for the monitor.

    A slow software renderer can be as steady as a monitor. Only a monitor keeps its pace when
    part of each frame is slept away.
    """

    def intervals(count: int, pause: float) -> np.ndarray:
        times = []
        for _ in range(count):
            sleep(pause)
            flip()
            times.append(clock())
        return np.diff(times)[count // 5 :]

    free = intervals(60, 0.0)
    period = float(np.median(free))
    steady = free[np.abs(free - period) < 0.15 * period]
    if period < 1 / 600 or len(steady) < 0.7 * len(free):
        return None
    kept_pace = abs(float(np.median(intervals(25, 0.4 * period))) - period) < 0.1 * period
    return 1 / float(steady.mean()) if kept_pace else None


class Pacer:
    """Flips once a frame, by the monitor if it can and by the clock if not, and counts the late ones."""

    def __init__(
        self,
        flip: Callable[[], None],
        clock: Callable[[], float],
        declared: float | None,
        sleep: Callable[[float], None],
    ) -> None:
        """`declared` is the refresh rate that the system names, in Hz."""
        self._flip, self._clock, self._sleep, self._declared = flip, clock, sleep, declared
        measured = measure_refresh(flip, clock, sleep)
        self.synced = measured is not None
        self.refresh = measured or declared or _UNSYNCED_RATE
        self.late = 0
        self._intervals = np.zeros(_BINS, dtype=int)  # histograms: memory stays flat however long it runs
        self._draws = np.zeros(_BINS, dtype=int)
        self._last: float | None = None
        self._due = 0.0

    def flip(self, draw_seconds: float | None) -> float:
        """Show the frame, and give the time at which it appeared. With nothing drawn, let one frame pass."""
        if not self.synced:
            self._sleep(max(0.0, self._due - self._clock()))
        if draw_seconds is not None:
            self._flip()
            self._draws[min(int(draw_seconds / _BIN), _BINS - 1)] += 1
        now, period = self._clock(), 1 / self.refresh
        self._due = self._due + period if now < self._due + period else now + period / 2
        if self._last is not None:
            self.late += now - self._last > 1.5 * period
            self._intervals[min(int((now - self._last) / _BIN), _BINS - 1)] += 1
        self._last = now
        return now

    def skip(self) -> None:
        """Nothing is being shown, so the time until the next frame counts as no frame."""
        self._last = None

    def problem(self) -> str | None:
        """A warning, if the frames do not keep to the monitor's own rate."""
        if not self.synced:
            return (
                "The display has no vertical sync: frames are paced by the clock, and timing is unverified."
            )
        if self._declared and abs(self._declared - self.refresh) > 0.05 * self._declared:
            return (
                f"The monitor is set to {self._declared:.0f} Hz but shows {self.refresh:.0f} frames a "
                "second. Use full screen, and switch off mirroring and variable refresh."
            )
        return None

    def timing(self) -> FrameTiming:
        def milliseconds(counts: np.ndarray, share: float) -> float:
            return round(1000 * _BIN * (int(np.searchsorted(counts.cumsum(), share * counts.sum())) + 0.5), 2)

        return {
            "refresh": round(self.refresh, 3),
            "synced": self.synced,
            "frames": int(self._intervals.sum()),
            "late_frames": self.late,
            "frame_ms_median": milliseconds(self._intervals, 0.5),
            "frame_ms_p99": milliseconds(self._intervals, 0.99),
            "draw_ms_median": milliseconds(self._draws, 0.5),
            "draw_ms_p99": milliseconds(self._draws, 0.99),
        }
