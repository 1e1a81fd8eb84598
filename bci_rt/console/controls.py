"""The buttons that start and steer a session, and the keys that steer it as in the participant's window."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QApplication, QGroupBox, QLineEdit, QPlainTextEdit, QVBoxLayout, QWidget

from bci_rt.console.widgets import button, mouse_button, row
from bci_rt.console.wording import CONTINUE
from bci_rt.core.commands import Command, Continue, Pause, Resume, Stop
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import State, Status

_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress, QEvent.Type.KeyRelease)


class Controls(QGroupBox):
    """The buttons that steer never take the keyboard's focus, so Space cannot press Stop."""

    def __init__(
        self, calibrate: Callable[[bool], None], run: Callable[[], None], send: Callable[[Command], None]
    ) -> None:
        """`calibrate` is told whether to continue an interrupted calibration."""
        super().__init__("4  Session")
        self._send = send
        steering: dict[str, tuple[str, Command, str]] = {
            "go": ("Go on", Continue(), "Space"),
            "pause": ("Pause", Pause(), "P"),
            "resume": ("Resume", Resume(), "Space or P"),
            "stop": ("Stop", Stop(), "Escape"),
        }
        self.buttons = buttons = {
            "calibrate": button("Calibrate", partial(calibrate, False)),
            "continue": button(CONTINUE, partial(calibrate, True)),
            "run": button("Run online", run),
        }
        for name, (text, command, key) in steering.items():
            buttons[name] = mouse_button(text, partial(self._steer, command))
            buttons[name].setToolTip(f"Or press {key}")
        layout = QVBoxLayout(self)
        layout.addLayout(row(buttons["calibrate"], buttons["continue"]))
        layout.addWidget(buttons["run"])
        layout.addLayout(row(*(buttons[name] for name in steering)))

    def _steer(self, command: Command) -> None:
        """The next Space is meant for the session, and not for a box that was being typed in."""
        if window := self.window():
            window.setFocus()
        self._send(command)

    def enable(self, can_start: bool, session: Status | None) -> None:
        """`session` is the status of the one that runs, if any does."""
        state = session.state if session else State.ENDED
        shown = state not in (State.STARTING, State.ENDED)
        paused = bool(session and Obstacle.OPERATOR in session.obstacles)
        allowed = dict.fromkeys(("calibrate", "continue", "run"), can_start) | {
            "go": state in (State.INSTRUCTIONS, State.BREAK),
            "pause": shown and not paused,
            "resume": shown and paused,
            "stop": state is not State.ENDED,
        }
        for name, widget in self.buttons.items():
            widget.setEnabled(allowed[name])


class SessionKeys(QObject):
    """Sees each key before any widget does, so that it does not matter which one has the focus.

    Escape always stops, and then goes on to close any dialog or menu. Space and P are left to a dialog,
    and to a box in which the operator is typing.
    """

    def __init__(self, window: QWidget, send: Callable[[Command], None], paused: Callable[[], bool]) -> None:
        super().__init__()
        self._window, self._send, self._paused = window, send, paused
        self._listening = False

    def listen(self, wanted: bool) -> None:
        """Only during a session, since every event of the application then passes through here."""
        application: QObject | None = QApplication.instance()
        if wanted != self._listening and application:
            self._listening = wanted
            (application.installEventFilter if wanted else application.removeEventFilter)(self)

    def eventFilter(self, receiver: QObject | None, event: QEvent | None) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() not in _KEY_EVENTS:
            return False
        key, pressed = event.key(), event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat()
        if key == Qt.Key.Key_Escape:
            if event.type() != QEvent.Type.KeyRelease:  # a dialog's shortcut may swallow the press itself
                self._send(Stop())
            return False
        if key not in (Qt.Key.Key_Space, Qt.Key.Key_P) or not self._is_for_the_session(key):
            return False
        if pressed:
            self._send(Continue() if key == Qt.Key.Key_Space else Resume() if self._paused() else Pause())
        return True

    def _is_for_the_session(self, key: int) -> bool:
        if QApplication.activeModalWidget() or QApplication.activePopupWidget():
            return False
        box = self._window.focusWidget()
        if not isinstance(box, QLineEdit | QPlainTextEdit) or box.isReadOnly() or not box.isVisible():
            return True
        is_empty = not (box.text() if isinstance(box, QLineEdit) else box.toPlainText())
        return is_empty and key == Qt.Key.Key_Space
