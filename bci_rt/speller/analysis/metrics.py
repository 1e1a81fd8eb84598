"""How well the speller does on held-out recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log2

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_rt.communication.keys import character
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.framework.decoder import Model, decode
from bci_rt.framework.run import Run
from bci_rt.speller.analysis.recorded import Collector, RecordedSelection, dynamic_scores, replay
from bci_rt.speller.decoding.decoder import SpellerDecoder
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.layout import PRIVATE
from bci_rt.speller.markers import KEY
from bci_rt.speller.results import DynamicScores, SpellerScores
from bci_rt.speller.settings import SpellerSettings


def bits_per_selection(keys: int, accuracy: float) -> float:
    """Wolpaw's information of one choice among `keys`; none at or under chance."""
    if accuracy <= 1 / keys:
        return 0.0
    wrong = (1 - accuracy) * log2((1 - accuracy) / (keys - 1)) if accuracy < 1 else 0.0
    return log2(keys) + accuracy * log2(accuracy) + wrong


@dataclass(frozen=True)
class Outcome:
    """What a decoder made of one run.

    Attributes:
        ratios, targets: the log likelihood ratio and the label of each flash with a known target.
        decisions: as the recorded markers call for them.
        dynamic: each complete selection, and what dynamic stopping would decide on its flashes.
    """

    ratios: list[float]
    targets: list[bool]
    selections: list[RecordedSelection]
    decisions: list[Decision]
    dynamic: list[tuple[RecordedSelection, Decision]]


def test(model: Model, settings: SpellerSettings, run: Run) -> Outcome:
    collector = Collector()
    decisions = decode(SpellerDecoder(model, settings, collector), run.eeg, run.markers)
    selections = [selection for selection in collector.selections if selection.keys()]
    complete = [selection for selection in selections if not selection.void]
    dynamic = list(zip(complete, replay(complete, ScoreStatistics.of(model), settings), strict=True))
    keys = [decision for decision in decisions if decision.kind == KEY]
    return Outcome(collector.ratios, collector.targets, selections, keys, dynamic)


def spelled(keys: Sequence[str]) -> str:
    """Keys as one string; a command stands in angle brackets."""
    return "".join(key if len(key) == 1 else character(key) or f"<{key}>" for key in keys if key)


def describe(dynamic: DynamicScores) -> str:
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
        figures["text"] = spelled(
            [made.value for each in outcomes for made in each.decisions if made.value != PRIVATE]
        )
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
        summary += describe(figures["dynamic"])
    figures["summary"] = summary
    return figures
