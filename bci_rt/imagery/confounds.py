"""Checks whether the eyes, muscle or the visual cortex tell the classes apart as well as the decoder does.

Each gets a small classifier of its own, on channels and frequencies at which imagery shows little. If one
of them does about as well as the decoder, the decoder's result is no proof of imagery.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np
from scipy import fft, signal

from bci_rt.core.channels import Signal, present
from bci_rt.core.markers import Cue
from bci_rt.framework.run import Run
from bci_rt.imagery.channels import named_by_site
from bci_rt.imagery.results import Classification
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.specification import SENSORIMOTOR_BANDS
from bci_rt.learning.discriminant import LinearDiscriminant
from bci_rt.learning.informed import InformedTangentSpace
from bci_rt.learning.probabilistic import ProbabilisticClassifier, folds
from bci_rt.recordings.recording import Recording

T = TypeVar("T")

_BASELINE_SECONDS = 0.5
_MOST_TRIALS, _MOST_CHANNELS = 400, 64
_FEWEST_TRIALS = 4
_NEAR_THE_EYES = re.compile(r"Fp.+|AF(7|8)|F(7|8|9|10)")
_OVER_VISUAL_CORTEX = re.compile(r"(O|PO|I).+|P(7|8|9|10)")
_MUSCLE_BANDS = ((40, 47), (63, 95))
"""Hz: above the sensorimotor rhythms, and clear of the mains."""


@dataclass(frozen=True)
class _Epoch:
    """(channels, samples) in µV: just before the cue, from it to the window's end, and the window alone."""

    baseline: np.ndarray
    trial: np.ndarray
    window: np.ndarray
    rate: float


def _gaze(epoch: _Epoch) -> np.ndarray:
    """Each channel's mean in each quarter of the trial, against the baseline."""
    change = epoch.trial - epoch.baseline.mean(axis=1, keepdims=True)
    return np.hstack([part.mean(axis=1) for part in np.array_split(change, 4, axis=1)])


def _spectra(epoch: _Epoch, bands: Sequence[tuple[int, int]], taper: float) -> list[np.ndarray]:
    """Each band's Fourier coefficients, (channels, frequencies). `taper` is that of a Tukey window."""
    samples = epoch.window.shape[1]
    centred = epoch.window - epoch.window.mean(axis=1, keepdims=True)
    spectrum = fft.rfft(centred * signal.windows.tukey(samples, taper)) / samples
    hertz = fft.rfftfreq(samples, 1 / epoch.rate)
    return [spectrum[:, (hertz >= low) & (hertz < high)] for low, high in bands]


def _visual_covariances(epoch: _Epoch) -> np.ndarray:
    return np.array([(band @ band.conj().T).real for band in _spectra(epoch, SENSORIMOTOR_BANDS, 0.25)])


def _muscle_power(epoch: _Epoch) -> np.ndarray:
    return np.log(
        np.hstack([np.square(np.abs(b)).sum(axis=1) for b in _spectra(epoch, _MUSCLE_BANDS, 1)]) + 1e-12
    )


def _sites(pattern: re.Pattern[str], of: Signal) -> list[str]:
    eeg = of.of_kind("eeg")
    return [name for name in eeg if pattern.fullmatch(name)] if named_by_site(eeg) else []


@dataclass(frozen=True)
class _Confound:
    channels: Callable[[Signal], list[str]]
    features: Callable[[_Epoch], np.ndarray]
    classifier: Callable[[], ProbabilisticClassifier]
    finding: str
    remedy: str


_CONFOUNDS = {
    "eyes": _Confound(
        lambda of: of.of_kind("eog") + _sites(_NEAR_THE_EYES, of),
        _gaze,
        LinearDiscriminant,
        "eye movements alone give",
        "keep looking at the middle of the screen",
    ),
    "muscle": _Confound(
        lambda of: of.of_kind("eeg") if of.rate / 2 > _MUSCLE_BANDS[0][1] else [],
        _muscle_power,
        LinearDiscriminant,
        "muscle activity alone gives",
        "let the jaw, face and neck go slack",
    ),
    "visual_cortex": _Confound(
        lambda of: _sites(_OVER_VISUAL_CORTEX, of),
        _visual_covariances,
        InformedTangentSpace,
        "the visual cortex alone gives",
        "feel the movement without picturing it",
    ),
}


def confound_accuracies(
    recordings: Sequence[Recording], runs: Sequence[Run], settings: ImagerySettings, own: float
) -> dict[str, float]:
    """The cross-validated accuracy from each source for which the recordings have channels.

    `own` is the decoder's. If it has only channels at the eyes or over the visual cortex, that is theirs.
    """
    if [recording.path.name for recording in recordings] != [run.name for run in runs]:
        return {}
    channels = {name: _shared(source, recordings) for name, source in _CONFOUNDS.items()}
    features: dict[str, list[np.ndarray]] = {name: [] for name in _CONFOUNDS if channels[name]}
    labels = []
    for recording, time, label in _good_trials(recordings, runs, settings):
        parts = _cut(recording, time, settings.window)
        if parts is None:
            continue
        labels.append(label)
        for name, so_far in features.items():
            rows = _columns(recording.signal, channels[name])
            baseline, trial, window = (part[rows] for part in parts)
            so_far.append(_CONFOUNDS[name].features(_Epoch(baseline, trial, window, recording.signal.rate)))
    if np.bincount(np.array(labels, int), minlength=len(settings.outputs)).min() < _FEWEST_TRIALS:
        return {}
    found = {name: _accuracy(_CONFOUNDS[name], np.array(x), np.array(labels)) for name, x in features.items()}
    for name, sites in (("eyes", _NEAR_THE_EYES), ("visual_cortex", _OVER_VISUAL_CORTEX)):
        if name in found and all(map(sites.fullmatch, runs[0].channels)):
            found[name] = max(found[name], own)
    return found


def confound_warnings(accuracies: dict[str, float], figures: Classification) -> list[str]:
    """For each source that is above chance, and not under the decoder's 95% interval."""
    found = {
        name: accuracy
        for name, accuracy in accuracies.items()
        if accuracy > figures["chance_limit"] and accuracy >= figures["accuracy_low"]
    }
    if not found:
        return []
    sources = ", and ".join(f"{_CONFOUNDS[name].finding} {accuracy:.0%}" for name, accuracy in found.items())
    remedies = ", and to ".join(_CONFOUNDS[name].remedy for name in found)
    return [
        f"Warning: {sources}, so this result may not come from imagery.",
        f"Ask the participant to {remedies}. Then calibrate again.",
    ]


def _shared(source: _Confound, recordings: Sequence[Recording]) -> tuple[str, ...]:
    channels = source.channels(recordings[0].signal)
    for recording in recordings[1:]:
        channels = present(source.channels(recording.signal), channels)
    return tuple(_thinned(channels, _MOST_CHANNELS))


@lru_cache(maxsize=16)
def _columns(of: Signal, channels: tuple[str, ...]) -> list[int]:
    return [of.labels.index(name) for name in present(channels, of.labels)]


def _thinned(items: list[T], most: int) -> list[T]:
    """At most this many, spread evenly."""
    return items[:: 1 + (len(items) - 1) // most] if items else []


def _good_trials(
    recordings: Sequence[Recording], runs: Sequence[Run], settings: ImagerySettings
) -> list[tuple[Recording, float, int]]:
    """The recording, the cue's time and the class index of each."""
    meanings, trials = settings.meanings, []
    for recording, run in zip(recordings, runs, strict=True):
        for time, cue in Cue.among(run.markers):
            start, end = np.searchsorted(run.eeg.times, (time, time + settings.window[1]))
            if cue.name in meanings and not run.eeg.bad[start:end].any():
                trials.append((recording, time, settings.outputs.index(meanings[cue.name])))
    return _thinned(trials, _MOST_TRIALS)


def _cut(recording: Recording, time: float, window: tuple[float, float]) -> list[np.ndarray] | None:
    """The three parts of an `_Epoch`, with every channel; None at the edge of the recording."""
    rate, samples = recording.signal.rate, recording.samples
    cue, before = int(np.searchsorted(samples.times, time)), round(_BASELINE_SECONDS * rate)
    opens, closes = (round(seconds * rate) for seconds in window)
    if cue < before or cue + closes > len(samples):
        return None
    data = np.nan_to_num(samples.data[cue - before : cue + closes].T.astype(float), posinf=0, neginf=0)
    return [data[:, :before], data[:, before:], data[:, before + opens :]]


def _accuracy(source: _Confound, features: np.ndarray, labels: np.ndarray) -> float:
    right = sum(
        (
            source.classifier().fit(features[known], labels[known]).predict(features[unseen])
            == labels[unseen]
        ).sum()
        for known, unseen in folds(labels, 5)
    )
    return float(right / len(labels))
