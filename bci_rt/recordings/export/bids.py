"""Adding a recording to a BIDS dataset.

The files are written here and not by MNE-BIDS, which needs all of a recording's samples in memory.
"""

import hashlib
import json
import re
import unicodedata
import zlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import count
from pathlib import Path

from bci_rt.core.errors import BciError
from bci_rt.core.lazy import spans
from bci_rt.core.progress import Progress
from bci_rt.core.text import scratch_beside, write_whole
from bci_rt.recordings.export.annotations import Annotation, annotations_of
from bci_rt.recordings.foreign.sidecars import read_tsv
from bci_rt.recordings.recording import Recording

BIDS_VERSION = "1.9.0"
_ACQUISITIONS = {"calibration": "training", "online": "online"}
"""BIDS keeps the label `calibration` for MEG's fine calibration."""
_CHANNEL_TYPES = {"eeg": "EEG", "eog": "EOG", "trigger": "TRIG", "other": "MISC"}
_VOLTAGES = ("eeg", "eog")
"""The kinds of channel whose values are in µV."""
_FINGERPRINTED_SAMPLES = 10_000
_EVENT_COLUMNS = {
    "trial_type": "The marker, the decision after 'decision:', or a bad stretch after 'BAD_'.",
    "value": "A number that follows from trial_type alone, and so is the same in every recording.",
    "sample": "The event's sample, counted from 0.",
}
_SCAN_COLUMNS = {
    "source": "The name of the file that was exported.",
    "fingerprint": "Tells the recording from others: a hash of its length and its first and last samples.",
    "simulated": "True if the EEG is known to come from a simulator, and not from a person.",
}
_README = """EEG recordings, exported by bci-rt.

The column 'simulated' of each scans.tsv tells which recordings come from a simulator and not from a person.
The key TaskDescription of each eeg.json says what was shown, and whether events were left out for privacy.
Gaps in a recording are closed up, and marked as BAD_gap in its events.tsv.
"""


def bids_label(text: str) -> str:
    """BIDS allows only a-z, A-Z and 0-9. A name in another script gets a hash, to stay apart from others."""
    text = unicodedata.normalize("NFC", text).removeprefix("sub-")
    label = re.sub("[^a-zA-Z0-9]", "", text)
    if label and text.isascii():
        return label
    return f"{label}x{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:8]}"


def event_number(text: str) -> int:
    """A label that is a number keeps it. Any other gets nine digits that depend only on its text."""
    if re.fullmatch(r"[1-9][0-9]{0,7}", text):
        return int(text)
    return 100_000_000 + zlib.crc32(text.encode(errors="replace")) % 900_000_000


def write_bids(
    recording: Recording, root: Path, participant: str, description: str, progress: Progress
) -> Path:
    """Add the recording to the dataset at `root` as its next run, and return its BrainVision header."""
    visible = root.exists() and any(not entry.name.startswith(".") for entry in root.iterdir())
    if visible and not (root / "dataset_description.json").exists():
        raise BciError(f"{root} holds other files and is no BIDS dataset. Choose a new folder.")
    session = recording.logged("session")
    task = bids_label(session.get("protocol") or recording.path.stem.removesuffix("_raw"))
    started, acquisition = session.get("started", ""), _ACQUISITIONS.get(session.get("mode", ""))
    day = re.sub(r"\D", "", started[:10])
    levels = [f"sub-{bids_label(participant)}", *([f"ses-{day}"] if day else [])]
    folder, prefix = root.joinpath(*levels), "_".join(levels)
    scans, fingerprint = folder / f"{prefix}_scans.tsv", _fingerprint(recording)
    _must_be_new(scans, fingerprint, recording.path.name)
    name = f"{prefix}_task-{task}" + (f"_acq-{acquisition}" if acquisition else "")
    stems = (f"{name}_run-{run:02}" for run in count(1))
    stem = next(stem for stem in stems if not any(folder.glob(f"eeg/{stem}_*")))

    with scratch_beside(root / stem) as draft:
        _write_run(draft / stem, recording, task, description, progress)
        _describe_dataset(root)
        (folder / "eeg").mkdir(parents=True, exist_ok=True)
        for file in list(draft.iterdir()):
            file.rename(folder / "eeg" / file.name)
    scan = {
        "filename": f"eeg/{stem}_eeg.vhdr",
        "acq_time": started and f"{datetime.fromisoformat(started).astimezone(UTC):%Y-%m-%dT%H:%M:%S.%fZ}",
        "source": recording.path.name,
        "fingerprint": fingerprint,
        "simulated": str(recording.simulated).lower(),
    }
    _add_row(scans, scan)
    if not scans.with_suffix(".json").exists():
        write_whole(scans.with_suffix(".json"), _json(_described(_SCAN_COLUMNS)))
    _add_row(root / "participants.tsv", {"participant_id": levels[0]})
    return folder / scan["filename"]


def _fingerprint(recording: Recording) -> str:
    values, digest = recording.samples.data, hashlib.sha256(str(len(recording.samples)).encode())
    for part in (values[:_FINGERPRINTED_SAMPLES], values[-_FINGERPRINTED_SAMPLES:]):
        digest.update(part.tobytes())
    return digest.hexdigest()[:16]


def _must_be_new(scans: Path, fingerprint: str, source: str) -> None:
    table = read_tsv(scans, []) if scans.exists() else {}
    for file, its_fingerprint in zip(table.get("filename", ()), table.get("fingerprint", ()), strict=False):
        if its_fingerprint == fingerprint and (scans.parent / file).exists():
            raise BciError(
                f"{source} is in this dataset already, as {Path(file).stem}. "
                "To export it again, choose a new folder."
            )


def _describe_dataset(root: Path) -> None:
    if not (path := root / "dataset_description.json").exists():
        about = {"Name": root.resolve().name or "EEG", "BIDSVersion": BIDS_VERSION, "DatasetType": "raw"}
        write_whole(path, _json(about | {"GeneratedBy": [{"Name": "bci-rt", "Version": version("bci-rt")}]}))
    if not any(root.glob("README*")):
        write_whole(root / "README", _README)


def _write_run(stem: Path, recording: Recording, task: str, description: str, progress: Progress) -> None:
    """The files of one run, whose names are `stem` and a suffix."""
    signal, rate = recording.signal, recording.signal.rate
    annotations = annotations_of(recording, progress)
    marks = ((sample, length, event_number(text)) for sample, length, text in annotations)
    _write_brainvision(Path(f"{stem}_eeg.vhdr"), recording, marks, progress)
    channels = [
        (" ".join(label.split()), _CHANNEL_TYPES[kind], "µV" if kind in _VOLTAGES else "", rate)
        for label, kind in zip(signal.labels, signal.kinds, strict=True)
    ]
    texts = {
        "eeg.json": _json(_about_run(recording, task, description)),
        "channels.tsv": _tsv(("name", "type", "units", "sampling_frequency"), channels),
    }
    if annotations:
        texts |= {"events.tsv": _events(annotations, rate), "events.json": _json(_described(_EVENT_COLUMNS))}
    for suffix, text in texts.items():
        Path(f"{stem}_{suffix}").write_bytes(text.encode(errors="replace"))


def _write_brainvision(
    header: Path, recording: Recording, marks: Iterable[tuple[int, int, int]], progress: Progress
) -> None:
    """Write `header`, a .vhdr, and its .vmrk and .eeg. A mark is a sample, a length and a code."""
    signal, values = recording.signal, recording.samples.data
    data, markers = header.with_suffix(".eeg"), header.with_suffix(".vmrk")
    with data.open("wb") as file:
        for start, stop in spans(*values.shape):
            progress("Exporting", start / len(values))
            file.write(values[start:stop].astype("<f4", order="C", copy=False).data)
    common = ["", "[Common Infos]", "Codepage=UTF-8", f"DataFile={data.name}"]
    channels = [
        f"Ch{number}={_field(label)},,1,{'µV' if kind in _VOLTAGES else 'n/a'}"
        for number, (label, kind) in enumerate(zip(signal.labels, signal.kinds, strict=True), start=1)
    ]
    _write_lines(
        header,
        "Brain Vision Data Exchange Header File Version 1.0",
        *common,
        f"MarkerFile={markers.name}",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(channels)}",
        f"SamplingInterval={1e6 / signal.rate}",
        *("", "[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32"),
        *("", "[Channel Infos]", *channels),
    )
    _write_lines(
        markers,
        "Brain Vision Data Exchange Marker File, Version 1.0",
        *common,
        *("", "[Marker Infos]"),
        *(
            f"Mk{number}=Stimulus,S{code:3},{sample + 1},{max(length, 1)},0"
            for number, (sample, length, code) in enumerate(marks, start=1)
        ),
    )


def _field(text: str) -> str:
    return " ".join(text.split()).replace(",", r"\1")


def _write_lines(path: Path, *lines: str) -> None:
    path.write_bytes("".join(f"{line}\n" for line in lines).encode(errors="replace"))


def _about_run(recording: Recording, task: str, description: str) -> dict[str, object]:
    signal, maker = recording.signal, recording.manufacturer
    maker += " (simulated)" if maker and recording.simulated else ""
    return {
        "TaskName": task,
        "TaskDescription": description or "n/a",
        "Manufacturer": maker or "n/a",
        "SamplingFrequency": signal.rate,
        "PowerLineFrequency": recording.logged("session").get("mains", "n/a"),
        "EEGReference": "n/a",
        "SoftwareFilters": "n/a",
        "RecordingType": "continuous",
        "RecordingDuration": len(recording.samples) / signal.rate,
        "EEGChannelCount": signal.kinds.count("eeg"),
        "EOGChannelCount": signal.kinds.count("eog"),
        "TriggerChannelCount": signal.kinds.count("trigger"),
        "MiscChannelCount": signal.kinds.count("other"),
    }


def _events(annotations: list[Annotation], rate: float) -> str:
    rows = ((at / rate, length / rate, text, event_number(text), at) for at, length, text in annotations)
    return _tsv(("onset", "duration", *_EVENT_COLUMNS), rows)


def _add_row(path: Path, row: Mapping[str, str]) -> None:
    """Add a row to a table, unless the row's first cell is there already. Other columns and rows stay."""
    table = read_tsv(path, []) if path.exists() else {}
    rows = [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]
    key, value = next(iter(row.items()))
    if (same := next((old for old in rows if old.get(key) == value), None)) is None:
        rows.append(dict(row))
    elif same.items() >= row.items():
        return
    else:
        same.update(row)
    names = list(dict.fromkeys([*table, *row]))
    write_whole(path, _tsv(names, ([each.get(name, "") for name in names] for each in rows)))


def _tsv(names: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join(
        "\t".join(re.sub(r"[\t\r\n]", " ", str(cell)) or "n/a" for cell in row) + "\n"
        for row in (names, *rows)
    )


def _described(columns: Mapping[str, str]) -> dict[str, object]:
    return {name: {"Description": meaning} for name, meaning in columns.items()}


def _json(content: Mapping[str, object]) -> str:
    return json.dumps(content, indent=4, ensure_ascii=False) + "\n"
