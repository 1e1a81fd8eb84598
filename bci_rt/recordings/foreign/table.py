"""A table of numbers in a text file, whatever its encoding, delimiter and decimal sign."""

import csv
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

import numpy as np

from bci_rt.acquisition.description import MAX_TEXT
from bci_rt.acquisition.profiles import MAX_CHANNELS
from bci_rt.core.errors import BciError
from bci_rt.core.progress import Progress
from bci_rt.core.text import recorded_lines

MAX_BYTES = 2_000_000_000
_MAX_PREAMBLE = 100
_SAMPLE_ROWS = 200
_MAX_LINE = 100_000
_DELIMITERS = ",;\t|"
_BLOCK = 4096
_NUMBER = re.compile(r"[-+−]?([\d.,]+(e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"-?\d+([.,]\d+)?(e[-+]?\d+)?", re.IGNORECASE)
_COMMENT = re.compile(r"%|#(?!N/A$|[A-Z/0]+[!?]$)")
"""A spreadsheet's errors, such as #DIV/0!, are no comments."""
_MISSING = ("", "na", "n/a", "#n/a", "null")

Row = tuple[int, list[str]]
"""The number of a line, and its cells."""


class Table:
    """A table whose row of names is the first with a cell that matches `key`. It is read line by line.

    Attributes:
        names: of the columns; empty if numbers come before any such row.
        preamble: the lines above.
    """

    def __init__(self, path: Path, key: re.Pattern[str], progress: Progress) -> None:
        self.path = path
        self.names: list[str] = []
        self.notes: list[str] = []
        self._progress = progress
        with closing(recorded_lines(path, MAX_BYTES, self.notes)) as lines:
            self._head = [line[:_MAX_LINE] for line in islice(lines, _MAX_PREAMBLE + _SAMPLE_ROWS)]
        self._start, self._delimiter = 0, ","
        self._decimal_signs: dict[str, str] = {}
        self._find_start(key)
        self.preamble = "".join(self._head[: self._start])

    def _find_start(self, key: re.Pattern[str]) -> None:
        for number, line in enumerate(self._head[:_MAX_PREAMBLE]):
            for delimiter in _DELIMITERS:
                cells = [
                    " ".join(cell.strip().strip('"').split())[:MAX_TEXT] for cell in line.split(delimiter)
                ]
                if sum(map(bool, cells)) < 2:
                    continue
                if any(map(key.fullmatch, cells)):
                    self.names, self._start, self._delimiter = cells, number + 1, delimiter
                    return
                if len(cells) > 4 and all(_PLAIN_NUMBER.fullmatch(cell) for cell in cells[:4]):
                    self._start, self._delimiter = number, delimiter
                    return

    def stated(self, what: str) -> float | None:
        """The number after `WHAT =` in the preamble."""
        match = re.search(rf"{what} *= *(\d{{1,9}}(\.\d{{1,9}})?)", self.preamble, re.IGNORECASE)
        return float(match[1]) if match else None

    def first_numbers(self) -> list[float]:
        """The first row, up to its first cell that is no number."""
        numbers = []
        with suppress(ValueError, csv.Error):
            lines = self._head[self._start : self._start + 1]
            for cell in next(csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True), ()):
                numbers.append(float(cell.replace(",", ".")))
        return numbers

    def without_numbers(self) -> set[int]:
        """The named columns that have no number in their first rows, such as remarks."""
        lines = self._head[self._start : self._start + _SAMPLE_ROWS]
        with suppress(csv.Error):  # `read` will say where
            rows = list(csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True))
            numeric = {i for row in rows for i, cell in enumerate(row) if _NUMBER.fullmatch(cell.strip())}
            return set(range(len(self.names))) - numeric
        return set()

    def read(
        self, names: list[str], numeric: list[int], textual: list[int]
    ) -> tuple[np.ndarray, list[dict[int, str]]]:
        """The `numeric` columns as (rows, columns), NaN where empty; the `textual` ones' cells by row."""
        if len(names) > MAX_CHANNELS:
            raise BciError(f"{self.path} has more than the limit of {MAX_CHANNELS:,} columns. Remove some.")
        blocks, done = [np.empty((0, len(numeric)))], 0
        texts: list[dict[int, str]] = [{} for _ in textual]
        rows = self._rows(max(numeric + textual) + 1, len(self.names))
        while block := list(islice(rows, _BLOCK)):
            blocks.append(np.transpose([self._numbers(block, column, names[column]) for column in numeric]))
            for column, found in zip(textual, texts, strict=True):
                cells = enumerate((row[column].strip() for _, row in block), start=done)
                found.update((i, cell) for i, cell in cells if cell not in ("", "0", "0.0"))
            done += len(block)
        return np.concatenate(blocks), texts

    def _rows(self, least: int, most: int) -> Iterator[Row]:
        """The rows of values, which must have `least` cells, and no more than `most` unless that is 0."""
        ended = True

        def lines() -> Iterator[str]:
            nonlocal ended
            for line in islice(
                recorded_lines(self.path, MAX_BYTES, self.notes, self._progress), self._start, None
            ):
                ended = line.endswith("\n")
                yield line

        reader = csv.reader(lines(), delimiter=self._delimiter, skipinitialspace=True)
        try:
            for row in reader:
                line = self._start + reader.line_num
                first = row[0].strip() if row else ""
                if _COMMENT.match(first) or not (first or any(cell.strip(" \t\0\x1a") for cell in row)):
                    continue
                if first and [first] == self.names[:1]:  # files joined end to end
                    raise BciError(
                        f"{self.path}, line {line}: a second table begins. Give each its own file."
                    )
                if not ended and (len(row) < least or row[-1] == "-"):
                    self.notes.append(f"The last line of {self.path.name} is cut short, and is left out.")
                elif len(row) < least or (most and "".join(row[most:]).strip()):
                    raise BciError(
                        f"{self.path}, line {line}: {len(row)} values where {most or least} belong. "
                        "Mend or remove the line; with decimal commas, separate the values by semicolons."
                    )
                else:
                    yield line, row
        except csv.Error as error:
            line = self._start + reader.line_num
            raise BciError(f"{self.path}, line {line}: {error}. Look for a stray quote above it.") from error

    def _numbers(self, block: list[Row], column: int, name: str) -> np.ndarray:
        cells = [row[column] for _, row in block]
        joined = "".join(cells)
        for sign in ".,":
            if sign in joined and sign not in self._decimal_signs:
                line = next(line for line, row in block if sign in row[column])
                self._decimal_signs[sign] = f"line {line} under '{name[:40]}'"
        if len(self._decimal_signs) > 1:
            raise BciError(
                f"{self.path}: numbers have a point in {self._decimal_signs['.']} and a comma in "
                f"{self._decimal_signs[',']}. Save it with one decimal sign and no thousands separator."
            )
        try:
            return np.array([cell.replace(",", ".") for cell in cells] if "," in joined else cells, float)
        except ValueError:
            return np.array([self._number(row[column], line, name) for line, row in block])

    def _number(self, cell: str, line: int, name: str) -> float:
        if cell.strip().casefold() in _MISSING:
            return np.nan
        try:
            return float(cell.replace(",", ".").replace("−", "-"))
        except ValueError:
            raise BciError(
                f"{self.path}, line {line}: {cell[:40]!r} under '{name[:40]}' is no number. "
                "Write a plain number, with no unit or thousands separator."
            ) from None
