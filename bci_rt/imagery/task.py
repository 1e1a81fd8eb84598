"""The trials of motor imagery: cross, beep and cue, the rising bar, the result, and a blank."""

from collections.abc import Generator, Iterator, Sequence
from statistics import fmean

import numpy as np

from bci_rt.communication.keystrokes import KeyPresser
from bci_rt.communication.speech import Voice
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Cue
from bci_rt.display.views import View
from bci_rt.framework.task import POLL_SECONDS, Context, Step, Task
from bci_rt.framework.wording import duration
from bci_rt.imagery import wording
from bci_rt.imagery.markers import CLASS, Relax, Result
from bci_rt.imagery.results import TrialsResult
from bci_rt.imagery.settings import ANY, REST, ImagerySettings
from bci_rt.imagery.specification import Specification
from bci_rt.imagery.views import Blank, Cross, Decided, Imagine

_ROUNDS = 5
"""Cues are balanced within this many rounds of all classes, so a session cut short is balanced too."""
_SPEECH_SECONDS = 1.2
"""About how long a spoken cue or result takes."""
_BAR_STEP_SECONDS = 0.2
"""A whole number of frames, or very nearly, at every common refresh rate."""


class ImageryTask(Task):
    """What all of imagery's tasks share: a trial's steps, the wait for its decision, the voice and the keys.

    The first two of `outcomes` press the keys that the settings name.
    """

    def __init__(
        self, settings: ImagerySettings, context: Context, total: int | None, outcomes: Sequence[str] = ()
    ) -> None:
        super().__init__(context, total)
        self.settings = settings
        self.language, self.wording = settings.language, wording.TRANSLATIONS[settings.language]
        model = context.state.model
        trained = Specification.saved(model.parameters, model.rate) if model else settings
        self._window_end = trained.window[1]
        self._imagery_seconds = max(settings.imagery_seconds, self._window_end)
        self._bar_moves = settings.feedback_after < self._imagery_seconds
        self._cued_at: float | None = None
        """The time of the last cue, until its decision has been taken."""
        keys = zip(outcomes, (settings.press_key, settings.press_other_key), strict=False)
        self.keys = {outcome: KeyPresser(key, context) for outcome, key in keys if key}
        self.voice = Voice(settings.language, settings, context)
        self._by_ear = settings.spoken_cues or settings.answers
        self._imagining = False
        if self._by_ear:
            self.voice.prepare([self._say(wording.RELAX)])

    def announce(self, text: str) -> None:
        if self._by_ear:
            self.voice.prompt(text)

    def announcing(self) -> bool:
        return self.voice.speaking

    def shown(self, marker: Marker) -> None:
        if cue := Cue.of(marker):
            self._cued_at, self._imagining = marker.time, self._is_shown(cue.name)
        elif Relax.of(marker) and self._imagining:
            self.announce(self._say(wording.RELAX))

    def close(self) -> None:
        for key in self.keys.values():
            key.close()
        self.voice.close()

    def _is_shown(self, cue: str) -> bool:
        return cue != REST or self.settings.cue_rest

    def _until_spoken(self, view: View) -> Iterator[Step]:
        """When this ends, `view` is on the screen and the voice is silent."""
        yield Step(view, POLL_SECONDS)
        while self.voice.speaking:
            yield Step(view, POLL_SECONDS)

    def _press_key(self, outcome: str) -> None:
        if outcome in self.keys:
            self.keys[outcome].press()

    def _say(self, english: str, *parts: object) -> str:
        return wording.say(english, self.language, *parts)

    def _imagine(self, cue: str, feedback: bool) -> Iterator[Step]:
        """From the cue to the end of the imagery. Without feedback, the bar rises with the time."""
        if not self._is_shown(cue):
            yield Step(Cross(), self._imagery_seconds, (Cue(cue),))
        else:
            still = min(max(self.settings.feedback_after, 0.1), self._imagery_seconds)
            yield Step(Imagine(cue), still, (Cue(cue),), beep=True)
            yield from self._rising_bar(cue, feedback, self._imagery_seconds - still)
        yield Step(Blank(), 0.1, (Relax(),))

    def _rising_bar(self, cue: str, feedback: bool, seconds: float) -> Iterator[Step]:
        count = 1 if feedback else max(1, int(seconds / _BAR_STEP_SECONDS))
        for step in range(1, count + 1 if seconds else 1):
            length = _BAR_STEP_SECONDS if step < count else seconds - (count - 1) * _BAR_STEP_SECONDS
            yield Step(Imagine(cue, feedback, 0.0 if feedback else step / count), length)

    def _gap(self) -> Step:
        return Step(Blank(), max(0.1, float(self.context.rng.uniform(*self.settings.gap_seconds))))

    def _decision(self) -> Generator[Step, None, Decision]:
        """Wait for the decision of the trial that has just been shown."""
        assert self._cued_at is not None
        decision = yield from self.until_decided(Blank(), CLASS, self._cued_at)
        self._cued_at = None
        return decision

    def _decision_before_pause(self) -> Generator[Step, None, Decision | None]:
        """A pause after a trial's window leaves its decision published, so that trial is not repeated."""
        if self._cued_at is None:
            return None
        while self.context.state.decoded_until < self._cued_at + self._window_end + POLL_SECONDS:
            yield Step(Blank(), POLL_SECONDS)
        decision, self._cued_at = self.take(CLASS, self._cued_at), None
        return decision if decision and decision.value else None


class _Series(ImageryTask):
    """A series of trials in which each class is cued in turn, with breaks."""

    def __init__(
        self, settings: ImagerySettings, context: Context, total: int | None, outcomes: Sequence[str] = ()
    ) -> None:
        super().__init__(settings, context, total, outcomes)
        self._seed = int(context.rng.integers(2**32))
        self._round = list(settings.classes)
        if REST in settings.classes:
            self._round += [REST] * (len(settings.classes) - 2)

    def _instructions(self, cued: bool, bar: str, result_seconds: float) -> list[str]:
        settings = self.settings
        names = [wording.caption(name, self.language) for name in settings.classes if self._is_shown(name)]
        if self._by_ear:
            self.voice.prepare(names)
            opening, uncued_rest = wording.TOLD if cued else wording.CHOOSE, wording.REST_UNTOLD
            imagine, advice = [wording.IMAGINE_BY_EAR], [wording.EYES_BY_EAR]
        else:
            opening, uncued_rest = wording.CUED if cued else wording.UNCUED, wording.REST_UNCUED
            imagine, advice = [wording.IMAGINE], [bar, wording.EYES] if self._bar_moves else [wording.EYES]
        if REST in settings.classes:
            imagine.append(wording.REST_CUED if settings.cue_rest else uncued_rest)
        return [
            self._say(opening, self._say(wording.OR).join(names).lower()),
            " ".join(map(self._say, imagine)),
            *map(self._say, advice),
            duration(self._total_seconds(result_seconds), self.language),
        ]

    def _speak(self, view: View, words: str) -> Iterator[Step]:
        """If the task is used by ear, show `view` while `words` are spoken, after what is being said."""
        if self._by_ear:
            yield from self._until_spoken(view)
            self.voice.prompt(words)
            yield from self._until_spoken(view)

    def _cross(self, cue: str) -> Iterator[Step]:
        """A cue is spoken before its cross, or a decoder could learn the brain's response to the word."""
        if cue != ANY and self._is_shown(cue):
            yield from self._speak(Blank(), wording.caption(cue, self.language))
        yield Step(Cross(), self.settings.cross_seconds)

    def _total_seconds(self, result_seconds: float) -> float | None:
        if self.total is None:
            return None
        settings = self.settings
        trial = settings.cross_seconds + self._imagery_seconds + result_seconds + fmean(settings.gap_seconds)
        if self._by_ear:
            trial += _SPEECH_SECONDS * (2 if result_seconds else 1)
        breaks = (self.total - 1) // settings.trials_between_breaks
        return self.total * (trial + 0.2) + breaks * (settings.break_seconds + settings.countdown)

    def break_due(self) -> bool:
        return self.done % self.settings.trials_between_breaks == 0

    def _cue(self) -> str:
        """The cue of trial number `done`. Rest is cued as often as all movements together."""
        size = _ROUNDS * len(self._round)
        block, place = divmod(self.done, size)
        left = size if self.total is None else min(size, self.total - block * size)
        order = np.random.default_rng([self._seed, block]).permutation(np.resize(self._round, left))
        return str(order[place])


class CalibrationTask(_Series):
    """Looks as the online task does, so that the decoder meets the same EEG in both."""

    title = wording.CALIBRATION

    def __init__(self, settings: ImagerySettings, context: Context) -> None:
        super().__init__(settings, context, settings.trials)
        self.instructions = self._instructions(True, wording.BAR_IS_TIME, 0)

    def trial(self) -> Iterator[Step]:
        cue = self._cue()
        yield from self._cross(cue)
        yield from self._imagine(cue, feedback=False)
        yield from self.until_recorded(Blank())
        self.complete()
        yield self._gap()

    def summary(self) -> TrialsResult:
        return {"trials": self.done, "summary": f"{self.done} of {self.total} trials recorded."}


class OnlineTask(_Series):
    """Trials with feedback and a result, cued or left to the participant's choice."""

    title = wording.ONLINE

    def __init__(self, settings: ImagerySettings, context: Context) -> None:
        super().__init__(settings, context, settings.online_trials, settings.outputs)
        self.instructions = self._instructions(
            settings.online_cues, wording.BAR_IS_FEEDBACK, settings.result_seconds
        )
        self._right = self._undecided = 0

    def trial(self) -> Iterator[Step]:
        cue = self._cue() if self.settings.online_cues else ANY
        decision = yield from self._decision_before_pause()
        if decision is None:
            yield from self._cross(cue)
            yield from self._imagine(cue, feedback=True)
            decision = yield from self._decision()
        self._press_key(decision.value)
        wanted, view = self.settings.meanings.get(cue), Decided(cue, decision.value)
        self._right += decision.value == wanted
        self._undecided += not decision.value
        self.complete()
        yield Step(view, self.settings.result_seconds, (Result(decision.value),))
        yield from self._speak(view, wording.outcome(wanted, decision.value, self.language))
        yield self._gap()

    def farewell(self) -> list[str]:
        return [self._say(wording.RIGHT_OF, self._right, self.done)] if self.settings.online_cues else []

    def summary(self) -> TrialsResult:
        text = f"{self.done - self._undecided} of {self.done} trials decided."
        result: TrialsResult = {"trials": self.done, "undecided": self._undecided, "summary": text}
        if self.settings.online_cues and self.done:
            result["accuracy"] = accuracy = self._right / self.done
            result["summary"] = f"{self._right} of {self.done} trials right ({accuracy:.0%})."
        if self._undecided:
            result["summary"] += f" Left undecided for bad EEG: {self._undecided}."
        return result
