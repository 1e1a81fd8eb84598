"""Detecting a movement by its slow potential, the movement-related cortical potential (MRCP).

A cue evokes slow waves too, and free use has no cues. So what is learnt is the difference between cues
to move and cues to keep still, from which the cue's own response cancels.
"""

from dataclasses import replace

import numpy as np

from bci_rt.switch.examples import FOLDS, Examples
from bci_rt.switch.features import Design, SlowPotential, slow_sources
from bci_rt.switch.linear import Classifier, discriminant, mean_row
from bci_rt.switch.settings import SwitchSettings

_DESIGN = Design(bands=((0.1, 3),), order=2, window=0.2)
"""Of order 2, since a first-order filter would turn an electrode's steady drift into an offset."""
_EPOCH = (-1.0, 1.5)
"""Seconds from the marker: the potential begins before the movement, and outlasts it."""
_SPREAD = 0.1
"""Rows this many seconds either side of the epoch's end are positive."""
_SPATIAL_RIDGE = 0.01
_SHRINKAGE = 0.1
_FEWEST_STILLS = 4


def can_be_learnt(examples: Examples, settings: SwitchSettings) -> bool:
    """Whether it is wanted, and can be told from the response to a cue.

    That takes cues to keep still, or markers that are no cues. Nobody answers a cue in no time, so a hit
    window that opens at 0 s means that the markers are the onsets of self-paced movements.
    """
    if settings.slow_potential != "auto":
        return settings.slow_potential == "always"
    return (
        settings.hit_window[0] == 0 or len(examples.rows_after(examples.stills, _EPOCH[1])) >= _FEWEST_STILLS
    )


def fit(examples: Examples) -> Classifier:
    """Fit once without each fold and once on all."""
    hop = examples.whole_rows(_DESIGN.window)
    lags = hop * np.arange(round((_EPOCH[1] - _EPOCH[0]) / hop) + 1)
    design = replace(_DESIGN, lags=lags.tolist())
    potentials = examples.rows_of(lambda rate: SlowPotential(design, len(examples.laplacian), rate))
    moves, stills = (examples.rows_after(cues, _EPOCH[1]) for cues in (examples.moves, examples.stills))
    idle = examples.usable & ~examples.near(moves, -1, 1)
    back = np.round(lags * examples.rate).astype(int)

    scores = np.zeros(len(potentials))
    for fold in range(FOLDS + 1):
        seen = examples.fold != fold
        moved, still = moves[seen[moves]], stills[seen[stills]]
        waves = [mean_row(potentials[np.maximum(rows[:, None] - back, 0)]) for rows in (moved, still)]
        spatial = _spatial_filter(waves[0] - waves[1], potentials[examples.negative & seen])
        baseline = np.zeros(spatial.shape[1])
        features = examples.history(design, slow_sources(potentials, spatial), baseline)
        means = [mean_row(features[examples.near(rows, -_SPREAD, _SPREAD)]) for rows in (moved, still)]
        weights, bias = discriminant(means[0] - means[1], features[idle & seen], _SHRINKAGE)
        scores[~seen] = features[~seen] @ weights + bias
    return Classifier(design, _EPOCH[1], spatial, baseline, weights, bias, scores)


def _spatial_filter(wave: np.ndarray, idle: np.ndarray) -> np.ndarray:
    """The filter (channels, 1) in which a mean wave (lags, channels) stands out most, as in xDAWN.

    It gives `idle` (rows, channels) a robust standard deviation of 1.
    """
    if not len(idle):
        return np.zeros((wave.shape[1], 1))
    variances, axes = np.linalg.eigh(idle.T @ idle / len(idle))
    whitening = axes / np.sqrt(variances + _SPATIAL_RIDGE * variances.mean() + 1e-12)
    spatial = whitening @ np.linalg.svd((wave - wave.mean(axis=0)) @ whitening)[2][:1].T
    return spatial / (1.48 * np.median(np.abs(idle @ spatial), axis=0) + 1e-9)
