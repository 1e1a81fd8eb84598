"""The switch's screen: the cue, and under it the bars for the signal, the dwell and the refractory time."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from PIL import Image, ImageDraw

from bci_rt.display.scene import ACCENT, DIM, GOOD, PANEL, TEXT, WARN, WIDTH, Canvas, Colour
from bci_rt.switch import wording
from bci_rt.switch.board.scene import draw_board
from bci_rt.switch.views import BoardView, Picture, SwitchView

_MIDDLE = WIDTH / 2
_LEFT, _LENGTH = 400, 800
_DOWN_ARROW = ((0.36, 0), (0.64, 0), (0.64, 0.55), (0.9, 0.55), (0.5, 1), (0.1, 0.55), (0.36, 0.55))
_UP_ARROW = tuple((x, 1 - y) for x, y in _DOWN_ARROW)
_LIT = 0.7
"""An activation is shown while more than this share of the refractory time is left."""


class SwitchScene:
    def __init__(self, settings: dict[str, Any]) -> None:
        self._language, self._published = settings["language"], settings["cue_style"] == "published"
        self._say = partial(wording.in_language, language=self._language)

    def rehearsal(self) -> Iterable[SwitchView]:
        return [SwitchView(picture, meter) for picture in Picture for meter in (False, True)]

    def draw(self, canvas: Canvas, view: SwitchView | BoardView, evidence: dict[str, float]) -> None:
        if isinstance(view, BoardView):
            draw_board(canvas, view, evidence)
            return
        self._draw_cue(canvas, view.picture, 260 if view.meter else 430)
        if view.meter:
            canvas.text(view.status, _MIDDLE, 50, 28, DIM)
            self._draw_meter(canvas, evidence)

    def _draw_cue(self, canvas: Canvas, picture: Picture, y: float) -> None:
        """The cues to lift and to stay have the same place and lit area, so that they evoke the same."""
        match picture:
            case Picture.CROSS:
                colour = GOOD if self._published else DIM
                canvas.box(_MIDDLE - 70, y - 6, 140, 12, colour)
                canvas.box(_MIDDLE - 6, y - 70, 12, 140, colour)
            case Picture.MOVE if self._published:
                canvas.picture("down", partial(_paint, _DOWN_ARROW), _MIDDLE, y, 240, 280)
            case Picture.MOVE:
                canvas.picture("up", partial(_paint, _UP_ARROW), _MIDDLE, y, 200, 220)
                canvas.text(self._say(wording.LIFT), _MIDDLE, y + 165, 56)
            case Picture.STILL:
                canvas.box(_MIDDLE - 61, y - 61, 122, 122, TEXT)
                canvas.text(self._say(wording.STAY), _MIDDLE, y + 165, 56)
            case Picture.REST:
                canvas.text(self._say(wording.REST), _MIDDLE, y - 20, 72)
                canvas.text(self._say(wording.NOTHING_TO_DO), _MIDDLE, y + 60, 32, DIM)
            case Picture.FREE:
                canvas.text(self._say(wording.ANY_TIME), _MIDDLE, y, 48)

    def _draw_meter(self, canvas: Canvas, evidence: dict[str, float]) -> None:
        probability, threshold = evidence.get("probability", 0), evidence.get("threshold", 1)
        resting = evidence.get("refractory", 0)
        colour = DIM if resting else GOOD if probability > threshold else ACCENT
        held = 1 if resting > _LIT else evidence.get("dwell", 0)
        self._draw_bar(canvas, wording.SURE, wording.SURE_MEANS, 640, 56, probability, colour)
        canvas.box(_LEFT + threshold * _LENGTH - 2, 600, 4, 80, TEXT)
        self._draw_bar(canvas, wording.HOLD, wording.HOLD_MEANS, 725, 28, held, GOOD)
        self._draw_bar(canvas, wording.WAIT, wording.WAIT_MEANS, 785, 28, resting, DIM)
        if resting > _LIT:
            canvas.text(self._say(wording.ACTIVATED), _MIDDLE, 530, 64, GOOD)
        elif evidence.get("blocked"):
            canvas.text(self._say(wording.BLOCKED), _MIDDLE, 530, 36, WARN)

    def _draw_bar(
        self, canvas: Canvas, name: str, meaning: str, y: float, height: float, share: float, colour: Colour
    ) -> None:
        canvas.text(self._say(name), _LEFT - 24, y, 28, TEXT, "right")
        canvas.text(self._say(meaning), _LEFT + _LENGTH + 24, y, 24, DIM, "left")
        canvas.box(_LEFT, y - height / 2, _LENGTH, height, PANEL)
        if share > 0:
            canvas.box(_LEFT, y - height / 2, share * _LENGTH, height, colour)


def _paint(corners: tuple[tuple[float, float], ...], across: int, down: int) -> Image.Image:
    image = Image.new("RGBA", (2 * across, 2 * down), (*TEXT, 0))
    ImageDraw.Draw(image).polygon([(2 * across * x, 2 * down * y) for x, y in corners], fill=TEXT)
    return image.reduce(2)
