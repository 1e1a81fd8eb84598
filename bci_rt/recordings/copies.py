"""Finds out by their samples whether recordings hold the same EEG, so that nothing is tested on itself.

A copy may have been renamed, converted, cropped, rescaled, resampled or given another reference. So each
recording is reduced to two traces: one channel, which no gain changes, and a mixture whose weights add up
to zero, which no reference changes. They are brought to one rate, whitened from 2 to 22 Hz, and kept only
by their signs, so that no artefact outweighs the rest. A few excerpts of one recording are then looked for
in the other. A copy gives one sharp peak of cross-correlation, whereas a rhythm gives a row of peaks.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy import signal

from bci_rt.core.channels import find, present
from bci_rt.core.errors import BciError
from bci_rt.core.markers import EndOfFile
from bci_rt.recordings.calibration import Calibration
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording

_RATE, _BAND = 100, (2, 22)
_MOST_CHANNELS = 8
_FINGERPRINT = "fingerprint"
_EXCERPTS, _EXCERPT_SECONDS = 8, 6
_SAME = 0.5
"""By how much the peak must exceed the correlation at the `_NEIGHBOURS`. Unrelated EEG stays under 0.25."""
_NEIGHBOURS = np.r_[-_RATE : -_RATE // 8, _RATE // 8 : _RATE]


def _traces(recording: Recording, channels: Sequence[str]) -> np.ndarray:
    """(2, samples) of −1, 1, and 0 where the EEG is flat. It is empty if there is too little to compare."""
    columns = [find(name, recording.signal.labels) for name in sorted(channels)[:_MOST_CHANNELS]]
    samples, rate = recording.samples, recording.signal.rate
    if not columns or None in columns or rate < 2 * _BAND[1] or len(samples) / rate < _EXCERPT_SECONDS + 0.1:
        return np.zeros((2, 0), np.int8)
    alternating = np.resize([1.0, -1.0], len(columns))
    weights = np.array([np.eye(len(columns))[0], alternating - alternating.mean()])
    blocks = (block.data[:, np.array(columns)].T for block in samples.blocks(1 << 14))
    mixed = np.hstack([weights @ np.nan_to_num(block, posinf=0, neginf=0) for block in blocks])
    return np.array([_whitened_signs(np.diff(each), rate) for each in mixed])


def _whitened_signs(x: np.ndarray, rate: float) -> np.ndarray:
    x = signal.resample_poly(x, *Fraction(_RATE / rate).limit_denominator(2000).as_integer_ratio())
    hertz, power = signal.welch(x, _RATE, nperseg=2 * _RATE)
    inside = (hertz >= _BAND[0]) & (hertz <= _BAND[1])
    floor = 1e-3 * np.percentile(power[inside], 75) + 1e-60  # what a filter has removed is not brought back
    white = signal.oaconvolve(x, np.fft.fftshift(np.fft.irfft(inside / np.sqrt(power + floor))), "same")
    return np.sign(white.round(6)).astype(np.int8)


def _excerpts(traces: np.ndarray) -> np.ndarray:
    """(excerpts, 2, samples). They include both ends, one of which lies in any overlap of two crops."""
    length = _EXCERPT_SECONDS * _RATE
    starts = np.linspace(0, traces.shape[1] - length, _EXCERPTS if traces.size else 0).astype(int)
    return traces[:, starts[:, None] + np.arange(length)].swapaxes(0, 1)


def _prominence(excerpt: np.ndarray, trace: np.ndarray) -> float:
    """The highest correlation of an excerpt with a trace, less the highest at the lags around that one."""
    products = np.abs(signal.oaconvolve(trace.astype(np.float32), excerpt[::-1].astype(np.float32)))
    peak = products.argmax()
    return float(products[peak] - products.take(peak + _NEIGHBOURS, mode="clip").max()) / len(excerpt)


def _occurs(excerpts: np.ndarray, traces: np.ndarray) -> bool:
    pairs = (pair for both in excerpts for pair in zip(both, traces, strict=True))
    return traces.size > 0 and any(_prominence(*pair) > _SAME for pair in pairs)


def fingerprint(recordings: Sequence[Recording], channels: Sequence[str]) -> dict[str, np.ndarray]:
    """An array for a calibration, by which `trained_on` knows these recordings even when they are gone."""
    excerpts = [_excerpts(_traces(recording, channels)) for recording in recordings]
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
    if excerpts.shape[1:] != (2, _EXCERPT_SECONDS * _RATE) or excerpts.dtype != np.int8:
        note(
            f"The recordings of {calibration.participant}'s calibration are not at hand, so nothing shows "
            "that they are not these. If they are, the scores are too high."
        )
        return None
    return next((each for each in recordings if _occurs(excerpts, _traces(each, calibration.channels))), None)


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
    traces = [_traces(recording, channels) for recording in everyone]
    for i, j in combinations(range(len(everyone)), 2):
        first, second = everyone[i], everyone[j]
        if (others is not None and not i < len(recordings) <= j) or _two_sessions(first, second):
            continue
        shorter, longer = sorted((traces[i], traces[j]), key=np.size)
        if first.path.resolve() == second.path.resolve() or _occurs(_excerpts(shorter), longer):
            return first, second
    return None


def _two_sessions(first: Recording, second: Recording) -> bool:
    """Whether bci-rt recorded them at different times, and neither from a replay.

    These are no copies, although a simulator with a fixed seed gives both the same noise.
    """
    one, other = first.logged("session"), second.logged("session")
    return bool(one and other and one != other) and not EndOfFile.among([*first.markers, *second.markers])


def require_distinct(recordings: Sequence[Recording], test: Sequence[Recording] = ()) -> None:
    """Refuse EEG that would be trained on and tested on. Without `test`, each file is tested in turn."""
    if found := find_copy(recordings, test or None):
        first, second = (recording.path for recording in found)
        twice = "is given twice" if first.resolve() == second.resolve() else f"holds the same EEG as {second}"
        raise BciError(f"{first} {twice}, so it would be tested on itself. Give each recording once.")


def without_copies(recordings: Sequence[Recording], note: Callable[[str], None]) -> list[Recording]:
    """Of two that share EEG, the longer. A copy would flatter a calibration's verdict."""
    kept = list(recordings)
    while found := find_copy(kept):
        original, copy = sorted(found, key=lambda each: -len(each.samples) / each.signal.rate)
        note(f"Warning: {copy.path} holds the same EEG as {original.path}, and is left out.")
        kept.pop(max(index for index, each in enumerate(kept) if each is copy))
    return kept
