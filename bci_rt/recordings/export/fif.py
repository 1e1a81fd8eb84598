"""Writing a recording as FIF, without loading its samples. Importing this module loads MNE."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.core.progress import Progress, no_progress
from bci_rt.core.text import scratch_beside
from bci_rt.recordings.export.annotations import annotations_of
from bci_rt.recordings.export.to_mne import template
from bci_rt.recordings.recording import Recording

_TYPES = {"eeg": "eeg", "eog": "eog", "trigger": "stim", "other": "misc"}


class _LazyRaw(mne.io.BaseRaw):
    """`values` (samples, channels) times `factors` (channels,). `progress` hears of every read."""

    def __init__(self, info: Any, values: np.ndarray, factors: np.ndarray, progress: Progress) -> None:
        extras = {"values": values, "factors": factors, "progress": progress}
        super().__init__(
            info, last_samps=[len(values) - 1], raw_extras=[extras], buffer_size_sec=4.0, verbose="error"
        )

    def _read_segment_file(
        self, data: np.ndarray, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        """MNE's hook for readers, which may use nothing of `self` but `_raw_extras`."""
        extras = self._raw_extras[fi]
        extras["progress"]("Exporting", start / len(extras["values"]))
        block = (extras["values"][start:stop] * extras["factors"]).T[idx]
        data[:] = block * cals if mult is None else mult @ block


def to_raw(recording: Recording, progress: Progress = no_progress) -> Any:
    """An `mne.io.Raw` in volts, with the events and bad stretches as annotations. It is not preloaded."""
    signal, session = recording.signal, recording.logged("session")
    factors = np.where(np.isin(signal.kinds, ("eeg", "eog")), 1e-6, 1.0)
    types = [_TYPES.get(kind, "misc") for kind in signal.kinds]
    info = mne.create_info(list(signal.labels), signal.rate, types, verbose="error")
    if any(label in template().ch_names for label in signal.labels):
        info.set_montage(template(), on_missing="ignore", verbose="error")
    raw = _LazyRaw(info, recording.samples.data, factors, progress)
    raw.info["line_freq"] = session.get("mains")
    if session.get("started"):
        raw.set_meas_date(datetime.fromisoformat(session["started"]).astimezone(UTC))
    if found := annotations_of(recording, progress):
        starts, lengths, texts = zip(*found, strict=True)
        annotations = mne.Annotations(np.array(starts) / signal.rate, np.array(lengths) / signal.rate, texts)
        raw.set_annotations(annotations, verbose="error")
    return raw


def write_fif(recording: Recording, output: Path, description: str, progress: Progress) -> Path:
    if output.is_dir() or not output.name.endswith((".fif", ".fif.gz")):
        output = output / f"{recording.path.stem.removesuffix('_raw')}_raw.fif"
    _must_be_free(output)
    raw = to_raw(recording, progress)
    raw.info["description"] = _ascii(description) or None
    raw.rename_channels({name: _ascii(name) for name in raw.ch_names}, verbose="error")
    with scratch_beside(output) as folder:
        raw.save(folder / output.name, verbose="error")
        parts = list(folder.iterdir())  # FIF splits at 2 GB
        for part in parts:
            _must_be_free(output.with_name(part.name))
        for part in parts:
            part.rename(output.with_name(part.name))
    return output


def _ascii(name: str) -> str:
    """FIF's names hold only ASCII. Other letters are written as MNE writes them in annotations."""
    return name.encode("ascii", "xmlcharrefreplace").decode()


def _must_be_free(path: Path) -> None:
    if path.exists():
        raise BciError(f"{path} exists already. Move it away, or choose another name.")
