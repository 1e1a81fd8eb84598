"""Which keys flash together, and when."""

from collections.abc import Callable, Iterator, Mapping
from math import ceil, sqrt

import numpy as np

from bci_rt.speller.layout import Layout

Group = list[str]

GROUP_SIZE = 6
SPACING = 6
"""Flashes that lie between two flashes of one key, at least."""


def checkerboard(layout: Layout, rng: np.random.Generator) -> list[Group]:
    """One sequence (Townsend et al., 2010): white rows, black rows, white columns, black columns.

    Keys of one colour share no edge. Each colour is shuffled into a hidden, nearly square matrix.
    """
    matrices = []
    for colour in (0, 1):
        keys = [
            key for r, row in enumerate(layout.rows) for c, key in enumerate(row) if (r + c) % 2 == colour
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
    lines = [*layout.rows, *map(list, zip(*layout.rows, strict=True))]
    return [lines[i] for i in rng.permutation(len(lines))]


def sequence(flashing: str, layout: Layout, rng: np.random.Generator) -> list[Group]:
    """Adaptive flashing needs a posterior; where there is none, the checkerboard stands in."""
    return rows_and_columns(layout, rng) if flashing == "rowcolumn" else checkerboard(layout, rng)


def adaptive(
    layout: Layout, keys: list[str], posterior: Callable[[], Mapping[str, float]], rng: np.random.Generator
) -> Iterator[Group]:
    """Groups without end, which flash the likely `keys` as often as the checkerboard's spacing allows.

    A key can flash once in seven flashes. The keys are ranked by their posterior, with a little
    noise, and a group takes one from the first seven at most, one more from the next seven, and so
    on: so rivals are told apart. Neighbours never flash together. A group is empty if all keys rest.
    """
    neighbours = layout.neighbours()
    last = dict.fromkeys(keys, -SPACING - 1)
    cycle = min(SPACING + 1, max(1, len(keys) // GROUP_SIZE))
    flash = 0
    while True:
        belief = posterior()
        worth = np.log([belief.get(key, 0.0) + 1e-300 for key in keys]) + rng.gumbel(0, 0.3, len(keys))
        group: Group = []
        for rank, index in enumerate(np.argsort(-worth)):
            key = keys[index]
            if (
                rank >= cycle * len(group)
                and flash - last[key] > SPACING
                and neighbours[key].isdisjoint(group)
            ):
                group.append(key)
                last[key] = flash
                if len(group) == GROUP_SIZE:
                    break
        yield group
        flash += 1
