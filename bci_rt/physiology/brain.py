"""What a paradigm's simulated responses are made from."""

from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.physiology.rhythms import Rhythms

_AWAY = "away:"


@dataclass(frozen=True)
class Person:
    """Who is simulated.

    Attributes:
        skill: scales every response; 0 gives none, and 1 a very good participant.
        text: what the person wants to say when no cue says otherwise.
        keys: a script, in place of `text`: the keys or labels to choose in turn, and `away:SECONDS`.
        traits: whatever else a paradigm's responses ask about, by names of its own.
    """

    skill: float = 0.9
    text: str = "HELLO WORLD"
    seed: int | None = None
    traits: Mapping[str, float] = field(default_factory=dict)
    keys: Sequence[str] = ()


class Script:
    """Follows a person's `keys`. A step names a key, or gives the label that a key shows."""

    def __init__(self, steps: Sequence[str]) -> None:
        self._steps = deque(_seconds_away(step) if step.lower().startswith(_AWAY) else step for step in steps)
        self._away_until: float | None = None
        self.done = 0
        """How many of the keys have been chosen."""

    def wanted(self, now: float) -> str:
        """The step to take now; empty while looking away, and at the end. Asking begins an `away`."""
        while self._steps and isinstance(seconds := self._steps[0], float):
            if self._away_until is None:
                self._away_until = now + seconds
            if now < self._away_until:
                return ""
            self._away_until = None
            self._steps.popleft()
        return str(self._steps[0]) if self._steps else ""

    def wants(self, now: float, key: str, label: str = "") -> bool:
        """Whether this key is the wanted one. Neither case nor a label's closing punctuation counts."""
        wanted = _plain(self.wanted(now))
        return bool(wanted) and wanted in (_plain(key), _plain(label))

    def advance(self) -> None:
        """The wanted key has been chosen."""
        self._steps.popleft()
        self.done += 1

    @property
    def finished(self) -> bool:
        return not self._steps


def _seconds_away(step: str) -> float:
    with suppress(ValueError):
        if (seconds := float(step[len(_AWAY) :])) >= 0:
            return seconds
    raise BciError(f"'{step}' does not say how long to look away. Give the seconds, as in away:30.")


def _plain(text: str) -> str:
    return (text.strip().rstrip(".?!؟") or text.strip()).casefold()


@dataclass(frozen=True)
class Brain:
    """One person's, shared by the responses of all paradigms.

    Attributes:
        activations: the times at which the person means to cause an activation. Any paradigm may add
            one, and the paradigm that decodes activations takes them.
        script: where the person stands in their `keys`. Whichever paradigm is running follows it.
    """

    person: Person
    sites: Sequence[str]
    rate: float
    rng: np.random.Generator
    rhythms: Rhythms
    script: Script
    activations: list[float] = field(default_factory=list)


class Responses(Protocol):
    """How a person answers one paradigm. It sees every marker, those of other paradigms too."""

    def see(self, marker: Marker) -> None: ...

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        """Add the responses, in µV, to the (samples, sites) of EEG at these times."""
