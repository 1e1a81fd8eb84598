"""Temporary files that hold what is too large for memory."""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.core.text import opened


class TemporaryFile:
    """A file that only this account can read. It is deleted with this object, or when the program ends.

    A pickled copy can read the file, and leaves the deleting to the original.
    """

    def __init__(self, name: str) -> None:
        with _explained():
            self.path = Path(tempfile.mkdtemp(prefix="bci-rt-")) / name
        weakref.finalize(self, shutil.rmtree, self.path.parent, ignore_errors=True)

    def keep_for(self, user: object) -> None:
        """Keep the file at least as long as `user` exists."""
        weakref.finalize(user, lambda kept: None, self)

    @contextmanager
    def writing(self) -> Iterator[BinaryIO]:
        with _explained(), self.path.open("wb") as file:
            yield file

    def read_rows(self, columns: int, start: int, stop: int) -> np.ndarray:
        """Part of a file that holds (rows, columns) float32."""
        with opened(self.path) as file:
            values = np.fromfile(file, np.float32, (stop - start) * columns, offset=4 * start * columns)
        return values.reshape(-1, columns)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BciError(
            f"Cannot write a temporary file in {tempfile.gettempdir()}: {error.strerror or error}. "
            "Free some space on that disk."
        ) from error
