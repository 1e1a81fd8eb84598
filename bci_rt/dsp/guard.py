"""The first stage: whatever the amplifier sends, the filters see a finite signal without steps."""

import numpy as np
from numba import njit

from bci_rt.dsp.hum import HumDetector, HumRemover, compile_kernels

FLAT_SECONDS = 0.04
"""A live lead never repeats one value for this long (nor for eight samples, on a slow stream)."""
_ONSET_SECONDS = 1.5
"""Samples are flagged for this long after strong hum is found, since some of it has reached the filters."""


@njit(cache=True, nogil=True)
def _stitch(x: np.ndarray, bad: np.ndarray, state: np.ndarray, max_step: float, flat: int) -> None:
    previous, level, repeats, counts = state[0], state[1], state[2], state[3]
    for n in range(x.shape[0]):
        row, gap, faults = x[n], bad[n], 0
        for c in range(row.shape[0]):  # without branches, so that it vectorises
            step = row[c] - previous[c]
            previous[c] = row[c]
            sound = (abs(step) <= max_step) & (repeats[c] < flat - 1)
            trusted = sound & (not gap)
            counts[c] += not sound
            repeats[c] = repeats[c] + 1 if step == 0 else 0.0
            level[c] += step if trusted else 0.0
            row[c] = level[c]
            faults += not trusted
        bad[n] = gap or faults > 0


class Guard:
    """Flags samples after a gap, NaNs, steps over `max_step` µV and flat or railed leads.

    The output starts at zero and follows only the differences that can be trusted, so neither an
    electrode's offset nor a fault makes a later filter ring, and no filter ever needs a reset.
    The first sample of all is flagged, which gives filters their time to settle.

    Strong mains hum would pass for steps. From the moment that any channel shows it, it is removed from
    all of them before they are judged. Until then the signal is not filtered at all.
    """

    def __init__(self, channels: int, rate: float, max_step: float) -> None:
        self._state = np.zeros((4, channels))
        self._state[0] = np.nan
        self._max_step = float(max_step)
        self._rate, self._flat = rate, max(8, round(FLAT_SECONDS * rate))
        self._detector = HumDetector(channels, rate, self._max_step)
        self._remover: HumRemover | None = None
        self._levels = [np.zeros(channels)] * 2
        """The output at the end of the detector's last two blocks."""
        self._onset = 0
        compile_kernels()

    @property
    def faults(self) -> np.ndarray:
        """How many samples of each channel have been NaN, flat or a step so far."""
        return self._state[3].copy()

    def __call__(self, x: np.ndarray, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(samples, channels) and (samples,) to the mended signal and its bad samples."""
        out, bad = np.array(x, dtype=float, order="C"), np.array(gaps, dtype=bool)
        rest, its_bad = out, bad
        while not self._remover and (count := self._detector.missing) <= len(rest):
            self._mend(rest[:count], its_bad[:count])
            self._end_block()
            rest, its_bad = rest[count:], its_bad[count:]
        self._mend(rest, its_bad)
        return out, bad

    def _mend(self, x: np.ndarray, bad: np.ndarray) -> None:
        if self._remover:
            self._remover(x, bad)
        else:
            self._detector.add(x)
        _stitch(x, bad, self._state, self._max_step, self._flat)
        if self._onset > 0:
            bad[: self._onset] = True
            self._onset -= len(x)

    def _end_block(self) -> None:
        if mains := self._detector.judge():
            self._remover = HumRemover(self._state.shape[1], self._rate, mains, self._max_step, self._flat)
            self._state[1] = self._levels[0]  # skipping the hum's largest steps has made the level run off
            self._onset = round(_ONSET_SECONDS * self._rate)
        self._levels = [self._levels[1], self._state[1].copy()]


class Settling:
    """Stretches each true flag over the `length` samples that follow it: time for filters to settle."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._left = 0

    def __call__(self, flags: np.ndarray) -> np.ndarray:
        if self._left <= 0 and not np.count_nonzero(flags):
            return flags
        index = np.arange(len(flags))
        until = np.maximum.accumulate(np.where(flags, index + self._length + 1, self._left))
        if len(flags):
            self._left = int(until[-1]) - len(flags)
        return index < until
