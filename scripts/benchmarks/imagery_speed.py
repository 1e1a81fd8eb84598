"""GLRCSP's search and one decision by each solver, on noise of the published size."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from bci_rt.learning.covariance import covariances
from bci_rt.learning.csp import CommonSpatialPatterns, class_sums
from bci_rt.learning.sparse import SOLVERS, SparseRepresentation


def _seconds(work: Callable[[], object]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start


def measure() -> dict[str, Any]:
    """224 trials of 118 channels, 2 s at 100 Hz: 100 pairs of β and γ in ten folds, each judged by SL0."""
    rng, y = np.random.default_rng(0), np.arange(224) % 2
    ours, theirs = rng.normal(size=(118, 118)) @ rng.normal(size=(2, 224, 118, 200))
    borrowed = class_sums(covariances(theirs), y, 2)
    csp = CommonSpatialPatterns("glrcsp", classifier=SparseRepresentation("sl0"), borrowed=borrowed)
    figures = {"glrcsp_search_s": _seconds(lambda: csp.fit(ours, y))}
    known, unseen = csp.transform(ours), csp.transform(theirs)
    for solver in SOLVERS:
        classifier = SparseRepresentation(solver).fit(known, y)
        times = [_seconds(partial(classifier.predict, trial[None])) for trial in unseen]
        figures[f"{solver}_decision_ms"] = 1000 * float(np.median(times))
    return figures
