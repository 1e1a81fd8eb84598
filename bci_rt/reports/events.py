"""A recording's markers and decisions as CSV."""

from collections.abc import Iterator, Sequence

from bci_rt.communication.privacy import PRIVATE, private_times
from bci_rt.core.events import CALL, Decision
from bci_rt.recordings.recording import Recording
from bci_rt.reports.spreadsheet import csv_bytes

_HEADER = ("participant", "recording", "seconds", "source", "text", "confidence")


def shared_decisions(recording: Recording) -> list[Decision]:
    """Without what was chosen in private mode. A call for help is never private."""
    private = private_times(recording.decisions)
    return [each for each in recording.decisions if each.kind in (PRIVATE, CALL) or not private(each.time)]


def events_csv(recordings: Sequence[Recording]) -> bytes:
    """Seconds count from each recording's first sample. Private stretches are left out."""
    return csv_bytes(_HEADER, (row for recording in recordings for row in _rows(recording)))


def _rows(recording: Recording) -> Iterator[tuple[object, ...]]:
    participant = recording.logged("session").get("participant", "")
    start = float(recording.samples.times[0]) if len(recording.samples) else 0.0
    private = private_times(recording.decisions)
    events: list[tuple[float, str, str, float | None]] = [
        *(
            (marker.time, "marker", marker.text, None)
            for marker in recording.markers
            if not private(marker.time)
        ),
        *((each.time, "decision", each.text, each.confidence) for each in shared_decisions(recording)),
    ]
    for time, *what in sorted(events, key=lambda event: event[0]):
        yield participant, recording.path.name, round(time - start, 4), *what
