"""The speller's screen: the prompt, the text and the grid."""

from collections.abc import Iterable
from functools import partial
from itertools import accumulate
from typing import Any

from PIL import Image, ImageDraw, ImageOps

from bci_rt.display.scene import ACCENT, BACKGROUND, DIM, GOOD, PANEL, TEXT, WARN, Canvas, Colour
from bci_rt.display.text import font, shaped, width
from bci_rt.speller.face import stimulus_image
from bci_rt.speller.layout import Layout
from bci_rt.speller.views import GridView

LEFT, TOP, GRID_WIDTH, GRID_HEIGHT = 30, 150, 1540, 730
LIT = (255, 255, 255)
_LABEL = (158, 166, 181)
_WORD = (150, 195, 240)
_GUTTER = 4

Cell = tuple[float, float, float, float]


def cells(layout: Layout) -> dict[str, Cell]:
    """Left, top, width and height of each key on the page."""
    shares = layout.widths or [1.0] * len(layout.rows[0])
    widths = [GRID_WIDTH * share / sum(shares) for share in shares]
    starts, height = [0.0, *accumulate(widths)], GRID_HEIGHT / len(layout.rows)
    return {
        key: (
            LEFT + (GRID_WIDTH - starts[c + 1] if layout.right_to_left else starts[c]),
            TOP + r * height,
            widths[c],
            height,
        )
        for r, row in enumerate(layout.rows)
        for c, key in enumerate(row)
    }


class SpellerScene:
    """The grid is one picture with see-through keys, so that lighting a key is a box beneath it."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._layout = Layout.model_validate(settings["layout"])
        self._cells = cells(self._layout)
        self._slots = self._layout.key_set.slots("Word") + self._layout.key_set.slots("Phrase")
        self._columns: dict[float, list[str]] = {}
        for key in self._slots:
            self._columns.setdefault(self._cells[key][0], []).append(key)
        self._face = stimulus_image(settings["image"]) if settings["stimulus"] == "emoji" else None

    def rehearsal(self) -> Iterable[GridView]:
        return [GridView(lit=tuple(self._layout.keys))]

    def draw(self, canvas: Canvas, view: GridView, evidence: dict[str, float]) -> None:
        lit, asleep = view.lit, view.asleep
        canvas.box(LEFT + 1, TOP + 1, GRID_WIDTH - 2, GRID_HEIGHT - 2, BACKGROUND if asleep else PANEL)
        for key, colour in ((view.chosen, _shade(GOOD)), *((key, _shade(ACCENT)) for key in view.marked)):
            if key:
                self._fill(canvas, key, colour)
        for key in () if self._face else lit:
            self._fill(canvas, key, LIT)
        canvas.picture(
            "grid", self._paint_grid, LEFT + GRID_WIDTH / 2, TOP + GRID_HEIGHT / 2, GRID_WIDTH, GRID_HEIGHT
        )
        for left, keys in self._columns.items():
            offers = tuple((key, view.offers.get(key, "")) for key in keys)
            room = self._cells[keys[0]][2]
            paint = partial(self._paint_labels, offers, left, room)
            canvas.picture(offers, paint, left + room / 2, TOP + GRID_HEIGHT / 2, room, GRID_HEIGHT)
        for key in lit if self._face else ():
            left, top, across, down = self._cells[key]
            canvas.picture(
                "face",
                self._paint_face,
                left + across / 2,
                top + down / 2,
                across - 2 * _GUTTER,
                down - 2 * _GUTTER,
            )
        self._draw_text(canvas, view)

    def _fill(self, canvas: Canvas, key: str, colour: Colour) -> None:
        left, top, across, down = self._cells[key]
        canvas.box(left + 2, top + 2, across - 4, down - 4, colour)

    def _draw_text(self, canvas: Canvas, view: GridView) -> None:
        start, end = (LEFT + 8, "left"), (LEFT + GRID_WIDTH - 8, "right")
        if self._layout.right_to_left:
            start, end = end, start
        canvas.text(view.prompt, start[0], 40, 32, WARN if view.asleep else ACCENT, start[1])
        canvas.text(view.status, end[0], 40, 26, DIM, end[1])
        typed = view.typed + "_"
        while width(typed, 46) > GRID_WIDTH - 30:
            typed = "…" + typed[2:]
        canvas.text(typed, start[0], 100, 46, TEXT, start[1])

    def _paint_grid(self, across: int, down: int) -> Image.Image:
        holes, scale = Image.new("L", (2 * across, 2 * down), 255), 2 * across / GRID_WIDTH
        pen = ImageDraw.Draw(holes)
        for left, top, wide, high in self._cells.values():
            x, y = left - LEFT, top - TOP
            corners = (x + _GUTTER, y + _GUTTER, x + wide - _GUTTER, y + high - _GUTTER)
            pen.rounded_rectangle([scale * value for value in corners], 12 * scale, fill=0)
        image = Image.new("RGBA", (across, down), BACKGROUND)
        image.putalpha(holes.reduce(2))
        labels = [(key, self._layout.labels.get(key, key)) for key in self._cells if key not in self._slots]
        return Image.alpha_composite(image, self._paint_labels(labels, LEFT, GRID_WIDTH, across, down))

    def _paint_labels(
        self, labels: Iterable[tuple[str, str]], origin: float, room: float, across: int, down: int
    ) -> Image.Image:
        image, scale = Image.new("RGBA", (across, down), (*_LABEL, 0)), across / room
        pen = ImageDraw.Draw(image)
        for key, label in labels:
            left, top, wide, high = self._cells[key]
            label = label if len(label) <= 24 else label[:23] + "…"
            size = high * (0.5 if len(label) == 1 and key not in self._slots else 0.32)
            size *= min(1.0, (wide - 24) / max(width(label, size), 1))
            centre = (scale * (left - origin + wide / 2), down / GRID_HEIGHT * (top - TOP + high / 2))
            colour = _WORD if key in self._slots else _LABEL
            pen.text(centre, shaped(label), fill=colour, font=font(round(size * scale)), anchor="mm")
        return image

    def _paint_face(self, across: int, down: int) -> Image.Image:
        assert self._face
        image = Image.new("RGBA", (across, down), (*PANEL, 0))
        ImageDraw.Draw(image).rounded_rectangle((0, 0, across - 1, down - 1), down // 8, fill=PANEL)
        face = ImageOps.contain(self._face, (across - 2, down - 2), Image.Resampling.LANCZOS)
        image.alpha_composite(face, ((across - face.width) // 2, (down - face.height) // 2))
        return image


def _shade(colour: Colour) -> Colour:
    """Dark enough for a label to stay readable on it."""
    return (colour[0] // 4, colour[1] * 2 // 5, colour[2] * 3 // 5)
