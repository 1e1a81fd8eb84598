"""Decides which selections are learned from, so that the speller does not learn its own errors."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from bci_rt.speller.decoding.response import ResponseTracker
from bci_rt.speller.decoding.selections import DynamicSelection, Example
from bci_rt.speller.layout import BACKSPACE, DELETE_WORD

ExampleSink = Callable[[Sequence[Example], float], None]
"""Takes the labelled flashes of one selection, and the time at which they are released."""

_PROBATION = 2
"""How many further keys must pass before a key counts as not taken back."""
_UNDECIDED_WEIGHT = 0.25
"""An undecided attempt may have been idling or a weak response, so it says less about the baseline."""


class Adaptation:
    """Learns from a key if the flashes after its decision agree, and the participant lets it stand."""

    def __init__(self, response: ResponseTracker, sink: ExampleSink) -> None:
        self._response, self._sink = response, sink
        self._waiting: deque[tuple[list[Example], np.ndarray] | None] = deque()
        """For each recent key, its flashes and their fit to each strength; None if it is doubtful."""

    def consider(self, selection: DynamicSelection, time: float, interrupted: bool) -> None:
        """Take a selection whose flashing has ended, or was `interrupted` by a pause."""
        if selection.key == DELETE_WORD:
            self._waiting.clear()
        elif selection.key in (BACKSPACE, "Back"):
            if self._waiting:
                self._waiting.pop()
        elif selection.key and (interrupted or not selection.confirmed()):
            self._waiting.append(None)
        elif selection.key:
            flashes, likelihoods = selection.evidence.attended(selection.key)
            self._waiting.append((selection.examples(flashes), likelihoods))
        if not interrupted:
            weight = 1.0 if selection.key else _UNDECIDED_WEIGHT
            self._response.learn_baseline(selection.baseline_scores(), weight)
        self.release(time, keep=_PROBATION)

    def release(self, time: float, keep: int = 0) -> None:
        """Learn from all but the last `keep` keys."""
        while len(self._waiting) > keep:
            if waiting := self._waiting.popleft():
                examples, likelihoods = waiting
                self._response.learn_strength(likelihoods)
                self._sink(examples, time)
