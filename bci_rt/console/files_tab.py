"""A participant's calibrations and recordings, and their trend over days."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from pathlib import Path

import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from bci_rt.console.history import History, SavedFile
from bci_rt.console.widgets import (
    BLUE,
    DAY_SECONDS,
    GREEN,
    RED,
    button,
    choice,
    heading_label,
    plot,
    refill,
    row,
)
from bci_rt.console.wording import TRAIN, left_to_right
from bci_rt.reports.measures import factor


@dataclass(frozen=True)
class FileActions:
    """What the buttons do with the chosen file."""

    report: Callable[[Path], None]
    run: Callable[[Path], None]
    train: Callable[[Path], None]
    export: Callable[[Path], None]


class FileList(QTreeWidget):
    def __init__(self, *columns: str) -> None:
        super().__init__()
        self.setHeaderLabels(columns)
        self.setRootIsDecorated(False)
        if header := self.header():
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            header.setSectionResizeMode(len(columns) - 1, QHeaderView.ResizeMode.Stretch)

    def fill(self, entries: list[SavedFile]) -> None:
        self.clear()
        for entry in entries:
            verdict = {True: ["good"], False: ["not good enough"], None: []}[entry.good]
            protocol = f"{entry.protocol} (simulated)" if entry.simulated else entry.protocol
            cells = [f"{entry.made:%Y-%m-%d %H:%M}", protocol, entry.stimulus, entry.kind, *verdict]
            cells += [""] * (self.columnCount() - 1 - len(cells))
            item = QTreeWidgetItem([*cells, left_to_right(entry.result)])
            if verdict:
                item.setForeground(len(cells) - 1, QColor(GREEN if entry.good else RED))
            item.setData(0, Qt.ItemDataRole.UserRole, str(entry.path))
            about = escape(left_to_right(f"{entry.path.name}\n{entry.details}"))
            tip = f"<p style='white-space: pre-wrap'>{about}</p>"
            for column in range(self.columnCount()):
                item.setToolTip(column, tip)
            self.addTopLevelItem(item)
        self.setCurrentItem(self.topLevelItem(0))

    def button(self, text: str, act: Callable[[Path], None]) -> QWidget:
        """A button that acts on the chosen file, and is enabled while there is one."""

        def pressed() -> None:
            if item := self.currentItem():
                act(Path(item.data(0, Qt.ItemDataRole.UserRole)))

        widget = button(text, pressed)
        widget.setEnabled(False)
        self.currentItemChanged.connect(lambda item: widget.setEnabled(item is not None))
        return widget


class FilesTab(QWidget):
    def __init__(self, actions: FileActions) -> None:
        super().__init__()
        self.calibrations = FileList("Made", "Protocol", "Stimulus", "Decoder", "Verdict", "Result")
        self.recordings = FileList("Started", "Protocol", "Stimulus", "Session", "Result")
        self.trend_shown, self.trend = choice(), pg.PlotDataItem(pen=BLUE, symbol="o", symbolBrush=BLUE)
        self.trend_shown.currentIndexChanged.connect(self._draw_trend)
        self._plot = plot(dates=True)
        self._plot.addItem(self.trend)
        self._history = History()
        layout = QVBoxLayout(self)
        for files, title, more in (
            (self.calibrations, "Calibrations", {"Run with this one": actions.run}),
            (self.recordings, "Recordings", {TRAIN: actions.train, "Export as BIDS": actions.export}),
        ):
            offered = {"Open the report": actions.report} | more
            layout.addLayout(row(heading_label(title), *(files.button(*each) for each in offered.items())))
            layout.addWidget(files, 1)
        layout.addLayout(row(heading_label("Trend over days"), self.trend_shown))
        layout.addWidget(self._plot, 1)

    def fill(self, history: History) -> None:
        self._history = history
        self.calibrations.fill(history.calibrations)
        self.recordings.fill(history.recordings)
        refill(self.trend_shown, {title: title for title in history.trends()})
        self._draw_trend()

    def _draw_trend(self) -> None:
        chosen = self._history.trends().get(self.trend_shown.currentData())
        for side in ("left", "bottom"):
            self._plot.showAxis(side, chosen is not None)
        if chosen is None:
            return self.trend.clear()
        measure, entries = chosen
        seconds = [entry.made.timestamp() for entry in entries]
        values = [factor(measure) * entry.figures[measure] for entry in entries]
        self.trend.setData(seconds, values)
        self._plot.setLabel("left", measure.unit)
        self._plot.setXRange(seconds[0] - DAY_SECONDS, seconds[-1] + DAY_SECONDS, padding=0)
        margin = 0.1 * max(map(abs, values)) or 1.0  # so that a change too small to matter looks small
        self._plot.setYRange(min(values) - margin, max(values) + margin, padding=0)
