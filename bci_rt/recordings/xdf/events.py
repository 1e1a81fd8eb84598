"""The events in an XDF file's marker streams, which may have several columns."""

from dataclasses import replace

import numpy as np

from bci_rt.recordings.foreign.event_sources import Sources, column_markers, is_running
from bci_rt.recordings.foreign.triggers import trigger_markers
from bci_rt.recordings.xdf import XdfStream

_MOST_UNTYPED = 1_000_000
"""An irregular stream with more samples is a signal, unless its type says that it holds markers."""


def holds_markers(stream: XdfStream) -> bool:
    description = stream.description
    if not stream.count or not description.count:
        return False
    named = any(word in description.type.casefold() for word in ("marker", "event", "trigger", "stim"))
    sparse = description.rate == 0 and description.count == 1 and stream.count <= _MOST_UNTYPED
    return stream.is_text or named or sparse


def stream_events(stream: XdfStream, name: str, times: np.ndarray, notes: list[str]) -> Sources:
    """The markers of each column, under `NAME`, or `NAME.COLUMN` where there are several."""
    labels, rate = stream.description.labels, stream.description.rate
    if len(set(labels) - {""}) < len(labels):
        labels = tuple(str(number + 1) for number in range(len(labels)))
    names = [f"{name}.{label}" for label in labels] if len(labels) > 1 else [name]
    values = stream.values
    if stream.is_text:
        rows = [[cell.strip("\0\r\n") for cell in row] for row in values]
    elif rate > 0 and len(times) > 1 and np.median(np.diff(times[:10_000])) < 2 / rate:
        return {source: trigger_markers(values[:, i], times, rate) for i, source in enumerate(names)}
    else:
        rows = [[f"{value:.10g}" for value in row] for row in values[:].tolist()]
    columns = dict(zip(names, zip(*rows, strict=True), strict=True))
    if len(columns) == 1:
        return {name: column_markers(times.tolist(), columns[name])}

    running = [source for source, cells in columns.items() if is_running(cells)]
    running = running if len(running) < len(columns) else running[1:]
    if running:
        notes.append(f"Left out of the events, as counts or measurements: {', '.join(running)}.")
    sources = {
        source: column_markers(times.tolist(), cells)
        for source, cells in columns.items()
        if source not in running
    }
    if stream.is_text:  # the cells of a row, joined by blanks, name it too
        first = next(iter(sources))
        named = [row for row, cell in zip(rows, columns[first], strict=True) if cell]
        sources[first] = [
            replace(marker, aliases=(" ".join(filter(None, row)),))
            for marker, row in zip(sources[first], named, strict=True)
        ]
    return sources
