"""The board's screen. The item on offer always stands large in one place, so the gaze need not move."""

from functools import lru_cache

from bci_rt.display.scene import ACCENT, BACKGROUND, DIM, GOOD, PANEL, TEXT, WARN, WIDTH, Canvas
from bci_rt.display.text import width
from bci_rt.switch import wording
from bci_rt.switch.board.keys import Menu
from bci_rt.switch.views import BoardView

_MIDDLE = WIDTH / 2
_ROOM = WIDTH - 120
_TOP, _HEIGHT, _GAP, _SIZE = 530, 72, 10, 32
"""Of the tiles: where their rows begin, how high each is, the gap between two, and their text's size."""
_WIDEST_TILE = 360
_LEAST_SHOWN = 0.05


def draw_board(canvas: Canvas, view: BoardView, evidence: dict[str, float], language: str) -> None:
    canvas.text(view.goal, _MIDDLE, 36, _fitted(view.goal, 28), DIM)
    if view.menu is Menu.ASLEEP:
        canvas.text(wording.in_language(wording.TO_WAKE, language), _MIDDLE, 450, 40, DIM)
    else:
        canvas.box(60, 70, _ROOM, 84, PANEL)
        canvas.text(_end_of(view.line), _MIDDLE, 112, 44)
        label = view.chosen or view.offered
        canvas.text(label, _MIDDLE, 330, _fitted(label, 150), GOOD if view.chosen else TEXT)
        _draw_tiles(canvas, view, language == "fa")
    blocked = wording.in_language(wording.BLOCKED, language) if evidence.get("blocked") else ""
    canvas.text(view.warning or blocked, _MIDDLE, 485 if view.labels else 560, 32, WARN)


def _draw_tiles(canvas: Canvas, view: BoardView, mirrored: bool) -> None:
    """The bar under each label shows how likely the board finds that item."""
    tiles = _lay_out(view.labels, mirrored)
    for label, share, (left, top, across, size) in zip(view.labels, view.shares, tiles, strict=True):
        colour = GOOD if label == view.chosen else ACCENT if label == view.offered else PANEL
        canvas.box(left, top, across, _HEIGHT, colour)
        canvas.text(label, left + across / 2, top + 33, size, TEXT if colour == PANEL else BACKGROUND)
        if share >= _LEAST_SHOWN:
            canvas.box(left, top + _HEIGHT - 6, share * across, 6, TEXT)


@lru_cache(maxsize=8)
def _lay_out(labels: tuple[str, ...], mirrored: bool) -> list[tuple[float, float, float, float]]:
    """The left, top, width and text size of each tile. They fill centred rows, in reading order."""
    rows: list[list[tuple[float, float]]] = [[]]
    for label in labels:
        size = _fitted(label, _SIZE, _WIDEST_TILE - 40)
        across = max(_HEIGHT, width(label, size) + 40)
        if sum(other + _GAP for other, _ in rows[-1]) + across > _ROOM:
            rows.append([])
        rows[-1].append((across, size))
    tiles: list[tuple[float, float, float, float]] = []
    for number, row in enumerate(rows):
        left = (WIDTH + _GAP - sum(across + _GAP for across, _ in row)) / 2
        for across, size in row:
            tiles.append(
                (WIDTH - left - across if mirrored else left, _TOP + number * (_HEIGHT + _GAP), across, size)
            )
            left += across + _GAP
    return tiles


@lru_cache(maxsize=256)
def _fitted(text: str, size: float, room: float = _ROOM) -> float:
    """`size`, or less if the text would not fit."""
    return min(size, int(size * room / max(width(text, size), 1)))


@lru_cache(maxsize=8)
def _end_of(line: str) -> str:
    """As much of the line's end as fits."""
    line = line[-120:]
    while width(line, 44) > _ROOM - 40:
        line = line[1:]
    return line
