"""A calibration on disk: a zip of one JSON file and plain arrays. Opening one never runs code."""

import io
import json
import math
import zipfile
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO, get_type_hints

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict  # pydantic takes no other before Python 3.12

from bci_rt.acquisition.profiles import MAX_RATE
from bci_rt.core.channels import Signal
from bci_rt.core.errors import BciError
from bci_rt.core.text import opened, write_new
from bci_rt.recordings.workspace import private_folder, timed_name

VERSION = 1
MAX_BYTES = 512_000_000
"""Of all members, unpacked."""
MAX_JSON = 16_000_000
MAX_ARRAYS = 2000
MAX_DEPTH = 32
_HEADER = "calibration.json"
_FORMAT = "bci-rt calibration"
_PLAIN_KINDS = "biufcU"


@with_config(ConfigDict(extra="allow"))
class Provenance(TypedDict, total=False):
    """Where a calibration comes from. Every key is optional, since an older file lacks the newer ones.

    Attributes:
        recordings: the paths of those that it was trained on.
        purpose: what it is good for, in the words of `Settings.purpose`.
        amplitude: the typical size of its EEG in µV, with which a live stream is compared.
        hardware: the name of the amplifier's profile.
        display_delay: seconds from a marker to its light, if that was allowed for.
        bci_rt: the version that trained it.
        recorded_settings: those under which its last recording was made, if that is one of ours.
        flash_interval: the median seconds from flash to flash in its recordings, if they have flashes.
        read_as, read_stream: the profile and the stream by which another program's files were read.
        learned_in: the paths of the latest online sessions from which its decoder has learned since.
        replaceable: whether it is deleted once several newer ones have been learned.
        baseline: each lead's usual level in a few bands, in dB, against which it is judged in use.
    """

    recordings: list[str]
    purpose: str
    amplitude: float
    hardware: str | None
    simulated: bool
    display_delay: float | None
    bci_rt: str
    recorded_settings: dict[str, Any] | None
    flash_interval: float | None
    read_as: str | None
    read_stream: str | None
    learned_in: list[str]
    replaceable: bool
    baseline: dict[str, list[float]]


@dataclass(frozen=True)
class Calibration:
    """All that is needed to decode one participant, and how good it was found to be.

    Attributes:
        created: ISO 8601.
        signal: the stream or file that it was trained on.
        channels: those that the decoder sees, at `rate`.
        settings, preprocessing, parameters, verdict: JSON, which the layers above give a meaning.
    """

    paradigm: str
    protocol: str
    participant: str
    created: str
    settings: dict[str, Any]
    signal: Signal
    channels: list[str]
    rate: float
    preprocessing: dict[str, Any]
    parameters: dict[str, Any]
    arrays: dict[str, np.ndarray]
    verdict: dict[str, Any]
    source: Provenance


_JSON_FIELDS = {name: kind for name, kind in get_type_hints(Calibration).items() if name != "arrays"}
_SAVED_AS = {name: name for name in _JSON_FIELDS} | {"preprocessing": "montage"}
"""Each field's key in the file."""


def save_calibration(calibration: Calibration, folder: Path) -> Path:
    """Write `PROTOCOL-YYYYmmdd-HHMMSS.npz`, whole or not at all, and never over another file.

    `folder` is the participant's, and is kept from other accounts.
    """
    header = {"format": _FORMAT, "version": VERSION, "arrays": list(calibration.arrays)}
    header |= {key: getattr(calibration, name) for name, key in _SAVED_AS.items()}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_HEADER, json.dumps(header, indent=1, default=_plain))
        for name, array in calibration.arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array(member, np.asarray(array), version=(1, 0), allow_pickle=False)
    _unpack(content, "The new calibration")  # better to fail now than on the day it is needed
    try:
        when = datetime.fromisoformat(calibration.created).astimezone()
    except ValueError:
        when = datetime.now()
    return write_new(
        private_folder(folder) / timed_name(calibration.protocol, when, ".npz"), content.getvalue()
    )


def _plain(value: object) -> object:
    if isinstance(value, Signal):
        return asdict(value)
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"a calibration cannot hold {type(value).__name__} in its JSON")


def is_calibration(path: Path) -> bool:
    """Whether a file is meant to be a calibration, sound or damaged: by its name, or its first bytes."""
    if path.suffix.lower() == ".npz":
        return True
    try:
        with opened(path) as file:
            head = file.read(30 + len(_HEADER))
    except BciError:
        return False
    return head.startswith(b"PK") and head.endswith(_HEADER.encode())


def load_calibration(path: Path) -> Calibration:
    with opened(Path(path)) as file:
        return _unpack(file, str(path))


def _unpack(file: BinaryIO, source: str) -> Calibration:
    try:
        with zipfile.ZipFile(file) as archive:
            _check_sizes(archive, source)
            values = _header(_member(archive, _HEADER), source)
            names = [name for name in archive.namelist() if name != _HEADER]
            if sorted(names) != sorted(f"{name}.npy" for name in values.pop("arrays")):
                raise ValueError("arrays are missing or added")
            arrays = {name.removesuffix(".npy"): _array(_member(archive, name)) for name in names}
        return Calibration(arrays=arrays, **values)
    except BciError:
        raise
    except Exception as error:  # zipfile, zlib, json and numpy each have several of their own
        detail = "a field is of the wrong type" if isinstance(error, ValidationError) else str(error)[:100]
        raise BciError(
            f"{source} is damaged, or is no calibration ({detail}). Train it again from its recordings."
        ) from error


def _check_sizes(archive: zipfile.ZipFile, source: str) -> None:
    members = archive.infolist()
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise ValueError("unknown compression")
    if _HEADER not in archive.namelist():
        raise ValueError(f"it has no {_HEADER}")
    if (
        len(members) > MAX_ARRAYS + 1
        or sum(member.file_size for member in members) > MAX_BYTES
        or archive.getinfo(_HEADER).file_size > MAX_JSON
    ):
        raise BciError(
            f"{source} is over the limits for a calibration: {MAX_BYTES:,} bytes unpacked, "
            f"{MAX_JSON:,} of them JSON, and {MAX_ARRAYS:,} arrays. Train it again with fewer channels."
        )


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more than the declared size is unpacked, and the checksum is tested."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def _header(raw: bytes, source: str) -> dict[str, Any]:
    header = json.loads(raw)
    if header["format"] != _FORMAT or header["version"] < 1:
        raise ValueError("it is of another format")
    if header["version"] > VERSION:
        raise BciError(
            f"{source} is a calibration of version {header['version']}, and this bci-rt reads up to "
            f"version {VERSION}. Upgrade bci-rt, or train again from the recordings."
        )
    level = [header]
    for _ in range(MAX_DEPTH):
        groups = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for group in groups for item in group if isinstance(item, dict | list)]
    if level:
        raise ValueError(f"it is nested deeper than the limit of {MAX_DEPTH} levels")
    values = {
        name: TypeAdapter(kind).validate_python(header[_SAVED_AS[name]])
        for name, kind in _JSON_FIELDS.items()
    }
    signal = values["signal"]
    if len(signal.labels) != len(signal.kinds):
        raise ValueError("its channels and their kinds differ in number")
    if not (1 <= values["rate"] <= 2 * MAX_RATE and 0 < signal.rate <= 2 * MAX_RATE):
        raise ValueError("its rate is impossible")
    return values | {"arrays": header["arrays"]}


def _array(raw: bytes) -> np.ndarray:
    file = io.BytesIO(raw)
    if np.lib.format.read_magic(file) != (1, 0):
        raise ValueError("an array is of an unknown version")
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
    if dtype.kind not in _PLAIN_KINDS or math.prod(shape) * dtype.itemsize != len(raw) - file.tell():
        raise ValueError("an array is not what its header says, or not plain numbers")
    array = np.frombuffer(raw, dtype, offset=file.tell()).reshape(shape, order="F" if fortran else "C")
    return array.copy(order="K")
