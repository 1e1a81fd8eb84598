"""A recording made ready for a paradigm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.lazy import fits_in_memory, stored
from bci_rt.core.markers import relabel
from bci_rt.core.progress import Progress, no_progress
from bci_rt.framework.conditioning import Conditioner, Preprocessing
from bci_rt.recordings.privacy import paused_in_private
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.temporary import TemporaryFile

_BLOCK = 4096


@dataclass(frozen=True)
class Run:
    """Conditioned EEG and its markers.

    Attributes:
        span: the times that belong to this run. A test fold cut from a longer recording has EEG
            on both sides of it, for filters to settle and trials to end; nothing there is scored.
    """

    name: str
    channels: list[str]
    rate: float
    eeg: Chunk
    markers: list[Marker]
    span: tuple[float, float]

    def cut(self, start: float, end: float, margin: float = 0.0) -> "Run":
        """The markers from `start` up to `end`, with `margin` more seconds of EEG on each side."""
        first, last = np.searchsorted(self.eeg.times, (start - margin, end + margin))
        markers = [marker for marker in self.markers if start <= marker.time < end]
        span = (max(start, self.span[0]), min(end, self.span[1]))
        return replace(self, eeg=self.eeg.part(int(first), int(last)), markers=markers, span=span)


def prepare(
    recording: Recording,
    preprocessing: Preprocessing,
    events: dict[str, str],
    progress: Progress = no_progress,
) -> Run:
    """Push a recording through the same conditioning as a live stream. Private stretches become pauses."""
    if not len(recording.samples):
        raise BciError(f"{recording.path} holds no EEG samples. Give another recording.")
    labels = {} if recording.log else events  # ours need no translation
    markers = paused_in_private(relabel(recording.markers, labels), recording)
    try:
        conditioner = Conditioner(preprocessing, recording.signal)
    except BciError as error:
        raise BciError(f"{recording.path}: {error}") from error
    for marker in markers:
        conditioner.mark(marker)
    samples = recording.samples

    def conditioned() -> Iterator[Chunk]:
        for done, block in enumerate(samples.blocks(_BLOCK)):
            progress("Filtering", done * _BLOCK / len(samples))
            yield conditioner(block)

    count = round(len(samples) * preprocessing.rate / recording.signal.rate)
    small = fits_in_memory(count, len(preprocessing.channels))
    eeg = Chunk.join(list(conditioned())) if small else _on_disk(conditioned(), len(preprocessing.channels))
    span = (float(eeg.times[0]), float(eeg.times[-1]) + 1 / preprocessing.rate)
    return Run(recording.path.name, preprocessing.channels, preprocessing.rate, eeg, markers, span)


def _on_disk(blocks: Iterator[Chunk], channels: int) -> Chunk:
    """The blocks joined, with their samples in a temporary file."""
    store, times, bad = TemporaryFile("conditioned"), [], []
    with store.writing() as file:
        for block in blocks:
            file.write(block.data.tobytes())
            times.append(block.times.copy())
            bad.append(block.bad)
    data = stored(partial(store.read_rows, channels), sum(map(len, times)), channels)
    return Chunk(data, np.concatenate(times), np.concatenate(bad))
