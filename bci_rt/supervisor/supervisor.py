"""The supervisor's decisions. `process.py` gives it a clock, a loudspeaker and a window."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci_rt.core import log
from bci_rt.core.child import Child, Failed, Gone
from bci_rt.core.commands import AnswerCall, Command, Silence, Stop
from bci_rt.core.obstacles import Alarm, Obstacle
from bci_rt.framework.status import State, Status
from bci_rt.supervisor.messages import Called, ConnectorFailed, Ended, KeepConnector, KeepSession, Quit
from bci_rt.supervisor.watch import Watch

_COMMAND = "bci_rt.cli.main:supervised"
_SILENT_SECONDS = 3.0
"""A session reports twice a second. After this long without a report, the participant cannot call."""
_HUNG_SECONDS, _STARTING_SECONDS = 15.0, 120.0
_NO_STREAM_SECONDS = 20.0
"""After this long without EEG the connector is started again; then after twice as long, and so on."""
_LONGEST_WAIT = 30.0
_STEADY_SECONDS = 60.0
_LOOK_SECONDS = 1.0

Start = Callable[[str, Callable[[Any], None], Sequence[str]], Child]
"""Makes a child as `Child` does."""


@dataclass
class _Kept:
    """A command that is started again when it ends. The sooner it ends, the longer the wait."""

    arguments: tuple[str, ...] = ()
    child: Child | None = None
    age: float = 0.0
    """Seconds since it began. While none runs, it is less than zero until the next is due."""
    wait: float = 0.0

    def ended(self) -> None:
        self.wait = 0.0 if self.age > _STEADY_SECONDS else min(2 * self.wait + 0.5, _LONGEST_WAIT)
        self.child, self.age = None, -self.wait

    def due(self, seconds: float) -> bool:
        self.age += seconds
        return bool(self.arguments) and not self.child and self.age >= 0


class Supervisor:
    """Its parent is either a session, or `home`, for which it keeps a session and a connector running.

    It is given each message by `from_parent`, and the time by `advance`. All calls come from one thread.

    Args:
        tell: sends a message to the parent.
        start: starts a child, whose messages must come on that thread too.

    Attributes:
        status: the session's last.
        sound_failed: whether the loudspeaker fails; for the caller to set.
    """

    def __init__(self, tell: Callable[[object], None], start: Start) -> None:
        self._tell, self._start = tell, start
        self.watch, self.status, self.sound_failed = Watch(), Status(), False
        self._session, self._connector = _Kept(), _Kept()
        self._at_home, self._has_parent = False, True
        self._expected = False
        """Whether a session should be running, since the participant depends on it."""
        self._stopped = False
        self._dead: Obstacle | None = None
        self._unheard = self._no_stream = self._unlooked = 0.0
        self._recordings: set[Path] | None = None
        self._stream_patience = _NO_STREAM_SECONDS
        self._alarm = Alarm()
        self._resume_with: dict[str, Any] = {}

    @property
    def finished(self) -> bool:
        return not (self._has_parent or self._expected or self.watch.calling or self._session.child)

    @property
    def needs_notice(self) -> bool:
        """Whether to open a window, because the participant's own cannot show the alarm."""
        alarm, obstacles = self._alarm, self._obstacles()
        if self._dead or Obstacle.SESSION in obstacles or Obstacle.WINDOW in obstacles or not self._expected:
            return alarm.calling or self.watch.overdue or bool(self._dead and not self._at_home)
        unseen = Obstacle.HIDDEN in obstacles or self.status.state in (State.STARTING, State.OPENING)
        return unseen and (alarm.calling or alarm.sounding)

    def from_parent(self, message: object) -> None:
        match message:
            case KeepSession(arguments):
                self._session = _Kept(arguments, self._session.child)
                self._at_home = self._expected = True
                self.status, self._resume_with = Status(), {}
            case KeepConnector(arguments):
                self._at_home = True
                self._end(self._connector)
                self._connector.arguments, self._connector.wait = arguments, 0.0
            case Quit():
                self._has_parent = False
                self.obey(Stop())
                if self._session.child:  # one that is still starting takes no commands
                    self._session.child.release()
            case Gone():
                self._has_parent = False
                if not self._at_home:
                    self._from_session(message)
            case _ if self._at_home and isinstance(message, Command):
                self.obey(message)
            case _:
                self._from_session(message)

    def obey(self, command: Command) -> None:
        """A person's command that did not come through the session."""
        self._to_session(command)
        if isinstance(command, Stop):
            self._ended(Ended("the operator", by_hand=True))
        else:
            self._heed(command)

    def advance(self, seconds: float) -> Alarm:
        self._unheard += seconds
        self.watch.advance(seconds, self._obstacles())
        if (alarm := self.watch.alarm(self.sound_failed)) != self._alarm:
            self._alarm = alarm
            self._to_session(alarm)
            if self._at_home:
                self._tell(alarm)
        self._look_for_successor(seconds)
        self._keep_session(seconds)
        self._keep_connector(seconds)
        return alarm

    def close(self) -> None:
        for kept in (self._session, self._connector):
            if kept.child:
                kept.child.close(_HUNG_SECONDS)

    def _obstacles(self) -> tuple[Obstacle, ...]:
        if not self._expected:
            return ()
        if self._dead:
            return (self._dead,)
        if self._unheard > _SILENT_SECONDS and self.status.state is not State.STARTING:
            return (Obstacle.SESSION,)
        return self.status.obstacles or ((Obstacle.WAITING,) if self.status.state is State.STARTING else ())

    def _from_session(self, message: object) -> None:
        match message:
            case Status() as status:
                self._heard(status)
            case Called():
                self.watch.calling = True
            case Ended():
                self._ended(message)
            case Failed(cause):
                log.write("supervisor", "The session has ended with an error.")
                self._ended(Ended("an error", cause))
            case Gone():
                self._session.ended()
                self._dead = self._dead or (Obstacle.SESSION if self._expected else None)
            case AnswerCall() | Silence():
                self._heed(message)

    def _heard(self, status: Status) -> None:
        if self.status.state is State.STARTING:
            self._to_session(self._alarm)  # a new session shows the call that an earlier one left
        self.status, self._unheard = status, 0.0
        if status.state not in (State.STARTING, State.OPENING, State.ENDED):
            self._resume_with = {**status.task.resume_with, "instruction_seconds": 0}
            self._expected |= not (self._at_home or self._stopped)
        if status.state is not State.ENDED:
            self._dead = None
        if self._at_home:
            self._tell(status)

    def _ended(self, ended: Ended) -> None:
        if self._at_home and ended.error:
            self._tell(ended)
        if ended.error or (self._at_home and not ended.by_hand and ended.by != "finished"):
            windowless = Obstacle.WINDOW in self.status.obstacles
            self._dead = (Obstacle.WINDOW if windowless else Obstacle.SESSION) if self._expected else None
            return
        if self._at_home and self._expected:
            self._tell(ended)
        self._expected, self._dead, self._session.arguments = False, None, ()
        self._stopped = not self._at_home
        self._presume(State.ENDED)
        self.watch = Watch(self.watch.calling and not ended.by_hand)

    def _presume(self, state: State) -> None:
        """Stand in for a session that cannot report. The participant and their language stay."""
        self.status, self._unheard = Status(state, self.status.about, language=self.status.language), 0.0

    def _heed(self, command: Command) -> None:
        if isinstance(command, AnswerCall):
            self.watch.calling = False
        elif isinstance(command, Silence):
            self.watch.silence()

    def _to_session(self, message: object) -> None:
        if not self._at_home:
            self._tell(message)
        elif self._session.child:
            self._session.child.send(message)

    def _look_for_successor(self, seconds: float) -> None:
        """A dead session is no fault any longer once a person has started another, with a new recording."""
        self._unlooked += seconds
        if self._at_home or not (self._dead and self.status.about.folder) or self._unlooked < _LOOK_SECONDS:
            return
        recordings, self._unlooked = set(Path(self.status.about.folder).glob("*.xdf")), 0.0
        if self._recordings is not None and recordings - self._recordings:
            self._ended(Ended("a new session"))
        self._recordings = recordings

    def _keep_session(self, seconds: float) -> None:
        session = self._session
        slow = self.status.state in (State.STARTING, State.ENDED)
        if session.due(seconds):
            settings = [f"--set={name}={json.dumps(value)}" for name, value in self._resume_with.items()]
            self._presume(State.STARTING)
            session.age = 0.0
            session.child = self._start(_COMMAND, self._from_session, [*session.arguments, *settings])
        elif session.child and self._unheard > (_STARTING_SECONDS if slow else _HUNG_SECONDS):
            log.write("supervisor", "The session does not answer, and is ended.")
            self._unheard = 0.0
            self._dead = Obstacle.SESSION if self._expected else None
            self._end(session)

    def _keep_connector(self, seconds: float) -> None:
        connector, obstacles = self._connector, self._obstacles()
        self._no_stream = self._no_stream + seconds if Obstacle.STREAM in obstacles else 0.0
        if not obstacles:
            self._stream_patience = _NO_STREAM_SECONDS
        if connector.due(seconds):
            connector.age = 0.0
            connector.child = self._start(_COMMAND, self._from_connector, connector.arguments)
        elif connector.child and min(self._no_stream, connector.age) > self._stream_patience:
            log.write("supervisor", "No EEG comes, so the connector is started again.")
            self._no_stream = 0.0
            self._stream_patience = min(2 * self._stream_patience, 8 * _NO_STREAM_SECONDS)
            self._end(connector)

    def _from_connector(self, message: object) -> None:
        if isinstance(message, Gone):
            self._connector.ended()
        elif isinstance(message, Failed):
            self._tell(ConnectorFailed(message.cause))

    @staticmethod
    def _end(kept: _Kept) -> None:
        """Its `Gone` follows."""
        if kept.child:
            kept.child.kill()
