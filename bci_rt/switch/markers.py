"""The markers of the switch's tasks."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, Event

MOVE = Cue("move")
"""The participant is asked to lift the toes. In a self-paced recording it marks the movement's onset."""
STILL = Cue("still")
"""A cue like `MOVE` in look and sound, at which the participant keeps still."""
ACTIVATION = "activation"
"""The kind of the decoder's decisions."""


@dataclass(frozen=True)
class Free(Event):
    """From here to the next cue, the participant uses the switch at will."""

    kind = "free"


def times_of(event: Event, markers: Iterable[Marker]) -> np.ndarray:
    """The times, in seconds, of the markers that stand for this event."""
    return np.array([time for time, found in type(event).among(markers) if found == event])
