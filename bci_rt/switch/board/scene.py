"""The board's screen. The item on offer always stands large in one place, so the gaze need not move."""

from functools import lru_cache

from bci_rt.display.scene import (
    ACCENT,
    BACKGROUND,
    DIM,
    GOOD,
    HEIGHT,
    PANEL,
    TEXT,
    WARN,
    WIDTH,
    Canvas,
    Colour,
)
from bci_rt.display.text import width
from bci_rt.switch import wording
from bci_rt.switch.board.keys import Mode
from bci_rt.switch.views import BoardView

_MIDDLE = WIDTH / 2
_ROOM = WIDTH - 120
_TOP, _TILE, _GAP, _SIZE = 530, 72, 10, 32
"""Of the tiles: where their rows begin, how high each is, the gap between two, and their text's size."""
_WIDEST_TILE, _PADDING = 360, 30
_SMALLEST_TEXT = 22
_LEAST_SHOWN = 0.05
_BLACK, _FAINT = (0, 0, 0), (64, 62, 58)


def draw_board(canvas: Canvas, view: BoardView, evidence: dict[str, float]) -> None:
    if view.mode.sleeps:
        _draw_night(canvas, view)
        return
    _draw_line(canvas, view.heading, 36, 30, TEXT)
    canvas.box(60, 70, _ROOM, 84, PANEL)
    canvas.text(_end_of(view.line), _MIDDLE, 112, 44)
    _draw_line(canvas, view.earlier, 185, 26, DIM)
    _draw_line(canvas, view.chosen or view.offered, 330, 150, GOOD if view.chosen else TEXT)
    _draw_tiles(canvas, view, view.language == "fa")
    blocked = wording.in_language(wording.BLOCKED, view.language) if evidence.get("blocked") else ""
    if view.notice:
        _draw_line(canvas, view.notice, 450, 32, ACCENT)
    _draw_line(canvas, view.warning or blocked, 495, 32, WARN)


def _draw_night(canvas: Canvas, view: BoardView) -> None:
    """False activations come all night, so the question that follows one does not light the room either."""
    canvas.box(0, 0, WIDTH, HEIGHT, _BLACK)
    if view.mode is Mode.ASLEEP:
        _draw_line(canvas, wording.in_language(wording.TO_WAKE, view.language), 450, 32, _FAINT)
    _draw_line(canvas, view.chosen or view.offered, 330, 100, DIM)
    _draw_line(canvas, view.warning, 495, 32, DIM)


def _draw_line(canvas: Canvas, text: str, y: float, size: float, colour: Colour) -> None:
    shown, size = _fitted(text, size)
    canvas.text(shown, _MIDDLE, y, size, colour)


def _draw_tiles(canvas: Canvas, view: BoardView, mirrored: bool) -> None:
    """The bar under each label shows how likely the board finds that item."""
    tiles = _lay_out(view.labels, mirrored)
    for label, share, (left, top, across) in zip(view.labels, view.shares, tiles, strict=True):
        colour = GOOD if label == view.chosen else ACCENT if label == view.offered else PANEL
        canvas.box(left, top, across, _TILE, colour)
        shown, size = _fitted(label, _SIZE, _WIDEST_TILE - _PADDING)
        canvas.text(shown, left + across / 2, top + 33, size, TEXT if colour == PANEL else BACKGROUND)
        if share >= _LEAST_SHOWN:
            canvas.box(left, top + _TILE - 6, share * across, 6, TEXT)


@lru_cache(maxsize=8)
def _lay_out(labels: tuple[str, ...], mirrored: bool) -> list[tuple[float, float, float]]:
    """The left, top and width of each tile. They fill centred rows, in reading order."""
    rows: list[list[float]] = [[]]
    for label in labels:
        across = max(_TILE, width(*_fitted(label, _SIZE, _WIDEST_TILE - _PADDING)) + _PADDING)
        if sum(other + _GAP for other in rows[-1]) + across > _ROOM:
            rows.append([])
        rows[-1].append(across)
    tiles: list[tuple[float, float, float]] = []
    for number, row in enumerate(rows):
        left = (WIDTH + _GAP - sum(across + _GAP for across in row)) / 2
        for across in row:
            tiles.append(
                (WIDTH - left - across if mirrored else left, _TOP + number * (_TILE + _GAP), across)
            )
            left += across + _GAP
    return tiles


@lru_cache(maxsize=256)
def _fitted(text: str, size: float, room: float = _ROOM) -> tuple[str, float]:
    """The text and its size. What would not fit is made smaller, and then loses its end."""
    size = min(size, max(int(size * room / max(width(text, size), 1)), size // 3, _SMALLEST_TEXT))
    shown, kept = text, len(text)
    while (excess := width(shown, size) / room) > 1:
        kept = min(kept - 1, int(kept / excess))
        shown = f"{text[:kept].rstrip()}…"
    return shown, size


@lru_cache(maxsize=8)
def _end_of(line: str) -> str:
    """As much of the line's end as fits."""
    line = line[-120:]
    while width(line, 44) > _ROOM - 40:
        line = line[1:]
    return line
