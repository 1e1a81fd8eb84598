"""CSV that a spreadsheet opens as it was meant."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_NOT_TAKEN_FOR_TEXT = re.compile(r"[\s=+\-@'.\d]|(true|false)$", re.IGNORECASE)


def as_text(cell: str) -> str:
    """With an apostrophe before whatever could pass for a formula, a number or a date."""
    return f"'{cell}" if _NOT_TAKEN_FOR_TEXT.match(cell) else cell


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """Text stays text, and None is an empty cell. The byte-order mark tells Excel that it is UTF-8."""
    content = io.StringIO()
    writer = csv.writer(content, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(header)
    writer.writerows([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return content.getvalue().encode("utf-8-sig", "replace")
