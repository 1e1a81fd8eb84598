"""How runs are split into what is trained on and what is tested on."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.framework.paradigm import cue_times
from bci_rt.framework.run import Run

_FOLDS = 5
_MARGIN = 12.0

Fold = tuple[list[Run], list[Run]]


def make_folds(
    train: list[Run], test: list[Run], trial_starts: Callable[[Sequence[Marker]], list[float]] = cue_times
) -> list[Fold]:
    """The given split; else leave one file out; else contiguous folds, cut where trials begin."""
    if test:
        return [(train, test)]
    if len(train) > 1:
        return [([other for other in train if other is not run], [run]) for run in train]
    (run,) = train
    starts = sorted(set(trial_starts(run.markers)))
    starts = starts or sorted({m.time for m in run.markers})
    if len(starts) < 2:
        raise BciError(
            f"{run.name} has too few events to be cut into folds. Check --events, or add --test FILE."
        )
    cuts = [
        -np.inf,
        *(float(part[0]) for part in np.array_split(starts, min(_FOLDS, len(starts)))[1:]),
        np.inf,
    ]
    folds = []
    for start, end in pairwise(cuts):
        around = [run.cut(-np.inf, start), run.cut(end, np.inf)]
        folds.append(([part for part in around if len(part.eeg)], [run.cut(start, end, _MARGIN)]))
    return folds
