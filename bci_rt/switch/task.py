"""The cued calibration, the prompted test, and free use."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import IDLE, Cue, Event
from bci_rt.framework.results import TaskResult
from bci_rt.framework.task import POLL_SECONDS, Context, Step, Task
from bci_rt.switch.decoder import threshold_and_dwell
from bci_rt.switch.markers import ACTIVATION, MOVE, Free
from bci_rt.switch.metrics import Tally, match
from bci_rt.switch.results import FreeResult, PromptedResult
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.views import Picture, SwitchView

_HOW = "Lift the toes of both feet briskly for one second, or imagine it. Then let go and keep still."
_DELAY = "The switch answers a second or two after you stop. It then waits a moment."


class CalibrationTask(Task):
    """Cued movements, with a stretch of idling after every few and at the end."""

    title = "Foot switch calibration"

    def __init__(self, settings: SwitchSettings, context: Context, moves: int | None = None) -> None:
        self.settings = settings
        self.plan: list[Cue] = []
        moves = moves or settings.trials
        for number in range(1, moves + 1):
            self.plan.append(MOVE)
            if settings.idle_seconds and (number % settings.idle_every == 0 or number == moves):
                self.plan.append(IDLE)
        super().__init__(context, len(self.plan))
        self.instructions = ["Keep still while the green cross shows, and wait for the arrow.", _HOW]
        if settings.idle_seconds:
            self.instructions.append(
                "At “Rest”, look around and think of anything, but leave your feet alone."
            )

    def trial(self) -> Iterator[Step]:
        yield from self.steps(SwitchView())
        self.complete()

    def steps(self, view: SwitchView) -> Iterator[Step]:
        settings = self.settings
        if self.plan[self.done] == IDLE:
            view = replace(view, picture=Picture.REST)
            yield Step(view, settings.idle_seconds, (IDLE,))
        else:
            cross = replace(view, picture=Picture.CROSS)
            yield Step(cross, settings.ready_seconds)
            yield Step(replace(view, picture=Picture.MOVE), settings.cue_seconds, (MOVE,), settings.beep)
            end = max(settings.trial_seconds, settings.hit_window[1])
            yield Step(cross, max(end - settings.cue_seconds, POLL_SECONDS))
            yield Step(view, max(self.context.rng.uniform(*settings.gap_seconds), POLL_SECONDS))
        yield from self.until_recorded(view)

    def break_due(self) -> bool:
        moves = self.plan[: self.done].count(MOVE)
        return self.plan[self.done : self.done + 1] == [MOVE] and moves % self.settings.trials_per_run == 0

    def summary(self) -> TaskResult:
        done = self.plan[: self.done]
        return {
            "summary": f"{done.count(MOVE)} of {self.plan.count(MOVE)} movements recorded, "
            f"and {done.count(IDLE) * self.settings.idle_seconds:g} s of rest."
        }


class PromptedTask(CalibrationTask):
    """The calibration's trials with the switch on, and scored."""

    title = "Foot switch test"

    def __init__(self, settings: SwitchSettings, context: Context) -> None:
        super().__init__(settings, context, settings.prompts)
        self.instructions.insert(2, _DELAY)
        dwell = threshold_and_dwell(context.model, settings)[1] if context.model else 0.0
        self._slot = max(dwell + settings.refractory, POLL_SECONDS)
        self._tally = Tally()
        self._cues: list[float] = []

    def shown(self, marker: Marker) -> None:
        if Cue.of(marker) == MOVE:
            self._cues = [marker.time]

    def trial(self) -> Iterator[Step]:
        tally, window = self._tally, self.settings.hit_window
        status = f"Hits: {tally.hits} of {len(tally.latencies)}     False: {tally.false}"
        self._cues = []
        view = SwitchView(meter=True, status=status)
        yield Step(view, POLL_SECONDS)
        start = self.context.now
        yield from self.steps(view)
        times = []
        while decision := self.take(ACTIVATION, start):
            times.append(decision.time)
        latencies, spare = match(np.array(times), np.array(self._cues), window)
        seconds = self.context.decoded_until - start
        idle = seconds - len(self._cues) * (window[1] - window[0])
        self._tally += Tally(latencies, int(spare.sum()), seconds, idle, seconds / self._slot)
        self.complete()

    def summary(self) -> PromptedResult:
        return {**self._tally.figures(), "accuracy": self._tally.tpr}


class FreeTask(Task):
    """No cues, no scores and no end: one trial, which a pause starts again."""

    title = "Foot switch"

    def __init__(self, context: Context) -> None:
        super().__init__(context, None)
        self.instructions = ["Press the switch whenever you like.", _HOW, _DELAY]
        self._count = 0

    def trial(self) -> Iterator[Step]:
        markers: tuple[Event, ...] = (Free(),)
        while True:
            self._count_new()
            yield Step(SwitchView(Picture.FREE, True, f"Activations: {self._count}"), 0.1, markers)
            markers = ()

    def _count_new(self) -> None:
        while self.take(ACTIVATION, -np.inf):
            self._count += 1

    def summary(self) -> FreeResult:
        self._count_new()
        return {"summary": f"Activations in free use: {self._count}.", "activations": self._count}


def online_task(settings: SwitchSettings, context: Context) -> Task:
    return PromptedTask(settings, context) if settings.prompts else FreeTask(context)
