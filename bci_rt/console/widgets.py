"""The console's colours, and widgets made the way that it needs them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import datetime

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QMessageBox, QPushButton, QWidget

from bci_rt.console.wording import left_to_right

BLUE, GREEN, ORANGE, RED, GREY = "#1f66b3", "#1a8a4c", "#d9820b", "#c2372f", "#7b8496"
INK, ORANGE_TEXT = "#1c2330", "#9a5500"
DAY_SECONDS = 86400
_FRAME_PIXELS = 44


def label(text: str = "") -> QLabel:
    """A label of plain text, so that a name or typed text is never read as HTML."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(True)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


def readable(text: str, widget: QWidget) -> str:
    """In an English window, the text with its right-to-left words kept in their places."""
    return left_to_right(text) if widget.isLeftToRight() else text


def heading_label(text: str) -> QLabel:
    widget = label(text)
    widget.setStyleSheet("font-weight: bold")
    return widget


def button(text: str, pressed: Callable[[], object]) -> QPushButton:
    widget = QPushButton(text)
    widget.clicked.connect(lambda: pressed())
    return widget


def mouse_button(text: str, pressed: Callable[[], object]) -> QPushButton:
    """A button that never takes the keyboard's focus, so that no stray key can press it."""
    widget = button(text, pressed)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return widget


def choice() -> QComboBox:
    """A drop-down list that stays narrow, however long its entries are."""
    widget = QComboBox()
    widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    widget.setMinimumContentsLength(12)
    return widget


def refill(box: QComboBox, entries: dict[str, str]) -> None:
    """Replace the list's entries, labels by their values. The choice is kept, and no signal is sent."""
    if entries != {box.itemData(i): box.itemText(i) for i in range(box.count())}:
        chosen = box.currentData()
        box.blockSignals(True)
        box.clear()
        for value, text in entries.items():
            box.addItem(text, value)
        box.setCurrentIndex(max(0, box.findData(chosen)))
        box.blockSignals(False)


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
    """Give a window this size, or as much of it as the task bar and its own frame leave."""
    if screen := window.screen():
        free = screen.availableGeometry()
        width, height = min(width, free.width() - _FRAME_PIXELS), min(height, free.height() - _FRAME_PIXELS)
    window.resize(width, height)


def row(*widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget)
    return layout


class _DayAxis(pg.DateAxisItem):
    """Every tick is a date with its month, where the usual axis shows a bare day."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        moments = map(datetime.fromtimestamp, values)
        return [f"{each.day} {each:%b}" if spacing >= DAY_SECONDS else f"{each:%H:%M}" for each in moments]


def plot(bottom: str = "", left: str = "", dates: bool = False) -> pg.PlotWidget:
    """A plot with these titles on its axes. With `dates`, x is in seconds since 1970, and shown as days."""
    widget = pg.PlotWidget(background="w", axisItems={"bottom": _DayAxis()} if dates else None)
    widget.setMouseEnabled(False, False)
    widget.setMenuEnabled(False)
    widget.hideButtons()
    for side, text in (("bottom", bottom), ("left", left)):
        axis = widget.getAxis(side)
        axis.setTextPen(INK)
        axis.enableAutoSIPrefix(False)
        if text:
            axis.setLabel(text)
    return widget


def set_lines(curve: pg.PlotCurveItem, x: np.ndarray, ys: np.ndarray) -> None:
    """The columns of `ys` as one curve with breaks, which draws far faster than a curve for each."""
    joined = np.tile(np.arange(len(x)) < len(x) - 1, ys.shape[1])
    curve.setData(np.tile(x, ys.shape[1]), ys.T.ravel(), connect=joined, skipFiniteCheck=True)


def ask(
    parent: QWidget,
    question: str,
    explanation: str,
    answers: Mapping[str, Callable[[], object]],
    cancel: str = "Cancel",
) -> None:
    """Show a button for each answer, and Cancel, which is what Enter, Space and Escape choose at first.

    It does not block, so a session is watched and can be stopped meanwhile.
    """
    box = QMessageBox(QMessageBox.Icon.Question, "bci-rt", "", parent=parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setLayoutDirection(parent.layoutDirection())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(readable(f"{question}\n\n{explanation}", parent))
    acts = {box.addButton(text, QMessageBox.ButtonRole.AcceptRole): act for text, act in answers.items()}
    box.setDefaultButton(box.addButton(cancel, QMessageBox.ButtonRole.RejectRole))

    def answered() -> None:
        if act := next((act for button, act in acts.items() if button is box.clickedButton()), None):
            act()

    box.finished.connect(answered)
    box.open()
