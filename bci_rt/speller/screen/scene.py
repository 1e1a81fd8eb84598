"""The speller's screen: notices and the text, above the keys as a grid, a page of cells, or in the dark."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import accumulate, groupby
from typing import Any

from PIL import Image

from bci_rt.display.scene import (
    ACCENT,
    BACKGROUND,
    DIM,
    GOOD,
    HEIGHT,
    PANEL,
    TEXT,
    WARN,
    WIDTH,
    Canvas,
    Colour,
)
from bci_rt.display.text import width, wrap
from bci_rt.speller import wording
from bci_rt.speller.layout import CALL, Layout
from bci_rt.speller.screen.painting import (
    GUTTER,
    Box,
    Label,
    paint_frame,
    paint_labels,
    paint_stimulus,
    stimulus_image,
)
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.pages import Cell, groups_of, menu_shape, page_shape
from bci_rt.speller.views import GridView

LEFT, TOP, GRID_WIDTH, GRID_HEIGHT = 30, 190, 1540, 700
LIT = (255, 255, 255)
GENTLY_LIT = (150, 112, 64)
_BLACK = (0, 0, 0)
_GRID: Box = (LEFT, TOP, GRID_WIDTH, GRID_HEIGHT)
_ADDED_TOP, _ADDED_WIDTH, _ADDED_HEIGHT = 64, 150, 110
_LABEL = (158, 166, 181)
_WORD = (150, 195, 240)
_LONGEST_LABEL, _LONGEST_MENU_LABEL = 40, 80
_NOTICE_SIZE, _NOTICE_HEIGHT = 26, 32
_TEXT_SIZE, _TEXT_HEIGHT, _TEXT_LINES = 38, 44, 3


def _placed(layout: Layout, start: float, top: float, across: float, down: float) -> Box:
    """A box that begins `start` into a line, in the layout's direction of reading."""
    return (LEFT + (GRID_WIDTH - start - across if layout.right_to_left else start), top, across, down)


def cells(layout: Layout, added: Sequence[str] = ()) -> dict[str, Box]:
    """The box of each key. The `added` keys stand above the end of the first row."""
    shares = layout.widths or [1.0] * len(layout.rows[0])
    widths = [GRID_WIDTH * share / sum(shares) for share in shares]
    starts, height = [0.0, *accumulate(widths)], GRID_HEIGHT / len(layout.rows)
    boxes = {
        key: _placed(layout, starts[c], TOP + r * height, widths[c], height)
        for r, row in enumerate(layout.rows)
        for c, key in enumerate(row)
    }
    return boxes | {key: _above(layout, number) for number, key in enumerate(reversed(added), 1)}


def _above(layout: Layout, number: int) -> Box:
    """The box of an added key, counted from the end of the line."""
    return _placed(layout, GRID_WIDTH - number * _ADDED_WIDTH, _ADDED_TOP, _ADDED_WIDTH, _ADDED_HEIGHT)


def _places(layout: Layout, columns: int, rows: int) -> list[Box]:
    """The boxes of a page's cells, in reading order."""
    across, down = GRID_WIDTH / columns, GRID_HEIGHT / rows
    return [
        _placed(layout, c * across, TOP + r * down, across, down) for r in range(rows) for c in range(columns)
    ]


class SpellerScene:
    """Draws each view with the layout of its language."""

    def __init__(self, settings: dict[str, Any]) -> None:
        own = self._settings = SpellerSettings.model_validate(settings)
        self._stimulus = stimulus_image(own.image) if own.stimulus == "emoji" else None
        self._keyboards = {"": _Keyboard(own, self._stimulus)}

    def rehearsal(self) -> Iterable[GridView]:
        return self._keyboards[""].rehearsal()

    def draw(self, canvas: Canvas, view: GridView, evidence: dict[str, float]) -> None:
        if view.language not in self._keyboards:
            self._keyboards[view.language] = _Keyboard(
                self._settings.in_language(view.language), self._stimulus
            )
        self._keyboards[view.language].draw(canvas, view)


class _Keyboard:
    """The keys are one picture with see-through holes, so that lighting a key is a box beneath it."""

    def __init__(self, settings: SpellerSettings, stimulus: Image.Image | None) -> None:
        layout = self._layout = settings.layout
        self._few_choices, self._added, self._stimulus = settings.few_choices, settings.added_keys(), stimulus
        self._boxes, keys = cells(layout, self._added), layout.key_set
        self._slots = keys.slots("Word") + keys.slots("Phrase")
        self._changing = [
            key for key in layout.keys if key in self._slots or key == keys.by_character.get(" ")
        ]
        self._columns: dict[float, list[str]] = {}
        for key in self._changing:
            self._columns.setdefault(self._boxes[key][0], []).append(key)
        self._translations = wording.TRANSLATIONS.get(layout.language, {})
        self._places = _places(layout, *page_shape(groups_of(layout, self._added)))
        self._menu_places = _places(layout, *menu_shape(self._few_choices))
        if not self._few_choices:
            self._menu_places.append(self._boxes[CALL] if CALL in self._added else _above(layout, 1))

    def rehearsal(self) -> list[GridView]:
        keys = tuple(self._boxes)
        return [GridView(lit=keys, page=(keys[:1],) * len(self._places) if self._few_choices else ())]

    def draw(self, canvas: Canvas, view: GridView) -> None:
        if view.asleep:
            self._draw_dark(canvas, view)
            return
        if view.page:
            places = self._menu_places if view.menu else self._places
            boxes = {cell: box for cell, box in zip(view.page, places, strict=True) if cell}
            above = {cell[0]: box for cell, box in boxes.items() if box[1] < TOP}
        else:
            boxes = {(key,): self._boxes[key] for key in (view.chosen, *view.marked, *view.lit) if key}
            above = {key: self._boxes[key] for key in self._added}
        for area in (_GRID, *above.values()):
            _fill(canvas, area, PANEL)
        for keys, colour in (((view.chosen,), _shade(GOOD)), (view.marked, _shade(ACCENT))):
            for cell in _holding(boxes, keys):
                _fill(canvas, boxes[cell], colour)
        lit = _holding(boxes, view.lit)
        pictured = [cell for cell in lit if self._stimulus and cell != (CALL,)]
        for cell in set(lit) - set(pictured):
            _fill(canvas, boxes[cell], LIT)
        if view.page:
            key = (self._layout.language, view.page, tuple(view.offers.items()))
            inside = {cell: box for cell, box in boxes.items() if box[1] >= TOP}
            _picture(canvas, key, partial(self._paint_page, inside, view), _GRID)
        else:
            self._draw_grid(canvas, view.offers)
        for name, box in above.items():
            _picture(canvas, (self._layout.language, name), partial(self._paint_keys, box, {name: box}), box)
        if self._stimulus:
            for left, top, across, down in (boxes[cell] for cell in pictured):
                within = (left + GUTTER, top + GUTTER, across - 2 * GUTTER, down - 2 * GUTTER)
                _picture(canvas, "stimulus", partial(paint_stimulus, self._stimulus), within)
        self._draw_text(canvas, view, len(above))

    def _draw_dark(self, canvas: Canvas, view: GridView) -> None:
        """Only the marked keys, in their usual places. Large cells have none, so they stand side by side."""
        canvas.box(-WIDTH, -HEIGHT, 3 * WIDTH, 3 * HEIGHT, _BLACK)
        for number, key in enumerate(view.marked, 1):
            box = self._places[-number] if self._few_choices else self._boxes[key]
            _fill(canvas, box, GENTLY_LIT if key in view.lit else BACKGROUND)
            paint = partial(self._paint_keys, box, {key: box}, ground=_BLACK)
            _picture(canvas, (self._layout.language, key, "dark"), paint, box)
        canvas.text(view.prompt, WIDTH / 2, _NOTICE_HEIGHT, _NOTICE_SIZE, DIM)

    def _draw_grid(self, canvas: Canvas, offers: Mapping[str, str]) -> None:
        """Each column of offers is a small picture of its own, since it changes after every key."""
        language = self._layout.language
        _picture(canvas, (language, "grid"), self._paint_grid, _GRID)
        for left, keys in self._columns.items():
            area = (left, TOP, self._boxes[keys[0]][2], GRID_HEIGHT)
            shown = tuple((key, offers.get(key)) for key in keys)
            _picture(canvas, (language, shown), partial(self._paint_offers, area, keys, offers), area)

    def _draw_text(self, canvas: Canvas, view: GridView, keys_beside: int) -> None:
        x, side = (LEFT + GRID_WIDTH - 8, "right") if self._layout.right_to_left else (LEFT + 8, "left")
        room = GRID_WIDTH - 30 - _ADDED_WIDTH * keys_beside
        for text, y, size, colour in _lines(view.prompt, view.heard, view.status, view.typed, room):
            canvas.text(text, x, y, size, colour, side)

    def _name(self, key: str, offers: Mapping[str, str], longest: int = _LONGEST_LABEL) -> str:
        """What a key shows."""
        if key in offers or key in self._slots:
            offer = offers.get(key, "")
            return offer if len(offer) <= longest else offer[: longest - 1] + "…"
        english = wording.KEY_LABELS.get(key, key)
        return self._layout.labels.get(key) or self._translations.get(english, english)

    def _label(self, key: str, box: Box, offers: Mapping[str, str], longest: int = _LONGEST_LABEL) -> Label:
        name, offered = self._name(key, offers, longest), key in offers
        size = box[3] * 0.5 if len(name) == 1 and not offered else min(box[3] * 0.32, 48)
        fits = width(name, 0.8 * size) <= box[2] - 24
        return Label(box, (name,) if fits else _halves(name), size, _WORD if offered else _LABEL)

    def _paint_grid(self, across: int, down: int) -> Image.Image:
        return self._paint_keys(_GRID, {key: self._boxes[key] for key in self._layout.keys}, across, down)

    def _paint_keys(
        self, area: Box, boxes: Mapping[str, Box], across: int, down: int, ground: Colour = BACKGROUND
    ) -> Image.Image:
        labels = [self._label(key, box, {}) for key, box in boxes.items() if key not in self._changing]
        return paint_frame(area, boxes.values(), boxes.get(CALL), labels, across, down, ground)

    def _paint_offers(
        self, area: Box, keys: Sequence[str], offers: Mapping[str, str], across: int, down: int
    ) -> Image.Image:
        return paint_labels(area, [self._label(key, self._boxes[key], offers) for key in keys], across, down)

    def _paint_page(self, boxes: Mapping[Cell, Box], view: GridView, across: int, down: int) -> Image.Image:
        opened = all(len(cell) <= 1 for cell in view.page[:-2])
        longest, labels = _LONGEST_MENU_LABEL if view.menu else _LONGEST_LABEL, []
        for cell, box in boxes.items():
            if len(cell) == 1:
                labels.append(self._label(cell[0], box, view.offers, longest))
            elif opened:
                others = self._translations.get(wording.OTHER_KEYS, wording.OTHER_KEYS)
                labels.append(Label(box, (others,), 0.2 * box[3], _LABEL))
            else:
                labels.append(Label(box, self._group_lines(cell, view.offers), 0.2 * box[3], _LABEL))
        return paint_frame(_GRID, boxes.values(), boxes.get((CALL,)), labels, across, down, BACKGROUND)

    def _group_lines(self, cell: Cell, offers: Mapping[str, str]) -> tuple[str, ...]:
        """Neighbouring single characters share a line, and every other key has its own."""
        lines: list[str] = []
        for short, names in groupby((self._name(key, offers) for key in cell), lambda name: len(name) == 1):
            run = list(names)
            lines += ["  ".join(run)] if short else run
        return tuple(lines)


@lru_cache(maxsize=16)
def _lines(
    prompt: str, heard: str, status: str, typed: str, room: float
) -> list[tuple[str, float, int, Colour]]:
    """What stands above the keys: each line, its middle, its size and its colour.

    Notices take a line each from the top. The end of the text fills what they leave, from the bottom.
    """
    notices = [(prompt, ACCENT), (heard, GOOD), *((line, WARN) for line in status.split("\n"))]
    lines: list[tuple[str, float, int, Colour]] = []
    for text, colour in notices:
        if text:
            fitting = int(_NOTICE_SIZE * room / max(1.0, width(text, _NOTICE_SIZE)))
            size = max(min(_NOTICE_SIZE, fitting), 20)
            lines.append((_ending(text, size, room), 8 + (len(lines) + 0.5) * _NOTICE_HEIGHT, size, colour))
    count = min(_TEXT_LINES, (TOP - 10 - len(lines) * _NOTICE_HEIGHT) // _TEXT_HEIGHT)
    wrapped = [line for part in f"{typed}_".split("\n") for line in wrap(part, _TEXT_SIZE, room)]
    unfinished = len(wrap(f"{typed}_".rpartition("\n")[2], _TEXT_SIZE, room))
    for age, line in enumerate(reversed(wrapped[-count:])):
        y = TOP - 8 - (age + 0.5) * _TEXT_HEIGHT
        lines.append((_ending(line, _TEXT_SIZE, room), y, _TEXT_SIZE, TEXT if age < unfinished else DIM))
    return lines


def _ending(text: str, size: float, room: float) -> str:
    """As much of the end of `text` as fits."""
    text = text[-200:]
    while (excess := width(text, size) - room) > 0:
        text = "…" + text[2 + int(excess / size / 2) :]
    return text


def _halves(text: str) -> tuple[str, ...]:
    """Two lines of about the same length, if there is a space to break at."""
    spaces = [place for place, letter in enumerate(text) if letter == " "]
    middle = min(spaces, key=lambda place: abs(place - len(text) // 2), default=None)
    return (text,) if middle is None else (text[:middle], text[middle + 1 :])


def _holding(cells: Iterable[Cell], keys: Sequence[str]) -> list[Cell]:
    return [cell for cell in cells if not set(cell).isdisjoint(keys)]


def _fill(canvas: Canvas, box: Box, colour: Colour) -> None:
    canvas.box(box[0] + 2, box[1] + 2, box[2] - 4, box[3] - 4, colour)


def _picture(canvas: Canvas, key: Hashable, paint: Callable[[int, int], Image.Image], box: Box) -> None:
    canvas.picture(key, paint, box[0] + box[2] / 2, box[1] + box[3] / 2, box[2], box[3])


def _shade(colour: Colour) -> Colour:
    """Dark enough for a label to stay readable on it."""
    return (colour[0] // 4, colour[1] * 2 // 5, colour[2] * 3 // 5)
