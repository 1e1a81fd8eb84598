"""pyRiemann's usual pipeline, given the default decoder's channels, five bands and recentring.

The trials are those that the default gets, after the same causal filters. Each band's covariances (OAS) go
to the tangent space at a centre, and logistic regression takes the vectors of all bands together.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.geometry.geodesic import geodesic_riemann
from pyriemann.geometry.mean import mean_riemann
from pyriemann.geometry.tangentspace import tangent_space
from sklearn.linear_model import LogisticRegression

from bci_rt.evaluation.preprocessing import preprocessing_for
from bci_rt.framework.folds import make_folds
from bci_rt.framework.run import Run, prepare
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.specification import Specification
from bci_rt.imagery.trials import good_trials
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording

CAUSAL, BY_RUN = PEERS = ("pyRiemann, recentred trial by trial", "pyRiemann, each run at its own mean")
"""The second sees a whole test run before it decides a trial, which no live decoder can."""
_HEAD_START = 10


def _centred(trials: np.ndarray) -> np.ndarray:
    """(trials, bands, channels, channels) to (trials, features), at the trials' own Riemannian mean."""
    return np.hstack([tangent_space(band, mean_riemann(band)) for band in trials.swapaxes(0, 1)])


def _followed(trials: np.ndarray, known: np.ndarray, memory: int) -> np.ndarray:
    """The same at a centre that starts from `known`, and moves after each trial as the default's does."""
    centres, vectors = [mean_riemann(band) for band in known.swapaxes(0, 1)], []
    for seen, trial in enumerate(trials, _HEAD_START + 1):
        pairs = list(zip(centres, trial, strict=True))
        vectors.append(np.hstack([tangent_space(matrix[None], centre)[0] for centre, matrix in pairs]))
        centres = [geodesic_riemann(centre, matrix, 1 / min(seen, memory)) for centre, matrix in pairs]
    return np.array(vectors)


def accuracies(files: Sequence[Path], test: Sequence[Path], changes: Mapping[str, Any]) -> dict[str, float]:
    """Each peer's share of trials right, in the folds of `evaluate`. A bad trial counts as wrong."""
    protocol = load_protocol("imagery", Path(), changes)
    settings = cast(ImagerySettings, protocol.settings)
    recordings = [read_recording(path) for path in (*files, *test)]
    preprocessing = preprocessing_for(protocol, recordings, lambda note: None)
    runs = [prepare(each, preprocessing, settings.events) for each in recordings]

    def trials(run: Run) -> tuple[np.ndarray, np.ndarray, int]:
        estimate, specification = Covariances("oas").fit_transform, Specification.new(settings, run.rate)
        identity = np.eye(len(run.channels))
        return good_trials(
            [run], specification, identity, lambda x: estimate(x.transpose(1, 2, 0).astype(float))
        )

    right, count = dict.fromkeys(PEERS, 0), 0
    for training, tested in make_folds(runs[: len(files)], runs[len(files) :]):
        parts = [(x, y) for x, y, _ in map(trials, training) if len(y)]
        known, labels = (np.concatenate(each) for each in zip(*parts, strict=True))
        causal = LogisticRegression().fit(_centred(known), labels)
        by_run = LogisticRegression().fit(np.vstack([_centred(x) for x, _ in parts]), labels)
        for unseen, truth, bad in map(trials, tested):
            count += len(truth) + bad
            right[CAUSAL] += int(
                (causal.predict(_followed(unseen, known, settings.adaptation)) == truth).sum()
            )
            right[BY_RUN] += int((by_run.predict(_centred(unseen)) == truth).sum())
    return {name: hits / count for name, hits in right.items()}
