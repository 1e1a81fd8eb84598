"""XDF files of other programs, such as LabRecorder."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_rt.acquisition.clock import ClockModel, true_rate
from bci_rt.acquisition.profiles import is_eeg
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.recordings.foreign import Options, assemble, regular, trigger_markers
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.xdf import XdfFile, XdfStream
from bci_rt.recordings.xdf_clocks import in_unix_time, synchronised, unix_shift


def foreign_recording(path: Path, xdf: XdfFile, options: Options) -> Recording:
    """One stream as the samples, and the events of all marker streams, on the recorder's clock."""
    notes = [f"{path.name} is cut short or damaged; its whole chunks are read."] if xdf.torn else []
    eeg = _choose(path, xdf.streams, options)
    sources = [stream for stream in xdf.streams if stream is not eeg and _holds_markers(stream)]
    markers = [m for s in sources for m in _markers(s, _on_clock_of(eeg, s, xdf.streams, notes))]
    markers.sort(key=lambda marker: marker.time)
    if eeg is None:
        notes.append(f"No stream is EEG; --stream takes any of these:\n{_listing(xdf.streams, xdf.streams)}")
        return Recording(
            path, Signal((), (), 0.0), regular(np.empty((0, 0), np.float32), 1), markers, notes=notes
        )

    stamps = synchronised(eeg)
    rate = true_rate(stamps, eeg.rate) if eeg.rate >= 1 else eeg.rate
    if rate != eeg.rate:
        notes.append(f"The stream declares {eeg.rate:g} Hz and delivered {rate:g} Hz, which is used.")
    profile = options.profile(eeg.description)
    samples = Chunk(eeg.values, *ClockModel(max(rate, 1.0))(stamps - profile.latency))
    if markers and len(samples) and not any(samples.times[0] <= m.time <= samples.times[-1] for m in markers):
        notes.append("No marker falls within the EEG: the two may be stamped on different clocks.")
    return assemble(path, replace(eeg.description, rate=rate), profile, samples, markers, notes)


def _choose(path: Path, streams: list[XdfStream], options: Options) -> XdfStream | None:
    if wanted := options.stream:
        found = [s for s in streams if wanted in (s.name, s.description.source_id)]
        found = found or [s for s in streams if wanted.casefold() == s.name.casefold()]
        found = found or [s for number, s in enumerate(streams, start=1) if wanted == str(number)]
        found = [s for s in found if s.description.format != "string"]
        if not found:
            raise BciError(
                f"{path} has no stream of numbers named '{wanted}'. "
                f"Give --stream a name or number from these:\n{_listing(streams, streams)}"
            )
    else:
        found = [s for s in streams if is_eeg(s.description, options.workspace)]
    found = [s for s in found if len(s.stamps)] or found[:1]
    if len(found) > 1:
        raise BciError(
            f"{path} has several streams that may be the EEG. "
            f"Give --stream a name or number from these:\n{_listing(found, streams)}"
        )
    return found[0] if found else None


def _listing(shown: list[XdfStream], streams: list[XdfStream]) -> str:
    return "\n".join(
        f"  {number}: '{s.name}', type {s.type or 'none'}, {s.description.count} × {s.description.format} "
        f"at {s.rate:g} Hz, {len(s.stamps):,} samples"
        for number, s in enumerate(streams, start=1)
        if any(s is one for one in shown)
    )


def _holds_markers(stream: XdfStream) -> bool:
    if not len(stream.stamps) or not stream.description.count:
        return False
    named = any(word in stream.type.casefold() for word in ("marker", "event", "trigger", "stim"))
    return (
        stream.description.format == "string" or named or (stream.rate == 0 and stream.description.count == 1)
    )


def _on_clock_of(
    eeg: XdfStream | None, stream: XdfStream, streams: list[XdfStream], notes: list[str]
) -> np.ndarray:
    times = synchronised(stream)
    if eeg is None or not len(eeg.stamps) or in_unix_time(eeg) == in_unix_time(stream):
        return times
    dated, other = (eeg, stream) if in_unix_time(eeg) else (stream, eeg)
    problem = f"'{dated.name}' is stamped in Unix time and '{other.name}' is not"
    if (found := unix_shift(dated, streams)) is None:
        notes.append(f"{problem}, and nothing in the file relates the two. Record both on LSL's clock.")
        return times
    shift, doubt = found
    notes.append(
        f"{problem}. The order of the file aligns them to about {max(doubt, 0.05):.2f} s. "
        "For evoked responses, record both on LSL's clock."
    )
    return times - shift if dated is eeg else times + shift


def _markers(stream: XdfStream, times: np.ndarray) -> list[Marker]:
    if stream.description.format == "string":
        texts = [" ".join(filter(None, row)).strip("\0\r\n") for row in stream.values]
    elif stream.rate > 0 and len(times) > 1 and np.percentile(np.diff(times), 50) < 2 / stream.rate:
        return trigger_markers(stream.values[:, 0], times, stream.rate)
    else:
        texts = [f"{value:.10g}" for value in stream.values[:, 0].tolist()]
    return [Marker(time, text) for time, text in zip(times.tolist(), texts, strict=True) if text]
