"""Text as pictures, in any script that DejaVu Sans has, with Persian joined and set right to left."""

import re
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from bci_rt.display.scene import Colour

_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff]")


@cache
def font(pixels: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    """The copy that Matplotlib carries, so that every system shows the same."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    file = (
        Path(spec.origin).parent
        / "mpl-data/fonts/ttf"
        / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    )
    return ImageFont.truetype(file, max(pixels, 1), layout_engine=ImageFont.Layout.BASIC)


def right_to_left(text: str) -> bool:
    return _RIGHT_TO_LEFT.search(text) is not None


@lru_cache(maxsize=1024)
def shaped(text: str) -> str:
    """The glyphs of `text` from left to right."""
    if not right_to_left(text):
        return text
    from arabic_reshaper import reshape
    from bidi.algorithm import get_display

    return str(get_display(reshape(text), base_dir="R"))


@lru_cache(maxsize=1024)
def width(text: str, size: float, bold: bool = False) -> float:
    return font(100, bold).getlength(shaped(text)) * size / 100


def wrap(text: str, size: float, room: float) -> list[str]:
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and width(f"{lines[-1]} {word}", size) > room:
            lines.append(word)
        else:
            lines[-1] = f"{lines[-1]} {word}" if lines[-1] else word
    return lines


def paint_text(text: str, pixels: int, colour: Colour) -> Image.Image:
    """One line on a transparent ground, centred."""
    face, glyphs = font(pixels), shaped(text)
    size = (2 * (int(face.getlength(glyphs)) // 2) + 6, 2 * int(pixels * 0.8) + 2)
    image = Image.new("RGBA", size, (*colour, 0))
    ImageDraw.Draw(image).text((size[0] / 2, size[1] / 2), glyphs, fill=colour, font=face, anchor="mm")
    return image
