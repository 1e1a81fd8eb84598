"""The cued trial: cross, beep and cue, feedback, result, blank."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bci_rt.core.events import Decision, Marker
from bci_rt.framework.task import Context, Step, Task
from bci_rt.imagery.decoder import KIND, recipe_of
from bci_rt.imagery.pictures import caption
from bci_rt.imagery.settings import ANY, REST, ImagerySettings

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
        yield Step({"phase": "cross"}, self._settings.cross_seconds)
        plain = self._settings.feedback_after if feedback else self._seconds
        plain = min(max(plain, 0.1), self._seconds)
        yield Step({"phase": "cue", "cue": cue}, plain, (f"cue:{cue}",), beep=True)
        if plain < self._seconds:
            yield Step({"phase": "feedback", "cue": cue}, self._seconds - plain)
        yield Step({"phase": "blank"}, 0.1, ("relax",))

    def _gap(self) -> Step:
        return Step(
            {"phase": "blank"}, max(0.1, float(self.context.rng.uniform(*self._settings.gap_seconds)))
        )


class CalibrationTask(_Cued):
    title = "Motor imagery: calibration"

    def __init__(self, settings: ImagerySettings, context: Context) -> None:
        super().__init__(settings, context, settings.trials, settings.window[1])

    def trial(self) -> Iterator[Step]:
        yield from self._imagine(self._cue(), feedback=False)
        yield from self.until_recorded({"phase": "blank"})
        self.complete()
        yield self._gap()

    def summary(self) -> dict[str, Any]:
        return {"trials": self.done, "summary": f"{self.done} of {self.total} trials recorded."}


class OnlineTask(_Cued):
    title = "Motor imagery"

    def __init__(self, settings: ImagerySettings, context: Context) -> None:
        window = recipe_of(context.model).window if context.model else settings.window
        super().__init__(settings, context, settings.online_trials, window[1])
        self._cued_at = 0.0
        self._trials = self._right = self._undecided = 0
        if not settings.online_cues:
            self.instructions[0] = self.instructions[0].replace("a picture shows", "choose")
        self.instructions.insert(
            2, "The bar shows what the computer reads. Make it grow towards your picture."
        )

    def shown(self, marker: Marker) -> None:
        if marker.kind == "cue":
            self._cued_at = marker.time

    def trial(self) -> Iterator[Step]:
        cue = self._cue() if self._settings.online_cues else ANY
        yield from self._imagine(cue, feedback=True)
        decision = yield from self.until_decided({"phase": "blank"}, KIND, self._cued_at)
        self._count(cue, decision)
        self.complete()
        view = {"phase": "result", "cue": cue, "decided": decision.value}
        yield Step(view, self._settings.result_seconds, (f"result:{decision.value}".rstrip(":"),))
        yield self._gap()

    def farewell(self) -> list[str]:
        return [self.summary()["summary"]]

    def _count(self, cue: str, decision: Decision) -> None:
        self._trials += 1
        self._right += decision.value == self._settings.meanings.get(cue)
        self._undecided += not decision.value

    def summary(self) -> dict[str, Any]:
        figures: dict[str, Any] = {"trials": self._trials, "undecided": self._undecided}
        text = f"{self._trials - self._undecided} of {self._trials} trials decided."
        if self._settings.online_cues and self._trials:
            figures["accuracy"] = self._right / self._trials
            text = f"{self._right} of {self._trials} trials right ({figures['accuracy']:.0%})."
        if self._undecided:
            text += f" Left undecided for bad EEG: {self._undecided}."
        return figures | {"summary": text}
