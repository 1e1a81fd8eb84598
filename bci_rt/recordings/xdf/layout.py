"""How XDF lays out its bytes: what its reader and writer share."""

import numpy as np

from bci_rt.acquisition.description import Description
from bci_rt.core.errors import BciError

MAGIC = b"XDF:"
FILE_HEADER, STREAM_HEADER, SAMPLES, CLOCK_OFFSET, BOUNDARY, STREAM_FOOTER = range(1, 7)
BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
"""The body of a boundary chunk, which a reader searches for to go on after damage."""

_NUMBERS = {"float32": "<f4", "double64": "<f8", "int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"}


class Damage(Exception):
    """The chunk at hand is cut short or makes no sense. An argument, if any, tells the user how."""


def read_length(data: bytes, at: int) -> tuple[int, int]:
    """The number at `at`, which begins with its own width in bytes, and where it ends."""
    if at >= len(data) or data[at] not in (1, 4, 8) or (end := at + 1 + data[at]) > len(data):
        raise Damage
    return int.from_bytes(data[at + 1 : end], "little"), end


def sample_type(stream: Description, stamped: bool = True) -> np.dtype:
    """One numeric sample as it lies in the file: the width of its stamp (8 or 0), the stamp, the values."""
    if stream.format not in _NUMBERS:
        raise BciError(
            f"The stream '{stream.name}' has the unknown format '{stream.format}'. Check its source."
        )
    stamp = [("stamp", "<f8")] if stamped else []
    return np.dtype([("width", "u1"), *stamp, ("values", _NUMBERS[stream.format], (stream.count,))])
