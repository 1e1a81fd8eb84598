"""The console's colours, and widgets made the way that it needs them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QPushButton, QWidget

BLUE, GREEN, ORANGE, RED, GREY = "#1f66b3", "#1a8a4c", "#d9820b", "#c2372f", "#7b8496"
STATES = {"good": GREEN, "mains": ORANGE, "noisy": ORANGE, "flat": RED, "railed": RED}


def label(text: str = "") -> QLabel:
    """Qt would take a name or typed text that looks like HTML for HTML."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(True)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


def button(text: str, pressed: Callable[[], object]) -> QPushButton:
    widget = QPushButton(text)
    widget.clicked.connect(lambda: pressed())
    return widget


def choice() -> QComboBox:
    """No wider than its place, however long its entries."""
    widget = QComboBox()
    widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    widget.setMinimumContentsLength(12)
    return widget


def refill(box: QComboBox, entries: dict[str, str]) -> None:
    """With these values and their labels, keeping the choice, and telling nobody."""
    if entries != {box.itemData(i): box.itemText(i) for i in range(box.count())}:
        chosen = box.currentData()
        box.blockSignals(True)
        box.clear()
        for value, text in entries.items():
            box.addItem(text, value)
        box.setCurrentIndex(max(0, box.findData(chosen)))
        box.blockSignals(False)


def row(*widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def plot(bottom: str = "", left: str = "") -> pg.PlotWidget:
    widget = pg.PlotWidget(background="w")
    widget.setMouseEnabled(False, False)
    widget.setMenuEnabled(False)
    widget.hideButtons()
    for side, text in (("bottom", bottom), ("left", left)):
        axis = widget.getAxis(side)
        axis.setTextPen("#1c2330")
        axis.enableAutoSIPrefix(False)
        if text:
            axis.setLabel(text)
    return widget


def set_lines(curve: pg.PlotCurveItem, x: np.ndarray, ys: np.ndarray) -> None:
    """The columns of `ys` as one curve with breaks, which draws far faster than a curve for each."""
    joined = np.tile(np.arange(len(x)) < len(x) - 1, ys.shape[1])
    curve.setData(np.tile(x, ys.shape[1]), ys.T.ravel(), connect=joined, skipFiniteCheck=True)
