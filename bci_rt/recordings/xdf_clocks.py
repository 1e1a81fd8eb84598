"""Bringing the streams of an XDF file onto the recorder's clock."""

from itertools import pairwise

import numpy as np

from bci_rt.recordings.xdf import XdfStream

_RESET = 1.0
"""A clock that moves by more seconds than this, against the recorder's, has been reset."""
_REACH = 10.0
"""Offsets are measured every few seconds, and hold for this long beyond the first and the last."""
_MAX_RESETS = 100
_UNIX = 1e9
_WRITE_INTERVAL = 0.5
"""LabRecorder writes what each stream has sent this often."""


def synchronised(stream: XdfStream) -> np.ndarray:
    """The stamps plus the clock offsets: a robust line for each stretch between resets of the clock."""
    stamps = np.clip(stream.stamps, -1e15, 1e15)
    stretches = _stretches(stream.offsets)
    if not stretches or not len(stamps):
        return stamps
    first, last, level, slope = np.transpose([_line(stretch) for stretch in stretches])

    def moved(times: np.ndarray | float, k: int | slice) -> np.ndarray:
        return times + level[k] + slope[k] * (np.clip(times, first[k] - _REACH, last[k] + _REACH) - first[k])

    if len(stretches) == 1:
        return moved(stamps, 0)
    result, reached = np.empty_like(stamps), -np.inf
    jumps = np.flatnonzero(np.abs(np.diff(stamps)) > _RESET) + 1
    for start, end in pairwise([0, *jumps, len(stamps)]):
        # A restarted clock may show the same times again: then the first stretch that keeps the order wins.
        distance = np.maximum(0, np.maximum(first - stamps[end - 1], stamps[start] - last) - _REACH)
        backwards = moved(stamps[start], slice(None)) < reached - _RESET
        result[start:end] = moved(stamps[start:end], int(np.lexsort((distance, backwards))[0]))
        reached = result[end - 1]
    return result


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


def in_unix_time(stream: XdfStream) -> bool:
    """LSL's clock counts from the computer's start, so a stamp of decades is a date."""
    return len(stream.stamps) > 0 and stream.stamps[len(stream.stamps) // 2] > _UNIX


def unix_shift(stream: XdfStream, streams: list[XdfStream]) -> tuple[float, float] | None:
    """What takes `synchronised(stream)` from Unix time to the recorder's clock, and its uncertainty.

    No offset relates the two, but the order of the file does: a chunk was written after the chunks
    before it and before those after it, and for some of those the recorder's time is known.
    """
    known = [np.column_stack((s.offset_positions, s.offsets.clip(-1e15, 1e15).sum(axis=1))) for s in streams]
    known += [_written(s) for s in streams if _steady(s) and not in_unix_time(s)]
    anchors = np.concatenate(known)
    anchors = anchors[np.abs(anchors[:, 1]) < _UNIX]
    positions, times = anchors[np.argsort(anchors[:, 0])].T
    written = _written(stream)
    following = np.searchsorted(positions, written[:, 0])
    before, after = following > 0, following < len(times)
    if not (before.any() and after.any()):
        return None
    low = np.max(times[following[before] - 1] - written[before, 1]) - (
        0 if _steady(stream) else _WRITE_INTERVAL
    )
    high = np.min(times[following[after]] - written[after, 1])
    return float(low + high) / 2, abs(float(high - low)) / 2


def _steady(stream: XdfStream) -> bool:
    return stream.rate > 0 and stream.description.format != "string"


def _written(stream: XdfStream) -> np.ndarray:
    """(chunks, 2): where each is in the file, and the time of its last sample."""
    positions, ends = stream.chunks[(stream.chunks[:, 1] > 0) & (stream.chunks[:, 1] <= len(stream.stamps))].T
    return np.column_stack((positions, synchronised(stream)[ends - 1]))
