"""The markers of motor imagery. A trial begins with the shared `Cue`, which names a class."""

from dataclasses import dataclass

from bci_rt.core.markers import Event

CLASS = "class"
"""The kind of decision that ends a trial."""


@dataclass(frozen=True)
class Relax(Event):
    """The imagery of a trial is over."""

    kind = "relax"


@dataclass(frozen=True)
class Result(Event):
    """The participant is shown what was decided; empty if nothing was."""

    kind = "result"
    decided: str
