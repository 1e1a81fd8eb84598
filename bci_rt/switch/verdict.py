"""Whether a calibration is good enough, in plain words."""

import numpy as np
from scipy import stats

from bci_rt.framework.decoder import Verdict
from bci_rt.switch import tuning
from bci_rt.switch.examples import Examples, Fitted
from bci_rt.switch.metrics import ROC_THRESHOLDS, roc
from bci_rt.switch.results import Response, VerdictFigures
from bci_rt.switch.settings import SwitchSettings

_GOOD_TPR = 0.7
_SIGNIFICANCE = 0.001
"""Strict, because the timing and a kernel's parameters are picked with all the folds in view."""


def judge(
    examples: Examples,
    fitted: Fitted,
    probabilities: np.ndarray,
    threshold: float,
    dwell: float,
    settings: SwitchSettings,
) -> Verdict:
    """Judge a calibration by its cross-validated probabilities (rows,)."""
    result = tuning.tally(examples, probabilities, threshold, dwell)
    peaks = probabilities[examples.rows_after(examples.moves, fitted.latency)]
    idle = probabilities[examples.negative][:: round(examples.rate)]
    ranks = stats.mannwhitneyu(peaks, idle, alternative="greater", method="asymptotic")
    above_chance = bool(ranks.pvalue < _SIGNIFICANCE)
    minutes = result.idle_seconds / 60
    ceiling = float(stats.chi2.ppf(0.95, 2 * result.false + 2) / 2 / minutes)
    allowed = tuning.budget(settings)
    too_eager = allowed is not None and result.false > stats.poisson.ppf(0.95, allowed * minutes)
    good = above_chance and result.tpr >= _GOOD_TPR and not too_eager
    left_out = examples.intents - len(examples.peaks)
    signs = ["band power"] if fitted.arrays["weights"].any() else []
    if fitted.slow:
        signs.append("slow potential")

    found = (
        f"In cross-validation {result.hits} of {examples.intents} movements were detected, with "
        f"{result.false_per_idle_minute:.2f} false activations a minute of idling "
        f"(threshold {threshold:.2f}, dwell {dwell:g} s, from the {' and the '.join(signs)}). "
        f"That rests on only {minutes:.1f} minutes of idling: "
        f"the true rate may be as high as {ceiling:.1f} a minute."
    )
    if not above_chance:
        text = (
            "The switch is not above chance: do not use it. Check that Cz and its neighbours make good "
            "contact, that the participant lifts the toes briskly at the cue, or tries to, and then keeps "
            "still, and that "
            f"hit_window ({settings.hit_window[0]:g} to {settings.hit_window[1]:g} s) covers the two seconds "
            "after the movement ends."
        )
    elif too_eager:
        text = (
            f"Over the budget of {allowed:g} a minute. {found} Leave the threshold to training, or raise it."
        )
    elif not good:
        text = f"Too many misses. {found} Record more trials, or allow more false activations."
    else:
        text = f"Good enough to use. {found}"
    if left_out:
        text += f" Left out of training for bad EEG or artefacts: {left_out} of {examples.intents} movements."

    figures: VerdictFigures = {
        **result.figures(),
        "auc": float(ranks.statistic / len(peaks) / len(idle)),
        "above_chance": above_chance,
        "false_per_idle_minute_at_most": ceiling,
        "false_budget": allowed,
        "threshold": threshold,
        "dwell": dwell,
        "rebound_seconds": examples.latency,
        "left_out": left_out,
        "signs": signs,
        "roc": roc([tuning.tally(examples, probabilities, level, dwell) for level in ROC_THRESHOLDS]),
        "response": _response(examples),
    }
    return Verdict(good, text, dict(figures))


def _response(examples: Examples) -> Response:
    """The Laplacian's mean power around the cue in dB over idling, (bands, seconds), for a report to draw."""
    offsets = np.arange(-round((examples.latency + 1) * examples.rate), round(2 * examples.rate), 2)
    rows = np.clip(examples.peaks[:, None] + offsets, 0, len(examples.power) - 1)
    change = np.median(examples.power[rows], axis=0) - np.median(examples.power[examples.negative], axis=0)
    return {
        "seconds": (examples.latency + offsets / examples.rate).round(2).tolist(),
        "bands": [list(band) for band in examples.design.bands],
        "decibels": (change.T * 10 / np.log(10)).round(2).tolist(),
    }
