"""The console's window: the set-up on the left, and the session on the right."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PyQt6.QtCore import QTimer, QUrl
from PyQt6.QtGui import QCloseEvent, QColor, QDesktopServices, QPalette
from PyQt6.QtWidgets import QGridLayout, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from bci_rt.console.alerts import Alert, Level, greeting, outcome, state_in_words, troubles
from bci_rt.console.background import BackgroundCalls
from bci_rt.console.banner import Banner, CallBar
from bci_rt.console.controls import Controls, SessionKeys
from bci_rt.console.files_tab import FileActions, FilesTab
from bci_rt.console.history import History, read_history
from bci_rt.console.job import Job
from bci_rt.console.launcher import Launcher
from bci_rt.console.memory import Choices, last_participant, recall, remember
from bci_rt.console.phrases_tab import PhrasesTab
from bci_rt.console.session_tab import SessionTab
from bci_rt.console.setup import Participants, Protocols
from bci_rt.console.signal_tab import SignalTab
from bci_rt.console.streams import StreamChooser
from bci_rt.console.widgets import GREY, ask, button, fit_to_screen
from bci_rt.console.wording import DOCTOR, in_words
from bci_rt.core.commands import AnswerCall, Command, Stop
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import State, Status
from bci_rt.options import Options
from bci_rt.recordings.workspace import Workspace
from bci_rt.session.choice import CalibrationChoice, choose_calibration

_TICK_MILLISECONDS = 100


class Console(QWidget):
    """It runs one command at a time, its `job`, and shows that job's `status`."""

    def __init__(self, options: Options) -> None:
        super().__init__()
        self._workspace = workspace = options.workspace
        self.setWindowTitle(f"bci-rt: {workspace.resolve()}")
        self.job, self.status = Job.left_behind(workspace), Status()
        self._participant = ""
        self._leaving = False

        self.banner, self.call = Banner(self._send), CallBar(self._answer)
        self.banner.setStyleSheet("QLabel { font-size: 15px }")
        self.message = self.banner.message.label
        self._background = background = BackgroundCalls(self.complain)
        self.participants = Participants(workspace, self.complain)
        self.streams = StreamChooser(options, background, self.say, self.complain)
        self.protocols = Protocols(workspace, background, self.complain, self._protocol_loaded)
        steps = (self.participants, self.streams, self.protocols)
        self._launcher = launcher = Launcher(self, options, background, *steps, self._start, self.complain)
        self._controls = Controls(launcher.calibrate, launcher.run, self._send)
        self.buttons = self._controls.buttons
        self._doctor = button(DOCTOR, lambda: self._start(["doctor"]))
        self.signal, self.session = SignalTab(), SessionTab(self._send)
        self.phrases = PhrasesTab(background, self.complain)
        actions = map(self._when_idle, (launcher.run, launcher.train, launcher.export))
        self.files = FilesTab(FileActions(self._report, *actions))
        self.tabs = QTabWidget()
        self._lay_out()
        self._keys = SessionKeys(self, self._send, lambda: Obstacle.OPERATOR in self.status.obstacles)

        self._history, self._calibrated, self._greeting = History(), False, ""
        self._greet(anew=True)
        self.participants.chosen.currentIndexChanged.connect(self._turn_to_participant)
        if self.job and self.job.is_session:
            self.streams.in_use = True
            self.participants.chosen.setCurrentText(self.job.participant)
            self.tabs.setCurrentWidget(self.session)
        elif last := last_participant(workspace):
            self.participants.chosen.setCurrentText(last)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_TICK_MILLISECONDS)
        self._enable()

    def _lay_out(self) -> None:
        steps = QWidget()
        palette = steps.palette()
        for role in (QPalette.ColorRole.Text, QPalette.ColorRole.WindowText, QPalette.ColorRole.ButtonText):
            palette.setColor(
                QPalette.ColorGroup.Disabled, role, QColor(GREY)
            )  # a session's settings stay legible
        steps.setPalette(palette)
        column = QVBoxLayout(steps)
        column.setContentsMargins(0, 0, 0, 0)
        for step in (self.participants, self.streams, self.protocols):
            column.addWidget(step)
        column.addStretch()
        column.addWidget(self._doctor)
        scroll = QScrollArea()
        scroll.setWidget(steps)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setFixedWidth(380)
        tabs = {"Signal": self.signal, "Session": self.session, "Phrases": self.phrases, "Files": self.files}
        for title, tab in tabs.items():
            self.tabs.addTab(tab, title)
        right = QVBoxLayout()
        right.addWidget(self.banner)
        right.addWidget(self.tabs, 1)
        grid = QGridLayout(self)
        grid.addWidget(self.call, 0, 0, 1, 2)
        grid.addWidget(scroll, 1, 0)
        grid.addWidget(self._controls, 2, 0)
        grid.addLayout(right, 1, 1, 2, 1)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(1, 1)
        fit_to_screen(self, 1280, 760)

    def say(self, text: str) -> None:
        self.banner.message.present(Alert(text, Level.PLAIN))

    def complain(self, text: str) -> None:
        self.banner.message.present(Alert(text, Level.BAD))

    @property
    def _session_runs(self) -> bool:
        return bool(self.job and self.job.is_session and self.status.state is not State.ENDED)

    def _tick(self) -> None:
        self._background.deliver()
        if job := self.job:
            running = job.running()
            self._follow(job.status() or self.status)
            if not running:
                self._conclude(job)
        else:
            self.streams.search()
        watched = self.tabs.currentWidget() is self.signal
        if self.streams.monitor:
            self.streams.monitor.wanted = watched
        if watched:
            self.signal.refresh(self.streams.monitor)
        self._enable()

    def _follow(self, status: Status) -> None:
        before, self.status = self.status, status
        if state_in_words(status) != state_in_words(before):
            self.say(state_in_words(status))
        if status.calling != before.calling:
            self.call.show_call(status.calling)
        self.banner.show_troubles(troubles(status, time.time()))
        self.banner.show_progress(status.progress[1])
        if self.job and self.job.is_session:
            self.session.refresh(status)

    def _enable(self) -> None:
        idle = self.job is None and not self._launcher.checking
        self._controls.enable(idle and self._launcher.ready, self.status if self._session_runs else None)
        for step in (self.participants, self.streams, self.protocols, self._doctor):
            step.setEnabled(idle)
        self.streams.in_use = self.job is not None and self.job.is_session
        self._keys.listen(self._session_runs)

    def _turn_to_participant(self) -> None:
        self._remember()
        self._participant = who = self.participants.chosen.currentData()
        self._history, self._calibrated = History(), False
        self._greet(anew=True)
        self.session.refresh(Status())
        try:
            choices = recall(self._workspace, who) if who else Choices()
        except BciError as error:
            choices = Choices()
            self.complain(in_words(error))
        if self.job and self.job.is_session:
            choices = self.job.choices or choices
        if choices.stream:
            self.streams.restore(choices.stream, choices.hardware)
        self.streams.last_board = choices.board
        self.protocols.restore(choices.protocol or self.protocols.chosen.currentData(), choices.settings)
        self._show_phrases()
        self.files.fill(self._history)
        self._list_files()

    def _choices(self) -> Choices:
        return Choices(
            stream=self.streams.stream.currentData(),
            hardware=self.streams.hardware.currentData(),
            board=self.streams.last_board,
            protocol=self.protocols.chosen.currentData(),
            settings=self.protocols.typed(),
        )

    def _remember(self) -> None:
        self.phrases.save()
        if self._participant:
            with suppress(BciError):  # a session would report the same full disk
                remember(self._workspace, self._participant, self._choices())

    def _greet(self, anew: bool = False) -> None:
        """Say what to do next, unless something else has been said since the last greeting."""
        if anew or self.banner.message.alert == Alert(self._greeting, Level.PLAIN):
            self._greeting = greeting(self._participant, self._calibrated, self._history)
            self.say(self._greeting)

    def _protocol_loaded(self) -> None:
        who, protocol = self._participant, self.protocols.settings.protocol

        def found(choice: CalibrationChoice) -> None:
            if who == self._participant and protocol is self.protocols.settings.protocol:
                self._calibrated = choice.saved is not None and choice.saved.good
                self._greet()

        self._show_phrases()
        if who and protocol:
            self._background.call(lambda: choose_calibration(protocol, who, Options(self._workspace)), found)

    def _show_phrases(self) -> None:
        who, protocol = self._participant, self.protocols.settings.protocol
        folder = Workspace(self._workspace).recording_folder(who) if who else None
        self.phrases.edit(folder, protocol.settings if protocol else None)

    def _list_files(self) -> None:
        who = self._participant

        def listed(history: History) -> None:
            if who == self._participant:
                self._history = history
                self.files.fill(history)
                self._greet()

        if who:
            self._background.call(lambda: read_history(self._workspace, who), listed)

    def _when_idle(self, act: Callable[[Path], None]) -> Callable[[Path], None]:
        return lambda path: self.complain("Wait until the work in hand has ended.") if self.job else act(path)

    def _report(self, path: Path) -> None:
        if path.with_suffix(".html").exists():
            self._open(path.with_suffix(".html"))
        else:
            self._when_idle(lambda path: self._start(["report", str(path.resolve())]))(path)

    def _open(self, report: Path) -> None:
        opened = QDesktopServices.openUrl(QUrl.fromLocalFile(str(report.resolve())))
        self.say(f"The report is {report.resolve()}" + ("" if opened else ". Open it in a browser."))

    def _start(self, arguments: list[str]) -> None:
        self._remember()
        try:
            self.job = Job.start(self._workspace, arguments, self.streams.lifeline, self._choices())
        except BciError as error:
            return self.complain(in_words(error))
        self.say(state_in_words(Status()))
        self._follow(Status())
        if self.job.is_session:
            self.tabs.setCurrentWidget(self.session)
        self.setFocus()  # or it would pass from the disabled button to whatever comes next
        self._enable()

    def _send(self, command: Command) -> None:
        try:
            if self.job:
                self.job.send(command)
        except BciError as error:
            self.complain(in_words(error))

    def _answer(self) -> None:
        if self._session_runs:
            self._send(AnswerCall())  # the bar goes when the session says that the alarm has stopped
        else:
            self.call.show_call(False)

    def _conclude(self, job: Job) -> None:
        last, self.job, self.status = self.status, None, Status()
        self.banner.show_troubles([])
        self.banner.show_progress(0.0)
        if job.is_session:
            self.session.refresh(replace(last, state=State.ENDED))
        self._list_files()
        try:
            result = job.collect()
        except BciError as error:
            return self.complain(in_words(error))
        if job.command == "report":
            self._open(Path(result["report"]))
        else:
            self.banner.message.present(outcome(job.command, result, last))

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event and self._session_runs and not self._leaving:
            event.ignore()
            return ask(
                self,
                "A session is running. Should it stop too?",
                "If it goes on, open the console again to steer it.",
                {"Stop it": lambda: self._leave(stop=True), "Let it go on": lambda: self._leave(stop=False)},
            )
        self.shut()

    def _leave(self, stop: bool) -> None:
        if stop:
            self._send(Stop())
        self._leaving = True
        self.close()

    def shut(self) -> None:
        """Save what the operator has chosen, and let go of the stream. A session goes on."""
        self._timer.stop()
        self._keys.listen(False)
        self._remember()
        self.streams.shut()
