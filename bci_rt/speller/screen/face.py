"""The picture that replaces a key while it flashes."""

from PIL import Image, ImageDraw, ImageOps

_SIDE = 512


def sunglasses_face() -> Image.Image:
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
    if path is None:
        return sunglasses_face()
    with Image.open(path) as image:
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    upright.thumbnail((_SIDE, _SIDE))
    return upright
