"""Events that a file holds in several places: streams, columns, trigger channels, a sidecar."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci_rt.core.events import Marker

Sources = dict[str, list[Marker]]
"""Markers, by the name of the place that they come from."""
_NAMED_IN_A_NOTE = 6


def merged(sources: Sources, period: float, notes: list[str]) -> list[Marker]:
    """All markers in the order of their times, each with the alias `SOURCE/LABEL`.

    Files often hold an event twice, as an annotation and on a trigger channel, so a source's label is
    dropped if another source has it at the same times, to within `period` seconds. Where sources use one
    label for different events, the alias becomes the text, so that they never add up.
    """
    times: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for source, its_markers in sources.items():
        for marker in its_markers:
            times[marker.text][source].append(marker.time)
    names: dict[tuple[str, str], tuple[str, ...]] = {}
    for label, found in times.items():
        distinct = _without_copies(found, period)
        for source, copies in distinct.items():
            aliases = tuple(f"{name}/{label}" for name in (source, *copies))
            names[source, label] = aliases if len(distinct) > 1 else (label, *aliases)
    if shared := [its[0] for (_, label), its in names.items() if its[0] != label]:
        listing = ", ".join(shared[:_NAMED_IN_A_NOTE]) + (" and more" if shared[_NAMED_IN_A_NOTE:] else "")
        notes.append(f"Several sources of events use the same labels, so those name their source: {listing}.")
    markers = [
        replace(marker, text=its[0], aliases=its[1:] + marker.aliases)
        for source, its_markers in sources.items()
        for marker in its_markers
        if (its := names.get((source, marker.text)))
    ]
    return sorted(markers, key=lambda marker: marker.time)


def _without_copies(times: dict[str, list[float]], period: float) -> dict[str, list[str]]:
    """The sources of one label that are no copy of another, each with the names of its exact copies."""
    distinct: dict[str, list[str]] = {}
    for source in sorted(times, key=lambda name: -len(times[name])):
        original = next((name for name in distinct if _among(times[source], times[name], period)), None)
        if original is None:
            distinct[source] = []
        elif len(times[source]) == len(times[original]):
            distinct[original].append(source)
    return distinct


def _among(times: list[float], others: list[float], period: float) -> bool:
    known, reach = np.sort(others), 1.01 * period
    first, last = (np.searchsorted(known, np.add(times, side)) for side in (-reach, reach))
    return bool((last > first).all())


def is_running(cells: Sequence[str]) -> bool:
    """Whether a column counts or measures its rows, as a trial number, a time or a reaction time does."""
    try:
        numbers = np.array([cell for cell in cells if cell], dtype=float)
    except ValueError:
        return False
    if len(numbers) < 3 or not np.isfinite(numbers).all():
        return False
    return bool((numbers[1:] > numbers[:-1]).all() or (numbers != numbers.round()).any())


def column_markers(times: Sequence[float], cells: Sequence[str]) -> list[Marker]:
    """A marker for each cell that is not empty."""
    return [Marker(time, cell) for time, cell in zip(times, cells, strict=True) if cell]
