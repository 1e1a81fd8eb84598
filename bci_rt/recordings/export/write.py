"""Recordings for other programs: a BIDS dataset, or a FIF file."""

import warnings
from pathlib import Path

from bci_rt.core.errors import BciError, choices
from bci_rt.core.progress import Progress, no_progress
from bci_rt.recordings.export.bids import write_bids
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
                from bci_rt.recordings.export.fif import write_fif

                return write_fif(recording, Path(output), description, progress)
            return write_bids(recording, Path(output), str(participant), description, progress)
    except (OSError, ValueError, RuntimeError) as error:
        raise BciError(
            f"Cannot export {recording.path} to {output}: {str(error).rstrip('.')}. "
            "Choose another folder, or the other format."
        ) from error
