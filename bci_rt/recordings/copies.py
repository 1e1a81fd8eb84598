"""Finds out by their samples whether recordings hold the same EEG, so that nothing is tested on itself.

A copy may have been renamed, converted, cropped, rescaled, resampled or given another reference. So each
recording is reduced to a trace that none of these changes: a mixture of its channels whose weights add up
to zero, at one rate, whitened from 2 to 22 Hz, and kept only by its sign. Whitening leaves no rhythm or hum
that two sessions could have in common, and the sign lets no artefact outweigh the rest. A few excerpts of
one trace are then looked for in the other, by cross-correlation.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy import signal

from bci_rt.core.channels import find, present
from bci_rt.core.errors import BciError
from bci_rt.recordings.calibration import Calibration
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording

_RATE, _BAND = 100, (2, 22)
_MOST_CHANNELS = 8
_FINGERPRINT = "fingerprint"
_EXCERPTS, _EXCERPT_SAMPLES = 8, 6 * _RATE
_SAME = 0.65
"""The correlation from which an excerpt counts as found. That of unrelated EEG stays under about 0.35."""


def _trace(recording: Recording, channels: Sequence[str]) -> np.ndarray:
    """(samples,) of −1, 1, and 0 where the EEG is flat. It is empty if there is too little to compare."""
    columns = [find(name, recording.signal.labels) for name in channels[:_MOST_CHANNELS]]
    samples, rate = recording.samples, recording.signal.rate
    if (
        not columns
        or None in columns
        or rate < 2 * _BAND[1]
        or len(samples) * _RATE <= _EXCERPT_SAMPLES * rate
    ):
        return np.zeros(0, np.int8)
    weights = np.resize([1.0, -1.0], len(columns))
    if len(columns) > 1:
        weights -= weights.mean()
    with np.errstate(invalid="ignore"):
        steps = np.diff(
            np.concatenate([b.data[:, np.array(columns)] @ weights for b in samples.blocks(1 << 14)])
        )
    ratio = Fraction(_RATE / rate).limit_denominator(2000)
    steps = signal.resample_poly(np.nan_to_num(steps, posinf=0, neginf=0), *ratio.as_integer_ratio())
    hertz, power = signal.welch(steps, _RATE, nperseg=2 * _RATE)
    inside = (hertz >= _BAND[0]) & (hertz <= _BAND[1])
    floor = 1e-3 * np.percentile(power[inside], 75) + 1e-60  # what a filter has removed is not brought back
    white = signal.oaconvolve(steps, np.fft.fftshift(np.fft.irfft(inside / np.sqrt(power + floor))), "same")
    return np.sign(white.round(6)).astype(np.int8)


def _excerpts(trace: np.ndarray) -> np.ndarray:
    """(excerpts, samples). They include both ends, one of which lies in any overlap of two crops."""
    if len(trace) < _EXCERPT_SAMPLES:
        return np.zeros((0, _EXCERPT_SAMPLES), np.int8)
    starts = np.linspace(0, len(trace) - _EXCERPT_SAMPLES, _EXCERPTS).astype(int)
    return trace[starts[:, None] + np.arange(_EXCERPT_SAMPLES)]


def _occurs(excerpts: np.ndarray, trace: np.ndarray) -> bool:
    values = trace.astype(np.float32)
    return len(trace) > 0 and any(
        np.abs(signal.oaconvolve(values, excerpt[::-1].astype(np.float32))).max() > _SAME * _EXCERPT_SAMPLES
        for excerpt in excerpts
    )


def fingerprint(recordings: Sequence[Recording], channels: Sequence[str]) -> dict[str, np.ndarray]:
    """An array for a calibration, by which `trained_on` knows these recordings even when they are gone."""
    excerpts = [_excerpts(_trace(recording, channels)) for recording in recordings]
    return {_FINGERPRINT: np.vstack(excerpts)} if excerpts else {}


def trained_on(
    calibration: Calibration, recordings: Sequence[Recording], note: Callable[[str], None]
) -> Recording | None:
    """The first of `recordings` with EEG that the calibration was trained on.

    That is told from the calibration's own recordings if they are at hand, and else from its fingerprint.
    """
    source = calibration.source
    try:
        theirs = [
            read_recording(name, hardware=source.get("read_as"), stream=source.get("read_stream"))
            for name in source.get("recordings", ())
        ]
    except BciError:
        theirs = []
    if theirs:
        return found[1] if (found := find_copy(theirs, recordings)) else None
    excerpts = calibration.arrays.get(_FINGERPRINT, np.zeros(0))
    if excerpts.shape[1:] != (_EXCERPT_SAMPLES,) or excerpts.dtype != np.int8:
        note(
            f"The recordings of {calibration.participant}'s calibration are not at hand, so nothing shows "
            "that they are not these. If they are, the scores are too high."
        )
        return None
    return next((each for each in recordings if _occurs(excerpts, _trace(each, calibration.channels))), None)


def find_copy(
    recordings: Sequence[Recording], others: Sequence[Recording] | None = None
) -> tuple[Recording, Recording] | None:
    """One of `recordings` and one of `others` that share EEG. Without `others`, two of `recordings`."""
    everyone = [*recordings, *(others or ())]
    if len(everyone) < 2:
        return None
    channels = everyone[0].signal.of_kind("eeg")
    for recording in everyone[1:]:
        channels = present(recording.signal.of_kind("eeg"), channels)
    traces = [_trace(recording, sorted(channels)) for recording in everyone]
    for i, j in combinations(range(len(everyone)), 2):
        first, second = everyone[i], everyone[j]
        if (others is not None and not i < len(recordings) <= j) or _simulated_twice(first, second):
            continue
        shorter, longer = sorted((traces[i], traces[j]), key=len)
        if first.path.resolve() == second.path.resolve() or _occurs(_excerpts(shorter), longer):
            return first, second
    return None


def _simulated_twice(first: Recording, second: Recording) -> bool:
    """Two sessions with the simulator have the same noise if they had the same seed, and are no copies."""
    one, other = first.logged("session"), second.logged("session")
    return bool(one.get("simulated") and other.get("simulated")) and one != other


def require_distinct(recordings: Sequence[Recording], test: Sequence[Recording] = ()) -> None:
    """Refuse EEG that would be trained on and tested on. Without `test`, each file is tested in turn."""
    if found := find_copy(recordings, test or None):
        first, second = (recording.path for recording in found)
        twice = "is given twice" if first.resolve() == second.resolve() else f"holds the same EEG as {second}"
        raise BciError(f"{first} {twice}, so it would be tested on itself. Give each recording once.")
