"""From cross-validated scores to probabilities, a threshold and a dwell time."""

import numpy as np
from scipy import stats
from scipy.ndimage import minimum_filter1d
from scipy.optimize import minimize
from scipy.signal import find_peaks

from bci_rt.switch.decoder import probability
from bci_rt.switch.examples import Examples
from bci_rt.switch.metrics import ROC_THRESHOLDS, Tally
from bci_rt.switch.settings import SwitchSettings

DEFAULT_BUDGET = 0.5
_DEFAULT_DWELL = 0.1
"""Seconds. The default decoder's score is smooth already, and the slow potential's peak is short."""
_PAPER_DWELL, _PAPER_FPR = 0.4, 0.1
_TAIL_PEAKS_A_MINUTE = 2
_FEWEST_TAIL_PEAKS = 4


def fit_sigmoid(positive: np.ndarray, negative: np.ndarray, spacing: int) -> list[float]:
    """Platt's slope and offset, from one score a trial and every `spacing`th score of idling.

    The slope is kept positive: if movements score lower than idling in cross-validation, that is chance.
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
    """The false activations a minute of idling to aim at; None where the paper's own rule applies."""
    if settings.false_budget is None and settings.decoder == "default":
        return DEFAULT_BUDGET
    return settings.false_budget


def tally(examples: Examples, probabilities: np.ndarray, threshold: float, dwell: float) -> Tally:
    """What a switch with this threshold and dwell would do on all the runs, given (rows,) probabilities."""
    parts = zip(examples.timelines, examples.split(probabilities), strict=True)
    return sum((line.tally(part, threshold, dwell) for line, part in parts), Tally())


def operating_point(
    examples: Examples, scores: np.ndarray, sigmoid: list[float] | None, settings: SwitchSettings
) -> tuple[float, float]:
    """The threshold and the dwell in seconds, from cross-validated scores. The settings may fix either."""
    default_dwell = _DEFAULT_DWELL if settings.decoder == "default" else _PAPER_DWELL
    dwell = default_dwell if settings.dwell is None else settings.dwell
    if settings.threshold is not None:
        return settings.threshold, dwell
    if (allowed := budget(settings)) is None:
        probabilities = np.where(examples.blocked, 0.0, probability(scores, sigmoid))
        return _papers_threshold(examples, probabilities, dwell), dwell
    score = _score_within_budget(examples, scores, dwell, allowed, settings)
    return float(probability(np.array(score), sigmoid)), dwell


def _papers_threshold(examples: Examples, probabilities: np.ndarray, dwell: float) -> float:
    """The point of the ROC curve nearest TPR = 1 − FPR, among those with an FPR under 0.1."""
    distances = {}
    for threshold in ROC_THRESHOLDS[::-1]:  # downwards, since a switch that is always on may pass by luck
        result = tally(examples, probabilities, threshold, dwell)
        if result.fpr >= _PAPER_FPR:
            break
        distances[float(threshold)] = abs(1 - result.fpr - result.tpr)
    ties = [threshold for threshold, distance in distances.items() if distance == min(distances.values())]
    return ties[len(ties) // 2]


def _score_within_budget(
    examples: Examples, scores: np.ndarray, dwell: float, allowed: float, settings: SwitchSettings
) -> float:
    """The score that idling is expected to pass `allowed` times a minute, or more if that costs few hits."""
    length, lowest = max(1, round(dwell * examples.rate)), scores.min()
    # The highest threshold that each row would fire at: the least score of the dwell time before it.
    held = minimum_filter1d(np.where(examples.blocked, lowest, scores), length, origin=(length - 1) // 2)
    apart = max(1, round(settings.refractory * examples.rate))
    peaks = find_peaks(np.where(examples.negative, held, lowest), distance=apart)[0]
    minutes = sum(line.idle.sum() for line in examples.timelines) / examples.rate / 60
    level = exceeded_at_rate(held[peaks], minutes, allowed) if len(peaks) > 1 else float(scores.max())

    movements = [
        part[line.within(np.array([cue]), *settings.hit_window)].max(initial=lowest)
        for line, part in zip(examples.timelines, examples.split(held), strict=True)
        for cue in line.cues
    ]
    return max(level, (level + float(np.quantile(movements, 0.1))) / 2)


def exceeded_at_rate(peaks: np.ndarray, minutes: float, rate: float) -> float:
    """The level that peaks like these, seen in `minutes`, are expected to pass `rate` times a minute.

    A calibration holds only one or two peaks that high, so a level read off them would be mostly luck.
    Instead an exponential tail is fitted to the highest few (the method of peaks over a threshold). The
    level is raised if clearly more peaks pass it than the rate allows.
    """
    peaks = np.sort(peaks)[::-1]
    expected = max(rate * minutes, 0.1)
    count = min(round(max(_TAIL_PEAKS_A_MINUTE * minutes, 2 * expected, _FEWEST_TAIL_PEAKS)), len(peaks) - 1)
    level = peaks[count] + np.mean(peaks[:count] - peaks[count]) * np.log(count / expected)
    return float(max(level, peaks[min(int(stats.poisson.ppf(0.8, expected)), count)]))
