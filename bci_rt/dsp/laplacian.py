"""A surface Laplacian from nothing but channel names."""

from collections.abc import Sequence

import numpy as np

_ROWS = ("AF", "F", "FC", "C", "CP", "P", "PO")
_COLUMNS = ("7", "5", "3", "1", "z", "2", "4", "6", "8")
_TEMPORAL = {"FC": "FT", "C": "T", "CP": "TP"}
_PLACES = {
    (_TEMPORAL.get(row, row) if column in "78" else row) + column: (i, j)
    for i, row in enumerate(_ROWS)
    for j, column in enumerate(_COLUMNS)
}
_CROSS = ((-1, 0), (0, -1), (0, 1), (1, 0))
_DIAGONAL = ((-1, -1), (-1, 1), (1, -1), (1, 1))


def neighbours(centre: str, channels: Sequence[str]) -> list[str]:
    """The nearest site in front of `centre`, to its left, to its right and behind it.

    A neighbour is one step of the 10-10 grid away or else two, which is one step of a 10-20 cap.
    Where the cap has more of the four diagonal neighbours than of these, they are taken instead.
    """
    if centre not in _PLACES:
        return []
    row, column = _PLACES[centre]
    at = {_PLACES[name]: name for name in channels if name in _PLACES}

    def nearest(down: int, right: int) -> str | None:
        return at.get((row + down, column + right)) or at.get((row + 2 * down, column + 2 * right))

    rings = ([name for way in ways if (name := nearest(*way))] for ways in (_CROSS, _DIAGONAL))
    return max(rings, key=len)


def laplacian(centre: str, channels: Sequence[str]) -> np.ndarray:
    """The weights (channels,) that subtract from `centre` the mean of its neighbours, if it has any."""
    around = neighbours(centre, channels)
    weights = np.zeros(len(channels))
    weights[channels.index(centre)] = 1
    for name in around:
        weights[channels.index(name)] = -1 / len(around)
    return weights
