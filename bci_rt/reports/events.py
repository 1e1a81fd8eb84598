"""A recording's markers and decisions as CSV."""

from collections.abc import Iterator, Sequence

from bci_rt.recordings.recording import Recording
from bci_rt.reports.spreadsheet import csv_bytes

_HEADER = ("participant", "recording", "seconds", "source", "text", "confidence")


def events_csv(recordings: Sequence[Recording]) -> bytes:
    """Seconds count from each recording's first sample."""
    return csv_bytes(_HEADER, (row for recording in recordings for row in _rows(recording)))


def _rows(recording: Recording) -> Iterator[tuple[object, ...]]:
    participant = recording.logged("session").get("participant", "")
    start = float(recording.samples.times[0]) if len(recording.samples) else 0.0
    events: list[tuple[float, str, str, float | None]] = [
        *((marker.time, "marker", marker.text, None) for marker in recording.markers),
        *((each.time, "decision", each.text, each.confidence) for each in recording.decisions),
    ]
    for time, *what in sorted(events, key=lambda event: event[0]):
        yield participant, recording.path.name, round(time - start, 4), *what
