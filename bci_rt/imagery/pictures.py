"""The cues' pictures, drawn as strokes with round ends on a square of 100 by 100."""

from itertools import pairwise

from PIL import Image, ImageDraw

from bci_rt.display.scene import Colour
from bci_rt.imagery.settings import ANY, IMAGERY, REST

Stroke = tuple[float, ...]
"""Width, then x and y of each point. A negative width erases."""

_PALM: list[Stroke] = [(22, 46, 54, 60, 55, 58, 68, 48, 68, 46, 54), (22, 53, 70, 53, 85)]
_HAND: list[Stroke] = [
    *_PALM,
    (8, 39, 52, 37, 17),
    (8, 48.5, 50, 48.5, 10),
    (8, 58, 50, 60, 15),
    (7.5, 67, 54, 71, 27),
    (9.5, 42, 71, 30, 60, 23, 47),
]
_SPREAD: list[Stroke] = [
    *_PALM,
    (8, 40, 52, 31, 19),
    (8, 49, 50, 48, 10),
    (8, 58, 50, 66, 16),
    (7.5, 66, 56, 80, 34),
    (9.5, 42, 71, 28, 64, 18, 54),
]
_FIST: list[Stroke] = [
    (26, 41, 48, 59, 48, 56, 62, 45, 62, 41, 48),
    (24, 51, 66, 51, 84),
    *[(w, x, top, x, 49) for x, top in ((66.5, 34), (56, 30), (45, 28), (34, 30)) for w in (-13, 10)],
    (-13.5, 28, 55, 52, 55),
    (10.5, 38, 68, 27, 55, 52, 55),
]
_FOOT: list[Stroke] = [
    (26, 44, 38, 56, 42),
    (19, 59, 44, 55, 64, 49, 82),
    (16, 46, 46, 52, 62),
    (23, 48, 83, 48, 84),
    (13, 36, 12, 36, 15),
    (8, 49, 13, 49, 16),
    (7.5, 58, 16, 58, 19),
    (7, 66, 21, 65.5, 23),
    (6, 72, 28, 71.5, 29.5),
]


def _arrow(tail: float, tip: float, y: float, size: float) -> list[Stroke]:
    barb = tip + (size if tail > tip else -size)
    return [(size / 2, tail, y, tip, y), (size / 2, barb, y - size, tip, y, barb, y + size)]


def _mirrored(strokes: list[Stroke]) -> list[Stroke]:
    return [tuple(100 - value if i % 2 else value for i, value in enumerate(stroke)) for stroke in strokes]


_PICTURES: dict[str, list[Stroke]] = {
    "left": _mirrored(_HAND),
    "right": _HAND,
    "hand": _HAND,
    "foot": _FOOT,
    "close": _FIST + _arrow(2, 16, 44, 6) + _arrow(98, 80, 44, 6),
    "open": _SPREAD + _arrow(22, 4, 78, 6) + _arrow(78, 96, 78, 6),
    REST: [(80, 50, 50, 50, 50), (-70, 50, 50, 50, 50), (9, 41, 36, 41, 64), (9, 59, 36, 59, 64)],
    IMAGERY: _HAND,
    ANY: [(9, 33, 32, 38, 21, 50, 17, 62, 21, 67, 32, 62, 43, 50, 52, 50, 61), (12, 50, 80, 50, 80)],
}


def has_picture(name: str) -> bool:
    return name in _PICTURES


def paint(name: str, colour: Colour, width: int, height: int) -> Image.Image:
    unit = max(width, height) * 3 / 100
    mask = Image.new("L", (round(100 * unit),) * 2)
    draw = ImageDraw.Draw(mask)
    for thickness, *path in _PICTURES[name]:
        ink, radius = 255 * (thickness > 0), abs(thickness) * unit / 2
        points = [(x * unit, y * unit) for x, y in zip(path[::2], path[1::2], strict=True)]
        for ends in pairwise(points):
            draw.line(ends, ink, round(2 * radius))
        for x, y in points:
            draw.ellipse((x - radius, y - radius, x + radius, y + radius), ink)
    picture = Image.new("RGBA", (width, height), colour)
    picture.putalpha(mask.resize((width, height), Image.Resampling.LANCZOS))
    return picture
