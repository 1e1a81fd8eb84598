"""Pages of cells that replace the grid: those of the menu, and those of fewer, larger choices.

Fewer, larger choices offer first a row of the layout, and then a key in it.
The selection is still one, among all keys. A cell stands for several keys, and lights them all. So
the evidence goes on from page to page, and a wrong row is left again without anything being typed.
"""

from collections.abc import Collection, Mapping, Sequence
from math import ceil, sqrt

from bci_rt.communication.menu_wording import BACK, MORE
from bci_rt.speller.layout import CALL, Layout

Cell = tuple[str, ...]
Page = tuple[Cell, ...]
"""The cells in reading order. An empty one leaves its place free."""

_MOST_IN_A_GROUP = 10
_SURE = 0.9
"""The probability of a group at which its page opens, and of the other keys at which it closes."""


def menu_shape(few_choices: bool) -> tuple[int, int]:
    """The columns and rows of the menu. Ordinary cells are as high as keys, so the stimulus is the same."""
    return (4, 3) if few_choices else (3, 7)


def menu_room(few_choices: bool) -> int:
    """How many of the menu's keys fit. Call takes one of the large cells, and otherwise stays above."""
    columns, rows = menu_shape(few_choices)
    return columns * rows - 1 if few_choices else columns * rows


def menu_page(keys: Sequence[str], few_choices: bool, call: bool) -> Page:
    """The items in turn. More, Back and last of all Call have the same places on every page."""
    items = [(key,) for key in keys if key not in (MORE, BACK)]
    last = [(key,) for key in keys if key in (MORE, BACK)]
    free = menu_room(few_choices) - len(keys)
    return (*items, *[()] * free, *last, (CALL,) if call else ())


def groups_of(layout: Layout, added: Sequence[str]) -> list[Cell]:
    """The rows, the long ones in halves, and the added keys. Call is in none: it has a cell on every page."""
    groups: list[Cell] = []
    for row in (*layout.rows, added):
        keys = tuple(key for key in row if key != CALL)
        half = len(keys) if len(keys) <= _MOST_IN_A_GROUP else ceil(len(keys) / 2)
        groups += [part for part in (keys[:half], keys[half:]) if part]
    return groups


def page_shape(groups: Sequence[Cell]) -> tuple[int, int]:
    """The columns and rows that every page has."""
    cells = max(len(groups) + 1, max(map(len, groups)) + 2)
    columns = ceil(sqrt(cells))
    return columns, ceil(cells / columns)


class Pages:
    """The pages of one selection among the `offered` keys."""

    def __init__(self, layout: Layout, added: Sequence[str], offered: Collection[str]) -> None:
        self._groups = groups_of(layout, added)
        self._offered = offered
        columns, rows = page_shape(self._groups)
        self._places = columns * rows
        self.overview = self._page(self._groups, ())

    def opened_at(self, key: str) -> Page:
        """The page on which `key` stands alone. Its last cell but one leads back to the other keys."""
        group = next((group for group in self._groups if key in group), None)
        if group is None:
            return self.overview
        others = tuple(other for each in self._groups if each is not group for other in each)
        return self._page([(member,) for member in group], others)

    def next(self, page: Page, posterior: Mapping[str, float]) -> Page:
        """The page to show, given the one that is shown."""

        def sure_of(cell: Cell) -> bool:
            return sum(posterior.get(key, 0.0) for key in cell) >= _SURE

        if page != self.overview:
            return self.overview if sure_of(page[-2]) else page
        return next((self.opened_at(cell[0]) for cell in page if len(cell) > 1 and sure_of(cell)), page)

    def _page(self, cells: Sequence[Cell], others: Cell) -> Page:
        last = [others, (CALL,)] if others else [(CALL,)]
        places = [*cells, *[()] * (self._places - len(cells) - len(last)), *last]
        return tuple(tuple(key for key in cell if key in self._offered) for cell in places)
