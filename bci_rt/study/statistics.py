"""Means with confidence intervals, and paired tests. The participant is the unit throughout."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TypedDict

import numpy as np
from scipy import stats

Scores = Mapping[str, Mapping[str, float]]
"""One measure's values: by condition, and then by participant."""


class Mean(TypedDict):
    """The mean over `n` participants, and its 95% interval, which needs at least two."""

    n: int
    mean: float
    low: float | None
    high: float | None
    min: float
    max: float


class Comparison(TypedDict):
    """Condition `a` minus condition `b`, over the `n` participants who have both.

    `low` and `high` bound the difference's 95% interval, which is not corrected. `p` is corrected by Holm's
    method for all the comparisons of this measure. All four are None with a single participant.
    """

    a: str
    b: str
    measure: str
    n: int
    difference: float
    low: float | None
    high: float | None
    p: float | None
    p_uncorrected: float | None


def mean_of(values: Sequence[float]) -> Mean:
    """The interval is Student's: mean ± t(0.975, n − 1) × the standard error."""
    n, mean = len(values), float(np.mean(values))
    low = high = None
    if n > 1:
        margin = float(stats.t.ppf(0.975, n - 1) * np.std(values, ddof=1) / np.sqrt(n))
        low, high = mean - margin, mean + margin
    return Mean(n=n, mean=mean, low=low, high=high, min=min(values), max=max(values))


def paired_p(differences: Sequence[float]) -> float | None:
    """The two-sided p-value of the paired t-test.

    Where everyone differs by the same amount, t is infinite or undefined, and the sign test stands in.
    """
    n, mean = len(differences), float(np.mean(differences))
    if n < 2:
        return None
    if np.ptp(differences) < 1e-12:
        return 1.0 if abs(mean) < 1e-12 else 2.0 ** (1 - n)
    return float(2 * stats.t.sf(abs(mean) * np.sqrt(n) / np.std(differences, ddof=1), n - 1))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) step-down correction, in the order given."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1).tolist()


def compare(measure: str, scores: Scores) -> list[Comparison]:
    """Every pair of conditions that shares a participant, in the order of `scores`."""
    comparisons = []
    for a, b in combinations(scores, 2):
        if differences := [value - scores[b][who] for who, value in scores[a].items() if who in scores[b]]:
            mean, p = mean_of(differences), paired_p(differences)
            comparisons.append(
                Comparison(
                    a=a,
                    b=b,
                    measure=measure,
                    n=mean["n"],
                    difference=mean["mean"],
                    low=mean["low"],
                    high=mean["high"],
                    p=p,
                    p_uncorrected=p,
                )
            )
    tested = {index: each["p"] for index, each in enumerate(comparisons) if each["p"] is not None}
    for index, p in zip(tested, holm(list(tested.values())) if tested else [], strict=True):
        comparisons[index]["p"] = p
    return comparisons
