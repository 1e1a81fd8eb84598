"""The streams in an XDF file of ours, and reading them back."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

import numpy as np

from bci_rt.acquisition.alignment import outside
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.core.lazy import joined, rows_of
from bci_rt.core.progress import Progress
from bci_rt.recordings.log import Log, SessionEntry
from bci_rt.recordings.recording import Recording, in_microvolts
from bci_rt.recordings.xdf import XdfFile, XdfStream, read_xdf

RECORDING_VERSION = 2
"""In version 1 the amplifier's stream bore the raw stamps, and there was no stream STAMPS. This module
reads neither of those, so both versions open alike."""

LOG = "bci-rt-log"
MARKERS = "bci-rt-markers"
DECISIONS = "bci-rt-decisions"
TIMES = "bci-rt-times"
"""One sample for each of the EEG: stamped with the clock model's time, and 1 after a gap. With it a
recording decodes as it did live, whatever becomes of the clock model."""
STAMPS = "bci-rt-stamps"
"""One sample for each of the EEG, stamped as the amplifier's connector stamped it."""
_LAST_CHUNK_SECONDS = 2.0
"""A session's last markers may be this much later than the last samples that arrived."""
_OWN_STREAMS = {1: 4, 2: 5}
"""By version, how many streams are declared before the amplifier's."""


def is_ours(xdf: XdfFile) -> bool:
    return any(stream.name == LOG for stream in xdf.streams)


def read_log(path: Path) -> Log:
    """Only the log of a recording, also of one that is still being written. Empty if it is not ours."""
    xdf = read_xdf(path)
    with _explained(path):
        return _log(xdf)


def session_recording(path: Path, xdf: XdfFile, progress: Progress) -> Recording:
    with _explained(path):
        return _read(path, xdf, progress)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise BciError(f"{path} is a damaged bci-rt recording ({error!r}). Use a backup of it.") from error


def _log(xdf: XdfFile) -> Log:
    stream = next((stream for stream in xdf.streams if stream.name == LOG), None)
    return [json.loads(row[0]) | {"time": time} for time, row in _rows(stream)] if stream else []


def _read(path: Path, xdf: XdfFile, progress: Progress) -> Recording:
    named, log = {stream.name: stream for stream in reversed(xdf.streams)}, _log(xdf)
    if not log:
        raise BciError(f"{path} was cut off before its first sample, and holds none.")
    session = cast(SessionEntry, log[0])
    if session["version"] > RECORDING_VERSION:
        raise BciError(f"{path} was recorded by a newer bci-rt (format {session['version']}). Update bci-rt.")

    saved = session["signal"]
    signal = Signal(tuple(saved["labels"]), tuple(saved["kinds"]), float(saved["rate"]), saved["reference"])
    eeg = xdf.streams[_OWN_STREAMS[session["version"]]]
    raw = _samples(eeg, named[TIMES], xdf.damage, progress)
    if (
        not len(signal.kinds) == len(signal.labels) == len(session["scale"]) == raw.data.shape[1]
        or not 1 <= signal.rate <= 1e6
        or not np.isfinite(raw.times).all()
    ):
        raise ValueError("its channels, rate or times make no sense")
    recording = Recording(
        path,
        signal,
        in_microvolts(raw, session["scale"]),
        [Marker(time, str(row[0])) for time, row in _rows(named[MARKERS])],
        log=log,
        manufacturer=eeg.description.manufacturer,
        simulated=bool(session.get("simulated")),
    )
    for time, (text, confidence) in _rows(named[DECISIONS]):
        kind, _, value = text.partition(":")
        recording.decisions.append(Decision(time, kind, value, float(confidence)))
    if not recording.logged("end"):
        recording.notes.append(f"{path.name} was not closed; it is read up to its last whole chunk.")
    elif xdf.torn:
        recording.notes.append(f"{path.name} is damaged in places; its whole chunks are read.")
    if len(raw):
        marked = np.array([marker.time for marker in recording.markers])
        recording.notes += outside(marked, raw.times[0], raw.times[-1] + _LAST_CHUNK_SECONDS)
    return recording


def _samples(eeg: XdfStream, clock: XdfStream, damage: list[int], progress: Progress) -> Chunk:
    """The amplifier's raw values, each with its time.

    A block's times are written just before its values. Damage may take either one without the other, so
    the two are paired afresh in each undamaged stretch of the file.
    """
    values, times = eeg.values, clock.read_stamps(progress)
    gaps = np.asarray(clock.values).reshape(len(times)) != 0
    parts, kept = [], []
    for begin, end in pairwise([0, *damage, np.inf]):
        first, last = np.searchsorted(clock.positions, (begin, end))
        if first < last:
            start, stop = eeg.starts[np.searchsorted(eeg.positions, (clock.positions[first], end))]
            row = clock.starts[first]
            count = min(stop - start, clock.starts[last] - row)
            parts.append(rows_of(values, start, start + count))
            kept.append(slice(row, row + count))
            gaps[row : row + 1] |= begin > 0
    if not parts:
        return Chunk(values[:0], times[:0], gaps[:0])
    if len(parts) == 1:
        return Chunk(parts[0], times[kept[0]], gaps[kept[0]])
    return Chunk(joined(parts), *(np.concatenate([each[rows] for rows in kept]) for each in (times, gaps)))


def _rows(stream: XdfStream) -> list[tuple[float, Any]]:
    return list(zip(stream.stamps.tolist(), stream.values, strict=True))
