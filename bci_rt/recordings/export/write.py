"""Recordings for other programs: a BIDS dataset, or a FIF file."""

import warnings
from pathlib import Path

from bci_rt.core.errors import BciError, choices
from bci_rt.core.progress import Progress, no_progress
from bci_rt.core.text import scratch_beside
from bci_rt.recordings.export.bids import write_bids
from bci_rt.recordings.export.to_mne import to_raw
from bci_rt.recordings.recording import Recording

FORMATS = ("bids", "fif")


def export_recording(
    recording: Recording,
    output: Path,
    format: str,
    participant: str | None = None,
    description: str = "",
    progress: Progress = no_progress,
) -> Path:
    """Write the samples, events and bad stretches, never over another file. Returns the file of samples.

    `output` is the folder of a BIDS dataset, new or to be added to; or a .fif file, or a folder for one.
    Every marker and decision that `recording` holds is written, so take the private ones out first.
    """
    if format not in FORMATS:
        raise BciError(f"There is no export format '{format}'. {choices(format, FORMATS)}")
    participant = participant or recording.logged("session").get("participant")
    if format == "bids" and not participant:
        raise BciError(f"{recording.path} does not say whose it is, and BIDS must.", "Give --participant.")
    if not len(recording.samples) or not recording.signal.labels:
        raise BciError(f"{recording.path} holds no EEG samples. Give another recording.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if format == "fif":
                return _write_fif(recording, Path(output), description, progress)
            return write_bids(recording, Path(output), str(participant), description, progress)
    except (OSError, ValueError, RuntimeError) as error:
        raise BciError(
            f"Cannot export {recording.path} to {output}: {str(error).rstrip('.')}. "
            "Choose another folder, or the other format."
        ) from error


def _write_fif(recording: Recording, output: Path, description: str, progress: Progress) -> Path:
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
