"""The selections of a recording, and what fixed and dynamic stopping make of their flashes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import log

import numpy as np

from bci_rt.core.events import Decision
from bci_rt.core.markers import Cue, End, Event, Flash, Pause, Select
from bci_rt.speller.decoding.epochs import ReadyEvent
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.decoding.selector import Selector
from bci_rt.speller.markers import RULES, AdaptiveFlashing, Attempt, Attention, Occasion, Prior
from bci_rt.speller.results import DynamicScores
from bci_rt.speller.settings import SpellerSettings

_SEQUENCE = 24
"""Flashes that count as one repetition where the groups were adaptive."""


@dataclass(frozen=True)
class RecordedFlash:
    """Its onset, the time of its epoch's last sample, and its log likelihood ratio if it has an epoch."""

    keys: tuple[str, ...]
    onset: float
    time: float
    ratio: float | None
    trusted: bool
    epoch: np.ndarray | None = None


@dataclass
class RecordedSelection:
    """One attempt at a key.

    Attributes:
        prior: the probability of each key, if that was recorded.
        adaptive: whether some keys were flashed more often than others on purpose.
        void: whether a pause cut it short.
    """

    cue: str | None = None
    prior: dict[str, float] = field(default_factory=dict)
    occasion: Occasion = Occasion.FIRST
    adaptive: bool = False
    void: bool = False
    flashes: list[RecordedFlash] = field(default_factory=list)

    def keys(self) -> list[str]:
        return sorted({key for flash in self.flashes for key in flash.keys})

    def opening(self) -> tuple[Event, ...]:
        """The markers that open it for dynamic stopping today: no cue, and an even prior if it had none."""
        keys = self.keys()
        return (
            Select(),
            RULES,
            Attempt(self.occasion),
            Prior(self.prior or dict.fromkeys(keys, 1 / len(keys))),
        )

    def right_by_repetition(self) -> list[bool]:
        """Whether the cued key has the largest sum after each repetition."""
        sums = {key: log(p) for key, p in self.prior.items()} or dict.fromkeys(self.keys(), 0.0)
        length, right = self._repetition_length(), []
        for start in range(0, len(self.flashes), length):
            for flash in self.flashes[start : start + length]:
                for key in sums.keys() & flash.keys:
                    sums[key] += flash.ratio or 0.0
            right.append(max(sums, key=lambda key: sums[key], default=None) == self.cue)
        return right

    def _repetition_length(self) -> int:
        """A repetition is over when every key has flashed twice."""
        if self.prior or self.adaptive:
            return _SEQUENCE
        keys, counts = self.keys(), Counter[str]()
        for length, flash in enumerate(self.flashes, 1):
            counts.update(flash.keys)
            if all(counts[key] >= 2 for key in keys):
                return length
        return len(self.flashes)


class Collector:
    """A decoder's `Listener`, which sorts the events of a run into selections.

    Attributes:
        ratios, targets: the log likelihood ratio and the label of each scored flash with a known target.
    """

    def __init__(self, keep_epochs: bool = False) -> None:
        self.ratios: list[float] = []
        self.targets: list[bool] = []
        self.selections: list[RecordedSelection] = []
        self._keep_epochs = keep_epochs
        self._attention = Attention()
        self._open: RecordedSelection | None = None

    def __call__(self, ready: ReadyEvent, ratio: float | None, trusted: bool) -> None:
        target = self._attention.label(ready.event)
        if target is not None and ratio is not None:
            self.ratios.append(ratio)
            self.targets.append(target)
        match ready.event:
            case Cue() | Select() | End():
                self._open = None
            case Attempt(occasion):
                self._selection().occasion = occasion
            case Prior(probabilities):
                self._selection().prior = dict(probabilities)
            case AdaptiveFlashing():
                self._selection().adaptive = True
            case Flash(keys):
                epoch = ready.epoch if self._keep_epochs else None
                self._selection().flashes.append(
                    RecordedFlash(keys, ready.onset, ready.time, ratio, trusted, epoch)
                )
            case Pause() if self._open:
                self._open.cue, self._open.void = None, True
                self._open = None

    def _selection(self) -> RecordedSelection:
        if self._open is None:
            self._open = RecordedSelection(self._attention.cue)
            self.selections.append(self._open)
        return self._open


def replay(
    selections: Sequence[RecordedSelection], expected: ScoreStatistics, settings: SpellerSettings
) -> list[Decision]:
    """The decision of dynamic stopping for each selection, from its recorded scores."""
    selector, decisions = Selector(settings, expected), []
    for selection in selections:
        start = selection.flashes[0].onset
        for event in selection.opening():
            selector.hear(event, start)
        made = [
            selector.hear(Flash(flash.keys), flash.time, flash.ratio if flash.trusted else None)
            for flash in selection.flashes
        ]
        decisions.append(next(filter(None, [*made, selector.hear(End(), start)])))
    return decisions


def dynamic_scores(outcomes: Sequence[tuple[RecordedSelection, Decision]]) -> DynamicScores:
    cued = [(selection, made) for selection, made in outcomes if selection.cue]
    uncued = [made for selection, made in outcomes if not selection.cue]
    right = sum(made.value == selection.cue for selection, made in cued)
    undecided = sum(not made.value for _, made in cued)
    seconds = [made.time - selection.flashes[0].onset for selection, made in cued]
    return {
        "right": right,
        "wrong": len(cued) - right - undecided,
        "undecided": undecided,
        "seconds_per_selection": float(np.mean(seconds)) if seconds else None,
        "uncued": len(uncued),
        "uncued_keys": sum(bool(made.value) for made in uncued),
    }
