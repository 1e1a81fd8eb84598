"""The screens that all paradigms share: instructions, countdown, break, pause and thanks."""

from functools import lru_cache

from bci_rt.display.scene import ACCENT, DIM, HEIGHT, TEXT, WARN, WIDTH, Canvas, Colour
from bci_rt.display.text import wrap
from bci_rt.display.views import Notice


def draw_notice(canvas: Canvas, view: Notice) -> None:
    if view.count:
        canvas.text(view.title, WIDTH / 2, 300, 40, DIM)
        canvas.text(view.count, WIDTH / 2, 470, 170, TEXT)
        return
    top, rows = _lay_out(view.lines, view.warning)
    canvas.text(view.title, WIDTH / 2, top, 56)
    canvas.box(WIDTH / 2 - 60, top + 54, 120, 5, ACCENT)
    for line, y, size, colour in rows:
        canvas.text(line, WIDTH / 2, top + y, size, colour)
    if view.footer:
        canvas.text(view.footer, WIDTH / 2, HEIGHT - 55, 24, DIM)


@lru_cache(maxsize=16)
def _lay_out(
    paragraphs: tuple[str, ...], warning: str
) -> tuple[float, list[tuple[str, float, float, Colour]]]:
    rows: list[tuple[str, float, float, Colour]] = []
    y = 125.0
    for text, size, colour in [*((p, 32, TEXT) for p in paragraphs), (warning, 28, WARN)]:
        for line in wrap(text, size, 1240) if text else ():
            rows.append((line, y, size, colour))
            y += 1.4 * size
        y += 24
    return max(70.0, (HEIGHT - y) / 2), rows
