"""Home's end of the supervisor, which it starts again if that dies or hangs."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from bci_rt.acquisition.boards import BoardSource
from bci_rt.console.job import setting_arguments, stream_arguments
from bci_rt.core import log
from bci_rt.core.child import Child, Gone
from bci_rt.core.commands import AnswerCall, Command, Silence, Stop
from bci_rt.core.obstacles import Alarm, Obstacle
from bci_rt.framework.status import State, Status
from bci_rt.options import Options
from bci_rt.supervisor.messages import (
    SUPERVISOR,
    Called,
    ConnectorFailed,
    Ended,
    KeepConnector,
    KeepSession,
    Quit,
)
from bci_rt.supervisor.siren import Siren

_HUNG_SECONDS, _HUNG_IN_A_FAULT_SECONDS = 20.0, 150.0
"""The supervisor passes on a session's status twice a second. In a fault there may be none for long."""
_RESTART_SECONDS = 2.0
_STEADY_SECONDS = 60.0
_MOST_DEATHS = 3
"""After so many in a row, home sounds the fault signal itself."""
_CLOSING_SECONDS = 20.0


class Supervision:
    """Remembers what the supervisor has been asked to keep running, and asks a new one for the same.

    Args:
        later: has the window's thread call a function. All else is called on that thread.
        ended: is called when the session has stopped for good.
        complain: is told why the connector or the session has failed.

    Attributes:
        begun: whether the session runs, and its window is open.
    """

    def __init__(
        self,
        options: Options,
        later: Callable[[Callable[[], None]], None],
        ended: Callable[[], None],
        complain: Callable[[str], None],
    ) -> None:
        self._options, self._later, self._ended, self._complain = options, later, ended, complain
        self._connector: tuple[str, ...] = ()
        self._session: tuple[str, ...] = ()
        self._resume_with: dict[str, Any] = {}
        self.begun, self._alarm = False, Alarm()
        self._deaths, self._age, self._unheard = 0, 0.0, 0.0
        self._siren: Siren | None = None
        self._child: Child | None = None
        self._start()

    @property
    def keeping(self) -> bool:
        """Whether a session should be running."""
        return bool(self._session)

    @property
    def alarm(self) -> Alarm:
        return replace(self._alarm, obstacle=Obstacle.SESSION, sounding=True) if self._siren else self._alarm

    def keep_connector(self, board: BoardSource | None) -> None:
        words: list[str] = []
        if board:
            flags = asdict(board) | {"board": None, "name": None, "stream": board.name}
            words = ["connect", board.board, *(f"--{flag}={text}" for flag, text in flags.items() if text)]
            words += stream_arguments(Options(network=self._options.network))
        if tuple(words) != self._connector:
            self._connector = tuple(words)
            self._tell(KeepConnector(self._connector))

    def keep_session(self, arguments: Sequence[str]) -> None:
        self._session = (*arguments, f"--workspace={self._options.workspace.resolve()}")
        self.begun, self._resume_with, self._unheard = False, {}, 0.0
        self._tell(KeepSession(self._session))

    def send(self, command: Command) -> None:
        """A command holds even if the supervisor is down just now."""
        self._tell(command)
        if isinstance(command, AnswerCall | Stop):
            self._alarm = replace(self._alarm, calling=False)
        if isinstance(command, Silence):
            self._deaths = 0
        if isinstance(command, Stop):
            self._stopped()

    def advance(self, seconds: float, language: str) -> None:
        """The time is counted in ticks, so that a computer that has slept finds nothing overdue."""
        self._age += seconds
        self._unheard += seconds
        patience = _HUNG_IN_A_FAULT_SECONDS if self._alarm.obstacle else _HUNG_SECONDS
        if not self._child:
            if self._age >= _RESTART_SECONDS:
                self._start()
        elif self.keeping and self._unheard > patience:
            log.write("home", "The supervisor does not answer, and is ended.")
            self._unheard = 0.0
            self._child.kill()
        elif self._age > _STEADY_SECONDS and self._unheard < _HUNG_SECONDS:
            self._deaths = 0
        self._sound(self.keeping and self._deaths >= _MOST_DEATHS, language)

    def close(self) -> None:
        self._sound(False, "")
        self._tell(Quit())
        if self._child:
            self._child.close(_CLOSING_SECONDS)

    def _start(self) -> None:
        self._age = self._unheard = 0.0
        try:
            self._child = Child(SUPERVISOR, lambda message: self._later(partial(self._heard, message)))
        except OSError as error:  # such as no memory for a new process
            log.write_traceback("home", error)
            self._deaths += 1
        self._tell(KeepConnector(self._connector))
        if self.keeping:
            self._tell(KeepSession((*self._session, *setting_arguments(self._resume_with))))
        if self._alarm.calling:
            self._tell(Called())

    def _tell(self, message: object) -> None:
        if self._child:
            self._child.send(message)

    def _heard(self, message: object) -> None:
        self._unheard = 0.0
        match message:
            case Status():
                self.begun = message.state not in (State.STARTING, State.OPENING, State.ENDED)
                if self.begun:
                    self._resume_with = {**message.task.resume_with, "instruction_seconds": 0}
            case Alarm():
                self._alarm = message
                self.begun &= message.obstacle not in (Obstacle.SESSION, Obstacle.WINDOW)
            case ConnectorFailed(cause) | Ended(error=cause) if cause:
                self._complain(cause)
            case Ended():
                self._stopped()
            case Gone():
                self._child, self.begun, self._alarm = None, False, Alarm(self._alarm.calling)
                self._deaths += 1

    def _stopped(self) -> None:
        if self.keeping:
            self._session = ()
            self._ended()

    def _sound(self, wanted: bool, language: str) -> None:
        if wanted:
            self._siren = self._siren or Siren()
            self._siren.alarm, self._siren.language = self.alarm, language
        elif self._siren:
            self._siren.close()
            self._siren = None
