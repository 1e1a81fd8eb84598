"""Live traces, the spectrum, and a head map of signal quality."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PyQt6.QtWidgets import QGridLayout, QSpinBox, QWidget

from bci_rt.console.head_map import HeadMap
from bci_rt.console.monitor import SECONDS, Assessment, Monitor, Traces
from bci_rt.console.widgets import BLUE, label, plot, set_lines
from bci_rt.console.wording import left_to_right, listed

_PAGE = 32
"""Traces shown at once."""


class SignalTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.message = label()
        self._traces, self._spectrum, self._head = plot("seconds"), plot("Hz", "dB"), HeadMap()
        self._waves, self._powers = (
            pg.PlotCurveItem(pen=BLUE),
            pg.PlotCurveItem(pen=pg.mkPen(31, 102, 179, 110)),
        )
        self._traces.addItem(self._waves)
        self._traces.setXRange(-SECONDS, 0, padding=0)
        self._traces.getAxis("left").setWidth(64)
        self._spectrum.addItem(self._powers)
        self._spectrum.setYRange(-25, 35)
        self._spacing, self._page = QSpinBox(), QSpinBox()
        self._spacing.setRange(10, 1000)
        self._spacing.setSingleStep(10)
        self._spacing.setValue(80)
        self._spacing.setSuffix(" µV between traces")
        self._page.setPrefix("Page ")
        self._page.setRange(1, 1)
        self._shown: tuple[Traces | None, Assessment | None] = (None, None)
        self._labels: list[str] = []
        grid = QGridLayout(self)
        grid.addWidget(self.message, 0, 0, 1, 3)
        grid.addWidget(self._traces, 1, 0, 2, 2)
        grid.addWidget(self._head, 1, 2)
        grid.addWidget(self._spectrum, 2, 2, 2, 1)
        grid.addWidget(self._spacing, 3, 0)
        grid.addWidget(self._page, 3, 1)
        for column, stretch in enumerate((3, 1, 3)):
            grid.setColumnStretch(column, stretch)
        grid.setRowStretch(1, 3)
        grid.setRowStretch(2, 2)

    def refresh(self, monitor: Monitor | None) -> None:
        traces, assessment = (monitor.traces, monitor.assessment) if monitor else (None, None)
        if monitor is None or traces is None or assessment is None:
            self.message.setText(
                left_to_right(monitor.message)
                if monitor
                else "Choose a stream, or the simulated participant."
            )
            for item in (self._waves, self._powers):
                item.clear()
            self._head.present({}, {})
            self._labels = []
            self._shown = (None, None)
            return
        if assessment is not self._shown[1]:
            self._show_assessment(assessment, monitor.message)
        if traces is not self._shown[0]:
            self._show_traces(traces)
        self._shown = (traces, assessment)

    def _show_traces(self, traces: Traces) -> None:
        first = _PAGE * (self._page.value() - 1)
        waves = np.clip(
            np.nan_to_num(traces.microvolts[:, first : first + _PAGE]) / self._spacing.value(), -2, 2
        )
        set_lines(self._waves, traces.seconds, waves - np.arange(waves.shape[1]))
        self._traces.getAxis("left").setTicks(
            [[(-i, name) for i, name in enumerate(self._labels[first:][:_PAGE])]]
        )
        self._traces.setYRange(-waves.shape[1], 1, padding=0)

    def _show_assessment(self, assessment: Assessment, notes: str) -> None:
        channels, places = assessment.quality["channels"], assessment.places
        remedies: dict[str, list[str]] = {}
        for channel in channels:
            if channel["remedy"]:
                remedies.setdefault(channel["remedy"], []).append(channel["label"])
        advice = (f"{listed(names)}: {remedy}." for remedy, names in remedies.items())
        self.message.setText(left_to_right(" ".join((assessment.quality["summary"], *advice, notes))))
        set_lines(self._powers, assessment.hertz, assessment.decibels)
        self._head.present(places, {each["label"]: each["state"] for each in channels})
        if (labels := [channel["label"] for channel in channels]) != self._labels:
            self._labels = labels
            self._page.setMaximum(1 + (len(labels) - 1) // _PAGE)
            self._page.setVisible(len(labels) > _PAGE)
