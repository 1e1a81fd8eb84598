"""The screens of a trial. Every cue stands in the middle, so that none draws the eyes to its side."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bci_rt.display.scene import ACCENT, BAD, DIM, GOOD, PANEL, TEXT, WARN, WIDTH, Canvas, Colour
from bci_rt.display.views import View
from bci_rt.imagery.pictures import caption, has_picture, paint
from bci_rt.imagery.settings import ANY, ImagerySettings
from bci_rt.imagery.views import Cross, Decided, Imagine

_X, _Y = WIDTH / 2, 340
_REACH = 280
"""Half the length of a bar."""


class ImageryScene:
    def __init__(self, settings: dict[str, Any]) -> None:
        checked = ImagerySettings.model_validate(settings)
        self._meanings, self._outputs = checked.meanings, checked.outputs

    def rehearsal(self) -> Iterator[View]:
        for cue in (*self._meanings, ANY):
            yield Imagine(cue, feedback=True)
            for decided in (*self._outputs, ""):
                yield Decided(cue, decided)

    def draw(self, canvas: Canvas, view: View, evidence: dict[str, float]) -> None:
        match view:
            case Cross():
                canvas.box(_X - 40, _Y - 4, 80, 8, TEXT)
                canvas.box(_X - 4, _Y - 40, 8, 80, TEXT)
            case Imagine(cue, feedback):
                _large(canvas, cue, TEXT)
                if feedback:
                    bars = self._one_bar if len(self._outputs) == 2 else self._bar_for_each
                    bars(canvas, self._meanings.get(cue), evidence)
            case Decided(cue, decided):
                self._result(canvas, self._meanings.get(cue), decided)

    def _one_bar(self, canvas: Canvas, wanted: str | None, evidence: dict[str, float]) -> None:
        """Grows from the middle towards the likelier class."""
        first, second = self._outputs
        length = _REACH * (evidence.get(second, 0) - evidence.get(first, 0))
        colour = GOOD if wanted == (second if length > 0 else first) else ACCENT
        canvas.box(_X - _REACH, 660, 2 * _REACH, 48, PANEL)
        canvas.box(_X + min(length, 0), 660, abs(length), 48, colour)
        canvas.box(_X - 2, 650, 4, 68, DIM)
        for name, side in ((first, -1), (second, 1)):
            _small(canvas, name, _X + side * (_REACH + 80), 684, 110, TEXT if wanted in (name, None) else DIM)

    def _bar_for_each(self, canvas: Canvas, wanted: str | None, evidence: dict[str, float]) -> None:
        pitch = 240 / len(self._outputs)
        for row, name in enumerate(self._outputs):
            y = 625 + (row + 0.5) * pitch
            length = 2 * _REACH * evidence.get(name, 0)
            canvas.box(_X - _REACH, y - pitch / 4, 2 * _REACH, pitch / 2, PANEL)
            canvas.box(_X - _REACH, y - pitch / 4, length, pitch / 2, GOOD if name == wanted else ACCENT)
            _small(canvas, name, _X - _REACH - 80, y, 0.9 * pitch, TEXT if wanted in (name, None) else DIM)

    def _result(self, canvas: Canvas, wanted: str | None, decided: str) -> None:
        if not decided:
            canvas.text("No decision: the signal was disturbed", _X, _Y, 48, WARN)
        elif wanted is None:
            _large(canvas, decided, ACCENT)
        else:
            _large(canvas, decided, GOOD if decided == wanted else BAD)
            words = "Correct" if decided == wanted else f"Missed: the cue was {caption(wanted).lower()}"
            canvas.text(words, _X, 684, 40)


def _large(canvas: Canvas, name: str, colour: Colour) -> None:
    if has_picture(name):
        canvas.picture((name, colour), partial(paint, name, colour), _X, _Y, 360, 360)
        canvas.text(caption(name), _X, _Y + 230, 44, colour)
    else:
        canvas.text(caption(name), _X, _Y, 96, colour)


def _small(canvas: Canvas, name: str, x: float, y: float, size: float, colour: Colour) -> None:
    if has_picture(name):
        canvas.picture((name, colour), partial(paint, name, colour), x, y, size, size)
    elif x < _X:
        canvas.text(caption(name), x + 50, y, 30, colour, "right")
    else:
        canvas.text(caption(name), x - 50, y, 30, colour, "left")
