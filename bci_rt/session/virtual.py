"""Whole sessions in seconds: the real task, engine and simulator on a virtual clock."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace
from pathlib import Path
from typing import Any

from bci_rt.acquisition.amplifier import PROBE_SECONDS, Arrival, examine
from bci_rt.core.child import Child
from bci_rt.core.obstacles import Alarm
from bci_rt.display.frames import whole_frames
from bci_rt.display.messages import FrameTiming
from bci_rt.framework.results import CalibrationResult, SessionResult
from bci_rt.framework.task import Step
from bci_rt.options import Options
from bci_rt.physiology.brain import Person
from bci_rt.protocols import load_protocol
from bci_rt.session import commands
from bci_rt.session.engine import Engine
from bci_rt.session.outputs import Outputs
from bci_rt.session.plan import Plan
from bci_rt.session.session import Session
from bci_rt.simulation.device import Device
from bci_rt.simulation.serve import Simulation
from bci_rt.supervisor.supervisor import Supervisor

_TICK = 0.125
_REPORT_SECONDS = 0.5
_START = 1000.0


class _AtOnce(Executor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


class VirtualLab:
    """A simulated participant in a workspace. Each session gets a fresh amplifier and new noise.

        lab = VirtualLab(folder, skill=0.9, seed=1)
        lab.calibrate(protocol, demo=True)                     # as `bci-rt calibrate --json`
        lab.faults = ["lead-off:Pz@20+5"]                      # seconds into each session
        lab.run(protocol, text="HI", seconds=120)              # keywords are settings

    Attributes:
        hardware, rate, faults, person, photodiode: the simulation of the next session.
        chunk: the samples that come at once, in place of the connector's own number. More are quicker.
        options: for the next session; `notes` collects what it tells the user.
        on_tick: called with the session and the device eight times a virtual second, to play the
            operator through `options.commands`, or to look on. `step` is on screen at that time.
        supervisor: the real one's rules, with no process and no sound. `alarm` is what it signals.
    """

    def __init__(
        self,
        workspace: Path,
        skill: float = 0.9,
        seed: int = 0,
        hardware: str = "simulator",
        refresh: float = 60.0,
    ) -> None:
        self.person, self.hardware, self.refresh = Person(skill=skill, seed=seed), hardware, refresh
        self.rate: float | None = None
        self.faults: list[str] = []
        self.photodiode: float | None = None
        self.chunk: int | None = None
        self.notes: list[str] = []
        self.options = Options(workspace=workspace, note=self.notes.append)
        self.on_tick: Callable[[Session, Device], None] = lambda session, device: None
        self.participant = "virtual"
        self.step: Step | None = None
        self.now = _START
        self.supervisor, self.alarm = self._new_supervisor(), Alarm()

    @property
    def elapsed(self) -> float:
        """Seconds since this session's amplifier began, as faults count them."""
        return self.now - _START

    def calibrate(
        self,
        name: str,
        *,
        demo: bool = False,
        resume: bool = False,
        seconds: float | None = None,
        **settings: Any,
    ) -> CalibrationResult:
        options = self._options(seconds, settings)
        protocol = load_protocol(name, options.workspace, options.settings, demo)
        return commands.calibrate(protocol, self.participant, options, resume, self.perform)

    def run(self, name: str, *, demo: bool = False, seconds: float = 3600, **settings: Any) -> SessionResult:
        options = self._options(seconds, settings)
        protocol = load_protocol(name, options.workspace, options.settings, demo)
        return commands.run(protocol, self.participant, options, driver=self.perform)

    def _options(self, seconds: float | None, settings: dict[str, Any]) -> Options:
        brisk = {
            "instruction_seconds": 1,
            "break_seconds": 1,
            "seed": self.person.seed,
        }
        return replace(self.options, seconds=seconds, settings=brisk | settings)

    def perform(self, plan: Plan, options: Options) -> SessionResult:
        self.person = replace(self.person, seed=(self.person.seed or 0) + 100)
        simulation = Simulation(self.person, self.hardware, self.faults, self.photodiode, rate=self.rate)
        device = simulation.device(_START)
        if self.chunk:
            device.connector = replace(device.connector, chunk=(self.chunk, self.chunk))
        self.now = _START + PROBE_SECONDS + 0.1
        probe = [Arrival(each.values, each.stamps, each.sent) for each in device.advance(self.now)]
        amplifier = examine(device.info().as_xml(), probe, options.hardware, options.workspace)
        if not options.supervisor:
            self.supervisor = self._new_supervisor()
            options = replace(options, supervisor=self.supervisor.from_parent)
        engine = Engine(plan, amplifier, options, Outputs(options), lambda: self.now)
        session = Session(engine, _AtOnce(), live=False)
        engine.watchers.append(device.see)
        session.open()
        session.window_opened(self._timing())
        try:
            self._show(session, device, options)
        except Exception:
            session.close("error")
            raise
        return session.close(session.ended or "finished")

    def _new_supervisor(self) -> Supervisor:
        def tell(message: Any) -> None:
            self.options.commands.put(message)

        return Supervisor(tell, Child)

    def _timing(self) -> FrameTiming:
        """Of a monitor on which nothing is really drawn."""
        period = 1000 / self.refresh
        return FrameTiming(
            refresh=self.refresh,
            synced=True,
            frames=0,
            late_frames=0,
            frame_ms_median=period,
            frame_ms_p99=period,
            draw_ms_median=0.0,
            draw_ms_p99=0.0,
        )

    def _show(self, session: Session, device: Device, options: Options) -> None:
        """As the display does, it asks for each step when the one before appears."""
        engine, began, reported = session.engine, self.now, self.now
        upcoming = session.next()
        while (step := upcoming) is not None:
            self.step = step
            session.shown(step, self.now)
            upcoming = session.next()
            end = self.now + whole_frames(step.seconds, self.refresh) / self.refresh
            while self.now < end:
                self.now = min(end, self.now + _TICK)
                for delivery in device.advance(self.now):
                    engine.take(Arrival(delivery.values, delivery.stamps, delivery.sent))
                engine.record()
                self.on_tick(session, device)
                cut = session.watch()
                if session.task.talks and self.now >= reported + _REPORT_SECONDS:
                    session.tell(session.status())
                    self.alarm, reported = self.supervisor.advance(self.now - reported), self.now
                while not options.commands.empty():
                    cut |= session.obey(options.commands.get())
                if options.seconds is not None and self.now > began + options.seconds:
                    session.ended = "the time limit"
                if session.ended not in (None, "finished"):
                    return
                if cut:
                    upcoming = session.next()
                    break
