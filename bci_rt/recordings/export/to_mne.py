"""A recording as MNE's objects, for export and for plots."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

import numpy as np

from bci_rt.core.channels import is_site
from bci_rt.core.progress import Progress, no_progress
from bci_rt.recordings.export.annotations import annotations_of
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


def to_raw(recording: Recording, progress: Progress = no_progress) -> Any:
    """An `mne.io.Raw` in volts, with the events and bad stretches as annotations. It is not preloaded."""
    import mne

    from bci_rt.recordings.export.mne_raw import RecordingRaw

    signal, session = recording.signal, recording.logged("session")
    factors = np.where(np.isin(signal.kinds, ("eeg", "eog")), 1e-6, 1.0)
    info = to_info(signal.labels, signal.rate, signal.kinds)
    raw = RecordingRaw(info, recording.samples.data, factors, progress)
    raw.info["line_freq"] = session.get("mains")
    if session.get("started"):
        raw.set_meas_date(datetime.fromisoformat(session["started"]).astimezone(UTC))
    if found := annotations_of(recording, progress):
        starts, lengths, texts = zip(*found, strict=True)
        annotations = mne.Annotations(np.array(starts) / signal.rate, np.array(lengths) / signal.rate, texts)
        raw.set_annotations(annotations, verbose="error")
    return raw
