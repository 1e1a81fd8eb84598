"""What an XDF file tells of its streams' clocks: their measured offsets, and the order of its chunks."""

from itertools import pairwise

import numpy as np

from bci_rt.core.lazy import spans
from bci_rt.core.progress import Progress, no_progress
from bci_rt.recordings.xdf import XdfStream

_RESET = 1.0
"""A clock that moves by more seconds than this, against the recorder's, has been reset."""
_REACH = 10.0
"""Offsets are measured every few seconds, and hold for this long beyond the first and the last."""
_MAX_RESETS = 100
_UNIX = 1e9
_SLACK = (0.5, 5.0)
"""LabRecorder writes samples every half second, and clock offsets every five seconds."""


def correction_of(stream: XdfStream) -> float | None:
    """What is left to add to `synchronised(stream)`: nothing, or None if its clock was never measured."""
    return 0.0 if len(stream.offsets) else None


def synchronised(stream: XdfStream, progress: Progress = no_progress) -> np.ndarray:
    """The stamps plus the clock offsets: a robust line for each stretch between resets of the clock."""
    stamps = stream.read_stamps(progress)
    np.clip(stamps, -1e15, 1e15, out=stamps)
    stretches = _stretches(stream.offsets)
    if not stretches or not len(stamps):
        return stamps
    first, last, level, slope = np.transpose([_line(stretch) for stretch in stretches])

    def moved(times: np.ndarray | float, k: int | slice) -> np.ndarray:
        return times + level[k] + slope[k] * (np.clip(times, first[k] - _REACH, last[k] + _REACH) - first[k])

    reached = -np.inf
    jumps = (np.flatnonzero(np.abs(np.diff(stamps)) > _RESET) + 1).tolist() if len(stretches) > 1 else []
    for start, end in pairwise([0, *jumps, len(stamps)]):
        # A restarted clock may show the same times again: then the first stretch that keeps the order wins.
        distance = np.maximum(0, np.maximum(first - stamps[end - 1], stamps[start] - last) - _REACH)
        backwards = moved(stamps[start], slice(None)) < reached - _RESET
        run, stretch = stamps[start:end], int(np.lexsort((distance, backwards))[0])
        for low, high in spans(len(run)):
            run[low:high] = moved(run[low:high], stretch)
        reached = run[-1]
    return stamps


def _stretches(offsets: np.ndarray) -> list[np.ndarray]:
    offsets = offsets[(np.abs(offsets) < 1e15).all(axis=1)]
    if len(offsets) > 2:  # one wild measurement between two that agree is no reset
        before, here, after = offsets[:-2, 1], offsets[1:-1, 1], offsets[2:, 1]
        wild = (np.abs(here - before) > _RESET) & (np.abs(after - before) < _RESET)
        offsets = np.delete(offsets, np.flatnonzero(wild) + 1, axis=0)
    resets = np.flatnonzero(np.abs(np.diff(offsets[:, 1])) > _RESET)[:_MAX_RESETS] + 1
    return np.split(offsets, resets) if len(offsets) else []


def _line(stretch: np.ndarray) -> tuple[float, float, float, float]:
    """The first and last time, the offset at the first, and its slope: the median over distant pairs."""
    times, offsets = stretch.T
    half = len(times) // 2
    spans, rises = times[half : 2 * half] - times[:half], offsets[half : 2 * half] - offsets[:half]
    far = spans > _REACH
    slope = float(np.median(rises[far] / spans[far])) if far.any() else 0.0
    return times.min(), times.max(), float(np.median(offsets - slope * (times - times.min()))), slope


class FileOrder:
    """When each chunk had been written at the latest, on the recorder's clock.

    A clock offset tells the recorder's time, and the chunks before it in the file were written by then.
    That relates clocks which no offset does, such as Unix time. It holds only for a file that was written
    as its streams arrived, so offsets that are out of order are not used.

    Attributes:
        slack: the usual seconds between two offsets, by which such a time may be late.
    """

    def __init__(self, streams: list[XdfStream]) -> None:
        positions = np.concatenate([stream.offset_positions for stream in streams])
        times = np.concatenate([stream.offsets.clip(-1e15, 1e15).sum(axis=1) for stream in streams])
        known = np.flatnonzero(np.abs(times) < _UNIX)
        known = known[np.argsort(positions[known])]
        positions, times = positions[known], times[known]
        if len(times) > 2:  # a failed measurement lies outside its neighbours, which agree with each other
            before, here, after = times[:-2], times[1:-1], times[2:]
            wild = (after > before - _RESET) & ((here < before - _RESET) | (here > after + _RESET))
            positions, times = (np.delete(each, np.flatnonzero(wild) + 1) for each in (positions, times))
        steps = np.diff(times)
        spaced = steps[steps > _SLACK[0] / 2]
        samples = np.concatenate([stream.positions for stream in streams])
        interleaved = len(np.unique(np.searchsorted(positions, samples))) > 2
        if not (interleaved and len(spaced) and steps.min() > -_RESET):
            positions = times = np.empty(0)
        self._positions, self._times = positions, np.append(times, np.inf)
        self.slack = float(np.clip(np.median(spaced), *_SLACK)) if len(times) else _SLACK[1]

    def arrivals(self, parts: list[XdfStream]) -> np.ndarray | None:
        """(samples,) of the parts in turn; infinite after the last offset. None if the order says nothing."""
        if not len(self._positions):
            return None
        each = [part.for_each_sample(self._written(part.positions)) for part in parts]
        return each[0] if len(each) == 1 else np.concatenate(each)

    def period(self, stream: XdfStream) -> list[float]:
        """Two numbers that order a stream's start and end among those of the others."""
        ends = stream.positions if len(self._positions) else synchronised(stream)
        return ends[[0, -1]].tolist()

    def _written(self, positions: np.ndarray) -> np.ndarray:
        return self._times[np.searchsorted(self._positions, positions)]
