"""What the readers of other programs' files share."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci_rt.acquisition.alignment import outside
from bci_rt.acquisition.description import Description
from bci_rt.acquisition.profiles import Profile, interpret, load_profile, recognise
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk, nearest_sample
from bci_rt.core.errors import BciError
from bci_rt.core.lazy import spans
from bci_rt.core.progress import Progress
from bci_rt.recordings.foreign.event_sources import Sources, merged
from bci_rt.recordings.foreign.triggers import trigger_markers
from bci_rt.recordings.recording import Recording, in_microvolts

_SUMMED_TRIGGERS = ("STI014", "STI101")
"""Where MNE has one of these, the other trigger channels are only its single bits."""


@dataclass(frozen=True)
class Options:
    """What the user said about a file, and where progress is shown."""

    hardware: Profile | None
    stream: str | None
    workspace: Path
    progress: Progress

    def profile(self, description: Description, name: str | None = None) -> Profile:
        """The profile that the user gave, else the one of this name, else the one that fits."""
        if self.hardware:
            return self.hardware
        return load_profile(name, self.workspace) if name else recognise(description, self.workspace)

    def file_profile(self, description: Description) -> Profile:
        """For formats that state their own unit, which need not be that of the amplifier's stream."""
        return self.profile(description).model_copy(update={"unit": None, "gain": 1.0})


def assemble(
    path: Path,
    description: Description,
    profile: Profile,
    raw: Chunk,
    sources: Sources,
    notes: Iterable[str],
    progress: Progress,
) -> Recording:
    """Name and scale the columns, and merge the events of `sources` with those of the trigger channels."""
    try:
        reading = interpret(description, profile, raw.data)
    except BciError as error:
        raise BciError(f"{path}: {error}") from error
    signal, notes = reading.signal, [*notes, *reading.notes]
    sources = dict(sources)
    for label, values in _trigger_channels(raw, signal, progress).items():
        name = f"{label} channel" if label in sources else label
        sources[name] = trigger_markers(values, raw.times, signal.rate, label)
    markers = merged(sources, 1 / signal.rate, notes)
    if len(raw):
        notes += _without_eeg(np.array([marker.time for marker in markers]), raw.times, signal.rate)
    return Recording(
        path,
        signal,
        in_microvolts(raw, reading.scale),
        markers,
        notes=notes,
        manufacturer=description.manufacturer or profile.manufacturer,
    )


def _without_eeg(events: np.ndarray, times: np.ndarray, rate: float) -> list[str]:
    """Notes on the events that lie before or after the samples, or in a gap between them."""
    inside = events[(events > times[0]) & (events < times[-1])]
    count = np.count_nonzero(times[nearest_sample(times, inside, rate)] - inside > 2 / rate)
    in_gaps = [f"{count} of {len(events)} markers fall into gaps of the EEG."] if count else []
    return outside(events, times[0], times[-1]) + in_gaps


def _trigger_channels(raw: Chunk, signal: Signal, progress: Progress) -> dict[str, np.ndarray]:
    """The values (samples,) of each, by its label. They are read in one pass."""
    labels = signal.of_kind("trigger")
    labels = [label for label in labels if label.replace(" ", "") in _SUMMED_TRIGGERS] or labels
    if not labels:
        return {}
    columns = [signal.labels.index(label) for label in labels]
    values = np.empty((len(columns), len(raw)), raw.data.dtype)
    for start, stop in spans(*raw.data.shape):
        progress("Finding the events", start / len(raw))
        values[:, start:stop] = raw.data[start:stop, columns].T
    return dict(zip(labels, values, strict=True))


def regular(data: np.ndarray, rate: float) -> Chunk:
    """Samples at a steady rate, from time 0."""
    times = np.arange(len(data), dtype=float)
    times /= max(rate, 1.0)
    return Chunk(data, times, np.zeros(len(data), dtype=bool))
