"""BCI2000's .dat: a text header, then each sample with a vector of bit-packed states."""

import os
import re
from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO
from urllib.parse import unquote_to_bytes

import numpy as np

from bci_rt.acquisition.description import UNITS, describe_file, unit_of
from bci_rt.acquisition.profiles import MAX_CHANNELS, MAX_RATE
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.lazy import spans, stored
from bci_rt.core.markers import Cue, Flash, NonTarget, Select, Target
from bci_rt.core.progress import Progress
from bci_rt.core.text import decode_label, opened
from bci_rt.recordings.foreign.common import Options, assemble, regular
from bci_rt.recordings.recording import Recording

MAX_HEADER = 16_000_000
_FORMATS = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_STATES = ("StimulusCode", "StimulusType", "StimulusBegin", "PhaseInSequence", "TargetCode")
_QUANTITY = re.compile(r"([-+]?[\d.]{1,40}(?:e[-+]?\d{1,3})?)(\D*)", re.IGNORECASE)
_COMMANDS = {" ": "Space", "<BS>": "Backspace"}

Parameters = dict[str, list[str]]
Places = dict[str, tuple[int, int]]
"""The first bit of each state in the state vector, and its number of bits."""


def is_bci2000(head: bytes) -> bool:
    return head.startswith((b"BCI2000V=", b"HeaderLen="))


def read_bci2000(path: Path, options: Options) -> Recording:
    try:
        with opened(path) as file, np.errstate(over="ignore"):
            parameters, places, length, sample = _header(file)
            count, rest = divmod(os.fstat(file.fileno()).st_size - length, sample.itemsize)
            (channels,) = sample["values"].shape
            offsets = _per_channel(parameters, "SourceChOffset", channels, 0.0)
            gains = _per_channel(parameters, "SourceChGain", channels, 1.0)
        rate = _quantity(parameters["SamplingRate"][0])
        if not 1 <= rate <= MAX_RATE:
            raise ValueError(f"its rate is not between the limits of 1 and {MAX_RATE:,} Hz")
        labels = (_list(parameters, "ChannelNames") + [""] * channels)[:channels]
        body = _Body(path.absolute(), length, sample, offsets, gains)
        markers, notes = _events(parameters, body.states(places, count, options.progress), rate)
    except (ValueError, LookupError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
        raise BciError(f"{path} has a damaged BCI2000 header ({reason}). Use a backup of it.") from error
    if rest:
        notes.append(f"{path.name} ends inside a sample, which is left out.")
    description = describe_file(rate, labels)
    profile, samples = options.file_profile(description), regular(stored(body.values, count, channels), rate)
    return assemble(path, description, profile, samples, {"states": markers}, notes, options.progress)


@dataclass(frozen=True)
class _Body:
    """The samples, of the type `sample`, that begin at the byte `position`."""

    path: Path
    position: int
    sample: np.dtype
    offsets: np.ndarray
    gains: np.ndarray

    def values(self, start: int, stop: int) -> np.ndarray:
        """(samples, channels), in µV."""
        with np.errstate(over="ignore", invalid="ignore"):
            return (self._read(start, stop)["values"].astype(np.float32) - self.offsets) * self.gains

    def states(self, places: Places, count: int, progress: Progress) -> dict[str, np.ndarray]:
        states = {name: np.empty(count, np.uint32) for name in places}
        for start, stop in spans(count, self.sample.itemsize):
            progress("Finding the events", start / count)
            vectors = self._read(start, stop)["states"]
            for name, place in places.items():
                states[name][start:stop] = _state(vectors, *place)
        return states

    def _read(self, start: int, stop: int) -> np.ndarray:
        with opened(self.path) as file:
            file.seek(self.position + start * self.sample.itemsize)
            return np.frombuffer(file.read((stop - start) * self.sample.itemsize), self.sample)


def _header(file: BinaryIO) -> tuple[Parameters, Places, int, np.dtype]:
    """The parameters, where the states are, the header's length in bytes, and the type of a sample."""
    first = dict(re.findall(r"(\w+)= *(\S+)", file.readline(300).decode("latin-1").lower()))
    length, channels, width = (int(first[key]) for key in ("headerlen", "sourcech", "statevectorlen"))
    size = os.fstat(file.fileno()).st_size
    if not (0 < length <= min(MAX_HEADER, size) and 0 < channels <= MAX_CHANNELS and 0 <= width <= 1 << 16):
        raise ValueError(
            f"it is cut short, or over the limits of {MAX_HEADER:,} bytes or {MAX_CHANNELS} channels"
        )
    file.seek(0)
    parameters, places = {}, {}
    for line in file.read(length).split(b"\n")[1:]:
        words = [decode_label(word) for word in line.partition(b" //")[0].split()]
        if len(words) > 2 and words[2].endswith("="):
            parameters[words[2][:-1]] = words[3:]
        elif len(words) == 5 and words[0] in _STATES:
            places[words[0]] = (int(words[3]) * 8 + int(words[4]), int(words[1]))
    number = _FORMATS[first.get("dataformat", "int16")]
    sample = np.dtype([("values", number, (channels,)), ("states", "u1", (width,))])
    return parameters, places, length, sample


def _state(vectors: np.ndarray, start: int, bits: int) -> np.ndarray:
    if not (start >= 0 and 0 < bits <= 32 and start + bits <= 8 * vectors.shape[1]):
        raise ValueError("a state lies outside the state vector")
    span = vectors[:, start // 8 : (start + bits + 7) // 8].astype(np.int64)
    return (span @ (256 ** np.arange(span.shape[1], dtype=np.int64)) >> start % 8) & ((1 << bits) - 1)


def _dimension(words: deque[str]) -> int:
    """Take a size off the front: a number, or as many labels in brackets."""
    if (word := words.popleft()) not in ("{", "["):
        return max(0, int(word))
    count = 0
    while words.popleft() not in ("}", "]"):
        count += 1
    return count


def _text(word: str) -> str:
    return "" if word in ("%", "%0", "%00") else decode_label(unquote_to_bytes(word.replace("%%", "%25")))


def _list(parameters: Parameters, name: str) -> list[str]:
    words = deque(parameters.get(name) or ["0"])
    count = _dimension(words)
    return [_text(word) for word in list(words)[:count]]


def _quantity(text: str) -> float:
    """A number with or without a unit: in µV for a voltage, in Hz for a rate."""
    if not (match := _QUANTITY.fullmatch(text)):
        raise ValueError(f"'{text[:20]}' is no number")
    unit = match[2].replace("mu", "u")
    return float(match[1]) * (1000.0 if unit == "kHz" else UNITS[unit_of(unit) or "uV"])


def _per_channel(parameters: Parameters, name: str, channels: int, default: float) -> np.ndarray:
    given = [default if text == "auto" else _quantity(text) for text in _list(parameters, name)]
    return np.array((given + [default] * channels)[:channels], dtype=np.float32)


def _groups(parameters: Parameters) -> list[list[str]]:
    """The keys that each stimulus code lights: rows, then columns. Empty unless there is one plain matrix."""
    shape = _list(parameters, "NumMatrixRows") + _list(parameters, "NumMatrixColumns")
    if len(shape) != 2 or "TargetDefinitions" not in parameters:
        return []
    rows, columns = map(int, shape)
    words = deque(parameters["TargetDefinitions"])
    count, width = _dimension(words), _dimension(words)
    if min(rows, columns, width - 1) < 1 or count != rows * columns or len(words) < count * width:
        return []
    cells, names = list(words), {}
    for key in range(count):
        shown, typed = _text(cells[key * width]), _text(cells[key * width + 1])
        name = _COMMANDS.get(typed) or (typed if len(typed) == 1 else shown or typed)
        name = "_".join(name.split()) or "Blank"
        names[f"{name}#{key + 1}" if name in names else name] = key
    keys = list(names)
    by_row = [keys[row * columns : (row + 1) * columns] for row in range(rows)]
    return by_row + [keys[column::columns] for column in range(columns)]


def _onsets(state: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.append(True, state[1:] != state[:-1])[: len(state)] & (state != 0))


def _events(
    parameters: Parameters, states: dict[str, np.ndarray], rate: float
) -> tuple[list[Marker], list[str]]:
    codes = next((states[name] for name in ("StimulusCode", "TargetCode") if np.any(states.get(name))), None)
    if codes is None:
        return [], []
    nothing = np.zeros_like(codes)
    onsets = np.union1d(_onsets(codes), _onsets(states.get("StimulusBegin", nothing) * (codes != 0)))
    attended = states.get("StimulusType", nothing) != 0
    groups = _groups(parameters)
    if codes.max() > len(groups):
        unnamed = "The keys are not one matrix of rows and columns, so the flashes name none."
        notes = [unnamed] if "TargetDefinitions" in parameters else []
        labels = np.where(attended[onsets], Target().text, NonTarget().text)
        texts = labels if attended.any() else codes[onsets]
        return [Marker(int(i) / rate, str(text)) for i, text in zip(onsets, texts, strict=True)], notes

    if len(sequences := _onsets(states.get("PhaseInSequence", nothing) == 2)):
        parted = np.diff(np.searchsorted(sequences, onsets, side="right")) > 0
    else:
        steps = np.diff(onsets)
        parted = steps > (3 * np.median(steps) if len(steps) else 0)
    markers = []
    flashes_by_code = [Flash(tuple(group)) for group in groups]
    for start, end in pairwise([0, *(np.flatnonzero(parted) + 1), len(onsets)]):
        flashes = onsets[start:end]
        hits = [set(groups[code - 1]) for code in set(codes[flashes[attended[flashes]]])]
        target = set.intersection(*hits) if hits else set()
        earliest = (onsets[start - 1] + flashes[0]) / 2 if start else 0
        cue = Cue(target.pop()) if len(target) == 1 else Select()
        markers.append(cue.at(float(max(earliest, flashes[0] - rate)) / rate))
        markers += [flashes_by_code[codes[i] - 1].at(int(i) / rate) for i in flashes]
    return markers, []
