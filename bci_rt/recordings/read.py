"""One way in for every kind of recording."""

import gzip
import zlib
from dataclasses import replace
from pathlib import Path

from bci_rt.acquisition.profiles import load_profile
from bci_rt.core.errors import BciError
from bci_rt.core.lazy import LazyArray
from bci_rt.core.progress import Progress, no_progress
from bci_rt.core.text import opened
from bci_rt.recordings.calibration import is_calibration
from bci_rt.recordings.foreign.common import Options
from bci_rt.recordings.foreign.from_bci2000 import is_bci2000, read_bci2000
from bci_rt.recordings.foreign.from_mne import read_with_mne
from bci_rt.recordings.foreign.from_text import read_table
from bci_rt.recordings.foreign.from_xdf import foreign_recording
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.session_file import is_ours, session_recording
from bci_rt.recordings.temporary import TemporaryFile
from bci_rt.recordings.xdf import read_xdf
from bci_rt.recordings.xdf.layout import MAGIC

MAX_UNPACKED = 64_000_000_000
_GZIP = b"\x1f\x8b"


def read_recording(
    path: Path | str,
    *,
    hardware: str | None = None,
    stream: str | None = None,
    workspace: Path = Path("."),
    progress: Progress = no_progress,
) -> Recording:
    """The samples and events of a file of any known format, gzipped or not.

    `hardware` names the profile that interprets the channels, and `stream` picks the EEG of an XDF
    file with several. A recording of ours needs neither: it says how it was interpreted live.
    """
    path = Path(path)
    options = Options(load_profile(hardware, workspace) if hardware else None, stream, workspace, progress)
    try:
        if path.suffix.lower() in (".mff", ".ds", ".mefd"):  # these are folders
            return read_with_mne(path, options)
        return _read_gzipped(path, options) if _head(path).startswith(_GZIP) else _read(path, options)
    except MemoryError as error:
        raise BciError(f"{path} does not fit into memory. Close other programs, and try again.") from error


def _head(path: Path) -> bytes:
    with opened(path) as file:
        return file.read(16)


def _read(path: Path, options: Options) -> Recording:
    suffix, head = path.suffix.lower(), _head(path)
    if not head:
        raise BciError(f"{path} is empty: it holds no samples. Give another recording.")
    if is_calibration(path):
        raise BciError(f"{path} is a calibration, not a recording. Give a file from recordings/.")
    if head.startswith(MAGIC) or suffix in (".xdf", ".xdfz"):
        xdf = read_xdf(path, options.progress)
        if is_ours(xdf):
            return session_recording(path, xdf, options.progress)
        return foreign_recording(path, xdf, options)
    if is_bci2000(head):
        return read_bci2000(path, options)
    if suffix in (".csv", ".tsv", ".txt"):
        return read_table(path, options)
    return read_with_mne(path, options)


def _read_gzipped(path: Path, options: Options) -> Recording:
    """Through an unpacked copy, which lasts as long as a long recording's samples are read from it."""
    copy = TemporaryFile(path.stem if path.suffix.lower() == ".gz" else path.name)
    notes, size = [], path.stat().st_size
    with opened(path) as packed, gzip.open(packed) as content, copy.writing() as file:
        try:
            while block := content.read1(1 << 20):
                options.progress("Unpacking", packed.tell() / size)
                file.write(block)
                if file.tell() > MAX_UNPACKED:
                    raise BciError(f"{path} unpacks to more than the limit of {MAX_UNPACKED:,} bytes.")
        except (gzip.BadGzipFile, zlib.error) as error:
            raise BciError(f"{path} is a damaged gzip file ({error}). Use a backup of it.") from error
        except EOFError:
            notes.append(f"{path.name} is cut short; it is unpacked as far as it goes.")
    try:
        recording = _read(copy.path, options)
    except BciError as error:
        raise BciError(str(error).replace(str(copy.path), str(path))) from error
    if isinstance(data := recording.samples.data, LazyArray):
        copy.keep_for(data.read)
    return replace(recording, path=path, notes=notes + recording.notes)
