"""The window that shows a call or a fault while the participant's own window is dead or covered."""

from collections.abc import Callable

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PyQt6.QtWidgets import QApplication, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from bci_rt.core.child import Gone, Parent
from bci_rt.core.commands import AnswerCall, Command, Silence, Stop
from bci_rt.core.obstacles import Alarm, advice
from bci_rt.display.messages import NOTICE_TITLE
from bci_rt.supervisor.messages import Notice

_CALL, _FAULT = "Calling for help", "No call for help is possible"
_ANSWER, _SILENCE, _STOP = (
    "Answer the call (Space)",
    "Silence for five minutes (S)",
    "Stop for good (Esc)",
)
_NO_SOUND = "The sound does not work. Please check the loudspeaker."
_PERSIAN = {
    _CALL: "درخواست کمک",
    _FAULT: "درخواست کمک ممکن نیست",
    _ANSWER: "پاسخ به درخواست (فاصله)",
    _SILENCE: "پنج دقیقه بی‌صدا (S)",
    _STOP: "پایان کار (Esc)",
    _NO_SOUND: "صدا کار نمی‌کند. لطفا بلندگو را بررسی کنید.",
}
"""Model-written."""
_STYLE = """
QWidget {{ background: {}; color: white; font-size: 26px; }}
QLabel#title {{ font-size: 54px; font-weight: bold; }}
QPushButton {{ background: white; color: black; border-radius: 8px; padding: 18px; font-size: 22px; }}
"""


class NoticeWindow(QWidget):
    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__()
        self.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint)
        self._send, self._alarm = send, Alarm()
        self.title, self.advice = QLabel(), QLabel()
        self.quiet, self.stop = QPushButton(), QPushButton()
        self.setWindowTitle(NOTICE_TITLE)
        self.title.setObjectName("title")
        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(40, 40, 40, 40)
        for text in (self.title, self.advice):
            text.setWordWrap(True)
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(text, 1)
        for button, key, act in (
            (self.quiet, "Space", self._quieten),
            (self.stop, "Esc", lambda: send(Stop())),
        ):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(act)
            QShortcut(QKeySequence(key), self).activated.connect(act)
            buttons.addWidget(button)
        QShortcut(QKeySequence("S"), self).activated.connect(lambda: send(Silence()))
        layout.addLayout(buttons)
        self.resize(940, 440)

    def present(self, notice: Notice) -> None:
        alarm, persian = notice.alarm, notice.language == "fa"
        self._alarm = alarm

        def say(english: str) -> str:
            return _PERSIAN[english] if persian else english

        lines = [advice(alarm.obstacle, notice.language)] if alarm.obstacle else []
        self.advice.setText("\n".join([*lines, say(_NO_SOUND)] if alarm.sound_failed else lines))
        self.title.setText(say(_CALL if alarm.calling else _FAULT))
        self.quiet.setText(say(_ANSWER if alarm.calling else _SILENCE))
        self.stop.setText(say(_STOP))
        self.setLayoutDirection(Qt.LayoutDirection.RightToLeft if persian else Qt.LayoutDirection.LeftToRight)
        self.setStyleSheet(_STYLE.format("#b3261e" if alarm.calling else "#7a4b00"))
        if not self.isVisible():
            self.show()
            self.activateWindow()

    def _quieten(self) -> None:
        self._send(AnswerCall() if self._alarm.calling else Silence())

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """Whoever closes it has seen it. The supervisor takes it away once nothing is wrong."""
        self._quieten()
        if event:
            event.ignore()


def show(parent: Parent) -> None:
    application = QApplication(["bci-rt"])
    window, timer = NoticeWindow(parent.send), QTimer()

    def follow() -> None:
        while not parent.orders.empty():
            if isinstance(order := parent.orders.get(), Gone):
                return application.exit()
            window.present(order)

    timer.timeout.connect(follow)
    timer.start(50)
    application.exec()
