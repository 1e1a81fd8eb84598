"""Recordings for other programs: a BIDS dataset, or a FIF file."""

import hashlib
import json
import re
import unicodedata
import warnings
from itertools import count
from pathlib import Path
from typing import Any, Literal

import numpy as np

from bci_rt.core.errors import BciError, choices
from bci_rt.core.text import read_text, scratch_beside, write_whole
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.to_mne import to_raw

FORMATS = ("bids", "fif")
_ACQUISITIONS = {"calibration": "training", "online": "online"}
"""BIDS keeps the label `calibration` for MEG's fine calibration."""


def export_recording(
    recording: Recording, output: Path, format: Literal["bids", "fif"], participant: str | None = None
) -> Path:
    """Write the samples, events and bad stretches, never over another file. Returns the file of samples.

    `output` is the folder of a BIDS dataset, new or to be added to; or a .fif file, or a folder for one.
    """
    if format not in FORMATS:
        raise BciError(f"There is no export format '{format}'. {choices(format, FORMATS)}")
    participant = participant or recording.logged("session").get("participant")
    if format == "bids" and not participant:
        raise BciError(f"{recording.path} does not say whose it is, and BIDS must. Give --participant.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if format == "fif":
                return _fif(recording, Path(output))
            return _bids(recording, Path(output), str(participant))
    except (OSError, ValueError, RuntimeError) as error:
        raise BciError(
            f"Cannot export {recording.path} to {output}: {str(error).rstrip('.')}. "
            "Choose another folder with --output, or the other format."
        ) from error


def _fif(recording: Recording, output: Path) -> Path:
    if output.is_dir() or not output.name.endswith((".fif", ".fif.gz")):
        output = output / f"{recording.path.stem.removesuffix('_raw')}_raw.fif"
    _must_be_free(output)
    raw = to_raw(recording)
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
    """FIF holds no other channel names. The rest is written as MNE writes it in annotations."""
    return name.encode("ascii", "xmlcharrefreplace").decode()


def _must_be_free(path: Path) -> None:
    if path.exists():
        raise BciError(f"{path} exists already. Move it away, or choose another name with --output.")


def bids_label(text: str) -> str:
    """BIDS allows only a-z, A-Z and 0-9. A name in another script gets a hash, to stay apart from others."""
    text = unicodedata.normalize("NFC", text).removeprefix("sub-")
    label = re.sub("[^a-zA-Z0-9]", "", text)
    if label and text.isascii():
        return label
    return f"{label}x{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:8]}"


def _bids(recording: Recording, root: Path, participant: str) -> Path:
    import mne_bids

    visible = root.exists() and any(not entry.name.startswith(".") for entry in root.iterdir())
    if visible and not (root / "dataset_description.json").exists():
        raise BciError(f"{root} holds other files and is no BIDS dataset. Choose a new folder with --output.")
    session, raw = recording.logged("session"), to_raw(recording)
    raw.set_montage(None)  # BIDS wants measured positions or none
    raw.annotations.rename({text: re.sub(r"[\t\r\n]", " ", text) for text in raw.annotations.description})
    path = mne_bids.BIDSPath(
        root=root,
        subject=bids_label(participant),
        session=re.sub(r"\D", "", session.get("started", "")[:10]) or None,
        task=bids_label(session.get("protocol") or recording.path.stem.removesuffix("_raw")),
        acquisition=_ACQUISITIONS.get(session.get("mode", "")),
        datatype="eeg",
        suffix="eeg",
        extension=".json",
    )
    source = {"SourceFile": recording.path.name, "SourceChecksum": _checksum(recording)}
    sidecar = _next_run(path, source)
    written = mne_bids.write_raw_bids(
        raw, path.copy().update(extension=None), format="BrainVision", allow_preload=True, verbose="error"
    )
    write_whole(sidecar, json.dumps(_json(sidecar) | source, indent=4, ensure_ascii=False))
    return Path(written.fpath)


def _checksum(recording: Recording) -> str:
    return hashlib.sha256(np.ascontiguousarray(recording.samples.data).data).hexdigest()


def _next_run(path: Any, source: dict[str, str]) -> Path:
    """Give `path` the first run number that is free, and return its sidecar."""
    for run in count(1):
        sidecar = Path(path.update(run=f"{run:02}").fpath)
        if not any(sidecar.parent.glob(sidecar.name.replace("_eeg.json", "_*"))):
            break
        if sidecar.exists() and source.items() <= _json(sidecar).items():
            raise BciError(
                f"{source['SourceFile']} is in this dataset already, as {sidecar.stem}. "
                "To export it again, choose a new folder with --output."
            )
    return sidecar


def _json(path: Path) -> dict[str, Any]:
    return json.loads(read_text(path, 1_000_000))
