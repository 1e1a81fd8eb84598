"""FIF, EDF, BDF, GDF, BrainVision, EEGLAB, and whatever else MNE reads."""

import html
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.description import UNITS, describe_file, kind_of, unit_of
from bci_rt.core.channels import canonical, is_site
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.lazy import stored
from bci_rt.core.text import decode_label, opened
from bci_rt.recordings.foreign.common import Options, assemble, regular
from bci_rt.recordings.foreign.edf import EdfDetails, read_edf_details
from bci_rt.recordings.foreign.sidecars import find_sidecar, read_tsv, sidecar_events
from bci_rt.recordings.recording import Recording

MAX_VALUES = 20_000_000_000
MAX_SAMPLES = 500_000_000
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_TYPES = {"eeg": "EEG", "ecog": "EEG", "seeg": "EEG", "stim": "trigger", "trig": "trigger"}
_TYPES |= dict.fromkeys(("eog", "heog", "veog"), "EOG")
"""By MNE's name for a channel's type, or BIDS's."""
_BAD = re.compile(r"(Comment/)?(bad([ _].*)?|edge boundary|boundary|New Segment/.*)", re.IGNORECASE)


def read_with_mne(path: Path, options: Options) -> Recording:
    notes: list[str] = []
    header = path.with_suffix(_HEADERS.get(path.suffix.lower(), path.suffix))
    header = header if header.exists() else path
    with _explained(path):
        raw, omitted = _open(header, notes)
        edf = read_edf_details(path) if path.suffix.lower() in (".edf", ".bdf") else None
    rate, count, channels = float(raw.info["sfreq"]), int(raw.n_times), len(raw.ch_names)
    if count * channels > MAX_VALUES or count > MAX_SAMPLES:
        raise BciError(
            f"{path} claims more than the limit of {MAX_VALUES:,} values or {MAX_SAMPLES:,} samples. "
            "Check that it is whole."
        )
    labels = [_mended(name) for name in raw.ch_names]
    types, factors = _types(path, raw, labels, edf, notes)
    samples = regular(stored(partial(_values, raw, path, factors), count, channels), rate)
    if raw.info["bads"]:
        notes.append(
            f"The file marks {', '.join(raw.info['bads'])} as bad. "
            "To leave them out, list them under 'not_eeg' in a hardware profile."
        )
    if edf:
        _place_records(samples, edf.record_starts, rate)
        annotations = edf.annotations
    else:
        found = raw.annotations
        texts = map(_unescaped, found.description)
        annotations = list(zip(found.onset - raw.first_time, found.duration, texts, strict=True))
        if omitted:
            notes.append(f"{omitted} events fall outside the EEG, and are left out.")
    markers = [Marker(float(onset), text) for onset, _, text in annotations]
    sources = {"annotations": _flag_bad(samples, rate, markers, [length for _, length, _ in annotations])}
    if sidecar := find_sidecar(path, "events"):
        columns, durations = sidecar_events(sidecar, notes)
        first = next(iter(columns))
        sources |= columns | {first: _flag_bad(samples, rate, columns[first], durations)}
    description = describe_file(rate, labels, types, "V")
    profile = options.file_profile(description)
    return assemble(path, description, profile, samples, sources, notes, options.progress)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (BciError, MemoryError):
        raise
    except Exception as error:  # MNE's readers raise anything at a damaged file
        reason = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise BciError(
            f"Cannot read {path}: {reason.rstrip('.:')}. Check that it is whole, with its companion files "
            "beside it, and is XDF, FIF, EDF, BDF, GDF, BrainVision, EEGLAB, BCI2000 or a recorder's text."
        ) from error


def _open(path: Path, notes: list[str]) -> tuple[Any, int]:
    """MNE's Raw, and how many annotations it dropped as outside the samples."""
    import mne

    more: dict[str, Any] = {}
    if path.suffix.lower() in (".edf", ".bdf"):
        more["encoding"] = "latin1"  # which never fails; `edf.py` reads the annotations
    elif path.suffix.lower() == ".vhdr":
        more["overrides"] = _renamed_companions(path, notes)
    with warnings.catch_warnings(record=True) as caught, redirect_stdout(StringIO()):  # MNE logs there
        warnings.simplefilter("always")
        raw = mne.io.read_raw(path, verbose="warning", **more)
    omitted = (re.match(r"Omitted (\d+) annotation", str(warning.message)) for warning in caught)
    return raw, sum(int(match[1]) for match in omitted if match)


def _renamed_companions(header: Path, notes: list[str]) -> dict[str, Path]:
    """BrainVision's header names its two companions, and still names the old ones after a renaming.

    Files of the header's own name come first: the old names may by now belong to another recording.
    """
    with opened(header) as file:
        text = decode_label(file.read(1_000_000))
    found = {}
    for key, argument, suffix in (
        ("DataFile", "data_fname", ".eeg"),
        ("MarkerFile", "marker_fname", ".vmrk"),
    ):
        if not (match := re.search(rf"(?mi)^{key} *= *(.*\S)", text)):
            continue
        named = match[1].replace("\\", "/").rpartition("/")[2]
        own = header.with_suffix(Path(named).suffix or suffix)
        if own.name != named and own.is_file():
            found[argument] = own.absolute()
            notes.append(f"{header.name} names {named}. It seems to be renamed, so {own.name} is read.")
        elif suffix == ".vmrk" and not (header.parent / named).is_file():
            notes.append(f"The marker file {named} is missing, so its events are too.")
    return found


def _unescaped(text: str) -> str:
    """FIF holds Latin-1 only. MNE writes other letters as `&#1587;`, and does not turn them back."""
    return re.sub(r"&#\d{3,7};", lambda match: html.unescape(match[0]), str(text))


def _mended(label: str) -> str:
    """MNE reads the labels of EDF and GDF as Latin-1, also those that were written in UTF-8."""
    with suppress(UnicodeError):
        label = label.encode("latin-1").decode()
    return _unescaped(label)


def _types(
    path: Path, raw: Any, labels: list[str], edf: EdfDetails | None, notes: list[str]
) -> tuple[list[str], np.ndarray]:
    """Each column's declared type, and the factor that undoes MNE's scaling of a trigger to volts."""
    kinds, factors = raw.get_channel_types(), np.ones(len(labels))
    if edf and len(edf.units) == len(labels):
        units = [unit_of(unit) for unit in edf.units]
        for i, label in enumerate(labels):
            if kinds[i] == "eeg" and kind_of(label) == "trigger" and units[i] in ("uV", "mV"):
                factors[i] = UNITS["V"] / UNITS[str(units[i])]
            elif kinds[i] == "eeg" and any(units) and not units[i] and not is_site(canonical(label)):
                kinds[i] = "misc"  # EDF types nothing, but this is no voltage
    if sidecar := find_sidecar(path, "channels"):
        table = read_tsv(sidecar, notes)
        stated = dict(zip(table.get("name", ()), table.get("type", ()), strict=False))
        kinds = [stated.get(label, "").lower() or kind for label, kind in zip(labels, kinds, strict=True)]
    unknown = "misc" if "eeg" in kinds else ""  # some files type nothing; the labels then decide
    return [_TYPES.get(kind, unknown) for kind in kinds], factors


def _values(raw: Any, path: Path, factors: np.ndarray, start: int, stop: int) -> np.ndarray:
    """(samples, channels), float32, with voltages in V."""
    with _explained(path):
        values = raw.get_data(start=start, stop=stop, verbose="error")
        values *= factors[:, None]
        return values.T.astype(np.float32, order="C")


def _place_records(samples: Chunk, starts: np.ndarray, rate: float) -> None:
    """Move the times after each pause of an EDF+ file, and flag the first sample after it."""
    if not len(starts) or len(samples) % len(starts) or not (np.abs(starts) < 1e12).all():
        return
    size = len(samples) // len(starts)
    pauses = np.diff(starts, prepend=-size / rate) - size / rate
    pauses[pauses < 0.5 / rate] = 0
    samples.times.reshape(-1, size)[:] += np.cumsum(pauses)[:, None]
    samples.bad[::size] = pauses > 0


def _flag_bad(samples: Chunk, rate: float, markers: list[Marker], durations: list[float]) -> list[Marker]:
    """Flag bad stretches and the seams between segments in `samples`, and return the other markers."""
    events = []
    for marker, duration in zip(markers, durations, strict=True):
        if not np.isfinite(marker.time + duration):
            continue
        if not _BAD.fullmatch(marker.text):
            events.append(marker)
            continue
        length = 0 if marker.text == "boundary" else duration  # EEGLAB gives that of what was cut out
        first, last = np.searchsorted(samples.times, np.array((0, length)) + marker.time - 0.5 / rate)
        samples.bad[first : max(last, first + 1)] = True
    return events
