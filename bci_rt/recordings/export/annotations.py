"""A recording's events and bad stretches by sample number, as exports hold them."""

from typing import NamedTuple

import numpy as np

from bci_rt.core.chunk import nearest_sample
from bci_rt.core.events import Marker
from bci_rt.core.lazy import spans
from bci_rt.core.markers import Pause, Resume, read
from bci_rt.core.progress import Progress
from bci_rt.recordings.recording import Recording


class Annotation(NamedTuple):
    """`length` is in samples, and 0 for an event."""

    sample: int
    length: int
    text: str


def markers_and_decisions(recording: Recording) -> list[Marker]:
    """In the order of their times, with each decision as `decision:kind:value`."""
    decisions = [Marker(decision.time, f"decision:{decision.text}") for decision in recording.decisions]
    return sorted([*recording.markers, *decisions], key=lambda marker: marker.time)


def annotations_of(recording: Recording, progress: Progress) -> list[Annotation]:
    """In order. Gaps close up, so each event goes to its nearest sample; those with none are left out."""
    return sorted(_events(recording) + _bad_stretches(recording, progress), key=lambda each: each.sample)


def _events(recording: Recording) -> list[Annotation]:
    times, rate = recording.samples.times, recording.signal.rate
    markers = [marker for marker in markers_and_decisions(recording) if marker.text]
    samples = nearest_sample(times, np.array([marker.time for marker in markers]), rate)
    return [
        Annotation(int(sample), 0, marker.text)
        for sample, marker in zip(samples, markers, strict=True)
        if sample < len(times) and marker.time >= times[0] - 0.5 / rate
    ]


def _bad_stretches(recording: Recording, progress: Progress) -> list[Annotation]:
    samples, eeg = recording.samples, np.array(recording.signal.kinds) == "eeg"
    missing, paused = np.zeros((2, len(samples)), dtype=bool)
    for start, stop in spans(*samples.data.shape):
        progress("Finding bad stretches", start / len(samples))
        if not (finite := np.isfinite(samples.data[start:stop])).all():
            missing[start:stop] = ~finite[:, eeg].all(axis=1)
    for marker in recording.markers:
        if event := read(marker, (Pause, Resume)):
            paused[np.searchsorted(samples.times, marker.time) :] = isinstance(event, Pause)
    gaps = samples.bad.copy()
    gaps[0] &= gaps[1:2].any()  # that the recording begins is no fault
    return [
        Annotation(int(start), int(end - start), text)
        for text, flags in (("BAD_gap", gaps), ("BAD_nan", missing), ("BAD_pause", paused))
        for start, end in np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    ]
