"""The session's end of its supervisor."""

import time
from collections.abc import Callable

from bci_rt.core import log
from bci_rt.core.child import Child, Failed, Gone
from bci_rt.core.commands import AnswerCall, Command
from bci_rt.core.obstacles import Alarm
from bci_rt.framework.status import Status
from bci_rt.supervisor.messages import SUPERVISOR, Called

_RESTART_SECONDS = 2.0


class OwnSupervisor:
    """The supervisor of a session that `home` did not start. If it dies, the next message starts another."""

    def __init__(self, receive: Callable[[Command | Alarm], None], warn: Callable[[str], None]) -> None:
        self._receive, self._warn = receive, warn
        self._calling = False
        self._start()

    def send(self, message: object) -> None:
        if not self._child.alive and time.monotonic() > self._began + _RESTART_SECONDS:
            self._warn(f"The process that sounds the alarm ended, and was started again. See {log.path()}.")
            self._start()
            if self._calling:
                self._child.send(Called())
        if isinstance(message, Called | AnswerCall):
            self._calling = isinstance(message, Called)
        self._child.send(message, droppable=isinstance(message, Status))

    def close(self) -> None:
        """It stays for as long as a call or a fault needs a person."""
        self._child.release()

    def _start(self) -> None:
        self._began, self._child = time.monotonic(), Child(SUPERVISOR, self._heard)

    def _heard(self, message: Command | Alarm | Failed | Gone) -> None:
        if not isinstance(message, Failed | Gone):
            self._receive(message)
