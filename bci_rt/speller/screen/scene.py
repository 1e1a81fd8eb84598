"""The speller's screen: the prompt, the text, and the keys as a grid or as a page of large cells."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from itertools import accumulate, groupby
from typing import Any

from PIL import Image

from bci_rt.display.scene import ACCENT, BACKGROUND, GOOD, PANEL, TEXT, WARN, Canvas, Colour
from bci_rt.display.text import width
from bci_rt.speller import wording
from bci_rt.speller.layout import CALL, Layout
from bci_rt.speller.screen.face import stimulus_image
from bci_rt.speller.screen.painting import GUTTER, Box, Label, paint_frame, paint_labels, paint_stimulus
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.pages import Cell, Page, groups_of, page_shape
from bci_rt.speller.views import GridView

LEFT, TOP, GRID_WIDTH, GRID_HEIGHT = 30, 150, 1540, 730
LIT = (255, 255, 255)
_GRID: Box = (LEFT, TOP, GRID_WIDTH, GRID_HEIGHT)
_ADDED_TOP, _ADDED_WIDTH, _ADDED_HEIGHT = 24, 150, 110
_LABEL = (158, 166, 181)
_WORD = (150, 195, 240)
_LONGEST_LABEL = 40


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
    for number, key in enumerate(reversed(added), 1):
        boxes[key] = _placed(
            layout, GRID_WIDTH - number * _ADDED_WIDTH, _ADDED_TOP, _ADDED_WIDTH, _ADDED_HEIGHT
        )
    return boxes


class SpellerScene:
    """The keys are one picture with see-through holes, so that lighting a key is a box beneath it."""

    def __init__(self, settings: dict[str, Any]) -> None:
        own = SpellerSettings.model_validate(settings)
        layout = self._layout = own.layout
        self._few_choices, self._added = own.few_choices, own.added_keys()
        self._boxes = cells(layout, self._added)
        self._slots = layout.key_set.slots("Word") + layout.key_set.slots("Phrase")
        self._columns: dict[float, list[str]] = {}
        for key in self._slots:
            self._columns.setdefault(self._boxes[key][0], []).append(key)
        self._stimulus = stimulus_image(own.image) if own.stimulus == "emoji" else None
        self._translations = wording.TRANSLATIONS.get(layout.language, {})
        columns, rows = page_shape(groups_of(layout, self._added))
        across, down = GRID_WIDTH / columns, GRID_HEIGHT / rows
        self._places = [
            _placed(layout, c * across, TOP + r * down, across, down)
            for r in range(rows)
            for c in range(columns)
        ]

    def rehearsal(self) -> Iterable[GridView]:
        keys = tuple(self._boxes)
        return [GridView(lit=keys, page=(keys[:1],) * len(self._places) if self._few_choices else ())]

    def draw(self, canvas: Canvas, view: GridView, evidence: dict[str, float]) -> None:
        if view.page:
            boxes = [(cell, box) for cell, box in zip(view.page, self._places, strict=True) if cell]
        else:
            boxes = [((key,), self._boxes[key]) for key in (view.chosen, *view.marked, *view.lit) if key]
        areas = [_GRID] + ([] if view.page else [self._boxes[key] for key in self._added])
        for area in areas:
            _fill(canvas, area, BACKGROUND if view.asleep else PANEL)
        for keys, colour in (((view.chosen,), _shade(GOOD)), (view.marked, _shade(ACCENT))):
            for box in _holding(boxes, keys):
                _fill(canvas, box, colour)
        lit = _holding(boxes, view.lit)
        for box in () if self._stimulus else lit:
            _fill(canvas, box, LIT)
        if view.page:
            key = (view.page, tuple(view.offers.items()))
            _picture(canvas, key, partial(self._paint_page, view.page, view.offers), _GRID)
        else:
            self._draw_grid(canvas, view.offers)
        if self._stimulus:
            for left, top, across, down in lit:
                inside = (left + GUTTER, top + GUTTER, across - 2 * GUTTER, down - 2 * GUTTER)
                _picture(canvas, "stimulus", partial(paint_stimulus, self._stimulus), inside)
        self._draw_text(canvas, view)

    def _draw_grid(self, canvas: Canvas, offers: Mapping[str, str]) -> None:
        """Each column of offers is a small picture of its own, since it changes after every key."""
        _picture(canvas, "grid", partial(self._paint_keys, _GRID, self._layout.keys), _GRID)
        for key in self._added:
            _picture(canvas, key, partial(self._paint_keys, self._boxes[key], [key]), self._boxes[key])
        for left, keys in self._columns.items():
            area = (left, TOP, self._boxes[keys[0]][2], GRID_HEIGHT)
            shown = tuple((key, offers.get(key, "")) for key in keys)
            _picture(canvas, shown, partial(self._paint_offers, area, dict(shown)), area)

    def _draw_text(self, canvas: Canvas, view: GridView) -> None:
        x, side = (LEFT + GRID_WIDTH - 8, "right") if self._layout.right_to_left else (LEFT + 8, "left")
        room = GRID_WIDTH - 30 - (0 if view.page else _ADDED_WIDTH * len(self._added))
        prompt = WARN if view.asleep else ACCENT
        for text, y, size, colour in ((view.prompt, 28, 30, prompt), (view.status, 66, 26, WARN)):
            canvas.text(text, x, y, min(size, int(size * room / max(width(text, size), 1))), colour, side)
        typed = view.typed + "_"
        while width(typed, 46) > room:
            typed = "…" + typed[2:]
        canvas.text(typed, x, 112, 46, TEXT, side)

    def _name(self, key: str, offers: Mapping[str, str]) -> str:
        """What a key shows."""
        if key in self._slots:
            offer = offers.get(key, "")
            return offer if len(offer) <= _LONGEST_LABEL else offer[: _LONGEST_LABEL - 1] + "…"
        english = wording.KEY_LABELS.get(key, key)
        return self._layout.labels.get(key) or self._translations.get(english, english)

    def _label(self, key: str, box: Box, offers: Mapping[str, str]) -> Label:
        name, offered = self._name(key, offers), key in self._slots
        size = box[3] * (0.5 if len(name) == 1 and not offered else 0.32)
        fits = width(name, 0.7 * size) <= box[2] - 24
        return Label(box, (name,) if fits else _halves(name), size, _WORD if offered else _LABEL)

    def _paint_keys(self, area: Box, keys: Sequence[str], across: int, down: int) -> Image.Image:
        labels = [self._label(key, self._boxes[key], {}) for key in keys if key not in self._slots]
        red = self._boxes[CALL] if CALL in keys else None
        return paint_frame(area, [self._boxes[key] for key in keys], red, labels, across, down)

    def _paint_offers(self, area: Box, offers: Mapping[str, str], across: int, down: int) -> Image.Image:
        return paint_labels(
            area, [self._label(key, self._boxes[key], offers) for key in offers], across, down
        )

    def _paint_page(self, page: Page, offers: Mapping[str, str], across: int, down: int) -> Image.Image:
        boxes = {cell: box for cell, box in zip(page, self._places, strict=True) if cell}
        opened = all(len(cell) <= 1 for cell in page[:-2])
        labels = []
        for cell, box in boxes.items():
            if len(cell) == 1:
                labels.append(self._label(cell[0], box, offers))
            elif opened:
                others = self._translations.get(wording.OTHER_KEYS, wording.OTHER_KEYS)
                labels.append(Label(box, (others,), 0.2 * box[3], _LABEL))
            else:
                labels.append(Label(box, self._group_lines(cell, offers), 0.2 * box[3], _LABEL))
        return paint_frame(_GRID, boxes.values(), boxes.get((CALL,)), labels, across, down)

    def _group_lines(self, cell: Cell, offers: Mapping[str, str]) -> tuple[str, ...]:
        """Neighbouring single characters share a line, and every other key has its own."""
        lines: list[str] = []
        for short, names in groupby((self._name(key, offers) for key in cell), lambda name: len(name) == 1):
            run = list(names)
            lines += ["  ".join(run)] if short else run
        return tuple(lines)


def _halves(text: str) -> tuple[str, ...]:
    """Two lines of about the same length, if there is a space to break at."""
    spaces = [place for place, letter in enumerate(text) if letter == " "]
    middle = min(spaces, key=lambda place: abs(place - len(text) // 2), default=None)
    return (text,) if middle is None else (text[:middle], text[middle + 1 :])


def _holding(boxes: Sequence[tuple[Cell, Box]], keys: Sequence[str]) -> list[Box]:
    return list(dict.fromkeys(box for cell, box in boxes if not set(cell).isdisjoint(keys)))


def _fill(canvas: Canvas, box: Box, colour: Colour) -> None:
    canvas.box(box[0] + 2, box[1] + 2, box[2] - 4, box[3] - 4, colour)


def _picture(canvas: Canvas, key: Hashable, paint: Callable[[int, int], Image.Image], box: Box) -> None:
    canvas.picture(key, paint, box[0] + box[2] / 2, box[1] + box[3] / 2, box[2], box[3])


def _shade(colour: Colour) -> Colour:
    """Dark enough for a label to stay readable on it."""
    return (colour[0] // 4, colour[1] * 2 // 5, colour[2] * 3 // 5)
