"""Escape, Space and P steer a session from the console, as they do in the participant's window."""

from collections.abc import Callable

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QApplication, QLineEdit, QPlainTextEdit, QWidget

from bci_rt.core.commands import Command, Continue, Pause, Resume, Stop

_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress, QEvent.Type.KeyRelease)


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
