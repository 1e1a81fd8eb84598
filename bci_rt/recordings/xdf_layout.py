"""The constants of XDF that its reader and writer share."""

import numpy as np

from bci_rt.acquisition.description import Description
from bci_rt.core.errors import BciError

MAGIC = b"XDF:"
FILE_HEADER, STREAM_HEADER, SAMPLES, CLOCK_OFFSET, BOUNDARY, STREAM_FOOTER = range(1, 7)
BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
"""The body of a boundary chunk, by which a reader finds its feet again after damage."""

_NUMBERS = {"float32": "<f4", "double64": "<f8", "int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"}


def sample_type(stream: Description, stamped: bool = True) -> np.dtype:
    """One numeric sample as it lies in the file: the width of its stamp (8 or 0), the stamp, the values."""
    if stream.format not in _NUMBERS:
        raise BciError(
            f"The stream '{stream.name}' has the unknown format '{stream.format}'. Check its source."
        )
    stamp = [("stamp", "<f8")] if stamped else []
    return np.dtype([("width", "u1"), *stamp, ("values", _NUMBERS[stream.format], (stream.count,))])
