"""The cued calibration, the prompted test, and free use."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bci_rt.communication.keystrokes import KeyPresser
from bci_rt.communication.speech import Voice
from bci_rt.core.events import Marker
from bci_rt.core.markers import IDLE, Cue, Event
from bci_rt.framework.results import TaskResult
from bci_rt.framework.status import TaskStatus
from bci_rt.framework.task import POLL_SECONDS, Context, Step, Task
from bci_rt.framework.wording import duration
from bci_rt.switch import wording
from bci_rt.switch.decoder import threshold_and_dwell
from bci_rt.switch.markers import ACTIVATION, MOVE, STILL, Free
from bci_rt.switch.metrics import Tally, match
from bci_rt.switch.results import FreeResult, PromptedResult
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.views import Picture, SwitchView

_FEWEST_STILLS = 5
"""Fewer cues to keep still would tell nothing, so a short task has none."""
_CUES = {
    MOVE: (Picture.MOVE, wording.LIFT),
    STILL: (Picture.STILL, wording.STAY),
    IDLE: (Picture.REST, wording.REST),
}


def plan_trials(moves: int, settings: SwitchSettings, rng: np.random.Generator) -> list[Cue]:
    """The cue of each trial. A cue to keep still stands at a random place among each few movements."""
    every = settings.still_every
    groups = moves // every if every and moves // every >= _FEWEST_STILLS else 0
    before_still = {group * every + int(rng.integers(every)) + 1 for group in range(groups)}
    plan = []
    for number in range(1, moves + 1):
        plan += [MOVE, STILL] if number in before_still else [MOVE]
        if settings.idle_seconds and (number % settings.idle_every == 0 or number == moves):
            plan.append(IDLE)
    return plan


class _SwitchTask(Task):
    """In the participant's language, and with a voice if the switch is used with closed eyes."""

    def __init__(self, settings: SwitchSettings, context: Context, total: int | None) -> None:
        super().__init__(context, total)
        self.language, self.wording = settings.language, wording.TRANSLATIONS[settings.language]
        self._voice = Voice(self.language, settings, context) if settings.by_voice else None

    def announce(self, text: str) -> None:
        if self._voice:
            self._voice.prompt(text)

    def announcing(self) -> bool:
        return bool(self._voice and self._voice.speaking)

    def status(self) -> TaskStatus:
        failed = self._voice and self._voice.failed
        return TaskStatus(trouble="The cues cannot be heard. Check the loudspeaker." if failed else "")

    def close(self) -> None:
        if self._voice:
            self._voice.close()


class CalibrationTask(_SwitchTask):
    """Cues to lift the toes or to keep still, with a stretch of idling after every few and at the end."""

    title = wording.CALIBRATION_TITLE

    def __init__(self, settings: SwitchSettings, context: Context, moves: int | None = None) -> None:
        self.settings = settings
        self.plan = plan_trials(moves or settings.trials, settings, context.rng)
        super().__init__(settings, context, len(self.plan))
        self._after_cue = max(settings.trial_seconds, settings.hit_window[1])
        if self._voice:
            self._voice.prepare(self.translate(word) for _, word in _CUES.values())
        when = [wording.AT_LIFT if settings.cue_style == "plain" else wording.AT_ARROW]
        when += [
            text for cue, text in ((STILL, wording.AT_STAY), (IDLE, wording.AT_REST)) if cue in self.plan
        ]
        self.instructions = [
            wording.HOW,
            " ".join(map(self.translate, when)),
            duration(self._seconds(), self.language),
        ]

    def _seconds(self) -> float:
        settings, rests = self.settings, self.plan.count(IDLE)
        trial = settings.ready_seconds + self._after_cue + sum(settings.gap_seconds) / 2 + 0.2
        return (len(self.plan) - rests) * trial + rests * settings.idle_seconds

    def trial(self) -> Iterator[Step]:
        yield from self.steps(SwitchView())
        self.complete()

    def steps(self, view: SwitchView) -> Iterator[Step]:
        """The steps of the next trial, each with the meter and status of `view`."""
        settings, cue = self.settings, self.plan[self.done]
        picture, word = _CUES[cue]
        if cue == IDLE:
            view = replace(view, picture=picture)
            yield Step(view, settings.idle_seconds, (cue,))
            self.announce(self.translate(word))  # a step has appeared when the next is asked for
        else:
            cross = replace(view, picture=Picture.CROSS)
            yield Step(cross, settings.ready_seconds)
            beep = settings.beep and not self._voice
            yield Step(replace(view, picture=picture), settings.cue_seconds, (cue,), beep)
            self.announce(self.translate(word))
            yield Step(cross, max(self._after_cue - settings.cue_seconds, POLL_SECONDS))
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

    title = wording.TEST_TITLE

    def __init__(self, settings: SwitchSettings, context: Context) -> None:
        super().__init__(settings, context, settings.prompts)
        self.instructions.insert(2, wording.BARS)
        dwell = threshold_and_dwell(context.state.model, settings)[1] if context.state.model else 0.0
        self._slot = max(dwell + settings.refractory, POLL_SECONDS)
        self._tally = Tally()
        self._cues: list[float] = []

    def shown(self, marker: Marker) -> None:
        if Cue.of(marker) == MOVE:
            self._cues = [marker.time]

    def trial(self) -> Iterator[Step]:
        tally, window = self._tally, self.settings.hit_window
        status = self.translate(wording.HITS).format(tally.hits, len(tally.latencies), tally.false)
        self._cues = []
        view = SwitchView(meter=True, status=status)
        yield Step(view, POLL_SECONDS)
        start = self.context.state.now
        yield from self.steps(view)
        times = []
        while decision := self.take(ACTIVATION, start):
            times.append(decision.time)
        latencies, spare = match(np.array(times), np.array(self._cues), window)
        seconds = self.context.state.decoded_until - start
        idle = seconds - len(self._cues) * (window[1] - window[0])
        self._tally += Tally(latencies, int(spare.sum()), seconds, idle, seconds / self._slot)
        self.complete()

    def summary(self) -> PromptedResult:
        return {**self._tally.figures(), "accuracy": self._tally.tpr}


class FreeTask(_SwitchTask):
    """Free use has no cues, no score and no end: it is one trial, which begins again after a pause."""

    title = wording.FREE_TITLE

    def __init__(self, settings: SwitchSettings, context: Context) -> None:
        super().__init__(settings, context, None)
        self.instructions = [wording.HOW, wording.BARS, duration(None, self.language)]
        self._presser = None
        if settings.press_key:
            self._presser = KeyPresser(settings.press_key, context)
            self.instructions.insert(2, self.translate(wording.PRESSES).format(settings.press_key))
        self._count = 0

    def trial(self) -> Iterator[Step]:
        self._count_new()  # what was decided before a pause must not press a key after it
        markers: tuple[Event, ...] = (Free(),)
        while True:
            status = self.translate(wording.COUNT).format(self._count)
            yield Step(SwitchView(Picture.FREE, True, status), POLL_SECONDS, markers)
            markers = ()
            if self._count_new() and self._presser:
                self._presser.press()

    def _count_new(self) -> int:
        before = self._count
        while self.take(ACTIVATION, -np.inf):
            self._count += 1
        return self._count - before

    def summary(self) -> FreeResult:
        self._count_new()
        return {"summary": f"Activations in free use: {self._count}.", "activations": self._count}

    def close(self) -> None:
        super().close()
        if self._presser:
            self._presser.close()
