"""A running session: its evidence, decisions and health, and what the operator can tell it."""

from __future__ import annotations

from collections.abc import Callable

import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFormLayout, QGridLayout, QLineEdit, QListWidget, QPlainTextEdit, QSlider, QWidget

from bci_rt.console.widgets import BLUE, heading_label, label, mouse_button, plot, row
from bci_rt.console.wording import left_to_right
from bci_rt.core.commands import Command, Heard, Threshold
from bci_rt.core.events import TEXT
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import State, Status

_BARS = 8
_HOLDS = {Obstacle.STREAM: "interrupted", Obstacle.LEADS: "paused for an electrode"}
_MOST_HEARD = 500


class SessionTab(QWidget):
    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__()
        self.evidence = plot(left="probability")
        self.evidence.setYRange(0, 1)
        self._bars = pg.BarGraphItem(x=[0], height=[0], width=0.7, brush=BLUE, pen=None)
        self.evidence.addItem(self._bars)
        self.decisions, self._notes = QListWidget(), QPlainTextEdit()
        self._notes.setReadOnly(True)
        self.facts = {
            name: label() for name in ("Last said", "Text", "Stream", "Latency", "Frames", "Threshold")
        }
        self.threshold = QSlider(Qt.Orientation.Horizontal)
        self.threshold.setRange(1, 100)
        self.threshold.setTracking(
            False
        )  # a value that is only passed on the way must not cause an activation
        self.threshold.valueChanged.connect(lambda value: send(Threshold(value / 100)))
        self._send = send
        self.heard, self._tell = QLineEdit(), mouse_button("", self._send_heard)
        self.heard.setMaxLength(_MOST_HEARD)
        self.heard.returnPressed.connect(self._send_heard)
        self._heard_title, self._heard_row = label(), row(self.heard, self._tell)
        self._form = QFormLayout()
        self._form.addRow(self._heard_title, self._heard_row)
        for name, widget in self.facts.items():
            self._form.addRow(name, widget)
        self._form.addRow("Move it", self.threshold)
        grid = QGridLayout(self)
        grid.addWidget(heading_label("Evidence for each choice"), 0, 0)
        grid.addWidget(heading_label("Decisions, newest first"), 0, 1)
        grid.addWidget(self.evidence, 1, 0)
        grid.addWidget(self.decisions, 1, 1)
        grid.addLayout(self._form, 2, 0, 1, 2)
        grid.addWidget(self._notes, 3, 0, 1, 2)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(1, 3)
        grid.setRowStretch(3, 1)
        self._last: Status | None = None
        self.refresh(Status())

    def refresh(self, status: Status) -> None:
        last, self._last = self._last, status
        if not last or status.evidence != last.evidence:
            self._show_evidence(status.evidence, last.evidence.get("threshold") if last else None)
        if not last or status.decisions != last.decisions:
            self._show_decisions(status)
        if not last or status.notes != last.notes:
            self._notes.setPlainText(left_to_right("\n".join(status.notes)))
            self._notes.moveCursor(self._notes.textCursor().MoveOperation.End)
        self._show_task(status)
        self._show_health(status)

    def _send_heard(self) -> None:
        """A question may be empty, since it can be asked aloud."""
        words, asks = " ".join(self.heard.text().split()), self._last and self._last.task.asks
        if words or asks:
            self._send(Heard(words))
            self.heard.clear()
        if words and not asks:  # a question comes back in the task's own text
            self.facts["Last said"].setText(words)

    def _show_task(self, status: Status) -> None:
        task, live = status.task, status.state not in (State.STARTING, State.ENDED)
        self.threshold.setEnabled(live)
        self.facts["Text"].setText(task.text[-200:])
        if status.state is State.STARTING:
            self.facts["Last said"].clear()
        if task.asks or task.listens:
            self._heard_title.setText("Question" if task.asks else "Just said")
            self._tell.setText("Ask" if task.asks else "Send")
            self.heard.setPlaceholderText(
                "A question that yes or no can answer; leave this empty if you ask aloud"
                if task.asks
                else "What the other person has just said; it improves the completions"
            )
        self._form.setRowVisible(self._heard_row, live and (task.asks or task.listens))
        # These rows are there from the start, so that the box does not move from under the pointer.
        self._form.setRowVisible(self.facts["Last said"], task.listens and not task.asks)
        self._form.setRowVisible(self.facts["Text"], bool(task.text or task.listens or task.asks))

    def _show_evidence(self, evidence: dict[str, float], threshold_before: float | None) -> None:
        names = (
            list(evidence) if len(evidence) <= _BARS else sorted(evidence, key=lambda k: -evidence[k])[:_BARS]
        )
        self._bars.setOpts(x=list(range(len(names))) or [0], height=[evidence[name] for name in names] or [0])
        self.evidence.getAxis("bottom").setTicks([list(enumerate(names))])
        threshold = evidence.get("threshold")
        for widget in (self.threshold, self.facts["Threshold"]):
            self._form.setRowVisible(widget, threshold is not None)
        if threshold is not None and threshold != threshold_before and not self.threshold.isSliderDown():
            self.facts["Threshold"].setText(
                f"{threshold:.2f}. Higher gives fewer false activations; a change is recorded."
            )
            self.threshold.blockSignals(True)
            self.threshold.setValue(round(100 * threshold))
            self.threshold.blockSignals(False)

    def _show_decisions(self, status: Status) -> None:
        self.decisions.clear()
        for each in reversed(status.decisions):
            if each.kind != TEXT:
                line = (
                    f"{each.time - status.began:.1f} s   {each.kind} {each.value}   ({each.confidence:.0%})"
                )
                self.decisions.addItem(left_to_right(line))

    def _show_health(self, status: Status) -> None:
        stream, timing = status.stream, status.timing
        texts = dict.fromkeys(("Stream", "Latency", "Frames"), "")
        if stream:
            state = next((text for hold, text in _HOLDS.items() if hold in status.obstacles), "flowing")
            faulty = f"; no good signal from {', '.join(status.faulty)}" if status.faulty else ""
            texts["Stream"] = "{}: {measured_rate:.1f} Hz, {gaps} gaps, jitter {jitter_ms:.1f} ms{}".format(
                state, faulty, **stream
            )
            texts["Latency"] = (
                "{latency_ms_median:.1f} ms to decode a chunk; 99% within {latency_ms_p99:.1f} ms".format(
                    **stream
                )
            )
        if timing:
            sync = "" if timing["synced"] else "; no vertical sync, so timing is unverified"
            texts["Frames"] = "{late_frames} late of {frames}, at {refresh:.0f} Hz{}".format(sync, **timing)
        for name, text in texts.items():
            self.facts[name].setText(text)
