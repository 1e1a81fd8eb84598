"""FIF, EDF, BDF, GDF, BrainVision, EEGLAB, and whatever else MNE reads."""

import html
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.description import describe_file
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.recordings.foreign import Options, assemble, regular
from bci_rt.recordings.recording import Recording

MAX_VALUES = 4_000_000_000
_BLOCK_VALUES = 4_000_000
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_TYPES = {"eeg": "EEG", "ecog": "EEG", "seeg": "EEG", "eog": "EOG", "stim": "trigger"}
_BAD = re.compile(r"(Comment/)?(bad([ _].*)?|edge boundary|boundary|New Segment/.*)", re.IGNORECASE)


def read_with_mne(path: Path, options: Options) -> Recording:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            raw = _open(path)
            data = _values(raw, path)
    except (BciError, MemoryError):
        raise
    except Exception as error:  # MNE's readers raise anything at a damaged file
        reason = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise BciError(
            f"Cannot read {path}: {reason.rstrip('.:')}. Check that it is whole, with its companion files "
            "beside it, and is XDF, FIF, EDF, BDF, GDF, BrainVision, EEGLAB, BCI2000, OpenBCI or muse-lsl."
        ) from error

    rate, types = float(raw.info["sfreq"]), raw.get_channel_types()
    unknown = "misc" if "eeg" in types else ""  # some files type nothing; the labels then decide
    labels = [_unescaped(name) for name in raw.ch_names]
    description = describe_file(rate, labels, [_TYPES.get(kind, unknown) for kind in types], "V")
    if path.suffix.lower() == ".bdf" and "Status" in raw.ch_names:
        data[:, raw.ch_names.index("Status")] %= 1 << 16  # the higher bits tell of the amplifier's state
    samples = regular(data, rate)
    notes = []
    if raw.info["bads"]:
        notes.append(
            f"The file marks {', '.join(raw.info['bads'])} as bad. "
            "To leave them out, list them under 'not_eeg' in a hardware profile."
        )
    markers = _annotations(raw, samples)
    return assemble(path, description, options.file_profile(description), samples, markers, notes)


def _unescaped(text: str) -> str:
    """FIF holds Latin-1 only. MNE writes other letters as `&#1587;`, and does not turn them back."""
    return re.sub(r"&#\d{3,7};", lambda match: html.unescape(match[0]), str(text))


def _open(path: Path) -> Any:
    import mne

    header = path.with_suffix(_HEADERS.get(path.suffix.lower(), path.suffix))
    return mne.io.read_raw(header if header.exists() else path, verbose="error")


def _values(raw: Any, path: Path) -> np.ndarray:
    """(samples, channels), a block at a time: MNE's own array would be twice the size."""
    count, channels = int(raw.n_times), len(raw.ch_names)
    if count * channels > MAX_VALUES:
        raise BciError(f"{path} claims more than the limit of {MAX_VALUES:,} values. Split it.")
    data = np.empty((count, channels), dtype=np.float32)
    # EDF channels of unlike rates are resampled in each read, which would leave seams between blocks.
    mixed = raw.filenames[0].suffix.lower() in (".edf", ".bdf", ".gdf")
    step = max(1, count if mixed else _BLOCK_VALUES // channels)
    for start in range(0, count, step):
        data[start : start + step] = raw.get_data(start=start, stop=start + step, verbose="error").T
    return data


def _annotations(raw: Any, samples: Chunk) -> list[Marker]:
    """The events. Bad stretches and the seams between segments are flagged in `samples` instead."""
    markers, rate = [], raw.info["sfreq"]
    found = raw.annotations
    for onset, duration, text in zip(
        found.onset - raw.first_time, found.duration, found.description, strict=True
    ):
        if not np.isfinite(onset + duration):
            continue
        if not _BAD.fullmatch(text):
            markers.append(Marker(float(onset), _unescaped(text)))
            continue
        first = max(0, round(onset * rate))
        # The duration of EEGLAB's boundary is that of what was cut out.
        length = 1 if text == "boundary" else max(1, round(duration * rate))
        samples.bad[first : first + length] = True
    return markers
