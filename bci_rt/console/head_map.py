"""A picture of the head from above, with each electrode in the colour of its signal."""

import math
from collections.abc import Mapping
from itertools import combinations

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from bci_rt.console.widgets import GREEN, GREY, INK, ORANGE, RED

_COLOURS = {"good": GREEN, "mains": ORANGE, "noisy": ORANGE}
"""Any other state means that there is no signal, and is red."""
_SPAN = 2.7
"""The side of the picture, in radii of the head."""


class HeadMap(QWidget):
    """A bad electrode is also ringed, for those who cannot tell red from green.

    `sides` are the words for the front, the left and the right.
    """

    def __init__(self) -> None:
        super().__init__()
        self.sides: tuple[str, ...] = ("front", "left", "right")
        self._places: Mapping[str, tuple[float, float]] = {}
        self._states: Mapping[str, str] = {}
        self.setMinimumSize(160, 160)

    def present(self, places: Mapping[str, tuple[float, float]], states: Mapping[str, str]) -> None:
        """Both go by the electrodes' labels. The rim of the head is at 1, and the nose at (0, 1)."""
        if (places, states) != (self._places, self._states):
            self._places, self._states = places, states
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        radius = min(self.width(), self.height()) / _SPAN

        def at(x: float, y: float) -> QPointF:
            return QPointF(self.width() / 2 + radius * x, self.height() / 2 - radius * (y - 0.1))

        def write(text: str, centre: QPointF, size: float, colour: str) -> None:
            font = painter.font()
            font.setPixelSize(max(8, round(size)))
            painter.setFont(font)
            painter.setPen(QColor(colour))
            box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(GREY), 2))
            painter.setBrush(QColor("white"))
            painter.drawPolygon(at(-0.13, 0.98), at(0, 1.16), at(0.13, 0.98))
            for side in (-1, 1):
                painter.drawEllipse(at(side, 0), 0.08 * radius, 0.18 * radius)
            painter.drawEllipse(at(0, 0), radius, radius)
            for text, place in zip(self.sides, ((0, 1.28), (-1.14, 0.36), (1.14, 0.36)), strict=True):
                write(text, at(*place), max(11, 0.09 * radius), INK)
            nearest = min((math.dist(*pair) for pair in combinations(self._places.values(), 2)), default=1.0)
            dot = radius * min(max(0.5 * nearest, 0.07), 0.12)
            for name, place in self._places.items():
                state = self._states[name]
                painter.setBrush(QColor(_COLOURS.get(state, RED)))
                painter.setPen(QPen(Qt.PenStyle.NoPen) if state == "good" else QPen(QColor(INK), 0.25 * dot))
                painter.drawEllipse(at(*place), dot, dot)
                write(name, at(*place), 0.75 * dot, "white")
