"""Which keys flash together, and when."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, zip_longest
from math import ceil, sqrt

import numpy as np

from bci_rt.speller.layout import Layout

Group = list[str]

Posterior = Callable[[], Mapping[str, float]]
"""Gives the probability of each key now."""

GROUP_SIZE = 6
RESTS = range(3, 8)
"""After an adaptive flash a key sits out one of these numbers of flashes, so that it has no rhythm."""
_RIVALS = 5
"""So many of the likeliest keys never flash together."""


def checkerboard(layout: Layout, rng: np.random.Generator) -> list[Group]:
    """One sequence (Townsend et al., 2010): white rows, black rows, white columns, black columns.

    Keys of one colour share no edge. Each colour is shuffled into a hidden, nearly square matrix.
    """
    matrices = []
    for colour in (0, 1):
        keys = [
            key
            for r, row in enumerate(layout.rows)
            for c, key in enumerate(row)
            if key and (r + c) % 2 == colour
        ]
        height = ceil(sqrt(len(keys)))
        width = ceil(len(keys) / height)
        cells = np.full((height, width), "", dtype=object)
        used = np.ones((height, width), dtype=bool)
        spare = np.arange(cells.size - len(keys))
        used[spare, spare % width] = False  # empty cells on the diagonal keep the groups even
        cells[used] = [keys[i] for i in rng.permutation(len(keys))]
        matrices.append(cells[rng.permutation(height)][:, rng.permutation(width)])
    white, black = matrices
    return [[key for key in line if key] for line in (*white, *black, *white.T, *black.T)]


def rows_and_columns(layout: Layout, rng: np.random.Generator) -> list[Group]:
    """One sequence: every row and every column, in random order."""
    lines = [[key for key in line if key] for line in (*layout.rows, *zip_longest(*layout.rows))]
    return [lines[i] for i in rng.permutation(len(lines))]


def sequence(flashing: str, layout: Layout, rng: np.random.Generator) -> list[Group]:
    """Adaptive flashing needs a posterior; where there is none, the checkerboard stands in."""
    return rows_and_columns(layout, rng) if flashing == "rowcolumn" else checkerboard(layout, rng)


def _ranked(probabilities: Sequence[float], rng: np.random.Generator) -> list[int]:
    """Indices from the likeliest down, with a little noise."""
    noisy = np.log(np.array(probabilities) + 1e-300) + rng.gumbel(0, 0.3, len(probabilities))
    return list(np.argsort(-noisy).tolist())


def _rest(rng: np.random.Generator) -> int:
    return int(rng.integers(RESTS.start, RESTS.stop))


def adaptive(
    layout: Layout, keys: list[str], posterior: Posterior, rng: np.random.Generator
) -> Iterator[Group]:
    """Groups without end, which flash the likely `keys` as often as their rests allow.

    A group takes at most one of the five likeliest keys, one more of the next five, and so on, so that
    rivals are told apart. Neighbours never flash together. A group is empty if all keys rest.
    """
    neighbours = layout.neighbours()
    rests_until = dict.fromkeys(keys, -1)
    rivals = min(_RIVALS, max(1, len(keys) // GROUP_SIZE))
    for flash in count():
        belief = posterior()
        group: Group = []
        for rank, index in enumerate(_ranked([belief.get(key, 0.0) for key in keys], rng)):
            key = keys[index]
            if rank >= rivals * len(group) and flash > rests_until[key] and neighbours[key].isdisjoint(group):
                group.append(key)
                rests_until[key] = flash + _rest(rng)
                if len(group) == GROUP_SIZE:
                    break
        yield group


def singly(cells: Sequence[Sequence[str]], posterior: Posterior, rng: np.random.Generator) -> Iterator[Group]:
    """As `adaptive`, but each group is one of `cells`."""
    cells = [cell for cell in cells if cell]
    rests_until = [-1] * len(cells)
    for flash in count():
        belief = posterior()
        ranked = _ranked([sum(belief.get(key, 0.0) for key in cell) for cell in cells], rng)
        index = next((index for index in ranked if flash > rests_until[index]), None)
        if index is not None:
            rests_until[index] = flash + _rest(rng)
        yield [] if index is None else list(cells[index])
