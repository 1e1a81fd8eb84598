"""A task joined to an engine: what the live and the virtual driver both run."""

from concurrent.futures import Executor, Future

import numpy as np

from bci_rt.communication.alarm import Alarm
from bci_rt.core.commands import AnswerCall, Command, Continue, Pause, Resume, Threshold
from bci_rt.core.errors import BciError
from bci_rt.core.events import CALL, Decision
from bci_rt.core.obstacles import Obstacle
from bci_rt.display.frames import interval_warning, shown_seconds
from bci_rt.display.messages import FrameTiming
from bci_rt.evaluation.training import fit
from bci_rt.framework.decoder import Verdict
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.results import SessionResult, TaskResult
from bci_rt.framework.status import About, State, Status
from bci_rt.framework.task import Context, SessionState, Step
from bci_rt.recordings.read import read_recording
from bci_rt.session.director import Director
from bci_rt.session.engine import Engine
from bci_rt.session.leads import LeadWatch
from bci_rt.session.undecided import signal_trouble


class TaskRunner:
    """The driver shows `next()`, reports it `shown`, and calls `watch` several times a second.

    `watch` and `obey` return True when the step on screen must give way at once. The `executor` trains
    in the background.
    """

    def __init__(self, engine: Engine, executor: Executor, live: bool) -> None:
        self.engine, self._executor = engine, executor
        plan, calibrations = engine.plan, engine.calibrations
        self.context = Context(
            rng=np.random.default_rng(plan.protocol.settings.seed),
            folder=engine.path.parent,
            name=engine.path.stem,
            live=live,
            state=SessionState(
                engine.clock(),
                model=calibrations[0].model if calibrations else None,
                has_activations=len(calibrations) > 1,
            ),
            decisions=engine.decisions,
            publish=self._publish,
            warn=self.engine.warn,
            review=self._review,
        )
        self.task = plan.task(self.context)
        self.task.done = plan.done
        self.director = Director(
            self.task, plan.protocol.settings, engine.mark, not engine.feed.amplifier.simulated
        )
        self._leads = LeadWatch(engine, executor)
        self._about = About(
            plan.participant,
            plan.protocol.name,
            plan.mode,
            plan.protocol.settings.model_dump(mode="json"),
            engine.feed.amplifier.description.name,
            engine.feed.amplifier.profile.name,
            str(plan.calibration.path) if plan.calibration else "",
            str(engine.path),
        )
        self.timing: FrameTiming | None = None
        self.began = engine.clock()
        self.calling = False
        self.alarm = Alarm(self._alarm_failed, silent=not live)

    def open(self) -> None:
        self.engine.open()
        self.engine.watchers.append(self.task.shown)
        self.engine.mark(Pause(), at=float(self.engine.feed.buffer.since(0, 1).times[0]))

    def next(self) -> Step | None:
        self.context.state.decoded_until = self.engine.processor.until
        self.context.state.evidence = self.engine.evidence
        return self.director.next()

    def shown(self, step: Step, time: float) -> None:
        self.context.state.now = time
        for event in step.markers:
            self.engine.processor.mark(event.text, time)

    def obey(self, command: Command) -> bool:
        director = self.director
        match command:
            case Continue() if director.state != State.RUNNING:
                director.pressed = Obstacle.OPERATOR not in director.obstacles
                return director.hold(Obstacle.OPERATOR, False)
            case Threshold():
                self.engine.mark(command)
            case AnswerCall() if self.calling:
                self.alarm.stop()
                self.calling = False
                self.engine.log("answered")
        self.task.obey(command)
        steers = isinstance(command, Continue | Pause | Resume)
        return steers and director.hold(Obstacle.OPERATOR, isinstance(command, Pause))

    def _publish(self, decision: Decision) -> None:
        self.engine.publish(decision)
        if decision.kind != CALL:
            return
        self.calling = True
        self.alarm.start()
        self.engine.options.note(
            "Warning: the participant is calling for help. Space, in their window, ends the alarm."
        )

    def _alarm_failed(self, message: str) -> None:
        self.engine.warn(message)

    def status(self) -> Status:
        engine, saved = self.engine, self.engine.plan.calibration
        return Status(
            state=self.director.state,
            about=self._about,
            obstacles=tuple(reason for reason in Obstacle if reason in self.director.obstacles),
            done=self.task.done,
            total=self.task.total,
            task=self.task.status(),
            evidence={} if engine.private else engine.evidence,
            began=self.began,
            decisions=tuple(engine.published.copy()),
            faulty=tuple(self._leads.faulty),
            left_out=tuple(dict.fromkeys(name for each in engine.calibrations for name in each.left_out)),
            calling=self.calling,
            weak_calibration=bool(saved and not saved.good),
            timing=self.timing,
            stream=engine.health(),
        )

    def watch(self) -> bool:
        """Obstacle the task while the stream is silent, or its decoder lacks a lead."""
        engine, director = self.engine, self.director
        for message in engine.feed.notes:
            self.engine.warn(message)
        silent = engine.feed.silent(engine.clock())
        if silent != (Obstacle.STREAM in director.obstacles) and director.state != State.FINISHED:
            engine.log("stream", silent=silent)
            engine.options.note(
                "The stream has stopped: pausing until it is back." if silent else "The stream is back."
            )
        cut = director.hold(Obstacle.STREAM, silent)
        if silent:
            return cut
        self._leads.look(paused=director.state == State.PAUSED)
        self.context.state.has_activations = self._leads.companion_works
        self.context.state.model = engine.calibrations[0].model if engine.calibrations else None
        for reason in (Obstacle.LEADS, Obstacle.RETRAINING):
            cut |= director.hold(reason, self._leads.hold == reason)
        return cut

    def window_opened(self, timing: FrameTiming) -> None:
        """Record the display's timing, and compare the flashes' with the calibration's."""
        plan, self.began = self.engine.plan, self.engine.clock()
        if steps := plan.protocol.settings.stimulus_steps():
            interval = timing["flash_interval"] = shown_seconds(steps, timing["refresh"])
            if warning := plan.flash_interval and interval_warning(interval, plan.flash_interval):
                self.engine.warn(warning)
        self.timing = timing
        self.engine.log("timing", timing=timing)

    def close(self, ended: str) -> SessionResult:
        """After the feed and the threads have stopped. The recording is closed whatever else fails."""
        summary: TaskResult = {"summary": "The task did not close."}
        try:
            self.director.stop()
            self.alarm.close()
            self.task.close()
            summary = self.task.summary()
            if (
                self.engine.calibrations
                and not self.engine.published
                and (why := signal_trouble(self.engine))
            ):
                summary["summary"] += f" {why}"
        finally:
            self.engine.log("timing", timing=self.timing or {})
            self.engine.close(ended=ended, result=summary)
        result: SessionResult = {
            **summary,
            "recording": str(self.engine.path),
            "ended": ended,
            "stream": self.engine.health(),
        }
        if self.timing:
            result["timing"] = self.timing
        try:
            if learned := self.engine.save_learned():
                result["learned_calibration"] = str(learned)
        except BciError as error:
            self.engine.options.note(f"Warning: what the decoder has learned could not be saved. {error}")
        return result

    def _review(self) -> Future[Verdict]:
        plan, path = self.engine.plan, self.engine.path

        def assess() -> Verdict:
            _, model = fit(
                plan.protocol, [read_recording(each) for each in (*plan.earlier, path)], TrainingJob()
            )
            assert model.verdict
            return model.verdict

        return self._executor.submit(assess)
