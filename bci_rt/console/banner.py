"""The coloured lines above the tabs, and the bar that shows a call for help."""

from collections.abc import Callable, Sequence

from PyQt6.QtWidgets import QApplication, QFrame, QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout, QWidget

from bci_rt.console.alerts import Alert, Level
from bci_rt.console.widgets import GREEN, GREY, INK, ORANGE, RED, label, mouse_button, readable
from bci_rt.core.commands import Command

_COLOURS = {
    Level.PLAIN: (GREY, "#f1f3f7"),
    Level.GOOD: (GREEN, "#e9f7ef"),
    Level.WARNING: (ORANGE, "#ffe9bf"),
    Level.BAD: (RED, "#fbd5d2"),
}
"""Each level's edge and background."""


class Strip(QFrame):
    """One alert, whose button gives its command to `send`."""

    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.label, self.button = label(), mouse_button("", self._act)
        self._send = send
        self.alert: Alert | None = None
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 6, 6, 6)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.button)

    def present(self, alert: Alert) -> None:
        if alert != self.alert:
            self.alert = alert
            edge, background = _COLOURS[alert.level]
            self.label.setText(readable(alert.text, self))
            self.button.setText(alert.action[0] if alert.action else "")
            self.button.setVisible(alert.action is not None)
            self.setStyleSheet(
                f"#strip {{ background: {background}; border-left: 6px solid {edge} }} "
                f"QLabel {{ color: {INK} }}"
            )

    def _act(self) -> None:
        if self.alert and self.alert.action:
            self._send(self.alert.action[1])


class Banner(QWidget):
    """A strip for each trouble, then the latest `message`, and the progress of the work in hand."""

    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__()
        self._send = send
        self.troubles: list[Strip] = []
        self.message, self._progress = Strip(send), QProgressBar()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self.message)
        self._layout.addWidget(self._progress)
        self.show_progress(0.0)

    def show_troubles(self, alerts: Sequence[Alert]) -> None:
        while len(self.troubles) > len(alerts):
            self.troubles[-1].hide()
            self.troubles.pop().deleteLater()
        while len(self.troubles) < len(alerts):
            self.troubles.append(Strip(self._send))
            self._layout.insertWidget(len(self.troubles) - 1, self.troubles[-1])
        for strip, alert in zip(self.troubles, alerts, strict=True):
            strip.present(alert)

    def show_progress(self, share: float) -> None:
        self._progress.setValue(round(100 * share))
        self._progress.setVisible(share > 0)


class CallBar(QFrame):
    """As wide as the window. It stays until the call is answered, even if the session ends first."""

    def __init__(self, answer: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("call")
        self.label = label("The participant is calling for help")
        self.answer: QPushButton = mouse_button("Answer the call", answer)
        self.setStyleSheet(
            f"#call {{ background: {RED} }} QLabel {{ color: white; font-size: 34px; font-weight: bold }} "
            "QPushButton { font-size: 22px; padding: 14px 28px }"
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(24, 8, 24, 8)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.answer)
        self.hide()

    def show_call(self, calling: bool) -> None:
        """A new call marks the window in the task bar, and brings it back if it was minimised.

        With one screen it stays where it is, since it would cover the participant's keys.
        """
        if calling and self.isHidden() and (window := self.window()):
            if window.isMinimized() and len(QApplication.screens()) > 1:
                window.showNormal()
            QApplication.alert(window)
        self.setVisible(calling)
