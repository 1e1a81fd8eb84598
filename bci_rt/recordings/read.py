"""One way in for every kind of recording."""

from pathlib import Path

from bci_rt.acquisition.profiles import load_profile
from bci_rt.core.errors import BciError
from bci_rt.core.text import opened
from bci_rt.recordings.calibration import is_calibration
from bci_rt.recordings.foreign import Options
from bci_rt.recordings.from_bci2000 import is_bci2000, read_bci2000
from bci_rt.recordings.from_mne import read_with_mne
from bci_rt.recordings.from_text import read_table
from bci_rt.recordings.from_xdf import foreign_recording
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.session_file import LOG, session_recording
from bci_rt.recordings.xdf import read_xdf
from bci_rt.recordings.xdf_layout import MAGIC


def read_recording(
    path: Path | str, *, hardware: str | None = None, stream: str | None = None, workspace: Path = Path(".")
) -> Recording:
    """The samples and events of a file of any known format.

    `hardware` names the profile that interprets the channels, and `stream` picks the EEG of an XDF
    file with several. A recording of ours needs neither: it says how it was interpreted live.
    """
    path = Path(path)
    options = Options(load_profile(hardware, workspace) if hardware else None, stream, workspace)
    try:
        return _read(path, options)
    except MemoryError as error:
        raise BciError(f"{path} does not fit into memory. Close other programs, or split it.") from error


def _read(path: Path, options: Options) -> Recording:
    suffix = path.suffix.lower()
    if suffix in (".mff", ".ds", ".mefd"):  # these are folders
        return read_with_mne(path, options)
    with opened(path) as file:
        head = file.read(16)
    if not head:
        raise BciError(f"{path} is empty: it holds no samples. Give another recording.")
    if is_calibration(path):
        raise BciError(f"{path} is a calibration, not a recording. Give a file from recordings/.")
    if head.startswith(MAGIC) or suffix == ".xdf":
        xdf = read_xdf(path)
        if any(stream.name == LOG for stream in xdf.streams):
            return session_recording(path, xdf)
        return foreign_recording(path, xdf, options)
    if is_bci2000(head):
        return read_bci2000(path, options)
    if suffix in (".csv", ".tsv", ".txt"):
        return read_table(path, options)
    return read_with_mne(path, options)
