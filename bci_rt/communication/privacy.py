"""The private stretches of a recording, which reports and the console leave out."""

from bisect import bisect_left
from collections.abc import Callable, Iterable

from bci_rt.core.events import Decision

PRIVATE = "private"
ON, OFF = "on", "off"
"""The decision `private:on` opens a private stretch, and `private:off` ends it."""


def private_times(decisions: Iterable[Decision]) -> Callable[[float], bool]:
    """From a recording's decisions, a test of whether a time lies within a private stretch."""
    changes = sorted((d.time, d.value == ON) for d in decisions if d.kind == PRIVATE)
    times, states = [time for time, _ in changes], [False, *(on for _, on in changes)]
    return lambda time: states[bisect_left(times, time)]
