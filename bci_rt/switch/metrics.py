"""Scoring by event: which activations were meant, and which were not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.core.markers import Cue, Pause, read
from bci_rt.dsp.dwell import Dwell
from bci_rt.framework.decoder import Model
from bci_rt.framework.run import Run
from bci_rt.switch.decoder import Detector, threshold_and_dwell
from bci_rt.switch.features import BLOCK
from bci_rt.switch.markers import MOVE, Free, times_of
from bci_rt.switch.results import Rates, RocPoint, SwitchFigures, SwitchScores
from bci_rt.switch.settings import SwitchSettings

ROC_THRESHOLDS = np.arange(21) / 20
_AFTERMATH = 1.0
"""Seconds past its hit window for which a void trial's rebound may last."""


@dataclass(frozen=True)
class Tally:
    """Hits, misses and false activations in a stretch of EEG. Tallies of several runs can be added.

    Attributes:
        latencies: from the cue to the first activation in its hit window, for each intent; None for a miss.
        false: the number of false activations.
        seconds: the scored time. `idle_seconds` is the part of it outside every hit window.
        slots: how many activations would fit in `seconds`.
    """

    latencies: tuple[float | None, ...] = ()
    false: int = 0
    seconds: float = 0.0
    idle_seconds: float = 0.0
    slots: float = 0.0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    @property
    def hits(self) -> int:
        return len(self.latencies) - self.latencies.count(None)

    @property
    def tpr(self) -> float:
        return _ratio(self.hits, len(self.latencies))

    @property
    def fpr(self) -> float:
        return min(1.0, _ratio(self.false, self.slots))

    @property
    def false_per_idle_minute(self) -> float:
        return _ratio(60 * self.false, self.idle_seconds)

    def rates(self) -> Rates:
        return {"tpr": self.tpr, "fpr": self.fpr, "false_per_minute": _ratio(60 * self.false, self.seconds)}

    def figures(self) -> SwitchFigures:
        timely = [latency for latency in self.latencies if latency is not None]
        hits = f"{self.hits} of {len(self.latencies)} intents hit" if self.latencies else "No intents"
        return {
            "hits": self.hits,
            "intents": len(self.latencies),
            **self.rates(),
            "false_activations": self.false,
            "false_per_idle_minute": self.false_per_idle_minute,
            "minutes": self.seconds / 60,
            "idle_minutes": self.idle_seconds / 60,
            "latency": float(np.median(timely)) if timely else None,
            "latencies": list(self.latencies),
            "summary": f"{hits}; {self.false} false activation{'' if self.false == 1 else 's'} in "
            f"{self.seconds / 60:.1f} minutes ({self.rates()['false_per_minute']:.2f} a minute).",
        }


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole > 0 else 0.0


def match(
    activations: np.ndarray, cues: np.ndarray, window: tuple[float, float]
) -> tuple[tuple[float | None, ...], np.ndarray]:
    """Pair each cue with the first activation in its hit window. One activation serves one cue.

    Takes sorted times in seconds. Returns each cue's latency, or None for a miss, and a mask
    (activations,) of those that are left over.
    """
    spare = np.ones(len(activations), bool)
    latencies: list[float | None] = []
    unused = 0
    for cue, first in zip(cues, np.searchsorted(activations, cues + window[0]), strict=True):
        first = max(first, unused)
        if first < len(activations) and activations[first] <= cue + window[1]:
            spare[first], unused = False, first + 1
            latencies.append(float(activations[first] - cue))
        else:
            latencies.append(None)
    return tuple(latencies), spare


class Timeline:
    """What the participant was asked to do at each of a run's `times`.

    Attributes:
        cues: the times of the cued movements, but for those that a pause or the recording's end cut short.
        scored: (times,), true where the intent is known. It is not in free use, in a void trial, in bad
            EEG or outside the run's span.
        idle: (times,), true where scored and outside every hit window.
    """

    def __init__(
        self, run: Run, times: np.ndarray, bad: np.ndarray, rate: float, settings: SwitchSettings
    ) -> None:
        self.times, self.rate, self._settings = times, rate, settings
        start, end = settings.hit_window
        pauses, moves = times_of(Pause(), run.markers), times_of(MOVE, run.markers)
        cut = np.searchsorted(pauses, moves) < np.searchsorted(pauses, moves + end)
        void = cut | (moves + start > times.max(initial=-np.inf)) | (moves + end < times.min(initial=np.inf))
        self.cues = moves[~void]

        asked = [m for m in run.markers if read(m, (Cue, Free))]
        # The time before the first of these markers counts as the time after it does.
        is_free = np.array([bool(Free.of(m)) for m in asked[:1] + asked] or [False])
        free = is_free[np.searchsorted([m.time for m in asked], times, "right")]
        inside = (times >= run.span[0]) & (times < run.span[1])
        self.scored = inside & ~bad & ~free & ~self.within(moves[void], 0, end + _AFTERMATH)
        self.idle = self.scored & ~self.within(self.cues, start, end)
        self._seconds = float(self.scored.sum() / rate), float(self.idle.sum() / rate)

    def within(self, cues: np.ndarray, start: float, end: float) -> np.ndarray:
        """Which times lie from `start` to `end` seconds after any of `cues`."""
        return np.searchsorted(cues + start, self.times, "right") > np.searchsorted(cues + end, self.times)

    def tally(self, probabilities: np.ndarray, threshold: float, dwell: float) -> Tally:
        """Score a switch with this threshold and dwell, given its probabilities (times,)."""
        refractory = self._settings.refractory
        fired = Dwell(dwell, refractory, self.rate)(probabilities > threshold)
        latencies, spare = match(self.times[fired], self.cues, self._settings.hit_window)
        slots = self._seconds[0] / max(dwell + refractory, 1 / self.rate)
        return Tally(latencies, int(self.scored[fired[spare]].sum()), *self._seconds, slots)


def roc(tallies: Sequence[Tally]) -> list[RocPoint]:
    """The ROC curve, from one tally for each of `ROC_THRESHOLDS`."""
    return [
        {"threshold": float(t), **tally.rates()} for t, tally in zip(ROC_THRESHOLDS, tallies, strict=True)
    ]


@dataclass(frozen=True)
class Outcome:
    """How a model did on one run. `curve` has a tally for each of `ROC_THRESHOLDS`."""

    run: str
    tally: Tally
    curve: list[Tally]
    blocked_seconds: float
    threshold: float
    dwell: float


def test(model: Model, settings: SwitchSettings, run: Run) -> Outcome:
    """Run the model causally over a held-out run."""
    detector = Detector(model, settings)
    outputs = [detector(block) for block in run.eeg.blocks(BLOCK)] or [(np.zeros(0), np.zeros(0, bool))]
    probabilities, blocked = (np.concatenate(parts) for parts in zip(*outputs, strict=True))
    timeline = Timeline(run, run.eeg.times, run.eeg.bad, run.rate, settings)
    threshold, dwell = threshold_and_dwell(model, settings)
    curve = [timeline.tally(probabilities, level, dwell) for level in ROC_THRESHOLDS]
    blocked_seconds = float((blocked & timeline.scored).sum() / run.rate)
    return Outcome(
        run.name, timeline.tally(probabilities, threshold, dwell), curve, blocked_seconds, threshold, dwell
    )


def score(outcomes: Sequence[Outcome], settings: SwitchSettings) -> SwitchScores:
    """The figures of all the runs together."""
    total = sum((outcome.tally for outcome in outcomes), Tally())
    figures = total.figures()
    if not total.seconds:
        figures["summary"] = "Nothing could be scored: in free use nobody knows which activations were meant."
    return {
        **figures,
        "blocked": _ratio(sum(outcome.blocked_seconds for outcome in outcomes), total.seconds),
        "hit_window": list(settings.hit_window),
        "roc": roc([sum((o.curve[i] for o in outcomes), Tally()) for i in range(len(ROC_THRESHOLDS))]),
        "by_run": [
            {
                "run": o.run,
                "hits": o.tally.hits,
                "intents": len(o.tally.latencies),
                "false_activations": o.tally.false,
                "threshold": o.threshold,
                "dwell": o.dwell,
            }
            for o in outcomes
        ],
    }
