"""The tables that BIDS keeps beside a recording: its events, and its channels' types."""

import re
from dataclasses import replace
from pathlib import Path

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.text import recorded_lines
from bci_rt.recordings.foreign.event_sources import Sources, is_running

MAX_BYTES = 200_000_000
_TIMING = ("onset", "duration", "sample", "response_time")
_FIRST_CHOICES = ("trial_type", "value")

Columns = dict[str, list[str]]


def find_sidecar(recording: Path, kind: str) -> Path | None:
    """The `KIND.tsv` that applies to a recording: the one beside it, or one that it inherits from above."""
    recording = recording.absolute()
    stem = re.sub(r"_(i?eeg|meg)$", "", recording.stem)
    if (beside := recording.with_name(f"{stem}_{kind}.tsv")).is_file():
        return beside
    folders = recording.parents[:4]  # the dataset, the subject, the session and the kind of data
    root = next((n for n, folder in enumerate(folders) if (folder / "dataset_description.json").exists()), -1)
    for folder in folders[: root + 1]:
        fitting = [
            path
            for path in folder.glob(f"*_{kind}.tsv")
            if set(path.stem.split("_")[:-1]) <= set(stem.split("_"))
        ]
        if fitting:
            return max(fitting, key=lambda path: len(path.name))
    return None


def read_tsv(path: Path, notes: list[str]) -> Columns:
    """The cells of each column by its name, with `n/a` as empty."""
    lines = [line for line in recorded_lines(path, MAX_BYTES, notes) if line.strip("\t;, \n")]
    delimiter = next((sign for sign in "\t;," if lines and sign in lines[0]), "\t")
    names, *rows = [[_plain(cell) for cell in line.split(delimiter)] for line in lines] or [[]]
    if (long := next((row for row in rows if any(row[len(names) :])), None)) is not None:
        raise BciError(
            f"{path}: the row that begins with {long[0][:40]!r} has {len(long)} values where {len(names)} "
            "belong. Separate the values by tabs."
        )
    return {name: [row[i] if i < len(row) else "" for row in rows] for i, name in enumerate(names) if name}


def _plain(cell: str) -> str:
    cell = cell.strip()
    if re.fullmatch(r'"([^"]|"")*"', cell):
        cell = cell[1:-1].replace('""', '"')
    return "" if cell.lower() == "n/a" else cell


def sidecar_events(path: Path, notes: list[str]) -> tuple[Sources, list[float]]:
    """The events of an events.tsv by column, and the durations of the first column's, in seconds.

    The first column is `trial_type`, or failing that `value`. Another is a source of its own if it tells
    apart events that the first does not; if not, its cells are aliases.
    """
    columns = {name.lower().replace(" ", "_"): cells for name, cells in read_tsv(path, notes).items()}
    if "onset" not in columns:
        raise BciError(f"{path} has no column 'onset' in its first line. Mend it, or move it away.")
    onsets = [_seconds(cell, path) for cell in columns["onset"]]
    durations = [_seconds(cell, path) or 0.0 for cell in columns.get("duration", [""] * len(onsets))]
    if undated := onsets.count(None):
        notes.append(f"{undated} events of {path.name} have no onset, and are left out.")
    names = [
        name
        for name in dict.fromkeys((*_FIRST_CHOICES, *columns))
        if name not in _TIMING and any(columns.get(name, ()))
        if name in _FIRST_CHOICES or not is_running(columns[name])
    ]
    if not names:
        names, columns["event"] = ["event"], ["event"] * len(onsets)
    first = columns[names[0]]
    implied = [name for name in names[1:] if _follows_from(columns[name], first)]
    sources: Sources = {name: [] for name in names if name not in implied}
    lengths = []
    for row, onset in enumerate(onsets):
        for name, markers in sources.items():
            if onset is not None and (cell := columns[name][row]):
                markers.append(Marker(onset, cell))
        if onset is not None and first[row]:
            aliases = [f"{name}/{columns[name][row]}" for name in implied]
            aliases += [columns["value"][row]] if "value" in implied else []
            sources[names[0]][-1] = replace(sources[names[0]][-1], aliases=tuple(aliases))
            lengths.append(durations[row])
    notes.append(f"Events are read from {path.name}: {', '.join(sources)}.")
    return sources, lengths


def _follows_from(cells: list[str], labels: list[str]) -> bool:
    pairs = set(zip(labels, cells, strict=True))
    return len(pairs) == len(set(labels)) and not any(cell and not label for label, cell in pairs)


def _seconds(cell: str, path: Path) -> float | None:
    if not cell or cell.lower() == "nan":
        return None
    if not re.fullmatch(r"[-+]?(\d{1,15}[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?", cell, re.IGNORECASE):
        raise BciError(f"{path}: {cell[:40]!r} is no time. Write onsets and durations as plain seconds.")
    return float(cell.replace(",", "."))
