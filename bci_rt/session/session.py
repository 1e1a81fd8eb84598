"""A session on any clock: its task and its engine, the operator's commands, and what keeps it from a call."""

from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np

from bci_rt.core.commands import AnswerCall, Command, Continue, Pause, Resume, Silence, Stop, Threshold
from bci_rt.core.events import CALL, Decision
from bci_rt.core.obstacles import Alarm, Obstacle, advice
from bci_rt.display.frames import interval_warning, shown_seconds
from bci_rt.display.messages import Banner, FrameTiming
from bci_rt.evaluation.training import fit
from bci_rt.framework import wording
from bci_rt.framework.decoder import Verdict
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.results import SessionResult, TaskResult
from bci_rt.framework.status import About, State, Status
from bci_rt.framework.task import Context, SessionState, Step
from bci_rt.recordings.read import read_recording
from bci_rt.session.checkpoints import Checkpoints
from bci_rt.session.engine import Engine
from bci_rt.session.leads import LeadWatch
from bci_rt.session.timeline import Timeline
from bci_rt.supervisor.messages import Called

OPERATOR = "the operator"
RECORDING_SECONDS = 3600.0
"""A session that talks goes on in a new recording after this long."""
_RETRY_SECONDS = 600.0
"""After this long, a recording that a full disk has stopped is tried again."""
_CUT_PATIENCE = 300.0
_PAUSING = (Obstacle.CAP, Obstacle.RETRAINING, Obstacle.LEADS)


class Session:
    """The driver shows `next()`, reports it `shown`, and calls `watch` several times a second.

    `watch`, `obey` and `hold` return True when the step on screen must give way at once. The `executor`
    trains in the background.

    Attributes:
        tell: sends a message to the supervisor; `alarm` is its last answer.
        ended: what has ended the session, once something has.
    """

    def __init__(self, engine: Engine, executor: Executor, live: bool) -> None:
        self.engine, self._executor = engine, executor
        plan, calibrations = engine.plan, engine.calibrations
        self.tell = engine.options.supervisor or (lambda message: None)
        self.alarm, self._unanswered = Alarm(), 0
        self.ended: str | None = None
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
            warn=engine.warn,
            review=self._review,
        )
        self.task = plan.task(self.context)
        self.task.done = plan.done
        attended = not (engine.feed.amplifier.simulated or engine.options.supervised)
        self.timeline = Timeline(self.task, plan.protocol.settings, engine.mark, attended)
        self._leads, self._checkpoints = LeadWatch(engine, executor), Checkpoints(engine, executor)
        self._about = About(
            plan.participant,
            plan.protocol.name,
            plan.mode,
            plan.protocol.settings.model_dump(mode="json"),
            engine.feed.amplifier.description.name,
            engine.feed.amplifier.profile.name,
            str(plan.calibration.path) if plan.calibration else "",
            folder=str(engine.path.parent),
        )
        self.timing: FrameTiming | None = None
        self.began = self._recording_began = engine.clock()
        self._done = self.task.done
        self._threshold: Threshold | None = None
        self._logged: Obstacle | None = None

    def open(self) -> None:
        self.engine.open()
        self.engine.watchers.append(self.task.shown)
        self.engine.mark(Pause(), at=float(self.engine.feed.buffer.since(0, 1).times[0]))
        self.engine.take_probe()

    def next(self) -> Step | None:
        state = self.context.state
        state.decoded_until, state.evidence = self.engine.processor.until, self.engine.evidence
        if (step := self.timeline.next()) is None:
            self.ended = "finished"
        return step

    def shown(self, step: Step, time: float) -> None:
        self.context.state.now = time
        for event in step.markers:
            self.engine.processor.mark(event.text, time)

    def obey(self, command: Command | Alarm) -> bool:
        """Every command comes here, be it from the window, the console or the supervisor."""
        timeline = self.timeline
        match command:
            case Alarm():
                self._take_alarm(command)
            case Stop():
                self.ended = OPERATOR
            case Pause() | Resume():
                return self.hold(Obstacle.OPERATOR, isinstance(command, Pause))
            case Continue() if timeline.state is not State.RUNNING:
                timeline.pressed = Obstacle.OPERATOR not in timeline.obstacles
                return self.hold(Obstacle.OPERATOR, False)
            case Threshold():
                self._threshold = command
                self.engine.mark(command)
                self.task.obey(command)
            case AnswerCall():
                self._answer()
            case Silence():
                self.tell(command)
            case _:
                self.task.obey(command)
        return False

    def hold(self, obstacle: Obstacle, on: bool) -> bool:
        """Begin or end a pause for this reason."""
        return self.timeline.hold(obstacle, on)

    def watch(self) -> bool:
        """Pause while the stream is silent or the leads are bad, and look after a long session's files."""
        engine, timeline, state = self.engine, self.timeline, self.context.state
        for message in engine.feed.notes:
            engine.warn(message)
        silent = engine.feed.silent(engine.clock())
        if silent != (Obstacle.STREAM in timeline.obstacles) and timeline.state is not State.FINISHED:
            engine.log("stream", silent=silent)
            engine.options.note(
                "The stream has stopped: pausing until it is back." if silent else "The stream is back."
            )
        cut = self.hold(Obstacle.STREAM, silent)
        if not silent:
            self._leads.look(paused=timeline.state is State.PAUSED)
            for obstacle in _PAUSING:
                cut |= self.hold(obstacle, self._leads.hold is obstacle)
        if self.task.talks:
            self._checkpoints.keep_up()
            cut |= self._cut_if_due()
            if (first := next(iter(self.obstacles()), None)) is not self._logged:
                self._logged = first
                engine.log("obstacle", obstacle=first)
        state.has_activations = self._leads.companion_works
        state.model = engine.calibrations[0].model if engine.calibrations else None
        return cut

    def obstacles(self) -> tuple[Obstacle, ...]:
        """Why the participant cannot call now, the gravest first; in a lab's task, why it is paused."""
        found: set[Obstacle | None] = {*self.timeline.obstacles}
        if self.task.talks and self.timeline.state is not State.FINISHED:
            found |= {self._leads.hold, self.task.status().obstacle}
            if self.timeline.state is not State.RUNNING and not self.timeline.obstacles:
                found = {Obstacle.WAITING}
        return tuple(obstacle for obstacle in Obstacle if obstacle in found)

    @property
    def calling(self) -> bool:
        return bool(self._unanswered) or self.alarm.calling

    def status(self) -> Status:
        engine, saved = self.engine, self.engine.plan.calibration
        return Status(
            state=self.timeline.state if self.timing else State.OPENING,
            about=replace(self._about, recording=str(engine.path)),
            obstacles=self.obstacles(),
            done=self.task.done,
            total=self.task.total,
            task=self.task.status(),
            evidence={} if engine.private else engine.evidence,
            began=self.began,
            decisions=tuple(engine.published.copy()),
            faulty=tuple(self._leads.faulty),
            left_out=tuple(dict.fromkeys(name for each in engine.calibrations for name in each.left_out)),
            calling=self.calling,
            alarm=self.alarm,
            weak_calibration=bool(saved and not saved.good),
            language=self.task.language,
            timing=self.timing,
            stream=engine.health(),
        )

    def banner(self, status: Status) -> Banner:
        """What the participant's window tells a helper."""
        alarm, language, paused = status.alarm, status.language, Obstacle.OPERATOR in status.obstacles
        faults = [each for each in status.obstacles if each not in (Obstacle.OPERATOR, Obstacle.WAITING)]
        obstacle = alarm.obstacle if alarm.sounding else next(iter(faults), None)
        words = advice(obstacle, language) if obstacle else ""
        if not (words or self.engine.recording):
            words = self.task.translate(wording.NOT_RECORDING)
        return Banner(
            language=language,
            calling=status.calling,
            advice=words,
            sounding=alarm.sounding,
            sound_failed=alarm.sound_failed,
            paused=paused,
            waiting=status.state in (State.INSTRUCTIONS, State.BREAK),
            listens=status.task.listens or status.task.asks,
        )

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
        engine = self.engine
        summary: TaskResult = {"summary": "The task did not close."}
        try:
            self.timeline.stop()
            self.task.close()
            summary = self.task.summary()
            if engine.calibrations and not engine.published and (why := self._leads.trouble()):
                summary["summary"] += f" {why}"
            if self._unanswered:
                summary["summary"] += " A call for help was never answered."
        finally:
            engine.log("timing", timing=self.timing or {})
            engine.close(ended=ended, result={**summary, "unanswered_calls": self._unanswered})
        result: SessionResult = {
            **summary,
            "recording": str(engine.paths[-1] if engine.paths else ""),
            "ended": ended,
            "stream": engine.health(),
            "unanswered_calls": self._unanswered,
        }
        if len(engine.paths) > 1:
            result["recordings"] = list(map(str, engine.paths))
        if self.timing:
            result["timing"] = self.timing
        if learned := self._checkpoints.finish():
            result["learned_calibration"] = str(learned)
        return result

    def _publish(self, decision: Decision) -> None:
        if decision.kind == CALL:
            self._unanswered += 1
            self.tell(Called())
            self.engine.options.note(
                "Warning: the participant is calling for help. Space, in their window, ends the alarm."
            )
        self.engine.publish(decision)

    def _answer(self) -> None:
        if self.calling:
            self.alarm, self._unanswered = replace(self.alarm, calling=False), 0
            self.engine.log("answered")
            self.tell(AnswerCall())

    def _take_alarm(self, alarm: Alarm) -> None:
        if alarm.sound_failed:
            self.engine.warn(
                "The sound does not work, so no call or fault can be heard. Check the loudspeaker."
            )
        if alarm.sounding and alarm.obstacle and not self.alarm.sounding:
            self.engine.options.note(f"Warning: the participant cannot call. {advice(alarm.obstacle)}")
        self.alarm = alarm

    def _cut_if_due(self) -> bool:
        """A new recording voids the trial under way. So it waits for sleep, a pause or the end of a trial."""
        engine, timeline = self.engine, self.timeline
        just_done, self._done = self.task.done != self._done, self.task.done
        longest = RECORDING_SECONDS if engine.recording else _RETRY_SECONDS
        overdue = engine.clock() - self._recording_began - longest
        if overdue < 0 or not self._checkpoints.idle or self._leads.hold is Obstacle.RETRAINING:
            return False
        running = timeline.state is State.RUNNING
        convenient = not self.calling and (just_done or not running or self.task.status().asleep)
        if not convenient and overdue < _CUT_PATIENCE:
            return False

        def cut() -> None:
            engine.cut(self._checkpoints.calibrations(), result={"unanswered_calls": self._unanswered})
            self._recording_began, self._logged = engine.clock(), None
            if self._threshold:
                engine.mark(self._threshold)

        if running:
            timeline.interrupt(cut)
        else:
            cut()
        return running

    def _review(self) -> Future[Verdict]:
        plan, path = self.engine.plan, self.engine.path

        def assess() -> Verdict:
            recordings = [read_recording(each) for each in (*plan.earlier, path)]
            _, model = fit(plan.protocol, recordings, TrainingJob())
            assert model.verdict
            return model.verdict

        return self._executor.submit(assess)
