"""How well the speller does."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import log, log2, sqrt

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.markers import Cue, Flash, Pause
from bci_rt.framework.decoder import Model, decode
from bci_rt.framework.run import Run
from bci_rt.saying.keys import character
from bci_rt.speller.decoder import SpellerDecoder
from bci_rt.speller.epochs import ReadyEvent
from bci_rt.speller.flashing import sequence
from bci_rt.speller.markers import Attention, Prior, Select
from bci_rt.speller.results import SpellerScores
from bci_rt.speller.settings import SpellerSettings

_SEQUENCE = 24
"""Flashes that count as one repetition where the groups were adaptive."""


def auc_error(auc: float, targets: int, others: int) -> float:
    """Standard error of an area under the ROC curve (Hanley and McNeil, 1982)."""
    spread = (targets - 1) * (auc / (2 - auc) - auc**2) + (others - 1) * (2 * auc**2 / (1 + auc) - auc**2)
    return sqrt(max(auc * (1 - auc) + spread, 0) / (targets * others))


def bits_per_selection(keys: int, accuracy: float) -> float:
    """Wolpaw's information of one choice among `keys`; none at or under chance."""
    if accuracy <= 1 / keys:
        return 0.0
    wrong = (1 - accuracy) * log2((1 - accuracy) / (keys - 1)) if accuracy < 1 else 0.0
    return log2(keys) + accuracy * log2(accuracy) + wrong


def expected_accuracy(scores: np.ndarray, targets: np.ndarray, settings: SpellerSettings) -> list[float]:
    """Share of keys right after 1, 2, … sequences, each flash's score drawn from `scores`."""
    rng, keys, trials = np.random.default_rng(0), settings.layout.keys, 1000
    wanted = rng.integers(len(keys), size=trials)
    sums, curve = np.zeros((trials, len(keys))), []
    for _ in range(max(settings.sequences, 10)):
        lit = np.array([np.isin(keys, group) for group in sequence(settings.flashing, settings.layout, rng)])
        size = (trials, len(lit))
        sums += (
            np.where(lit[:, wanted].T, rng.choice(scores[targets], size), rng.choice(scores[~targets], size))
            @ lit
        )
        curve.append(float(np.mean(sums.argmax(axis=1) == wanted)))
    return curve


@dataclass
class RecordedSelection:
    """The cued key, the log prior if one was recorded, and each flash's keys and log likelihood ratio."""

    cue: str | None
    prior: dict[str, float]
    flashes: list[tuple[Sequence[str], float]] = field(default_factory=list)

    def right_by_repetition(self) -> list[bool]:
        """A repetition is over when every key has flashed twice."""
        keys = {key for lit, _ in self.flashes for key in lit}
        counts: Counter[str] = Counter()
        length = _SEQUENCE
        for count, (lit, _) in enumerate(() if self.prior else self.flashes, 1):
            counts.update(lit)
            length = count
            if all(counts[key] >= 2 for key in keys):
                break
        sums, right = self.prior.copy() or dict.fromkeys(sorted(keys), 0.0), []
        for start in range(0, len(self.flashes), length):
            for lit, ratio in self.flashes[start : start + length]:
                for key in sums.keys() & lit:
                    sums[key] += ratio
            right.append(max(sums, key=lambda key: sums[key], default=None) == self.cue)
        return right


@dataclass
class Outcome:
    """What a decoder made of one run."""

    ratios: list[float] = field(default_factory=list)
    targets: list[bool] = field(default_factory=list)
    selections: list[RecordedSelection] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)


def test(model: Model, settings: SpellerSettings, run: Run) -> Outcome:
    outcome, attention = Outcome(), Attention()

    def listen(ready: ReadyEvent, ratio: float | None, trusted: bool) -> None:
        event = ready.event
        if isinstance(event, Pause) and attention.cue and outcome.selections:
            outcome.selections[-1].cue = None  # void, and repeated
        target = attention.label(event)
        if target is not None and ratio is not None:
            outcome.ratios.append(ratio)
            outcome.targets.append(target)
        match event:
            case Cue() | Select():
                outcome.selections.append(RecordedSelection(attention.cue, {}))
            case Prior(probabilities):
                prior = {key: log(probability) for key, probability in probabilities.items()}
                outcome.selections.append(RecordedSelection(attention.cue, prior))
            case Flash(keys):
                if not outcome.selections:
                    outcome.selections.append(RecordedSelection(None, {}))
                outcome.selections[-1].flashes.append((keys, ratio or 0.0))

    outcome.decisions = decode(SpellerDecoder(model, settings, listen), run.eeg, run.markers)
    outcome.selections = [selection for selection in outcome.selections if selection.flashes]
    return outcome


def spelled(keys: Sequence[str]) -> str:
    """Keys as one string; a command stands in angle brackets."""
    return "".join(key if len(key) == 1 else character(key) or f"<{key}>" for key in keys if key)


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
        figures["text"] = spelled([decision.value for outcome in outcomes for decision in outcome.decisions])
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
    figures["summary"] = summary
    return figures
