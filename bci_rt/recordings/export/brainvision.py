"""Writing BrainVision's three files, the samples a block at a time."""

from collections.abc import Iterable
from pathlib import Path

from bci_rt.core.lazy import spans
from bci_rt.core.progress import Progress
from bci_rt.recordings.recording import Recording

VOLTAGES = ("eeg", "eog")
"""The kinds of channel whose values are in µV."""


def write_brainvision(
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
        f"Ch{number}={_field(label)},,1,{'µV' if kind in VOLTAGES else 'n/a'}"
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
