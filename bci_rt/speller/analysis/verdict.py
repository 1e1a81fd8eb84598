"""Whether a decoder is good enough to spell with, judged from held-out scores and their labels."""

from dataclasses import replace
from math import sqrt

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_rt.framework.decoder import Verdict
from bci_rt.speller.results import VerdictFigures
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.flashing import sequence

_USABLE = 0.7
_FEWEST_CALLS, _WEAK_CALL = 10, 1.5
"""The flashes from which the response to Call is judged, and the d′ under which it is weak."""
_CHECK = (
    "Check that the participant looks at the cued key and counts its flashes, that the electrodes at the "
    "back of the head have good contact, and that the EEG is this participant's. Then calibrate again."
)
_FEW_CHOICES = (
    "If it stays weak, turn on the setting “Fewer, larger choices” (few_choices), and calibrate with it."
)


def auc_error(auc: float, targets: int, others: int) -> float:
    """Standard error of an area under the ROC curve (Hanley and McNeil, 1982)."""
    spread = (targets - 1) * (auc / (2 - auc) - auc**2) + (others - 1) * (2 * auc**2 / (1 + auc) - auc**2)
    return sqrt(max(auc * (1 - auc) + spread, 0) / (targets * others))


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


def _figures(scores: np.ndarray, labels: np.ndarray, settings: SpellerSettings) -> VerdictFigures:
    auc = float(roc_auc_score(labels, scores))
    counts = int(labels.sum()), int((~labels).sum())
    curve = expected_accuracy(scores, labels, settings)
    return {
        "auc": auc,
        "auc_error": auc_error(auc, *counts),
        "above_chance": bool(auc - 0.5 > 3 * auc_error(0.5, *counts)),
        "accuracy": curve[settings.sequences - 1],
        "accuracy_by_repetition": curve,
        "flashes": len(labels),
        "targets": counts[0],
        "left_out": 0,
    }


def _verdict(figures: VerdictFigures, basis: str, settings: SpellerSettings) -> Verdict:
    good = figures["above_chance"] and figures["accuracy"] >= _USABLE
    expectation = (
        f"expect about {min(figures['accuracy'], 0.99):.0%} of keys right after {settings.sequences} "
        f"sequences ({basis})."
    )
    if good:
        text = f"Good enough to use: {expectation}"
    elif figures["above_chance"]:
        text = f"Weak: {expectation} Spelling will be slow or often wrong. {_CHECK}"
        text += "" if settings.few_choices else f" {_FEW_CHOICES}"
    else:
        text = f"The result is not above chance ({basis}). {_CHECK}"
    return Verdict(good, text, dict(figures))


def judge(
    scores: np.ndarray, labels: np.ndarray, settings: SpellerSettings, trained_on: np.ndarray, left_out: int
) -> Verdict:
    """Of a calibration. `trained_on` are the labels of all its good flashes, cross-validated or not."""
    figures = _figures(scores, labels, settings)
    figures.update({"flashes": len(trained_on), "targets": int(trained_on.sum()), "left_out": left_out})
    basis = (
        f"cross-validated AUC {figures['auc']:.2f} from {figures['flashes']} flashes, {figures['targets']} "
        f"of them targets; {left_out} bad ones left out"
    )
    return _verdict(figures, basis, settings)


def with_dark_call(verdict: Verdict, calls: np.ndarray, others: np.ndarray) -> Verdict:
    """With a warning if the held-out scores of Call's gentle flashes lie little above the `others`."""
    if (
        not verdict.good
        or len(calls) < _FEWEST_CALLS
        or calls.mean() - others.mean() >= _WEAK_CALL * others.std()
    ):
        return verdict
    warning = (
        "The response to Call on the dark screen is weak, so a call from sleep may take a minute or more. "
        "Try one while you are there."
    )
    return replace(verdict, text=f"{verdict.text} {warning}")


def judge_learned(
    scores: np.ndarray, labels: np.ndarray, settings: SpellerSettings, keys: int, undecided: int
) -> Verdict:
    """Of what was learned in use, from `keys` keys. Each flash was scored before it was learned from.

    The keys were chosen for their high scores, so the targets' scores are first lowered by one standard
    error. Where most attempts were `undecided`, the few keys were the lucky ones, and it is not good.
    """
    lowered = scores - labels * scores[~labels].std() / sqrt(labels.sum())
    figures = _figures(lowered, labels, settings)
    basis = f"AUC {figures['auc']:.2f} on flashes that it had not yet learned from"
    verdict = _verdict(figures, basis, settings)
    if verdict.good and undecided > keys:
        verdict = replace(verdict, good=False, text=f"Weak: {undecided} attempts chose no key. {_CHECK}")
    return replace(verdict, text=f"{verdict.text} It was learned in use, from {keys} keys.")
