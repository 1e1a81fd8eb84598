"""The streams in an XDF file of ours, and reading them back."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.buffer import Block, Scale
from bci_rt.core.channels import Signal
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.xdf import XdfFile

RECORDING_VERSION = 1

LOG = "bci-rt-log"
MARKERS = "bci-rt-markers"
DECISIONS = "bci-rt-decisions"
TIMES = "bci-rt-times"
"""One sample for each of the EEG: stamped with the clock model's time, and 1 after a gap. With it a
recording decodes as it did live, whatever becomes of the clock model."""


def session_recording(path: Path, xdf: XdfFile) -> Recording:
    try:
        return _read(path, xdf)
    except (AttributeError, IndexError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise BciError(f"{path} is a damaged bci-rt recording ({error!r}). Use a backup of it.") from error


def _read(path: Path, xdf: XdfFile) -> Recording:
    named = {stream.name: stream for stream in reversed(xdf.streams)}
    log: list[dict[str, Any]] = [json.loads(row[0]) | {"time": time} for time, row in _rows(named[LOG])]
    if not log or len(xdf.streams) < 5:
        raise BciError(f"{path} was cut off before its first sample, and holds none.")
    session = log[0]
    if session["version"] > RECORDING_VERSION:
        raise BciError(f"{path} was recorded by a newer bci-rt (format {session['version']}). Update bci-rt.")

    saved = session["signal"]
    signal = Signal(tuple(saved["labels"]), tuple(saved["kinds"]), float(saved["rate"]), saved["reference"])
    eeg, times = xdf.streams[4], named[TIMES]
    count = min(len(eeg.stamps), len(times.stamps))
    raw = np.asarray(eeg.values)[:count].reshape(count, len(signal.labels))
    gaps = np.asarray(times.values)[:count].reshape(count) != 0
    if (
        len(signal.kinds) != len(signal.labels)
        or not 1 <= signal.rate <= 1e6
        or not np.isfinite(times.stamps).all()
    ):
        raise ValueError("its channels, rate or times make no sense")
    block = Block(raw, eeg.stamps[:count], times.stamps[:count], gaps)
    recording = Recording(path, signal, Scale(session["scale"])(block), log=log)
    recording.markers = [Marker(time, str(row[0])) for time, row in _rows(named[MARKERS])]
    for time, (text, confidence) in _rows(named[DECISIONS]):
        kind, _, value = text.partition(":")
        recording.decisions.append(Decision(time, kind, value, float(confidence)))
    if not recording.logged("end"):
        recording.notes.append(f"{path.name} was not closed; it is read up to its last whole chunk.")
    return recording


def _rows(stream: Any) -> list[tuple[float, Any]]:
    return list(zip(stream.stamps.tolist(), stream.values, strict=True))
