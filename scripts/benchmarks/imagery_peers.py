"""The usual pipelines of pyRiemann and MNE, given the default decoder's channels, five bands and recentring.

The trials are those that the default gets, after the same causal filters. Each band is whitened by its
Riemannian mean over the training trials. In a test run that centre moves towards each trial after it has
been decided, without its label, at the default's pace.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import mne
import numpy as np
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.geodesic import geodesic_riemann
from pyriemann.geometry.mean import mean_riemann
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from bci_rt.evaluation.preprocessing import preprocessing_for
from bci_rt.framework.folds import make_folds
from bci_rt.framework.run import Run, prepare
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.specification import Specification
from bci_rt.imagery.trials import good_trials
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording

_HEAD_START = 10

PEERS: dict[str, tuple[Callable[[], Any], Callable[[], Any]]] = {
    "pyRiemann, tangent space": (
        lambda: make_pipeline(Covariances("oas"), TangentSpace()),
        LogisticRegression,
    ),
    "MNE, CSP": (
        lambda: CSP(6, reg="oas", log=True),
        lambda: LinearDiscriminantAnalysis("lsqr", shrinkage="auto"),
    ),
}
"""What makes the features of one band, and what makes the classifier of all bands' features."""


def _recentred(known: np.ndarray, unseen: np.ndarray, memory: int) -> tuple[np.ndarray, np.ndarray]:
    """One band's training and test trials, (trials, channels, samples), each whitened by its centre."""
    estimate = Covariances("oas").fit_transform
    centre = mean_riemann(estimate(known))
    whitened_known, whitened = invsqrtm(centre) @ known, []
    for seen, (trial, matrix) in enumerate(zip(unseen, estimate(unseen), strict=True), _HEAD_START + 1):
        whitened.append(invsqrtm(centre) @ trial)
        centre = geodesic_riemann(centre, matrix, 1 / min(seen, memory))
    return whitened_known, np.array(whitened)


def accuracies(files: Sequence[Path], test: Sequence[Path], changes: Mapping[str, Any]) -> dict[str, float]:
    """Each peer's share of trials right, in the folds of `evaluate`. A bad trial counts as wrong."""
    mne.set_log_level("error")
    protocol = load_protocol("imagery", Path(), changes)
    settings = cast(ImagerySettings, protocol.settings)
    recordings = [read_recording(path) for path in (*files, *test)]
    preprocessing = preprocessing_for(protocol, recordings, lambda note: None)
    runs = [prepare(each, preprocessing, settings.events) for each in recordings]

    def trials(runs: Sequence[Run]) -> tuple[np.ndarray, np.ndarray, int]:
        """They are (trials, bands, channels, samples)."""
        specification, identity = Specification.new(settings, runs[0].rate), np.eye(len(runs[0].channels))
        return good_trials(
            runs, specification, identity, lambda window: window.transpose(1, 2, 0).astype(float)
        )

    right, count = dict.fromkeys(PEERS, 0), 0
    for training, tested in make_folds(runs[: len(files)], runs[len(files) :]):
        known, labels, _ = trials(training)
        for unseen, truth, bad in (trials([run]) for run in tested):
            bands = [
                _recentred(known[:, b], unseen[:, b], settings.adaptation) for b in range(known.shape[1])
            ]
            count += len(truth) + bad
            for name, (features, classifier) in PEERS.items():
                fitted = [(features().fit(x, labels), x, new) for x, new in bands]
                model = classifier().fit(np.hstack([each.transform(x) for each, x, _ in fitted]), labels)
                decided = model.predict(np.hstack([each.transform(new) for each, _, new in fitted]))
                right[name] += int((decided == truth).sum())
    return {name: hits / count for name, hits in right.items()}
