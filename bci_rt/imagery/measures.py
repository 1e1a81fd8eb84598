"""Measures of classification. Information is in bits for each trial."""

from itertools import combinations

import numpy as np
from scipy import stats
from scipy.special import xlogy

from bci_rt.imagery.results import Performance

SIGNIFICANCE = 0.01


def confusion(truth: np.ndarray, decided: np.ndarray, classes: int) -> np.ndarray:
    """Counts, a row for each true class. A last column holds the undecided trials, given as −1."""
    counts = np.zeros((classes, classes + 1), int)
    np.add.at(counts, (truth, decided), 1)
    return counts


def accuracy_interval(correct: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% interval."""
    low, high = stats.binomtest(correct, trials).proportion_ci(method="wilson")
    return float(low), float(high)


def chance_limit(trials: int, chance: float) -> float:
    """The accuracy that guessing exceeds in at most SIGNIFICANCE of all sessions of this length."""
    return float(stats.binom.isf(SIGNIFICANCE, trials, chance)) / trials


def kappa(counts: np.ndarray) -> float:
    """Cohen's kappa of a `confusion` matrix: (p − pₑ)/(1 − pₑ), where pₑ is the agreement by chance."""
    expected = counts.sum(axis=1) @ counts.sum(axis=0)[: len(counts)] / counts.sum() ** 2
    return float((np.trace(counts) / counts.sum() - expected) / (1 - expected)) if expected < 1 else 0.0


def wolpaw_bits(accuracy: float, classes: int) -> float:
    """log₂N + p·log₂p + (1 − p)·log₂((1 − p)/(N − 1)); none at or under chance."""
    nats = np.log(classes) + xlogy(accuracy, accuracy) + xlogy(1 - accuracy, (1 - accuracy) / (classes - 1))
    return float(nats / np.log(2)) if accuracy > 1 / classes else 0.0


def nykopp_bits(counts: np.ndarray) -> float:
    """The mutual information between the true and the decided class."""
    rows, columns, both = (stats.entropy(x, base=2) for x in (counts.sum(1), counts.sum(0), counts.ravel()))
    return max(0.0, float(rows + columns - both))


def auc(first: np.ndarray, second: np.ndarray) -> float:
    """The chance that an output of the second class exceeds one of the first; a tie counts half."""
    ranks = stats.rankdata(np.concatenate([first, second]))[len(first) :]
    return float((ranks.mean() - (len(second) + 1) / 2) / len(first))


def continuous_bits(first: np.ndarray, second: np.ndarray) -> float:
    """½·log₂(1 + SNR), with SNR = (m₂ − m₁)²/4v and v the outputs' variance, the first class's negated."""
    variance = np.concatenate([-first, second]).var(ddof=1)
    return float(np.log2(1 + (second.mean() - first.mean()) ** 2 / (4 * variance + 1e-12)) / 2)


def stmi(times: np.ndarray, bits: np.ndarray) -> float:
    """The steepness of mutual information: the highest ratio of bits to seconds since the cue.

    Only `times` from 0.5 s on count.
    """
    counted = (times >= 0.5) & np.isfinite(bits)
    return float(np.max(bits[counted] / times[counted], initial=0))


def measure(truth: np.ndarray, probabilities: np.ndarray) -> Performance:
    """Every measure of (trials,) classes and (trials, classes) probabilities, which are NaN where undecided.

    An undecided trial counts as wrong. AUC and continuous information are those of the log odds, averaged
    over the pairs of classes; None if no pair has decided trials.
    """
    classes = probabilities.shape[1]
    counts = confusion(truth, decided_classes(probabilities), classes)
    correct = int(np.trace(counts))
    low, high = accuracy_interval(correct, len(truth))
    logs = np.log(np.maximum(probabilities, 1e-15))
    of_class = [logs[(truth == k) & np.isfinite(logs[:, 0])] for k in range(classes)]
    odds = [
        [of_class[k][:, b] - of_class[k][:, a] for k in (a, b)]
        for a, b in combinations(range(classes), 2)
        if len(of_class[a]) and len(of_class[b])
    ]
    return {
        "accuracy": correct / len(truth),
        "accuracy_low": low,
        "accuracy_high": high,
        "kappa": kappa(counts),
        "auc": float(np.mean([auc(*pair) for pair in odds])) if odds else None,
        "bits_wolpaw": wolpaw_bits(correct / len(truth), classes),
        "bits_nykopp": nykopp_bits(counts),
        "bits_continuous": float(np.mean([continuous_bits(*pair) for pair in odds])) if odds else None,
    }


def decided_classes(probabilities: np.ndarray) -> np.ndarray:
    """The most probable class of each trial; −1 where undecided."""
    return np.where(np.isnan(probabilities[:, 0]), -1, probabilities.argmax(axis=1))
