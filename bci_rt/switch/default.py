"""The default decoder: learnt spatial filters, and a linear classifier of the last 3.5 s of their power."""

import numpy as np
from scipy.linalg import eigh

from bci_rt.dsp.filters import FilterBank
from bci_rt.framework.paradigm import Job
from bci_rt.learning.covariance import mean_power
from bci_rt.switch.examples import FOLDS, Examples, Fitted
from bci_rt.switch.features import Design

CHANNELS = ["Cz", "FCz", "C1", "C2", "CPz", "FC1", "FC2", "CP1", "CP2"]
CHANNELS += ["C3", "C4", "FC3", "FC4", "CP3", "CP4", "Fz", "Pz"]
DESIGN = Design(
    bands=((8, 13), (13, 19), (18, 25), (23, 30), (28, 36)),
    order=3,
    window=0.5,
    lags=(0, 0.5, 1, 1.5, 2, 2.5, 3),
    drift=0.02,
)

_REBOUND, _DROP = (-1.0, 0.0), (-3.5, -1.5)
"""Seconds from the peak: the EEG that each spatial filter is learnt from."""
_SPREAD = 0.3
"""Rows this many seconds either side of a peak are positive, so that the output outlasts the dwell."""
_SPATIAL_RIDGE = 0.01
_SHRINKAGE = 0.3


def fit(examples: Examples, job: Job) -> Fitted:
    """Fits once without each fold and once on all; the six sets of filters share one pass over the EEG."""
    job.progress("Learning spatial filters", 0.2)
    sums = _covariance_sums(examples)
    without = [np.delete(sums, fold, axis=0) for fold in range(FOLDS)] + [sums]
    spatial = [_spatial_filters(part.sum(axis=0), examples.laplacian) for part in without]
    job.progress("Fitting the classifier", 0.5)
    power = examples.band_power(np.concatenate(spatial, axis=-1))
    power = power.reshape(len(power), len(DESIGN.bands), FOLDS + 1, -1)

    positive = examples.around(-_SPREAD, _SPREAD)
    scores = np.zeros(len(power))
    for fold in range(FOLDS + 1):
        usual, features = examples.features(power[:, :, fold].reshape(len(power), -1))
        seen = examples.fold != fold
        weights, bias = _discriminant(features[positive & seen], features[examples.negative & seen])
        scores[~seen] = features[~seen] @ weights + bias
    return Fitted(
        {"spatial": spatial[-1], "usual": usual, "weights": weights, "bias": np.array(bias)}, scores
    )


def _covariance_sums(examples: Examples) -> np.ndarray:
    """(folds, rebound | drop | idling, bands, channels, channels)."""
    count, bands = len(examples.laplacian), len(DESIGN.bands)
    states = np.column_stack([examples.around(*_REBOUND), examples.around(*_DROP), examples.negative])
    members = (examples.fold[:, None] == np.arange(FOLDS))[:, :, None] & states[:, None, :]
    sums = np.zeros((FOLDS, 3, bands, count, count))
    row = 0
    for run in examples.runs:
        bank = FilterBank(DESIGN.filters(run.rate), count)
        for block in examples.blocks(run):
            filtered = bank(block).swapaxes(0, 1)
            here = members[row : row + len(block) // examples.step]
            row += len(here)
            for fold, state in np.argwhere(here.any(axis=0)):
                chosen = filtered[:, np.repeat(here[:, fold, state], examples.step)]
                sums[fold, state] += chosen.swapaxes(1, 2) @ chosen
    return sums


def _spatial_filters(sums: np.ndarray, laplacian: np.ndarray) -> np.ndarray:
    """(bands, channels, sources): the Laplacian, what rebounds most, and what drops most before that."""
    count = len(laplacian)
    if count == 1:
        return np.ones((len(DESIGN.bands), 1, 1))
    rebound, drop, idle = sums / (mean_power(sums)[..., None, None] + 1e-12)

    def strongest(wanted: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
        return eigh(wanted, unwanted + _SPATIAL_RIDGE * np.eye(count))[1][:, -1]

    return np.array(
        [
            np.column_stack([laplacian, strongest(r, i), strongest(i, d)])
            for r, d, i in zip(rebound, drop, idle, strict=True)
        ]
    )


def _discriminant(positive: np.ndarray, negative: np.ndarray) -> tuple[np.ndarray, float]:
    """Shrinkage LDA, scaled so that idling scores 0 ± 1 and every fold's scores mean the same.

    Neighbouring rows are nearly alike, so Ledoit and Wolf's formula would shrink far too little.
    """
    if not len(negative):
        return np.zeros(positive.shape[1]), 0.0
    mean = negative.mean(axis=0)
    within = np.vstack([positive - positive.mean(axis=0), negative - mean])
    covariance = within.T @ within / len(within)
    shrunk = (1 - _SHRINKAGE) * covariance + np.diag(_SHRINKAGE * np.diag(covariance) + 1e-9)
    weights = np.linalg.solve(shrunk, positive.mean(axis=0) - mean)
    weights /= np.std(negative @ weights) + 1e-9
    return weights, float(-mean @ weights)
