"""What training gives, and what is made from it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

import numpy as np

from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker


@dataclass(frozen=True)
class Verdict:
    """Cross-validated quality: whether it is good enough to use, why in plain words, and JSON figures."""

    good: bool
    text: str
    figures: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Model:
    """All that a decoder was trained to be, as JSON and numeric arrays.

    `channels` and `rate` are those of the conditioned EEG. Whatever shaped the features belongs in
    `parameters`: the settings of a later session may differ, and must not change what the weights mean.
    """

    channels: list[str]
    rate: float
    parameters: dict[str, Any]
    arrays: dict[str, np.ndarray]
    verdict: Verdict | None = None


class Decoder(Protocol):
    """Conditioned EEG and markers in, decisions out.

    Decisions depend on neither the chunking nor on when a marker is handed over: it may come long
    before its EEG or a few seconds after. (A marker that the operator causes always comes before.)
    Bad samples, and filters still settling from them, never cause a decision.
    """

    @property
    def evidence(self) -> dict[str, float]:
        """The continuous output now. Keys may join those that it began with; replace it, never mutate it."""

    def mark(self, marker: Marker) -> None: ...

    def push(self, chunk: Chunk) -> list[Decision]:
        """Takes a chunk of any length, even an empty one."""

    def finish(self) -> list[Decision]:
        """What can still be decided when the data has ended."""


@runtime_checkable
class Learner(Protocol):
    """A decoder that learns while in use. The session saves what it has learned as a new calibration."""

    def snapshot(self) -> Callable[[], Model | None]:
        """Copy what has been learned. This is quick, and changes no later decision.

        Call it while nothing is being pushed. The function that it returns may run on any thread, and takes
        seconds. It gives a model with its verdict, or None if too little has been learned.
        """


def decode(decoder: Decoder, eeg: Chunk, markers: Iterable[Marker], block: int = 1024) -> list[Decision]:
    """Run conditioned EEG through a decoder as a live session would."""
    for marker in markers:
        decoder.mark(marker)
    return [decision for chunk in eeg.blocks(block) for decision in decoder.push(chunk)] + decoder.finish()
