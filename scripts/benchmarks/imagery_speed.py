"""How long motor imagery takes to train and to decide, on noise of the published sizes."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Marker
from bci_rt.framework.paradigm import Job
from bci_rt.framework.run import Run
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.learning.covariance import covariances
from bci_rt.learning.csp import CommonSpatialPatterns, class_sums
from bci_rt.learning.sparse import SOLVERS, SparseRepresentation

RATE = 250
TRIAL_SECONDS = 8
CAP = [f"{row}{place}" for row in ("AF", "F", "FC", "C", "CP", "P", "PO") for place in "z12345678"] + ["Oz"]


def _seconds(work: Callable[[], object]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start


def _published() -> dict[str, float]:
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


def _run(trials: int, settings: ImagerySettings) -> Run:
    channels = PARADIGM.channels(settings, CAP)
    times = np.arange((trials + 1) * TRIAL_SECONDS * RATE) / RATE
    data = np.random.default_rng(trials).standard_normal((len(times), len(channels)), np.float32)
    markers = [Marker(TRIAL_SECONDS * (n + 0.5), f"cue:{settings.classes[n % 2]}") for n in range(trials)]
    return Run("noise", channels, RATE, Chunk(data, times, times < 0), markers, (0, times[-1]))


def _default() -> dict[str, float]:
    """On a cap of 64 channels, pushed three samples at a time."""
    settings = ImagerySettings()
    live = _run(20, settings)
    decoder = PARADIGM.decoder(PARADIGM.train([live], settings, Job(assess=False)), settings)
    for marker in live.markers:
        decoder.mark(marker)
    pushes, deciding = [], []
    for chunk in live.eeg.blocks(3):
        start = perf_counter()
        decided = decoder.push(chunk)
        pushes.append(1000 * (perf_counter() - start))
        deciding += pushes[-1:] * len(decided)
    return {
        "push_median_ms": float(np.median(pushes)),
        "push_p99_ms": float(np.percentile(pushes, 99)),
        "deciding_push_ms": float(np.median(deciding)),
        **{
            f"train_{trials}_trials_s": _seconds(
                partial(PARADIGM.train, [_run(trials, settings)], settings, Job())
            )
            for trials in (80, 320)
        },
    }


def measure() -> dict[str, Any]:
    return {name: round(value, 3) for name, value in (_published() | _default()).items()}
