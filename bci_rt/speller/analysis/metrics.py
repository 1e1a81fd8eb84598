"""How well the speller does on held-out recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import log2

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_rt.communication.keys import character
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.markers import Cue, End, Flash, Pause, Select
from bci_rt.framework.decoder import Model, decode
from bci_rt.framework.run import Run
from bci_rt.speller.analysis.recorded import RecordedFlash, RecordedSelection, dynamic_scores, replay
from bci_rt.speller.decoding.decoder import SpellerDecoder
from bci_rt.speller.decoding.epochs import ReadyEvent
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.layout import PRIVATE
from bci_rt.speller.markers import AdaptiveFlashing, Attempt, Attention, Prior
from bci_rt.speller.results import DynamicScores, SpellerScores
from bci_rt.speller.settings import SpellerSettings


def bits_per_selection(keys: int, accuracy: float) -> float:
    """Wolpaw's information of one choice among `keys`; none at or under chance."""
    if accuracy <= 1 / keys:
        return 0.0
    wrong = (1 - accuracy) * log2((1 - accuracy) / (keys - 1)) if accuracy < 1 else 0.0
    return log2(keys) + accuracy * log2(accuracy) + wrong


@dataclass
class Outcome:
    """What a decoder made of one run.

    Attributes:
        ratios, targets: the log likelihood ratio and the label of each flash with a known target.
        decisions: as the recorded markers call for them.
        dynamic: each complete selection, and what dynamic stopping would decide on its flashes.
    """

    ratios: list[float] = field(default_factory=list)
    targets: list[bool] = field(default_factory=list)
    selections: list[RecordedSelection] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    dynamic: list[tuple[RecordedSelection, Decision]] = field(default_factory=list)


class _Collector:
    """Listens to a decoder, and fills an outcome."""

    def __init__(self) -> None:
        self.outcome = Outcome()
        self._attention = Attention()
        self._open: RecordedSelection | None = None

    def __call__(self, ready: ReadyEvent, ratio: float | None, trusted: bool) -> None:
        target = self._attention.label(ready.event)
        if target is not None and ratio is not None:
            self.outcome.ratios.append(ratio)
            self.outcome.targets.append(target)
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
                self._selection().flashes.append(RecordedFlash(keys, ready.onset, ready.time, ratio, trusted))
            case Pause() if self._open:
                self._open.cue, self._open.void = None, True
                self._open = None

    def _selection(self) -> RecordedSelection:
        if self._open is None:
            self._open = RecordedSelection(self._attention.cue)
            self.outcome.selections.append(self._open)
        return self._open


def test(model: Model, settings: SpellerSettings, run: Run) -> Outcome:
    collector = _Collector()
    outcome = collector.outcome
    outcome.decisions = decode(SpellerDecoder(model, settings, collector), run.eeg, run.markers)
    outcome.selections = [selection for selection in outcome.selections if selection.keys()]
    complete = [selection for selection in outcome.selections if not selection.void]
    outcome.dynamic = list(zip(complete, replay(complete, ScoreStatistics.of(model), settings), strict=True))
    return outcome


def _public_keys(outcome: Outcome, private: bool) -> Iterator[str]:
    """The decided keys, but for those that free spelling typed in private. It may begin `private`."""
    free = not any(selection.cue for selection in outcome.selections)
    for decision in outcome.decisions:
        if decision.value == PRIVATE:
            private = not private
        elif not (free and private):
            yield decision.value


def spelled(keys: Sequence[str]) -> str:
    """Keys as one string; a command stands in angle brackets."""
    return "".join(key if len(key) == 1 else character(key) or f"<{key}>" for key in keys if key)


def _describe(dynamic: DynamicScores) -> str:
    parts = []
    if (seconds := dynamic["seconds_per_selection"]) is not None:
        cued = dynamic["right"] + dynamic["wrong"] + dynamic["undecided"]
        parts.append(
            f"{dynamic['right']} of {cued} cued keys are right and {dynamic['undecided']} undecided, in "
            f"{seconds:.1f} s each"
        )
    if dynamic["uncued"]:
        parts.append(f"{dynamic['uncued_keys']} of {dynamic['uncued']} uncued selections type a key")
    return f"\nWith dynamic stopping, {'; '.join(parts)}." if parts else ""


def score(outcomes: Sequence[Outcome], settings: SpellerSettings) -> SpellerScores:
    ratios = [ratio for outcome in outcomes for ratio in outcome.ratios]
    targets = [target for outcome in outcomes for target in outcome.targets]
    selections = [selection for outcome in outcomes for selection in outcome.selections]
    if not ratios and not selections:
        raise BciError(
            "The test data has no flashes. Give a speller recording, or name its markers with --events."
        )
    auc = float(roc_auc_score(targets, ratios)) if len(set(targets)) == 2 else None
    figures = SpellerScores(auc=auc, flashes=len(ratios), targets=sum(targets), summary="")
    summary = (
        "No key was cued, so there is no AUC."
        if auc is None
        else f"AUC {auc:.3f} over {len(ratios)} flashes."
    )
    if selections:
        figures["text"] = spelled([key for each in outcomes for key in _public_keys(each, settings.private)])
        summary += f" Spelled: {figures['text']}"
        cued = [selection for selection in selections if selection.cue]
        curves = [selection.right_by_repetition() for selection in cued]
        figures["accuracy_by_repetition"] = [
            float(np.mean([curve[min(repetition, len(curve) - 1)] for curve in curves]))
            for repetition in range(max(map(len, curves), default=0))
        ]
        if cued:
            figures["cued"] = spelled([selection.cue or "" for selection in cued])
            figures["accuracy"] = figures["accuracy_by_repetition"][-1]
            summary += f" (cued: {figures['cued']})"
        figures["dynamic"] = dynamic_scores([pair for outcome in outcomes for pair in outcome.dynamic])
        summary += _describe(figures["dynamic"])
    figures["summary"] = summary
    return figures
