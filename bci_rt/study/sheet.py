"""The cells of a table, however a spreadsheet or an editor saved it."""

import csv
import io
import unicodedata
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from bci_rt.core.errors import BciError
from bci_rt.core.text import encoding_of, opened

_MAX_BYTES = 10_000_000
_DELIMITERS = ",;\t|"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u061c\ufeff\0\x1a"))
_WORKBOOK, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    """A table from its header on.

    Attributes:
        header: the columns' names, in lower case.
        lines: the cells of each line that is not empty, by the line's number in the file.
        delimiter: what separated the cells; empty for a workbook.
    """

    header: list[str]
    lines: dict[int, list[str]]
    delimiter: str


def read_sheet(path: Path, columns: Collection[str], note: Callable[[str], None]) -> Sheet:
    """Read a CSV file or an Excel workbook. Its header is the first line that names two of `columns`."""
    with opened(path) as file:
        raw = file.read(_MAX_BYTES + 1)
    if len(raw) > _MAX_BYTES:
        raise BciError(f"{path} is larger than the limit of {_MAX_BYTES:,} bytes. Is it the right file?")
    if raw.startswith(_OLD_WORKBOOK):
        raise BciError(f"{path} is in Excel's old format, or has a password. Save it as .xlsx or as CSV.")
    if raw.startswith(_WORKBOOK):
        readings = [("", lines) for lines in _worksheets(raw, path)]
    else:
        text = _decoded(raw, path, note)
        readings = [(delimiter, _split(text, delimiter, path)) for delimiter in _DELIMITERS]
    for delimiter, lines in readings:
        for number, cells in lines.items():
            header = [cell.casefold() for cell in cells]
            if len(set(header) & set(columns)) >= 2:
                below = {n: line for n, line in lines.items() if n > number and any(line)}
                return Sheet(header, below, delimiter)
    raise BciError(f"{path} has no header. Its first line must name the columns {', '.join(columns)}.")


def _decoded(raw: bytes, path: Path, note: Callable[[str], None]) -> str:
    try:
        return raw.decode(encoding_of(raw[:4]))
    except UnicodeDecodeError:
        note(
            f"Warning: {path.name} is not UTF-8, and was read as Windows-1252 (Western European). "
            "If names look wrong, save it as 'CSV UTF-8'."
        )
        return raw.decode("cp1252", errors="replace")


def _split(text: str, delimiter: str, path: Path) -> dict[int, list[str]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    lines, first = {}, 1
    try:
        for cells in reader:
            lines[first] = [_tidy(cell) for cell in cells]
            first = reader.line_num + 1
    except csv.Error as error:
        raise BciError(f"{path}, line {first}: {error}. Look for a stray quote.") from error
    return lines


def _worksheets(raw: bytes, path: Path) -> list[dict[int, list[str]]]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(raw), data_only=True)
    except Exception as error:  # a damaged file raises whatever its parser meets
        raise BciError(f"{path} cannot be read as an Excel workbook. Save it as .xlsx or as CSV.") from error
    return [
        {
            number: ["" if value is None else _tidy(str(value)) for value in values]
            for number, values in enumerate(sheet.iter_rows(values_only=True), start=1)
        }
        for sheet in book.worksheets
    ]


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE).replace("\xa0", " ")).strip()
