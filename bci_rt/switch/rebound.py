"""Detecting a movement by band power: the drop while the feet move, and the rebound when they stop."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from bci_rt.dsp.filters import FilterBank
from bci_rt.learning.covariance import mean_power
from bci_rt.switch.examples import FOLDS, Examples
from bci_rt.switch.features import BandPower, Design
from bci_rt.switch.linear import Classifier, discriminant, mean_row

DESIGN = Design(bands=((8, 13), (13, 19), (18, 25), (23, 30), (28, 36)), order=3, window=0.5, drift=0.02)
"""For timing the rebound. The classifier's window and lags are then stretched over the whole movement."""

_LAGS = 7
_REACH = (3.0, 7.0)
"""The least and the most seconds from the oldest window to the newest."""
_DROP_ENDS = -1.5
"""Seconds from the rebound's peak."""
_SPREAD = 0.3
"""Rows this many seconds either side of a peak are positive, so that the output outlasts the dwell."""
_SPATIAL_RIDGE = 0.003
_SHRINKAGE = 0.7


def fit(examples: Examples) -> Classifier:
    """Fit once without each fold and once on all. The six sets of filters share one pass over the EEG."""
    reach = float(np.clip(examples.latency, *_REACH))
    hop = examples.whole_rows(reach / (_LAGS - 1))
    design = replace(DESIGN, window=hop, lags=[hop * n for n in range(_LAGS)])
    rebound, drop = examples.around(-0.5 - design.window, 0), examples.around(0.5 - reach, _DROP_ENDS)
    sums = _covariance_sums(examples, np.column_stack([rebound, drop, examples.negative]))
    without = [np.delete(sums, fold, axis=0) for fold in range(FOLDS)] + [sums]
    spatial = [_spatial_filters(part.sum(axis=0), examples.laplacian) for part in without]
    power = examples.rows_of(lambda rate: BandPower(design, np.concatenate(spatial, axis=-1), rate))
    power = power.reshape(len(power), len(design.bands), FOLDS + 1, -1)

    positive = examples.around(-_SPREAD, _SPREAD)
    scores = np.zeros(len(power))
    for fold in range(FOLDS + 1):
        logs = power[:, :, fold].reshape(len(power), -1)
        baseline = np.median(logs[examples.negative], axis=0)
        spread = np.tile(logs[examples.negative].std(axis=0), _LAGS)
        features = examples.history(design, logs, baseline)
        seen = examples.fold != fold
        idle = features[examples.negative & seen]
        effect = _two_patterns(mean_row(features[positive & seen]) - mean_row(idle), spread)
        weights, bias = discriminant(effect, idle, _SHRINKAGE)
        scores[~seen] = features[~seen] @ weights + bias
    return Classifier(design, examples.latency, spatial[-1], baseline, weights, bias, scores)


def _two_patterns(effect: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """The nearest effect (lags × features,) of rank 2, in units of each feature's `spread`.

    The drop and the rebound each have one course in time and one pattern over bands and sources. What
    else a mean of a few trials shows is noise.
    """
    courses, sizes, patterns = np.linalg.svd((effect / (spread + 1e-9)).reshape(_LAGS, -1))
    return ((courses[:, :2] * sizes[:2]) @ patterns[:2]).ravel() * spread


def _covariance_sums(examples: Examples, states: np.ndarray) -> np.ndarray:
    """Sums of products of the filtered EEG: (folds, states, bands, channels, channels).

    `states` is (rows, states), true where a row belongs to a state.
    """
    count, bands = len(examples.laplacian), len(DESIGN.bands)
    members = (examples.fold[:, None] == np.arange(FOLDS))[:, :, None] & states[:, None, :]
    sums = np.zeros((FOLDS, states.shape[1], bands, count, count))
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
    """(bands, channels, sources): the Laplacian and three common spatial patterns.

    They set the rebound against idling, idling against the drop, and the rebound against the drop.
    """
    count = len(laplacian)
    if count == 1:
        return np.ones((len(DESIGN.bands), 1, 1))
    rebound, drop, idle = sums / (mean_power(sums)[..., None, None] + 1e-12)

    def strongest(wanted: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
        return eigh(wanted, unwanted + _SPATIAL_RIDGE * np.eye(count))[1][:, -1]

    return np.array(
        [
            np.column_stack([laplacian, strongest(r, i), strongest(i, d), strongest(r, d)])
            for r, d, i in zip(rebound, drop, idle, strict=True)
        ]
    )
