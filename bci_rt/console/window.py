"""The console's window: set up on the left, watch on the right."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PyQt6.QtCore import QTimer, QUrl
from PyQt6.QtGui import QCloseEvent, QDesktopServices
from PyQt6.QtWidgets import (
    QGridLayout,
    QGroupBox,
    QMessageBox,
    QProgressBar,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from bci_rt.console.background import Background
from bci_rt.console.files_tab import FilesTab, Listing, list_files
from bci_rt.console.job import Job
from bci_rt.console.session_tab import SessionTab
from bci_rt.console.setup import Participants, Protocols
from bci_rt.console.signal_tab import SignalTab
from bci_rt.console.source import Source
from bci_rt.console.widgets import GREEN, GREY, RED, button, label, row
from bci_rt.core.commands import Command, Continue, Pause, Resume, Stop
from bci_rt.core.errors import BciError
from bci_rt.framework.status import Status
from bci_rt.options import Options

_LIVE = ("calibrate", "run")
_TINTS = {GREEN: "#e9f7ef", RED: "#fdeeed", GREY: "#f1f3f7"}
_WELCOME = (
    "Choose a participant, a stream and a paradigm. When the channels are green, press Calibrate. "
    "This is research software, no medical device; flashing stimuli can provoke seizures in photosensitive "
    "people."
)
_STATES = {
    "instructions": "The instructions are on the participant's screen. Press Go on when they have been read.",
    "break": "A break. Press Go on when the participant is ready.",
    "paused": "Paused. The trial under way will be repeated.",
}


class Console(QWidget):
    def __init__(self, options: Options) -> None:
        super().__init__()
        self._workspace = workspace = options.workspace
        self.setWindowTitle(f"bci-rt: {workspace.resolve()}")
        self.message, self._progress = label(), QProgressBar()
        self._background = Background(self.complain)
        self.participants = Participants(workspace, self.complain)
        self.source = Source(options, self._background)
        self.protocols = Protocols(workspace, self._background, self.complain)
        self.signal, self.session, self.files = SignalTab(), SessionTab(self._send), FilesTab(self._on_file)
        self.buttons = {
            "calibrate": button("Calibrate", partial(self._begin, "calibrate")),
            "continue": button(
                "Continue an interrupted one", partial(self._begin, "calibrate", "--continue")
            ),
            "run": button("Run online", partial(self._begin, "run")),
            "go": button("Go on", partial(self._send, Continue())),
            "pause": button("Pause", partial(self._send, Pause())),
            "resume": button("Resume", partial(self._send, Resume())),
            "stop": button("Stop", partial(self._send, Stop())),
        }
        self.tabs = QTabWidget()
        self._lay_out()
        self.job = Job.left_behind(workspace)
        self.status = Status()
        self.say(_WELCOME)
        self.participants.chosen.currentIndexChanged.connect(lambda: self.say(_WELCOME))
        self.participants.chosen.currentIndexChanged.connect(self._list_files)
        if self.job and self.job.command in _LIVE:
            _, protocol, who, *_ = self.job.arguments
            self.participants.chosen.setCurrentText(who.partition("=")[2])
            self.protocols.chosen.setCurrentText(protocol)
            self.tabs.setCurrentWidget(self.session)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(100)
        self._enable()

    def _lay_out(self) -> None:
        buttons, steps, start = self.buttons, QWidget(), QGroupBox("4  Session")
        column = QVBoxLayout(steps)
        column.setContentsMargins(0, 0, 0, 0)
        for step in (self.participants, self.source, self.protocols):
            column.addWidget(step)
        column.addStretch()
        scroll = QScrollArea()
        scroll.setWidget(steps)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setFixedWidth(370)
        controls = QVBoxLayout(start)
        controls.addLayout(row(buttons["calibrate"], buttons["continue"]))
        controls.addWidget(buttons["run"])
        controls.addLayout(row(*(buttons[name] for name in ("go", "pause", "resume", "stop"))))
        for tab, title in ((self.signal, "Signal"), (self.session, "Session"), (self.files, "Files")):
            self.tabs.addTab(tab, title)
        right = QVBoxLayout()
        right.addWidget(self.message)
        right.addWidget(self._progress)
        right.addWidget(self.tabs, 1)
        grid = QGridLayout(self)
        grid.addWidget(scroll, 0, 0)
        grid.addWidget(start, 1, 0)
        grid.addLayout(right, 0, 1, 2, 1)
        grid.setColumnStretch(1, 1)
        self.resize(1280, 760)

    def say(self, text: str, colour: str = GREY) -> None:
        if text != self.message.text():
            self.message.setText(text)
            self.message.setStyleSheet(
                f"padding: 10px; font-size: 15px; color: #1c2330; background: {_TINTS[colour]}; "
                f"border-left: 6px solid {colour}"
            )

    def complain(self, text: str) -> None:
        self.say(text, RED)

    def _tick(self) -> None:
        self._background.deliver()
        if self.job and self.job.running():
            self._follow(self.job.status() or self.status)
        elif job := self.job:
            self.session.refresh(job.status() or self.status)
            self.job, self.status = None, Status()
            self._conclude(job)
        else:
            self.source.search()
        watched = self.tabs.currentWidget() is self.signal
        if self.source.monitor:
            self.source.monitor.wanted = watched
        if watched:
            self.signal.refresh(self.source.monitor)
        self._enable()

    def _follow(self, status: Status) -> None:
        what, share = status.progress
        if (what, status.state) != (self.status.progress[0], self.status.state):
            self.say(_STATES.get(status.state, f"{what}…"))
        self.status = status
        self._progress.setValue(round(100 * share))
        self.session.refresh(status)

    def _enable(self) -> None:
        idle, state = self.job is None, self.status.state
        chosen = self.participants.chosen.currentData() and self.source.stream.currentData()
        live, held = state not in (None, "starting", "ended"), "operator" in self.status.holds
        allowed = dict.fromkeys(
            ("calibrate", "continue", "run"), idle and chosen and self.protocols.ready
        ) | {
            "go": state in ("instructions", "break"),
            "pause": live and not held,
            "resume": live and held,
            "stop": self.job and self.job.command in _LIVE and state != "ended",
        }
        for name, widget in self.buttons.items():
            widget.setEnabled(bool(allowed[name]))
        for step in (self.participants, self.source, self.protocols):
            step.setEnabled(idle)
        self.session.threshold.setEnabled(live)
        self._progress.setVisible(not idle and self._progress.value() > 0)

    def _protocol_arguments(self, *files: str) -> list[str]:
        who = f"--participant={self.participants.chosen.currentData()}"
        return [self.protocols.chosen.currentData(), *files, who, *self.protocols.settings.arguments()]

    def _begin(self, command: str, *more: str) -> None:
        self._start([command, *self._protocol_arguments(), *self.source.arguments(), *more])
        self.tabs.setCurrentWidget(self.session)

    def _on_file(self, action: str, path: Path) -> None:
        if action == "report" and path.with_suffix(".html").exists():
            self._open(path.with_suffix(".html"))
        elif self.job:
            self.complain("Wait until the work in hand has ended.")
        elif action == "run" and self.buttons["run"].isEnabled():
            self._begin("run", f"--calibration={path}")
        elif action == "train" and self.protocols.ready:
            self._start(["train", *self._protocol_arguments(str(path.resolve()))])
        elif action in ("run", "train"):
            self.complain("Choose a stream and a paradigm first.")
        else:
            self._start([action, str(path.resolve())])

    def _start(self, arguments: list[str]) -> None:
        try:
            self.job = Job.start(self._workspace, arguments, self.source.lifeline)
        except BciError as error:
            return self.complain(str(error))
        self.say("Starting…")
        self._follow(Status())
        self._enable()

    def _send(self, command: Command) -> None:
        try:
            if self.job:
                self.job.send(command)
        except BciError as error:
            self.complain(str(error))

    def _conclude(self, job: Job) -> None:
        self._list_files()
        try:
            result = job.collect()
        except BciError as error:
            return self.complain(str(error))
        if "verdict" in result:
            self.say(result["verdict"], GREEN if result["good"] else RED)
        elif job.command == "report":
            self._open(Path(result["report"]))
        elif job.command == "export":
            self.say(f"Exported as {result['output']}", GREEN)
        else:
            self.say(f"{result['summary']} The recording and its report are under Files.", GREEN)

    def _open(self, report: Path) -> None:
        opened = QDesktopServices.openUrl(QUrl.fromLocalFile(str(report.resolve())))
        self.say(f"The report is {report.resolve()}" + ("" if opened else ". Open it in a browser."))

    def _list_files(self) -> None:
        who = self.participants.chosen.currentData()

        def listed(listing: Listing) -> None:
            if who == self.participants.chosen.currentData():
                self.files.fill(listing)

        self._background.call(lambda: list_files(self._workspace, who) if who else ([], []), listed)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event and self.job and self.job.command in _LIVE:
            answers = QMessageBox.StandardButton
            answer = QMessageBox.question(
                self,
                "A session is running",
                "Stop it too? If not, it goes on, and the console finds it when opened again.",
                answers.Yes | answers.No | answers.Cancel,
                answers.Cancel,
            )
            if answer == answers.Cancel:
                return event.ignore()
            if answer == answers.Yes:
                self._send(Stop())
        self._timer.stop()
        self.source.shut()
