"""What a paradigm's simulated responses are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.physiology.rhythms import Rhythms


@dataclass(frozen=True)
class Person:
    """Who is simulated.

    Attributes:
        skill: scales every response; 0 gives none, and 1 a very good participant.
        text: what the person wants to say when no cue says otherwise.
        keys: a script, which goes before `text`: the keys or labels to choose in turn, and `away:SECONDS`.
        traits: whatever else a paradigm's responses ask about, by names of its own.
    """

    skill: float = 0.9
    text: str = "HELLO WORLD"
    seed: int | None = None
    traits: Mapping[str, float] = field(default_factory=dict)
    keys: Sequence[str] = ()


@dataclass(frozen=True)
class Brain:
    """One person's, shared by the responses of all paradigms.

    Attributes:
        activations: the times at which the person means to cause an activation. Any paradigm may add
            one, and the paradigm that decodes activations takes them.
    """

    person: Person
    sites: Sequence[str]
    rate: float
    rng: np.random.Generator
    rhythms: Rhythms
    activations: list[float] = field(default_factory=list)


class Responses(Protocol):
    """How a person answers one paradigm. It sees every marker, those of other paradigms too."""

    def see(self, marker: Marker) -> None: ...

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        """Add the responses, in µV, to the (samples, sites) of EEG at these times."""
