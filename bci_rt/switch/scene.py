"""The switch's screen: the cue, and under it the evidence, the dwell and the refractory time."""

from collections.abc import Iterable
from typing import Any

from PIL import Image, ImageDraw

from bci_rt.display.scene import ACCENT, DIM, GOOD, PANEL, TEXT, WARN, WIDTH, Canvas, Colour
from bci_rt.switch.views import Picture, SwitchView

_MIDDLE = WIDTH / 2
_LEFT, _LENGTH = 400, 800
_ARROW = ((0.36, 0), (0.64, 0), (0.64, 0.55), (0.9, 0.55), (0.5, 1), (0.1, 0.55), (0.36, 0.55))
_LIT = 0.7
"""The lamp stays on while more than this share of the refractory time is left."""


class SwitchScene:
    def __init__(self, settings: dict[str, Any]) -> None:
        """The screen is the same under all settings."""

    def rehearsal(self) -> Iterable[SwitchView]:
        return [SwitchView(picture, meter) for picture in Picture for meter in (False, True)]

    def draw(self, canvas: Canvas, view: SwitchView, evidence: dict[str, float]) -> None:
        show, y = view.picture, 300 if view.meter else 450
        if show is Picture.CROSS:
            canvas.box(_MIDDLE - 70, y - 6, 140, 12, GOOD)
            canvas.box(_MIDDLE - 6, y - 70, 12, 140, GOOD)
        elif show is Picture.MOVE:
            canvas.picture("arrow", _paint_arrow, _MIDDLE, y, 240, 280)
        elif show is Picture.REST:
            canvas.text("Rest", _MIDDLE, y - 20, 72)
            canvas.text("Leave your feet alone", _MIDDLE, y + 60, 32, DIM)
        elif show is Picture.FREE:
            canvas.text("Move your feet when you like", _MIDDLE, y, 48)
        if view.meter:
            canvas.text(view.status, _MIDDLE, 50, 28, DIM)
            self._draw_meter(canvas, evidence)

    def _draw_meter(self, canvas: Canvas, evidence: dict[str, float]) -> None:
        chance, threshold = evidence.get("probability", 0), evidence.get("threshold", 1)
        resting = evidence.get("refractory", 0)
        colour = DIM if resting else GOOD if chance > threshold else ACCENT
        _draw_bar(canvas, "Evidence", 640, 56, chance, colour)
        canvas.box(_LEFT + threshold * _LENGTH - 2, 600, 4, 80, TEXT)
        _draw_bar(canvas, "Hold", 725, 28, 1 if resting > _LIT else evidence.get("dwell", 0), GOOD)
        _draw_bar(canvas, "Wait", 785, 28, resting, DIM)
        if resting > _LIT:
            canvas.text("Activated", _MIDDLE, 530, 64, GOOD)
        elif evidence.get("blocked"):
            canvas.text("Waiting for a clean signal", _MIDDLE, 530, 36, WARN)


def _draw_bar(canvas: Canvas, label: str, y: float, height: float, share: float, colour: Colour) -> None:
    canvas.text(label, _LEFT - 24, y, 28, DIM, "right")
    canvas.box(_LEFT, y - height / 2, _LENGTH, height, PANEL)
    if share > 0:
        canvas.box(_LEFT, y - height / 2, share * _LENGTH, height, colour)


def _paint_arrow(across: int, down: int) -> Image.Image:
    image = Image.new("RGBA", (2 * across, 2 * down), (*TEXT, 0))
    ImageDraw.Draw(image).polygon([(2 * across * x, 2 * down * y) for x, y in _ARROW], fill=TEXT)
    return image.reduce(2)
