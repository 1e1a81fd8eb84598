"""The cued trial: cross, beep and cue, feedback, result, blank."""

from collections.abc import Generator, Iterator

import numpy as np

from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Cue
from bci_rt.framework.task import POLL_SECONDS, Context, Step, Task
from bci_rt.imagery.decoder import recipe_of
from bci_rt.imagery.markers import CLASS, Relax, Result
from bci_rt.imagery.pictures import caption
from bci_rt.imagery.results import TrialsResult
from bci_rt.imagery.settings import ANY, REST, ImagerySettings
from bci_rt.imagery.views import Blank, Cross, Decided, Imagine

_ROUNDS = 5
"""Cues are balanced within this many rounds of all classes, so a session cut short is balanced too."""


class _Cued(Task):
    def __init__(
        self, settings: ImagerySettings, context: Context, total: int | None, window_end: float
    ) -> None:
        super().__init__(context, total)
        self._settings = settings
        self._seconds = max(settings.imagery_seconds, window_end)
        self._seed = int(context.rng.integers(2**32))
        self._round = settings.classes + [REST] * (len(settings.classes) - 2) * (REST in settings.classes)
        self.instructions = [
            "Look at the cross. At the beep a picture shows what to imagine: "
            f"{' or '.join(caption(name).lower() for name in settings.classes)}.",
            "Imagine how the movement feels, again and again, until the picture goes. Do not really move."
            + " For rest, keep your eyes open and imagine nothing." * (REST in settings.classes),
            "Keep your face relaxed, and blink while the screen is empty.",
        ]

    def break_due(self) -> bool:
        return self.done % self._settings.trials_between_breaks == 0

    def _cue(self) -> str:
        """Of trial number `done`. Rest is cued as often as all movements together."""
        size = _ROUNDS * len(self._round)
        block, place = divmod(self.done, size)
        left = size if self.total is None else min(size, self.total - block * size)
        return str(
            np.random.default_rng([self._seed, block]).permutation(np.resize(self._round, left))[place]
        )

    def _imagine(self, cue: str, feedback: bool) -> Iterator[Step]:
        yield Step(Cross(), self._settings.cross_seconds)
        plain = self._settings.feedback_after if feedback else self._seconds
        plain = min(max(plain, 0.1), self._seconds)
        yield Step(Imagine(cue), plain, (Cue(cue),), beep=True)
        if plain < self._seconds:
            yield Step(Imagine(cue, feedback=True), self._seconds - plain)
        yield Step(Blank(), 0.1, (Relax(),))

    def _gap(self) -> Step:
        return Step(Blank(), max(0.1, float(self.context.rng.uniform(*self._settings.gap_seconds))))


class CalibrationTask(_Cued):
    title = "Motor imagery: calibration"

    def __init__(self, settings: ImagerySettings, context: Context) -> None:
        super().__init__(settings, context, settings.trials, settings.window[1])

    def trial(self) -> Iterator[Step]:
        yield from self._imagine(self._cue(), feedback=False)
        yield from self.until_recorded(Blank())
        self.complete()
        yield self._gap()

    def summary(self) -> TrialsResult:
        return {"trials": self.done, "summary": f"{self.done} of {self.total} trials recorded."}


class OnlineTask(_Cued):
    title = "Motor imagery"

    def __init__(self, settings: ImagerySettings, context: Context) -> None:
        window = recipe_of(context.model).window if context.model else settings.window
        super().__init__(settings, context, settings.online_trials, window[1])
        self._window_end = window[1]
        self._open: tuple[float, str] | None = None
        """The time and the cue of the trial whose decision has not been counted yet."""
        self._trials = self._right = self._undecided = 0
        if not settings.online_cues:
            self.instructions[0] = self.instructions[0].replace("a picture shows", "choose")
        self.instructions.insert(
            2, "The bar shows what the computer reads. Make it grow towards your picture."
        )

    def shown(self, marker: Marker) -> None:
        if cue := Cue.of(marker):
            self._open = marker.time, cue.name

    def trial(self) -> Iterator[Step]:
        decision = yield from self._decided_before_pause()
        if decision is None:
            yield from self._imagine(self._cue() if self._settings.online_cues else ANY, feedback=True)
            assert self._open
            decision = yield from self.until_decided(Blank(), CLASS, self._open[0])
        cue = self._count(decision)
        yield Step(Decided(cue, decision.value), self._settings.result_seconds, (Result(decision.value),))
        yield self._gap()

    def _decided_before_pause(self) -> Generator[Step, None, Decision | None]:
        """A pause after a trial's window does not void its decision, which has been published."""
        if self._open is None:
            return None
        while self.context.decoded_until < self._open[0] + self._window_end + POLL_SECONDS:
            yield Step(Blank(), POLL_SECONDS)
        decision = self.take(CLASS, self._open[0])
        return decision if decision and decision.value else None

    def farewell(self) -> list[str]:
        return [self.summary()["summary"]]

    def _count(self, decision: Decision) -> str:
        assert self._open
        (_, cue), self._open = self._open, None
        self._trials += 1
        self._right += decision.value == self._settings.meanings.get(cue)
        self._undecided += not decision.value
        self.complete()
        return cue

    def summary(self) -> TrialsResult:
        text = f"{self._trials - self._undecided} of {self._trials} trials decided."
        result: TrialsResult = {"trials": self._trials, "undecided": self._undecided, "summary": text}
        if self._settings.online_cues and self._trials:
            result["accuracy"] = accuracy = self._right / self._trials
            result["summary"] = f"{self._right} of {self._trials} trials right ({accuracy:.0%})."
        if self._undecided:
            result["summary"] += f" Left undecided for bad EEG: {self._undecided}."
        return result
