"""The buttons that start and steer a session."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QGroupBox, QVBoxLayout

from bci_rt.console.widgets import button, mouse_button, row
from bci_rt.console.wording import CONTINUE
from bci_rt.core.commands import Command, Continue, Pause, Resume, Stop
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import State, Status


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
