"""Draws the screens of motor imagery.

The picture and the bar stand in the middle, and the bar rises for every class alike. Anything that
pointed or grew to one side would draw the eyes there, and a decoder could learn that in place of imagery.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bci_rt.display.scene import ACCENT, BAD, DIM, GOOD, HEIGHT, PANEL, TEXT, WARN, WIDTH, Canvas, Colour
from bci_rt.display.text import wrap
from bci_rt.display.views import View
from bci_rt.imagery import wording
from bci_rt.imagery.answers import NO, UNSURE, YES
from bci_rt.imagery.pictures import has_picture, paint
from bci_rt.imagery.settings import ANY, ImagerySettings
from bci_rt.imagery.views import Answered, Asking, Cross, Decided, Imagine, Waiting

BAR = (38, 84, 140)
_X, _Y = WIDTH / 2, HEIGHT / 2
_BAR_SIZE, _PICTURE_SIZE = 300, 250
_CAPTION_Y = _Y + 195


class ImageryScene:
    def __init__(self, settings: dict[str, Any]) -> None:
        checked = ImagerySettings.model_validate(settings)
        self._meanings, self._outputs, self._language = checked.meanings, checked.outputs, checked.language
        self._answers = checked.answers

    def rehearsal(self) -> Iterator[View]:
        for cue in dict.fromkeys((*self._meanings, *self._outputs, ANY)):
            yield Imagine(cue)
            for decided in (*self._outputs, ""):
                yield Decided(cue, decided)
        if self._answers:
            yield from (Asking("", *self._outputs[::order]) for order in (1, -1))

    def draw(self, canvas: Canvas, view: View, evidence: dict[str, float]) -> None:
        match view:
            case Cross():
                _cross(canvas)
            case Imagine():
                self._imagine(canvas, view, evidence)
            case Decided(cue, decided):
                self._decided(canvas, self._meanings.get(cue), decided)
            case Waiting():
                canvas.text(wording.say(wording.WAITING, self._language), _X, _Y, 44, DIM)
            case Asking():
                self._asking(canvas, view)
            case Answered():
                self._answered(canvas, view)

    def _imagine(self, canvas: Canvas, view: Imagine, evidence: dict[str, float]) -> None:
        """Feedback is the probability of the cued class; with no cue, of the likeliest, which is shown."""
        shown, chance = view.cue, 1 / len(self._outputs)
        level = chance + (1 - chance) * view.elapsed
        if view.feedback and evidence:
            if view.cue == ANY and max(evidence.values()) > chance:
                shown = max(evidence, key=evidence.__getitem__)
            level = evidence.get(self._meanings.get(shown, shown), chance)
        _bar(canvas, level, chance)
        self._picture(canvas, shown, TEXT)

    def _decided(self, canvas: Canvas, wanted: str | None, decided: str) -> None:
        words = wording.outcome(wanted, decided, self._language)
        if not decided:
            canvas.text(words, _X, _Y, 48, WARN)
        elif wanted is None:
            self._picture(canvas, decided, ACCENT)
        else:
            self._picture(canvas, decided, GOOD if decided == wanted else BAD)
            canvas.text(words, _X, _CAPTION_Y + 80, 40)

    def _asking(self, canvas: Canvas, view: Asking) -> None:
        language = self._language
        _question(canvas, view.question or wording.say(wording.LISTEN, language))
        for answer, name, y in ((YES, view.yes, _Y + 20), (NO, view.no, _Y + 130)):
            if name:
                word = wording.say(wording.ANSWER_WORDS[answer], language)
                canvas.text(f"{word}: {wording.caption(name, language).lower()}", _X, y, 72, ACCENT)

    def _answered(self, canvas: Canvas, view: Answered) -> None:
        _question(canvas, view.question)
        word = wording.say(wording.ANSWER_WORDS[view.answer], self._language)
        canvas.text(word, _X, _Y + 70, 130, WARN if view.answer == UNSURE else GOOD)

    def _picture(self, canvas: Canvas, name: str, colour: Colour) -> None:
        caption = wording.caption(name, self._language)
        if has_picture(name):
            canvas.picture((name, colour), partial(paint, name, colour), _X, _Y, _PICTURE_SIZE, _PICTURE_SIZE)
            canvas.text(caption, _X, _CAPTION_Y, 44, colour)
        else:
            canvas.text(caption, _X, _Y, max(44, min(80, 1.5 * _BAR_SIZE / len(caption))), colour)


def _question(canvas: Canvas, words: str) -> None:
    """Above the middle, on as many lines as it needs."""
    lines = wrap(words, 48, WIDTH - 240) if words else []
    for row, line in enumerate(lines):
        canvas.text(line, _X, _Y - 110 - 64 * (len(lines) - 1 - row), 48)


def _cross(canvas: Canvas) -> None:
    canvas.box(_X - 40, _Y - 4, 80, 8, TEXT)
    canvas.box(_X - 4, _Y - 40, 8, 80, TEXT)


def _bar(canvas: Canvas, level: float, chance: float) -> None:
    """Filled from below up to `level`, with a tick on each side at `chance`; both go from 0 to 1."""
    left, bottom = _X - _BAR_SIZE / 2, _Y + _BAR_SIZE / 2
    canvas.box(left, bottom - _BAR_SIZE, _BAR_SIZE, _BAR_SIZE, PANEL)
    canvas.box(left, bottom - level * _BAR_SIZE, _BAR_SIZE, level * _BAR_SIZE, BAR)
    for x in (left - 18, left + _BAR_SIZE + 4):
        canvas.box(x, bottom - chance * _BAR_SIZE - 2, 14, 4, DIM)
