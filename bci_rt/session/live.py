"""A session in real time: real LSL, a real window."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import Any

from bci_rt.acquisition import lsl
from bci_rt.acquisition.connection import Connection
from bci_rt.core.errors import BciError
from bci_rt.display.remote import Display
from bci_rt.display.screen import require_screen
from bci_rt.framework.task import Step
from bci_rt.options import Options
from bci_rt.session.engine import Engine
from bci_rt.session.outputs import LiveOutputs
from bci_rt.session.plan import ONLINE, Plan
from bci_rt.session.stage import Stage
from bci_rt.session.threads import catching_signals, failure, running

_TICK = 0.1
_OPENING_SECONDS = 90.0
_FROZEN_SECONDS = 15.0

Events = SimpleQueue[dict[str, Any]]


def perform(plan: Plan, options: Options) -> dict[str, Any]:
    """The task's summary, with `recording` and `ended`: `finished`, or what stopped it."""
    lsl.configure(options.network)
    options.progress("Looking for the stream", 0.0)
    connection = Connection(options.stream, options.hardware, options.workspace, options.stream_wait)
    events: Events = SimpleQueue()

    def failed(error: Exception) -> None:
        events.put({"failure": error})

    with ExitStack() as stack:
        stack.callback(connection.close)
        outputs = LiveOutputs(options, plan.mode == ONLINE, failed)
        stack.callback(outputs.close)
        shots = options.screenshots / f"{plan.protocol.name}-{plan.mode}" if options.screenshots else None
        display = Display(plan.scene, plan.protocol.settings.model_dump(mode="json"), events.put, shots)
        stack.callback(display.close)
        options.progress("Checking the signal", 0.0)
        engine = Engine(plan, connection.listen(), options, outputs, lsl.local_clock)
        require_screen()
        stage = Stage(engine, stack.enter_context(ThreadPoolExecutor(1)))
        outputs.watcher = display.feed

        stack.enter_context(catching_signals(lambda reason: events.put({"stop": reason})))
        stage.open()
        try:
            with running(engine, connection, failed):
                try:
                    ended = _Show(stage, display, connection, events).run()
                finally:
                    stage.director.stop()  # from here on nothing is decided
                    if options.status:
                        options.status({"state": "ended"})
        except Exception as error:
            with suppress(BciError):
                stage.close(f"error: {error}")
            raise failure(error, engine) from error
        return stage.close(ended)


class _Show:
    """Keeps the display one step ahead, and acts on what it and the operator say."""

    def __init__(self, stage: Stage, display: Display, connection: Connection, events: Events) -> None:
        self._stage, self._display, self._connection, self._events = stage, display, connection, events
        self._options = stage.engine.options
        self._sent: dict[int, Step] = {}
        self._count = 0
        self._began: float | None = None
        self._deadline = lsl.local_clock() + _OPENING_SECONDS
        self._ended: str | None = None

    def run(self) -> str:
        self._options.progress("Opening the window", 0.0)
        tick = 0.0
        while self._ended is None:
            with suppress(Empty):
                self._handle(self._events.get(timeout=_TICK))
            if (now := lsl.local_clock()) >= tick:
                tick = now + 0.8 * _TICK
                self._tick(now)
        return self._ended

    def _handle(self, event: dict[str, Any]) -> None:
        stage = self._stage
        if "started" in event:
            number = event["started"]
            stage.shown(self._sent[number], event["time"])
            self._sent = {later: step for later, step in self._sent.items() if later > number}
            if number == self._count:
                self._send(cut=False)
        elif "timing" in event:
            if event["timing"]["late_frames"] > stage.timing.get("late_frames", 0):
                stage.engine.log("timing", timing=event["timing"])
            stage.timing = stage.timing | event["timing"]
            self._deadline = lsl.local_clock() + _FROZEN_SECONDS
        elif "ready" in event:
            stage.timing, self._began = event["ready"], lsl.local_clock()
            stage.engine.log("timing", timing=stage.timing)
            if stage.director.waits_for_key:
                self._options.note("In the participant's window, Space begins, P pauses and Escape stops.")
            self._send(cut=False)
        elif "key" in event:
            self._key(event["key"])
        elif "warning" in event:
            stage.warn(event["warning"])
        elif "stop" in event:
            self._ended = event["stop"]
        elif "failure" in event:
            raise event["failure"]
        else:
            raise BciError(
                event.get(
                    "error", "The participant's window has crashed. `bci-rt doctor` tests the graphics."
                )
            )

    def _key(self, key: str) -> None:
        if key == "close":
            self._ended = "the closed window"
        elif lsl.local_clock() < self._stage.context.deaf_until:
            return
        elif key == "escape":
            self._ended = "Escape"
        elif key in ("space", "p"):
            paused = "operator" in self._stage.director.holds
            self._cut_if(self._stage.obey("continue" if key == "space" else "resume" if paused else "pause"))

    def _send(self, cut: bool) -> None:
        step = self._stage.next()
        if step is None:
            self._ended = "finished"
            return
        self._count += 1
        self._sent[self._count] = step
        self._display.show(self._count, step.view, step.seconds, step.markers, step.beep, cut)

    def _cut_if(self, cut: bool) -> None:
        if cut and self._began is not None:
            self._send(cut=True)

    def _tick(self, now: float) -> None:
        stage, options = self._stage, self._options
        while not options.commands.empty():
            if (command := options.commands.get()) == "stop":
                self._ended = "the operator"
            self._cut_if(stage.obey(command))
        if self._connection.problem:
            stage.warn(self._connection.problem)
        if self._began is not None:
            self._cut_if(stage.watch())
            task = stage.task
            options.progress(
                f"{task.title}: {stage.director.state}", task.done / task.total if task.total else 0.0
            )
            if options.seconds is not None and now > self._began + options.seconds:
                self._ended = "the time limit"
        if now > self._deadline and self._events.empty():
            raise BciError("The participant's window does not respond. `bci-rt doctor` tests the graphics.")
        if options.status:
            options.status(self._status())

    def _status(self) -> dict[str, Any]:
        stage, engine = self._stage, self._stage.engine
        return {
            "state": "opening" if self._began is None else stage.director.state,
            "holds": sorted(stage.director.holds),
            "done": stage.task.done,
            "total": stage.task.total,
            "evidence": engine.evidence,
            "decisions": [
                {"seconds": d.time - (self._began or d.time), "text": d.text, "confidence": d.confidence}
                for d in engine.published.copy()
            ],
            "faulty": stage.faulty,
            "timing": stage.timing,
            "stream": engine.health(),
            "recording": str(engine.path),
        }
