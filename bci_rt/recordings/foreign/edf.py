"""What MNE leaves out of an EDF or BDF file: when each record begins, and annotations in any encoding.

MNE takes the records to follow each other, so in a file with pauses (EDF+D) it misplaces or drops every
later annotation. The format is described at edfplus.info.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci_rt.core.text import decode_label, opened

Annotation = tuple[float, float, str]
"""Onset and duration in seconds from the first sample, and the text."""

_ANNOTATION_LIST = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)")
_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")


@dataclass(frozen=True)
class EdfDetails:
    """
    Attributes:
        units: of each signal but the annotations, as written.
        record_starts: (records,), in seconds from the first; empty if the file does not say.
    """

    units: list[str]
    record_starts: np.ndarray
    annotations: list[Annotation]


def read_edf_details(path: Path) -> EdfDetails:
    """Of a file whose header MNE has accepted."""
    with opened(path) as file:
        head = file.read(256)
        count, width = _number(head[252:256]), 3 if path.suffix.lower() == ".bdf" else 2
        fields = file.read(256 * count)

        def column(offset: int, size: int) -> list[bytes]:
            return [fields[offset * count + i * size :][:size] for i in range(count)]

        labels, units = ([decode_label(x).strip(" \0") for x in column(*at)] for at in ((0, 16), (96, 8)))
        edges = np.cumsum([0, *(width * _number(x) for x in column(216, 8))]).tolist()
        places = [(edges[i], edges[i + 1]) for i in range(count) if labels[i] in _ANNOTATION_LABELS]
        starts, annotations = [], []
        for record in range(256 * (count + 1), path.stat().st_size - edges[-1] + 1, edges[-1]):
            for begin, end in places:
                file.seek(record + begin)
                for n, (onset, duration, texts) in enumerate(
                    _ANNOTATION_LIST.findall(file.read(end - begin))
                ):
                    if n == 0 and begin == places[0][0] and texts.startswith(b"\x14"):
                        starts.append(float(onset))  # a record's first annotation is empty, and dates it
                    annotations += [
                        (float(onset), float(duration or 0), t) for t in texts.split(b"\x14") if t
                    ]
    zero = starts[0] if starts else 0.0
    return EdfDetails(
        [unit for label, unit in zip(labels, units, strict=True) if label not in _ANNOTATION_LABELS],
        np.array(starts) - zero,
        # MNE's writer appends `@@` and a channel's name to an annotation of one channel.
        list(dict.fromkeys((at - zero, n, decode_label(t).partition("@@")[0]) for at, n, t in annotations)),
    )


def _number(field: bytes) -> int:
    return int(field.partition(b"\0")[0])
