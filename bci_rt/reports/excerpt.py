"""The part of a long recording from which a report's pictures of the EEG are drawn."""

from dataclasses import replace

import numpy as np

from bci_rt.recordings.recording import Recording


def busiest(recording: Recording, seconds: float) -> Recording:
    """The stretch of this length that has the most markers; all of a recording that is no longer."""
    times = recording.samples.times
    if not len(times) or times[-1] - times[0] <= seconds:
        return recording
    marked = np.array([marker.time for marker in recording.markers])
    starts = np.linspace(times[0], times[-1] - seconds, 200)
    start = starts[np.argmax(np.searchsorted(marked, starts + seconds) - np.searchsorted(marked, starts))]
    first, last = np.searchsorted(times, (start, start + seconds)).tolist()
    return replace(
        recording,
        samples=recording.samples.part(first, last),
        markers=[marker for marker in recording.markers if start <= marker.time < start + seconds],
    )
