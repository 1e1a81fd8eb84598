"""From cross-validated scores to probabilities, a threshold and a dwell."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from bci_rt.switch.examples import Examples
from bci_rt.switch.metrics import ROC_THRESHOLDS, Tally
from bci_rt.switch.settings import SwitchSettings

DEFAULT_BUDGET = 0.5
_PAPER_DWELL, _PAPER_FPR = 0.4, 0.1
_DWELLS = (0.2, 0.3, 0.4, 0.6)
_THRESHOLDS = np.append(expit(np.linspace(-4, 7, 56)).round(4), 1.0)
"""Evenly spaced in log odds. The last never fires, so some threshold meets any budget."""


def fit_sigmoid(positive: np.ndarray, negative: np.ndarray, spacing: int) -> list[float]:
    """Platt's slope and offset, from one score a trial and every `spacing`th of idling.

    The slope stays positive: scores that cross-validate the wrong way round are noise, not news.
    """
    negative = negative[::spacing]
    scores = np.concatenate([positive, negative])
    targets = np.repeat(
        [1 - 1 / (len(positive) + 2), 1 / (len(negative) + 2)], [len(positive), len(negative)]
    )

    def loss(line: np.ndarray) -> float:
        odds = line[0] * scores + line[1]
        return float(np.sum(np.logaddexp(0, odds) - targets * odds))

    return minimize(loss, [1.0, 0.0], bounds=[(0.5, None), (None, None)]).x.tolist()


def budget(settings: SwitchSettings) -> float | None:
    """False activations a minute of idling; None where the paper's own rule applies."""
    if settings.false_budget is None and settings.decoder == "default":
        return DEFAULT_BUDGET
    return settings.false_budget


def tally(examples: Examples, probabilities: np.ndarray, threshold: float, dwell: float) -> Tally:
    parts = zip(examples.timelines, examples.split(probabilities), strict=True)
    return sum((line.tally(part, threshold, dwell) for line, part in parts), Tally())


def choose(examples: Examples, probabilities: np.ndarray, settings: SwitchSettings) -> tuple[float, float]:
    """Threshold and dwell, of which the settings may fix either."""
    allowed = budget(settings)
    dwells = (_PAPER_DWELL,) if allowed is None else _DWELLS
    thresholds = ROC_THRESHOLDS if allowed is None else _THRESHOLDS
    if settings.threshold is not None:
        thresholds = np.array([settings.threshold])
    options = []
    for dwell in dwells if settings.dwell is None else (settings.dwell,):
        merits: list[tuple[float, float]] = []
        for threshold in thresholds[::-1]:  # downwards: a switch that is always on may pass by luck
            result = tally(examples, probabilities, threshold, dwell)
            if result.fpr >= _PAPER_FPR if allowed is None else result.false_per_idle_minute > allowed:
                break
            merits.append((-abs(1 - result.fpr - result.tpr) if allowed is None else result.hits, threshold))
        best = max((merit for merit, _ in merits), default=-np.inf)
        ties = [threshold for merit, threshold in merits if merit == best] or [thresholds[-1]]
        options.append((best, len(ties), dwell, ties[len(ties) // 2]))
    _, _, dwell, threshold = max(options)  # the middle of the widest range of the best thresholds
    return float(threshold), dwell
