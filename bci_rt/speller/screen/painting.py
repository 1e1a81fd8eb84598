"""The pictures of the speller's screen: frames with see-through keys, labels and the stimulus."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from PIL import Image, ImageDraw, ImageOps

from bci_rt.display.scene import BAD, PANEL, Colour
from bci_rt.display.text import font, shaped, width

GUTTER = 4
Box = tuple[float, float, float, float]
"""Left, top, width and height on the page."""
_SIDE = 512
"""Of the stimulus, in pixels."""


@dataclass(frozen=True)
class Label:
    """Lines of text in the middle of a box. `size` is their greatest height, and they shrink to fit."""

    box: Box
    lines: tuple[str, ...]
    size: float
    colour: Colour


def paint_frame(
    area: Box,
    boxes: Iterable[Box],
    red: Box | None,
    labels: Sequence[Label],
    across: int,
    down: int,
    ground: Colour,
) -> Image.Image:
    """`area` in `across` × `down` pixels, with a hole for each box, and a border within the `red` one."""
    holes, scale = Image.new("L", (2 * across, 2 * down), 255), across / area[2]

    def corners(box: Box, zoom: float) -> list[float]:
        x, y = box[0] - area[0], box[1] - area[1]
        return [zoom * value for value in (x + GUTTER, y + GUTTER, x + box[2] - GUTTER, y + box[3] - GUTTER)]

    pen = ImageDraw.Draw(holes)
    for box in boxes:
        pen.rounded_rectangle(corners(box, 2 * scale), 24 * scale, fill=0)
    image = Image.new("RGBA", (across, down), ground)
    image.putalpha(holes.reduce(2))
    if red:
        border = max(1, round(4 * scale))
        ImageDraw.Draw(image).rounded_rectangle(corners(red, scale), 12 * scale, outline=BAD, width=border)
    return Image.alpha_composite(image, paint_labels(area, labels, across, down))


def paint_labels(area: Box, labels: Sequence[Label], across: int, down: int) -> Image.Image:
    ground = labels[0].colour if labels else PANEL
    image, scale = Image.new("RGBA", (across, down), (*ground, 0)), across / area[2]
    pen = ImageDraw.Draw(image)
    for label in labels:
        left, top, wide, high = label.box
        size = min(label.size, high / (1.3 * len(label.lines) + 0.3))
        size *= min(1.0, (wide - 24) / max(1.0, *(width(line, size) for line in label.lines)))
        for number, line in enumerate(label.lines):
            y = top - area[1] + high / 2 + 1.3 * size * (number - (len(label.lines) - 1) / 2)
            centre = (scale * (left - area[0] + wide / 2), down / area[3] * y)
            pen.text(
                centre, shaped(line), fill=label.colour, font=font(max(1, round(size * scale))), anchor="mm"
            )
    return image


def paint_stimulus(picture: Image.Image, across: int, down: int) -> Image.Image:
    """A key that shows `picture` in place of its label."""
    image = Image.new("RGBA", (across, down), (*PANEL, 0))
    ImageDraw.Draw(image).rounded_rectangle((0, 0, across - 1, down - 1), min(down // 8, 14), fill=PANEL)
    fitted = ImageOps.contain(picture, (across - 2, down - 2), Image.Resampling.LANCZOS)
    image.alpha_composite(fitted, ((across - fitted.width) // 2, (down - fitted.height) // 2))
    return image


def _sunglasses_face() -> Image.Image:
    image = Image.new("RGBA", (_SIDE, _SIDE), (255, 200, 40, 0))
    pen, black = ImageDraw.Draw(image), (18, 18, 22)
    pen.ellipse((6, 6, 506, 506), fill=(255, 205, 50), outline=(226, 148, 20), width=14)
    pen.rounded_rectangle((34, 150, 478, 186), 14, fill=black)
    for left in (66, 276):
        pen.rounded_rectangle(
            (left, 160, left + 170, 288), 62, fill=black, corners=(False, False, True, True)
        )
        pen.line((left + 58, 188, left + 34, 234), fill=(150, 160, 178), width=14)
    pen.chord((136, 236, 376, 440), 0, 180, fill=(110, 50, 12))
    pen.rounded_rectangle((162, 338, 350, 372), 16, fill=(255, 255, 255), corners=(False, False, True, True))
    return image


def stimulus_image(path: str | None) -> Image.Image:
    """The picture that replaces a key while it flashes: the one at `path`, or else a face."""
    if path is None:
        return _sunglasses_face()
    with Image.open(path) as image:
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    upright.thumbnail((_SIDE, _SIDE))
    return upright
