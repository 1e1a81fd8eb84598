"""A session in real time: real LSL, a real window."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue

from bci_rt.acquisition import lsl
from bci_rt.acquisition.connection import Connection
from bci_rt.core.commands import AnswerCall, Command, Continue, Pause, Resume, Stop
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle
from bci_rt.display.messages import Failed, Gone, Hidden, KeyPressed, Ready, Report, Started, Timing, Warned
from bci_rt.display.remote import Display
from bci_rt.display.screen import require_screen
from bci_rt.framework.results import SessionResult
from bci_rt.framework.status import State
from bci_rt.framework.task import Step
from bci_rt.options import Options
from bci_rt.session.engine import Engine
from bci_rt.session.outputs import LiveOutputs
from bci_rt.session.plan import ONLINE, Plan
from bci_rt.session.runner import TaskRunner
from bci_rt.session.threads import catching_signals, failure, running

_TICK_SECONDS = 0.1
_COMMAND_POLL_SECONDS = 0.025
_OPENING_SECONDS = 90.0
_FROZEN_SECONDS = 15.0


@dataclass(frozen=True)
class _Ending:
    """A signal asks the session to stop."""

    reason: str


Events = SimpleQueue[Report | _Ending | Exception]


def perform(plan: Plan, options: Options) -> SessionResult:
    lsl.configure(options.network)
    options.progress("Looking for the stream", 0.0)
    connection = Connection(options.stream, options.hardware, options.workspace, options.stream_wait)
    events: Events = SimpleQueue()
    with ExitStack() as stack:
        stack.callback(connection.close)
        outputs = LiveOutputs(options, plan.mode == ONLINE, events.put)
        stack.callback(outputs.close)
        shots = options.screenshots / f"{plan.protocol.name}-{plan.mode}" if options.screenshots else None
        display = Display(plan.scene, plan.protocol.settings.model_dump(mode="json"), events.put, shots)
        stack.callback(display.close)
        options.progress("Checking the signal", 0.0)
        engine = Engine(plan, connection.listen(), options, outputs, lsl.local_clock)
        require_screen()
        runner = TaskRunner(engine, stack.enter_context(ThreadPoolExecutor(1)), live=True)
        outputs.watcher = display.feed

        stack.enter_context(catching_signals(lambda reason: events.put(_Ending(reason))))
        runner.open()
        try:
            with running(engine, connection, events.put):
                try:
                    ended = _Show(runner, display, connection, events).run()
                finally:
                    display.blank()
                    runner.director.stop()  # from here on nothing is decided
                    if options.status:
                        options.status(replace(runner.status(), state=State.ENDED))
        except Exception as error:
            with suppress(BciError):
                runner.close(f"error: {error}")
            raise failure(error, engine) from error
        return runner.close(ended)


class _Show:
    """Keeps the display one step ahead, and acts on what it and the operator say."""

    def __init__(self, runner: TaskRunner, display: Display, connection: Connection, events: Events) -> None:
        self._runner, self._display, self._connection, self._events = runner, display, connection, events
        self._options = runner.engine.options
        self._sent: dict[int, Step] = {}
        self._count = 0
        self._open = False
        self._deadline = lsl.local_clock() + _OPENING_SECONDS
        self._ended: str | None = None

    def run(self) -> str:
        """Returns what ended the session."""
        self._options.progress("Opening the window", 0.0)
        tick = 0.0
        while self._ended is None:
            with suppress(Empty):
                self._handle(self._events.get(timeout=_COMMAND_POLL_SECONDS))
            while not self._options.commands.empty():
                self._obey(self._options.commands.get())
            if self._ended is None and (now := lsl.local_clock()) >= tick:
                tick = now + _TICK_SECONDS
                self._tick(now)
        return self._ended

    def _handle(self, event: Report | _Ending | Exception) -> None:
        runner = self._runner
        match event:
            case Started(number, time):
                runner.shown(self._sent[number], time)
                self._sent = {later: step for later, step in self._sent.items() if later > number}
                if number == self._count:
                    self._send(cut=False)
            case Timing(timing):
                assert runner.timing
                if timing["late_frames"] > runner.timing["late_frames"]:
                    runner.engine.log("timing", timing=timing)
                runner.timing = runner.timing | timing
                self._deadline = lsl.local_clock() + _FROZEN_SECONDS
            case Ready(timing):
                runner.window_opened(timing)
                self._open = True
                if runner.director.waits_for_key:
                    self._options.note(
                        "In the participant's window, Space begins, P pauses and Escape stops."
                    )
                self._send(cut=False)
            case Hidden(hidden):
                runner.engine.log("window", hidden=hidden)
                if hidden:
                    self._options.note("The participant's window is hidden: pausing until it can be seen.")
                runner.director.hold(Obstacle.HIDDEN, hidden)
                self._cut_if(True)  # a hidden window starts no step by itself
            case KeyPressed(key):
                self._key(key)
            case Warned(message):
                runner.engine.warn(message)
            case _Ending(reason):
                self._ended = reason
            case Failed(message):
                raise BciError(message)
            case Gone():
                raise BciError("The participant's window has crashed. `bci-rt doctor` tests the graphics.")
            case Exception():
                raise event

    def _key(self, key: str) -> None:
        match key:
            case "close":
                self._ended = "the closed window"
            case "escape":
                self._ended = "Escape"
            case "space":
                self._obey(AnswerCall() if self._runner.calling else Continue())
            case "p":
                self._obey(Resume() if Obstacle.OPERATOR in self._runner.director.obstacles else Pause())

    def _obey(self, command: Command) -> None:
        if isinstance(command, Stop):
            self._ended = "the operator"
        else:
            self._cut_if(self._runner.obey(command))

    def _send(self, cut: bool) -> None:
        step = self._runner.next()
        if step is None:
            self._ended = "finished"
            return
        self._count += 1
        self._sent[self._count] = step
        self._display.show(step.order(self._count, cut))

    def _cut_if(self, cut: bool) -> None:
        if cut and self._open:
            self._send(cut=True)

    def _tick(self, now: float) -> None:
        runner, options = self._runner, self._options
        if self._connection.problem:
            runner.engine.warn(self._connection.problem)
        if self._open:
            self._cut_if(runner.watch())
            task = runner.task
            options.progress(
                f"{task.title}: {runner.director.state}", task.done / task.total if task.total else 0.0
            )
            if options.seconds is not None and now > runner.began + options.seconds:
                self._ended = "the time limit"
        if now > self._deadline and self._events.empty():
            raise BciError("The participant's window does not respond. `bci-rt doctor` tests the graphics.")
        if options.status:
            options.status(runner.status() if self._open else replace(runner.status(), state=State.OPENING))
