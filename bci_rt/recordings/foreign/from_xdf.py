"""XDF files of other programs, such as LabRecorder."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from bci_rt.acquisition.alignment import EegClock, MarkerClock
from bci_rt.acquisition.clock import Timebase, true_rate
from bci_rt.acquisition.description import SIMULATED
from bci_rt.acquisition.profiles import is_eeg
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.lazy import BLOCK_VALUES, joined, spans
from bci_rt.recordings.foreign.common import Options, assemble, regular
from bci_rt.recordings.foreign.event_sources import Sources, merged
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.xdf import XdfFile, XdfStream
from bci_rt.recordings.xdf.clocks import FileOrder, correction_of, synchronised
from bci_rt.recordings.xdf.events import holds_markers, stream_events


def foreign_recording(path: Path, xdf: XdfFile, options: Options) -> Recording:
    """One amplifier's samples, and the events of all marker streams, on the recorder's clock."""
    notes: list[str] = []
    order = FileOrder(xdf.streams)
    parts = _choose(path, xdf.streams, order, options)
    marker_streams = [stream for stream in xdf.streams if stream not in parts and holds_markers(stream)]
    if not parts:
        numeric = [stream for stream in xdf.streams if not stream.is_text and stream.count]
        advice = f" To use one all the same, give it to --stream:\n{_listing(numeric, xdf.streams)}"
        notes.append(f"No stream is EEG.{advice if numeric else ''}")
        markers = merged(_events(marker_streams, order, None, notes), 0.0, notes)
        nothing = regular(np.empty((0, 0), np.float32), 1)
        return Recording(path, Signal((), (), 0.0), nothing, markers, notes=_damage(path, xdf) + notes)

    description = parts[0].description
    pieces = [synchronised(part, options.progress) for part in parts]
    stamps = pieces.pop() if len(pieces) == 1 else np.concatenate(pieces)
    pieces.clear()
    rate = true_rate(stamps[:BLOCK_VALUES], description.rate if description.rate >= 1 else 0.0)
    if rate != description.rate:
        notes.append(f"The stream declares {description.rate:g} Hz and delivered {rate:g} Hz, which is used.")
    profile = options.profile(description)
    timebase = Timebase(max(rate, 1.0), profile.latency, description.name, order.slack)
    times, gaps = _timed(stamps, parts, order, timebase)
    if len(parts) > 1:
        gaps[np.cumsum([part.count for part in parts[:-1]])] = True
        notes.append(f"The stream '{description.name}' was restarted. Its {len(parts)} parts are joined.")
    notes += timebase.clock.notes
    sources = _events(marker_streams, order, timebase.clock if len(times) else None, notes)
    samples = Chunk(joined([part.values for part in parts]), times, gaps)
    description, notes = replace(description, rate=rate), _damage(path, xdf) + notes
    recording = assemble(path, description, profile, samples, sources, notes, options.progress)
    return replace(recording, simulated=SIMULATED in parts[0].xml)


def _damage(path: Path, xdf: XdfFile) -> list[str]:
    return [f"{path.name} is cut short or damaged; its whole chunks are read."] if xdf.torn else []


def _timed(
    stamps: np.ndarray, parts: list[XdfStream], order: FileOrder, timebase: Timebase
) -> tuple[np.ndarray, np.ndarray]:
    """The times (samples,), which take the place of `stamps`, and a flag on each sample after a gap."""
    arrivals, gaps = order.arrivals(parts), np.zeros(len(stamps), dtype=bool)
    for start, stop in spans(len(stamps)):
        rows = slice(start, stop)
        stamps[rows], gaps[rows] = timebase(
            stamps[rows], None if arrivals is None else arrivals[rows], correction_of(parts[0])
        )
    return stamps, gaps


def _events(streams: list[XdfStream], order: FileOrder, eeg: EegClock | None, notes: list[str]) -> Sources:
    """Streams of one name are one source if they follow each other, and are numbered if they overlap."""
    sources: Sources = {}
    reached: dict[str, float] = {}
    for stream in streams:
        times = synchronised(stream)
        if eeg:
            clock = MarkerClock(stream.name, eeg)
            times = clock(times, order.arrivals([stream]), correction_of(stream))
            notes += clock.notes
        name = stream.name or "markers"
        if times[0] <= reached.get(name, -np.inf):
            name = f"{name}#{sum(known.startswith(name) for known in reached) + 1}"
        reached[name] = times[-1]
        for source, markers in stream_events(stream, name, times, notes).items():
            sources.setdefault(source, []).extend(markers)
    return sources


def _choose(path: Path, streams: list[XdfStream], order: FileOrder, options: Options) -> list[XdfStream]:
    """The EEG: one stream, the parts of one whose connector was restarted, or none."""
    numeric = [stream for stream in streams if not stream.is_text]
    if wanted := options.stream:
        found = [s for s in numeric if wanted in (s.name, s.description.source_id)]
        found = found or [s for s in numeric if wanted.casefold() == s.name.casefold()]
        found = found or [s for s in numeric if wanted == str(streams.index(s) + 1)]
        if not found:
            advice = f"Give --stream a name or number from these:\n{_listing(numeric, streams)}"
            raise BciError(
                f"{path} has no stream of numbers named '{wanted}'. "
                f"{advice if numeric else 'It holds only text.'}"
            )
    else:
        found = [stream for stream in numeric if is_eeg(stream.description, options.workspace)]
        found = [stream for stream in found if stream.description.rate and stream.count] or found
    found = [stream for stream in found if stream.count] or found[:1]
    if len(found) > 1 and not (parts := _restarted(found, order)):
        raise BciError(
            f"{path} has several streams that may be the EEG. "
            f"Give --stream a name or number from these:\n{_listing(found, streams)}"
        )
    return parts if len(found) > 1 else found


def _restarted(streams: list[XdfStream], order: FileOrder) -> list[XdfStream]:
    """The streams in order, if they describe one amplifier and follow each other. Otherwise none."""
    if len({replace(stream.description, source_id="", hostname="") for stream in streams}) > 1:
        return []
    periods = {stream: order.period(stream) for stream in streams}
    parts = sorted(streams, key=lambda stream: periods[stream][0])
    return parts if all(periods[a][1] <= periods[b][0] for a, b in pairwise(parts)) else []


def _listing(shown: list[XdfStream], streams: list[XdfStream]) -> str:
    return "\n".join(
        f"  {number}: '{d.name}', type {d.type or 'none'}, {d.count} × {d.format} at {d.rate:g} Hz, "
        f"{stream.count:,} samples"
        for number, (stream, d) in enumerate(((s, s.description) for s in streams), start=1)
        if stream in shown
    )
