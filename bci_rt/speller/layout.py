"""The keys and where they are."""

import unicodedata
from collections import Counter
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from bci_rt.communication.keys import KeySet
from bci_rt.core.yamlfile import Checked

LAYOUT_VERSION = 1
CALL, MENU, PRIVATE, SLEEP = "Call", "Menu", "Private", "Sleep"
BACKSPACE, DELETE_WORD = "Backspace", "DeleteWord"

Key = Annotated[str, Field(pattern=r"^\S+$", max_length=24)]


class Layout(Checked):
    """A grid of keys. `widths` are those of the columns, and `labels` stand in for the keys' names."""

    version: int = Field(default=LAYOUT_VERSION, ge=1, le=LAYOUT_VERSION)
    rows: list[Annotated[list[Key], Field(max_length=16)]] = Field(min_length=2, max_length=16)
    language: str = Field(default="en", pattern=r"^[a-z]{2,3}$")
    right_to_left: bool = False
    widths: list[Annotated[float, Field(gt=0.2, le=10)]] = []
    labels: dict[str, str] = {}
    phrases: list[str] = []

    @field_validator("rows", mode="before")
    @classmethod
    def _split(cls, rows: Any) -> Any:
        """Rows may be one block of text, a line of text each, or lists."""
        if isinstance(rows, str):
            rows = [line for line in rows.splitlines() if line.strip()]
        if not isinstance(rows, list):
            return rows
        return [unicodedata.normalize("NFC", row).split() if isinstance(row, str) else row for row in rows]

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        columns = max(map(len, self.rows))
        for number, row in enumerate(self.rows, 1):
            if len(row) < max(columns, 2):
                raise ValueError(
                    f"row {number} has {len(row)} keys, but needs {max(columns, 2)}. A bare # begins a "
                    "comment in "
                    "YAML: put it in quotes, or write the rows as a block after 'rows: |'"
                )
        if twice := [key for key, count in Counter(self.keys).items() if count > 1]:
            raise ValueError(f"the key {twice[0]} stands twice. Remove one")
        if self.widths and len(self.widths) != columns:
            raise ValueError(
                f"'widths' has {len(self.widths)} numbers for {columns} columns. Give one for each"
            )
        return self

    @property
    def keys(self) -> list[str]:
        return [key for row in self.rows for key in row if key]

    @property
    def key_set(self) -> KeySet:
        return KeySet(self.keys, self.language)

    def with_row_above(self, keys: list[str]) -> Self:
        """The layout with `keys` above the end of its first row. Empty names hold the other places."""
        row = [""] * (len(self.rows[0]) - len(keys)) + keys
        return self.model_copy(update={"rows": [row, *self.rows]}) if keys else self

    def neighbours(self) -> dict[str, set[str]]:
        """The keys that share an edge with each key."""
        at = {(r, c): key for r, row in enumerate(self.rows) for c, key in enumerate(row) if key}
        return {
            key: {at[place] for place in ((r - 1, c), (r + 1, c), (r, c - 1), (r, c + 1)) if place in at}
            for (r, c), key in at.items()
        }
