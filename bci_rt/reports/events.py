"""Markers and decisions as CSV that a spreadsheet leaves as text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence

from bci_rt.recordings.recording import Recording

_NOT_TAKEN_FOR_TEXT = re.compile(r"[\s=+\-@'.\d]|(true|false)$", re.IGNORECASE)


def as_text(cell: str) -> str:
    """With an apostrophe before whatever could pass for a formula, a number or a date."""
    return f"'{cell}" if _NOT_TAKEN_FOR_TEXT.match(cell) else cell


def events_csv(recordings: Sequence[Recording]) -> bytes:
    """Seconds count from each recording's first sample. The byte-order mark tells Excel that it is UTF-8."""
    content = io.StringIO()
    writer = csv.writer(content, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(("participant", "recording", "seconds", "source", "text", "confidence"))
    for recording in recordings:
        who = [
            as_text(text)
            for text in (recording.logged("session").get("participant", ""), recording.path.name)
        ]
        start = float(recording.samples.times[0]) if len(recording.samples) else 0.0
        rows: list[tuple[float, str, str, float | str]] = [
            (m.time, "marker", m.text, "") for m in recording.markers
        ]
        rows += [(d.time, "decision", d.text, d.confidence) for d in recording.decisions]
        for time, source, text, confidence in sorted(rows, key=lambda row: row[0]):
            writer.writerow((*who, round(time - start, 4), source, as_text(text), confidence))
    return content.getvalue().encode("utf-8-sig", "replace")
