"""A session in real time: real LSL, a real window, and a supervisor."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from queue import Empty, SimpleQueue

from filelock import FileLock, Timeout

from bci_rt.acquisition import lsl
from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.acquisition.connection import Connection
from bci_rt.communication.settings import VoiceSettings
from bci_rt.core import log
from bci_rt.core.child import Failed, Gone
from bci_rt.core.commands import Stop
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle
from bci_rt.core.worker import Worker
from bci_rt.display.messages import Banner, Closed, Commanded, Hidden, Ready, Report, Started, Timing, Warned
from bci_rt.display.remote import Display
from bci_rt.display.screen import require_screen
from bci_rt.framework.results import SessionResult
from bci_rt.framework.status import About, State, Status
from bci_rt.framework.task import Step
from bci_rt.options import Options
from bci_rt.recordings.workspace import Workspace, private_folder
from bci_rt.session.engine import Engine
from bci_rt.session.outputs import LiveOutputs
from bci_rt.session.plan import ONLINE, Plan
from bci_rt.session.session import OPERATOR, Session
from bci_rt.session.threads import KEYBOARD, catching_signals, failure, running
from bci_rt.supervisor.link import OwnSupervisor
from bci_rt.supervisor.messages import Ended

_TICK_SECONDS = 0.1
_COMMAND_POLL_SECONDS = 0.025
_REPORT_SECONDS = 0.5
_SLEPT_SECONDS = 2.0
"""A longer wait between two ticks means that the computer slept."""
_SILENT_SECONDS, _FROZEN_SECONDS, _OPENING_SECONDS = 3.0, 15.0, 90.0
"""Without a word from the window, the session first pauses and then ends."""
_DOCTOR = "`bci-rt doctor` tests the graphics."

Events = SimpleQueue[Report | str | Exception]
"""The window's reports, the name of a signal that asks the session to stop, and the threads' errors."""


def perform(plan: Plan, options: Options) -> SessionResult:
    lsl.configure(options.network)
    events: Events = SimpleQueue()
    with ExitStack() as stack:
        stack.enter_context(_only_session(plan.participant, options))
        options.progress("Looking for the stream", 0.0)
        connection = _find_stream(plan, options)
        stack.callback(connection.close)
        outputs = LiveOutputs(options, plan.mode == ONLINE, events.put)
        stack.callback(outputs.close)
        shots = options.screenshots / f"{plan.protocol.name}-{plan.mode}" if options.screenshots else None
        display = Display(plan.scene, plan.protocol.settings.model_dump(mode="json"), events.put, shots)
        stack.callback(display.close)
        options.progress("Checking the signal", 0.0)
        engine = Engine(plan, _listen(connection, plan, options), options, outputs, lsl.local_clock)
        require_screen()
        session = Session(engine, stack.enter_context(Worker("training")), live=True)
        if session.task.talks and not options.supervisor:
            supervisor = OwnSupervisor(options.commands.put, engine.warn)
            stack.callback(supervisor.close)
            session.tell = supervisor.send
        outputs.watcher = display.feed
        stack.enter_context(catching_signals(events.put))
        session.open()
        try:
            with running(engine, connection, events.put):
                ended = _LiveLoop(session, display, connection, events).run()
        except Exception as error:
            shown = failure(error, engine)
            session.tell(Ended("an error", shown.cause))
            with suppress(BciError):
                session.close(f"error: {error}")
            raise shown from error
        return session.close(ended)


@contextmanager
def _only_session(participant: str, options: Options) -> Iterator[None]:
    """Two sessions of one participant would erase each other's text. The lock ends with its process."""
    lock = FileLock(private_folder(Workspace(options.workspace).recording_folder(participant)) / ".session")
    try:
        lock.acquire(blocking=False)
    except Timeout as error:
        if options.supervisor:  # the other session has a supervisor of its own
            options.supervisor(Ended("another session", by_hand=True))
        raise BciError(f"A session of {participant} is running already. Stop that one first.") from error
    except (OSError, NotImplementedError):  # a disk that is full, or has no locks, must not cost the voice
        pass
    try:
        yield
    finally:
        lock.release()


def _find_stream(plan: Plan, options: Options) -> Connection:
    """A supervised session waits for as long as it takes."""
    while True:
        try:
            return Connection(options.stream, options.hardware, options.workspace, options.stream_wait)
        except BciError:
            if not options.supervised or _told_to_stop(options):
                raise
            _report_no_stream(plan, options)
            time.sleep(_REPORT_SECONDS)


def _listen(connection: Connection, plan: Plan, options: Options) -> Amplifier:
    """A stream that is listed but sends nothing is a lost stream too, and its connector may hang."""
    try:
        return connection.listen()
    except BciError:
        _report_no_stream(plan, options)
        raise


def _told_to_stop(options: Options) -> bool:
    return any(isinstance(options.commands.get(), Stop) for _ in range(options.commands.qsize()))


def _report_no_stream(plan: Plan, options: Options) -> None:
    settings = plan.protocol.settings
    language = settings.spoken_language() if isinstance(settings, VoiceSettings) else "en"
    folder = Workspace(options.workspace).recording_folder(plan.participant)
    about = About(plan.participant, plan.protocol.name, plan.mode, folder=str(folder))
    if options.supervisor:
        options.supervisor(Status(about=about, obstacles=(Obstacle.STREAM,), language=language))


class _LiveLoop:
    """Keeps the display one step ahead of the screen, and passes on what the window and the operator say."""

    def __init__(self, session: Session, display: Display, connection: Connection, events: Events) -> None:
        self._session, self._display, self._connection, self._events = session, display, connection, events
        self._options = session.engine.options
        self._sent: dict[int, Step] = {}
        self._count = 0
        self._banner = Banner()
        self._ticked, self._unheard = lsl.local_clock(), 0.0
        self._reported: tuple[float, object] = (0.0, None)
        self._by_hand = False

    def run(self) -> str:
        """Returns what ended the session."""
        session, commands = self._session, self._options.commands
        self._options.progress("Opening the window", 0.0)
        try:
            while session.ended is None:
                with suppress(Empty):
                    self._handle(self._events.get(timeout=_COMMAND_POLL_SECONDS))
                while not commands.empty():
                    self._cut_if(session.obey(commands.get()))
                if session.ended is None and (now := lsl.local_clock()) >= self._ticked + _TICK_SECONDS:
                    self._tick(now)
        finally:
            self._display.blank()
            session.timeline.stop()  # from here on nothing is decided
            self._report(replace(session.status(), state=State.ENDED), lsl.local_clock())
        session.tell(Ended(session.ended, by_hand=self._by_hand or session.ended in (OPERATOR, *KEYBOARD)))
        return session.ended

    def _handle(self, event: Report | str | Exception) -> None:
        session = self._session
        match event:
            case Started(number, time):
                session.shown(self._sent[number], time)
                self._sent = {later: step for later, step in self._sent.items() if later > number}
                if number == self._count:
                    self._send(cut=False)
            case Timing(timing):
                assert session.timing
                if timing["late_frames"] > session.timing["late_frames"]:
                    session.engine.log("timing", timing=timing)
                session.timing, self._unheard = session.timing | timing, 0.0
            case Ready(timing):
                session.window_opened(timing)
                self._unheard = 0.0
                if session.timeline.waits_for_key:
                    self._options.note(
                        "In the participant's window, Space begins, P pauses and Escape stops."
                    )
                self._send(cut=False)
            case Hidden(hidden):
                session.engine.log("window", hidden=hidden)
                if hidden:
                    self._options.note("The participant's window is hidden: pausing until it can be seen.")
                session.hold(Obstacle.HIDDEN, hidden)
                self._cut_if(True)  # a hidden window starts no step by itself
            case Commanded(command):
                self._cut_if(session.obey(command))
            case Warned(message):
                session.engine.warn(message)
            case Closed(by):
                session.ended, self._by_hand = by, True
            case str():
                session.ended = event
            case Failed(cause, remedy):
                raise self._window_lost(BciError(cause, remedy))
            case Gone():
                cause = f"The participant's window has crashed. Its last words are in {log.path()}."
                raise self._window_lost(BciError(cause, _DOCTOR))
            case Exception():
                raise event

    def _window_lost(self, error: BciError) -> BciError:
        self._session.hold(Obstacle.WINDOW, True)
        return error

    def _send(self, cut: bool) -> None:
        if step := self._session.next():
            self._count += 1
            self._sent[self._count] = step
            self._display.show(step.order(self._count, cut))

    def _cut_if(self, cut: bool) -> None:
        if cut and self._session.timing:
            self._send(cut=True)

    def _tick(self, now: float) -> None:
        session, options, task = self._session, self._options, self._session.task
        waited, self._ticked = now - self._ticked, now
        slept = waited > _SLEPT_SECONDS
        self._unheard = 0.0 if slept else self._unheard + waited
        if self._unheard > (_FROZEN_SECONDS if session.timing else _OPENING_SECONDS):
            raise self._window_lost(BciError("The participant's window does not respond.", _DOCTOR))
        if self._connection.problem:
            session.engine.warn(self._connection.problem)
        if session.timing:
            cut = session.hold(Obstacle.WINDOW, slept or self._unheard > _SILENT_SECONDS)
            self._cut_if(session.watch() or cut)
            share = task.done / task.total if task.total else 0.0
            options.progress(f"{task.title}: {session.timeline.state}", share)
            if options.seconds is not None and now > session.began + options.seconds:
                session.ended = "the time limit"
        self._report(status := session.status(), now)
        if (banner := session.banner(status)) != self._banner:
            self._banner = banner
            self._display.send(banner)

    def _report(self, status: Status, now: float) -> None:
        """The console hears of every tick. The supervisor hears of a change, and else twice a second."""
        if self._options.status:
            self._options.status(status)
        news = (status.state, status.obstacles, status.task.resume_with)
        if now > self._reported[0] + _REPORT_SECONDS or news != self._reported[1]:
            self._reported = (now, news)
            self._session.tell(status)
