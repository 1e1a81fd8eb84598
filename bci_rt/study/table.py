"""A study's table: one row for each evaluation."""

import glob
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path

from bci_rt.core.assignments import parse_assignments
from bci_rt.core.errors import BciError
from bci_rt.study.sheet import Sheet, read_sheet

_REQUIRED = ("participant", "condition", "protocol", "files")
_COLUMNS = (*_REQUIRED, "test", "settings")
_COMPANIONS = (".html", ".json", ".eeg", ".vmrk", ".fdt")


@dataclass(frozen=True)
class Row:
    """One evaluation of one participant.

    Attributes:
        protocol: its name or path.
        files: recordings to train on, or online recordings to score by their live decisions.
        test: recordings to score on. Without them, `files` are cross-validated.
        settings: these go over the protocol's.
        line: the row's number in its table.
        problem: why the row could not be read from its table. It is then reported, and not evaluated.
    """

    participant: str
    condition: str
    protocol: str
    files: Sequence[Path]
    test: Sequence[Path] = ()
    settings: Mapping[str, object] = field(default_factory=dict)
    line: int | None = None
    problem: str | None = None


def read_table(path: Path, note: Callable[[str], None]) -> list[Row]:
    """The rows of a CSV file or an Excel workbook. Only a fault of the whole table raises BciError."""
    sheet = read_sheet(path, _COLUMNS, note)
    _check_header(sheet.header, path, note)
    participants: dict[str, str] = {}
    conditions: dict[str, str] = {}
    rows: list[Row] = []
    for number, cells in sheet.lines.items():
        is_comment = cells[0].startswith("#") and not any(cells[len(_REQUIRED) - 1 :])
        if is_comment or [cell.casefold() for cell in cells] == sheet.header:
            continue
        named = dict.fromkeys(_COLUMNS, "") | dict(zip(sheet.header, cells, strict=False))
        row = Row(
            _first_spelling(named["participant"], participants),
            _first_spelling(named["condition"], conditions),
            named["protocol"],
            files=(),
            line=number,
        )
        try:
            row = _completed(row, named | _overflow(cells, sheet), path.absolute().parent)
            if twin := next((other for other in rows if replace(other, line=number) == row), None):
                raise BciError(f"It repeats line {twin.line}. Remove one of the two.")
        except BciError as error:
            row = replace(row, problem=str(error))
        rows.append(row)
    if not rows:
        raise BciError(f"{path} has no rows under its header. Add one for each participant and condition.")
    return rows


def _check_header(header: list[str], path: Path, note: Callable[[str], None]) -> None:
    if twice := [name for name in _COLUMNS if header.count(name) > 1]:
        raise BciError(f"{path} has two columns named '{twice[0]}'. Remove or rename one.")
    absent = [name for name in _COLUMNS if name not in header]
    others = [name for name in header if name and name not in _COLUMNS]
    for name in others:
        if meant := get_close_matches(name, absent, n=1, cutoff=0.7):
            raise BciError(f"{path} has a column '{name}'. Name it '{meant[0]}', or something less alike.")
    if missing := [name for name in _REQUIRED if name in absent]:
        raise BciError(f"{path} has no column '{missing[0]}'. It needs {', '.join(_REQUIRED)}.")
    if others:
        note(f"These columns of {path.name} are not used: {', '.join(others)}.")


def _first_spelling(name: str, seen: dict[str, str]) -> str:
    """Spreadsheets capitalise words unasked, so names that differ only in case are the same name."""
    name = " ".join(name.split())
    return seen.setdefault(name.casefold(), name)


def _overflow(cells: list[str], sheet: Sheet) -> dict[str, str]:
    """Settings in the last column, put together again if they were typed without quotes around them."""
    last = max(index for index, name in enumerate(sheet.header) if name)
    if not any(cells[last + 1 :]):
        return {}
    if sheet.header[last] == "settings" and sheet.delimiter and "=" in cells[last]:
        return {"settings": sheet.delimiter.join(filter(None, cells[last:]))}
    if not any(cells[len(sheet.header) :]):  # a column without a name holds remarks
        return {}
    raise BciError(
        f"It has more cells than the header. Put double quotes around a cell that holds '{sheet.delimiter}'."
    )


def _completed(row: Row, cells: Mapping[str, str], folder: Path) -> Row:
    if empty := [name for name in _REQUIRED if not cells[name]]:
        raise BciError(f"'{empty[0]}' is empty. Fill it in on every row.")
    beside = folder / row.protocol.replace("\\", "/")
    return replace(
        row,
        protocol=str(beside) if beside.suffix and os.path.isfile(beside) else row.protocol,
        files=_paths(cells["files"], folder),
        test=_paths(cells["test"], folder),
        settings=parse_assignments(cells["settings"]),
    )


def _paths(cell: str, folder: Path) -> list[Path]:
    """The files of a cell. Semicolons or line breaks separate them; failing that, commas or spaces do."""
    paths: list[Path] = []
    for part in filter(None, map(str.strip, re.split(r"[;\n]", cell))):
        found = _matches(part, folder)
        if not found and all(each := [_matches(word, folder) for word in part.replace(",", " ").split()]):
            found = [path for matches in each for path in matches]
        if not found:
            raise BciError(f"No file matches '{part}'. Paths are relative to the table's folder, {folder}.")
        paths += found
    return list(dict.fromkeys(paths))


def _matches(pattern: str, folder: Path) -> list[Path]:
    pattern = os.path.expanduser(pattern.strip('"').replace("\\", "/"))  # as Windows copies a path
    if os.path.exists(folder / pattern):
        return [folder / pattern]
    found = (folder / name for name in sorted(glob.glob(pattern, root_dir=folder, recursive=True)))
    return [path for path in found if not _is_companion(path)]


def _is_companion(path: Path) -> bool:
    """Whether it only lies beside a recording, as a report or the typed text does. Wildcards skip those."""
    suffix = path.suffix.lower()
    return suffix in _COMPANIONS or (suffix == ".txt" and path.with_suffix(".xdf").exists())
