"""A recording as MNE's objects, for export and for plots."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

import numpy as np

from bci_rt.core.channels import is_site
from bci_rt.core.chunk import nearest_sample
from bci_rt.core.errors import BciError
from bci_rt.core.events import PAUSE, RESUME
from bci_rt.recordings.recording import Recording

_TYPES = {"eeg": "eeg", "eog": "eog", "trigger": "stim", "other": "misc"}
_RING = 0.85
"""Where Fpz, T7, Oz and T8 lie in a drawing of the head."""


def to_info(labels: Sequence[str], rate: float, kinds: Sequence[str] | None = None) -> Any:
    """An `mne.Info`, all EEG unless `kinds` say otherwise, with template positions for the known sites."""
    import mne

    types = [_TYPES.get(kind, "misc") for kind in kinds] if kinds else "eeg"
    info = mne.create_info(list(labels), rate, types, verbose="error")
    if any(label in _template().ch_names for label in labels):
        info.set_montage(_template(), on_missing="ignore", verbose="error")
    return info


def scalp_places(labels: Sequence[str]) -> dict[str, tuple[float, float]]:
    """The known sites as seen from above, the nose at the top and the rim of the head at 1."""
    positions = _template().get_positions()["ch_pos"]
    centre = np.mean([positions[name] for name in ("Fpz", "Oz", "T7", "T8")], axis=0)
    places = {}
    for label in labels:
        if is_site(label) and label in positions:
            x, y, z = positions[label] - centre
            reach = _RING * np.arctan2(np.hypot(x, y), z) / (np.pi / 2) / max(np.hypot(x, y), 1e-9)
            places[label] = (float(reach * x), float(reach * y))
    return places


@cache
def _template() -> Any:
    import mne

    renamed = "colin27_1005" in mne.channels.get_builtin_montages()
    return mne.channels.make_standard_montage("colin27_1005" if renamed else "standard_1005")


def to_raw(recording: Recording) -> Any:
    """An `mne.io.Raw` of every sample, in volts, with events and bad stretches as annotations.

    MNE's time is the sample's number, so gaps close up and each event goes to its nearest sample.
    Events before the first sample or after the last are left out.
    """
    import mne

    signal, session = recording.signal, recording.logged("session")
    if not len(recording.samples) or not signal.labels:
        raise BciError(f"{recording.path} holds no EEG samples. Give another recording.")
    data = np.array(recording.samples.data.T, dtype=float, order="C")
    data *= np.where(np.isin(signal.kinds, ("eeg", "eog")), 1e-6, 1.0)[:, None]
    raw = mne.io.RawArray(data, to_info(signal.labels, signal.rate, signal.kinds), verbose="error")
    raw.info["line_freq"] = session.get("mains")
    if session.get("started"):
        raw.set_meas_date(datetime.fromisoformat(session["started"]).astimezone(UTC))
    if found := _events(recording) + _bad_stretches(recording):
        starts, lengths, texts = zip(*found, strict=True)
        annotations = mne.Annotations(np.array(starts) / signal.rate, np.array(lengths) / signal.rate, texts)
        raw.set_annotations(annotations, verbose="error")
    return raw


def _events(recording: Recording) -> list[tuple[int, int, str]]:
    """First sample, number of samples, and text."""
    times, rate = recording.samples.times, recording.signal.rate
    events = [(marker.time, marker.text) for marker in recording.markers if marker.text]
    events += [(decision.time, f"decision:{decision.text}") for decision in recording.decisions]
    samples = nearest_sample(times, np.array([time for time, _ in events]), rate)
    return [
        (int(sample), 0, text)
        for sample, (time, text) in zip(samples, events, strict=True)
        if sample < len(times) and time >= times[0] - 0.5 / rate
    ]


def _bad_stretches(recording: Recording) -> list[tuple[int, int, str]]:
    samples, signal = recording.samples, recording.signal
    missing = np.zeros(len(samples), dtype=bool)
    for column in np.flatnonzero(np.array(signal.kinds) == "eeg"):
        missing |= ~np.isfinite(samples.data[:, column])
    paused = np.zeros(len(samples), dtype=bool)
    for marker in recording.markers:
        if marker.kind in (PAUSE, RESUME):
            paused[np.searchsorted(samples.times, marker.time) :] = marker.kind == PAUSE
    gaps = samples.bad.copy()
    gaps[0] &= gaps[1:2].any()  # that the recording begins is no fault
    return [
        (int(start), int(end - start), text)
        for text, flags in (("BAD_gap", gaps), ("BAD_nan", missing), ("BAD_pause", paused))
        for start, end in np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    ]
