from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bci_rt.core.channels import present
from bci_rt.core.events import Decision
from bci_rt.core.markers import Cue, Pause
from bci_rt.display.scene import HEIGHT, WIDTH
from bci_rt.display.views import View
from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.framework.decoder import Model, Verdict, decode
from bci_rt.framework.paradigm import Paradigm
from bci_rt.framework.results import Measure
from bci_rt.framework.settings import Settings
from bci_rt.framework.task import Step, Task
from bci_rt.physiology.head import field

STATES = ("eyes-open", "eyes-closed")
SECONDS = 1.5


class EyesSettings(Settings):
    paradigm: Literal["eyes"] = "eyes"
    trials: int = 20


@dataclass(frozen=True)
class EyesView(View):
    text: str


class EyesScene:
    def __init__(self, settings):
        pass

    def rehearsal(self):
        return map(EyesView, STATES)

    def draw(self, canvas, view, evidence):
        canvas.text(view.text, WIDTH / 2, HEIGHT / 2, 60)


class EyesTask(Task):
    title = "Eyes"
    instructions = ["Open or close your eyes, as the screen says."]

    def __init__(self, settings, context):
        super().__init__(context, settings.trials)
        self.right = 0

    def trial(self):
        state, since = STATES[self.done % 2], self.context.state.now
        yield Step(EyesView(state), SECONDS, (Cue(state),))
        if self.context.state.model:
            self.right += (yield from self.until_decided(EyesView(""), "eyes", since)).value == state
        else:
            yield from self.until_recorded(EyesView(""))
        self.complete()

    def summary(self):
        return {"summary": f"{self.right} of {self.done} right.", "accuracy": self.right / max(self.done, 1)}


class EyesDecoder:
    """Compares the alpha power after each cue with a limit."""

    def __init__(self, model, settings):
        self._filter = Filter(butterworth(8, 12, 2, model.rate), len(model.channels))
        self._limit, self._cues, self._squares = model.arrays["limit"], deque(), []
        self.evidence, self.powers = {"alpha": 0.0}, []

    def mark(self, marker):
        if Cue.of(marker):
            self._cues.append(marker.time)
        elif Pause.of(marker) and self._cues and marker.time < self._cues[-1] + SECONDS:
            self._cues.pop()

    def push(self, chunk):
        decisions = []
        for time, square in zip(chunk.times, np.square(self._filter(chunk.data)).mean(axis=1), strict=True):
            if self._cues and time >= self._cues[0] + SECONDS:
                self._cues.popleft()
                self.powers.append(float(np.log(np.mean(self._squares))))
                self.evidence, self._squares = {"alpha": self.powers[-1]}, []
                decisions.append(Decision(time, "eyes", STATES[int(self.powers[-1] > self._limit)], 1.0))
            elif self._cues and time >= self._cues[0] + 0.5:
                self._squares.append(square)
        return decisions

    def finish(self):
        return []


class EyesResponses:
    def __init__(self, brain):
        self._alpha, self._until = 30 * brain.person.skill * field(brain.sites, (0, -4), 2), 0.0

    def see(self, marker):
        if Cue.of(marker) == Cue("eyes-closed"):
            self._until = marker.time + SECONDS

    def add_to(self, eeg, times):
        eeg += ((times < self._until) * np.sin(20 * np.pi * times))[:, None] * self._alpha


def train(runs, settings, job):
    powers = []
    for run in runs:
        decoder = EyesDecoder(Model(run.channels, run.rate, {}, {"limit": np.array(0.0)}), settings)
        decode(decoder, run.eeg, run.markers)
        powers += decoder.powers
    limit = (max(powers) + min(powers)) / 2
    verdict = Verdict(bool(np.ptp(powers) > 2), f"Alpha power spans {np.ptp(powers):.1f} nats.")
    return Model(runs[0].channels, runs[0].rate, {}, {"limit": np.array(limit)}, verdict)


def judge(model, settings, run):
    decisions = decode(EyesDecoder(model, settings), run.eeg, run.markers)
    return [d.value == cue.name for d, (_, cue) in zip(decisions, Cue.among(run.markers), strict=False)]


def score(outcomes, settings):
    accuracy = float(np.mean([right for outcome in outcomes for right in outcome]))
    return {"summary": f"{accuracy:.0%} right.", "accuracy": accuracy}


PARADIGM = Paradigm(
    settings=EyesSettings,
    scene=f"{__name__}:EyesScene",
    decoders=["default"],
    channels=lambda settings, available: present(["O1", "Oz", "O2"], available),
    train=train,
    decoder=EyesDecoder,
    test=judge,
    score=score,
    columns=("accuracy",),
    main_settings={"trials": "Trials"},
    calibration_task=EyesTask,
    online_task=EyesTask,
    measures={"accuracy": Measure("Trials right", "%", outcome=True)},
    report="tests.fourth.report",
    responses=EyesResponses,
)
