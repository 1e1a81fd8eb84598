"""Draws what all paradigms share: the session's notices, and the helper's panel."""

from functools import lru_cache

from bci_rt.display import controls
from bci_rt.display.controls import BUTTON_ROW_HEIGHT, BUTTON_WIDTH, Action, Button, Panel
from bci_rt.display.scene import (
    ACCENT,
    BACKGROUND,
    BAD,
    DIM,
    HEIGHT,
    PANEL,
    TEXT,
    WARN,
    WIDTH,
    Canvas,
    Colour,
)
from bci_rt.display.text import right_to_left, wrap
from bci_rt.display.views import Notice

_RED = (200, 20, 20)
_WHITE = (255, 255, 255)
_BUTTON = (58, 64, 78)
_URGENT = {Action.ANSWER: _WHITE, Action.SILENCE: WARN, Action.STOP: BAD}
_LINE_HEIGHT = 60
_SHOWN_CHARACTERS = 50
"""Of a typed line. So many always fit, and are quick to paint again after each key."""
_LEADING = 1.4
_MARGIN = 20

Row = tuple[str, float, float, Colour]
"""A centred line of text, with its y, size and colour."""


def draw_notice(canvas: Canvas, view: Notice) -> None:
    if view.count:
        canvas.text(view.title, WIDTH / 2, 300, 40, DIM)
        canvas.text(view.count, WIDTH / 2, 470, 170, TEXT)
        return
    top, rows = _lay_out_notice(view.lines, view.warning)
    canvas.text(view.title, WIDTH / 2, top, 56)
    canvas.box(WIDTH / 2 - 60, top + 54, 120, 5, ACCENT)
    for line, y, size, colour in rows:
        canvas.text(line, WIDTH / 2, top + y, size, colour)
    if view.footer:
        canvas.text(view.footer, WIDTH / 2, HEIGHT - 55, 24, DIM)


@lru_cache(maxsize=16)
def _lay_out_notice(paragraphs: tuple[str, ...], warning: str) -> tuple[float, list[Row]]:
    rows: list[Row] = []
    y = 125.0
    for text, size, colour in [*((p, 32, TEXT) for p in paragraphs), (warning, 28, WARN)]:
        for line in wrap(text, size, 1240) if text else ():
            rows.append((line, y, size, colour))
            y += _LEADING * size
        y += 24
    return max(70.0, (HEIGHT - y) / 2), rows


def room_above(panel: Panel) -> float:
    """The share of the page's height that the panel leaves to the participant's screen."""
    return _lay_out_panel(panel)[0] / HEIGHT


def draw_panel(canvas: Canvas, panel: Panel) -> None:
    """During a call all that surrounds the shrunken screen is a steady red, to be seen from afar."""
    top, rows = _lay_out_panel(panel)
    if panel.banner.calling:
        side = WIDTH * (1 - top / HEIGHT) / 2
        canvas.box(0, 0, side, HEIGHT, _RED)
        canvas.box(WIDTH - side, 0, side, HEIGHT, _RED)
    canvas.box(0, top, WIDTH, HEIGHT - top, _RED if panel.banner.calling else PANEL)
    for text, y, size, colour in rows:
        canvas.text(text, WIDTH / 2, y, size, colour)
    if panel.line is not None:
        _draw_line(canvas, panel.line, panel.say(controls.WHAT_WAS_SAID))
    for button in panel.buttons:
        _draw_button(canvas, button, panel)


@lru_cache(maxsize=16)
def _lay_out_panel(panel: Panel) -> tuple[float, list[Row]]:
    """The panel's top and its messages, which are stacked upwards from the buttons and the typed line."""
    banner, typing = panel.banner, panel.line is not None
    colour = _WHITE if banner.calling else WARN
    messages = [(banner.advice, 32, colour)]
    if banner.sound_failed:
        messages.append((panel.say(controls.NO_SOUND), 24, colour))
    if banner.calling:
        how = controls.HOW_TO_ANSWER_BY_MOUSE if typing else controls.HOW_TO_ANSWER
        messages[:0] = [(panel.say(controls.CALLING), 90, _WHITE), (panel.say(how), 30, _WHITE)]
    top: float = HEIGHT - (BUTTON_ROW_HEIGHT if panel.buttons else 0) - (_LINE_HEIGHT if typing else 0)
    rows: list[Row] = []
    for text, size, colour in reversed(messages):
        for line in reversed(wrap(text, size, WIDTH - 2 * _MARGIN)) if text else ():
            top -= _LEADING * size
            rows.append((line, top + _LEADING * size / 2, size, colour))
    return top, rows


def _draw_line(canvas: Canvas, line: str, hint: str) -> None:
    top, size = HEIGHT - BUTTON_ROW_HEIGHT - _LINE_HEIGHT, 30
    canvas.box(8, top + 8, WIDTH - 16, _LINE_HEIGHT - 8, BACKGROUND)
    end = line if len(line) <= _SHOWN_CHARACTERS else "…" + line[-_SHOWN_CHARACTERS:]
    text = end + "_" if line else hint
    x, side = (WIDTH - _MARGIN, "right") if right_to_left(text) else (_MARGIN, "left")
    canvas.text(text, x, top + 4 + _LINE_HEIGHT / 2, size, TEXT if line else DIM, side)


def _draw_button(canvas: Canvas, button: Button, panel: Panel) -> None:
    colour = _URGENT.get(button.action, _BUTTON)
    top = HEIGHT - BUTTON_ROW_HEIGHT
    canvas.box(button.left + 8, top + 7, BUTTON_WIDTH - 16, BUTTON_ROW_HEIGHT - 14, colour)
    label = panel.say(button.action.value)
    if button.key:
        label += f" ({panel.say(button.key)})"
    middle = (button.left + BUTTON_WIDTH / 2, top + BUTTON_ROW_HEIGHT / 2)
    canvas.text(label, *middle, 24, TEXT if colour == _BUTTON else BACKGROUND)
