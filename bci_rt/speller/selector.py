"""From the speller's events, and the scores of its flashes, to decisions."""

import numpy as np

from bci_rt.core.events import Decision
from bci_rt.core.markers import Cue, End, Event, Flash, Pause
from bci_rt.speller.markers import Prior, Select
from bci_rt.speller.selections import CalibratedSelection, Choice, FixedSelection, Selection
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.stopping import MinimumConfidence, MinimumOdds

KEY = "key"
"""The kind of the speller's decisions."""


class Selector:
    """Opens a selection at `Cue`, `Select` or `Prior`, and gives one decision for it if anything flashed.

    A selection that opened with a prior is dynamic: it ends as soon as one key meets every stopping
    rule. Any other sums all its flashes, and gives the best key at `End` or at the next opening.

    Attributes:
        posterior: the probability of each key of the layout, given that some key is attended.
    """

    def __init__(self, settings: SpellerSettings) -> None:
        self._rules = (MinimumConfidence(settings.confidence), MinimumOdds(settings.idle_odds))
        self._zeros = dict.fromkeys(settings.layout.keys, 0.0)
        self._selection: Selection = FixedSelection()
        self._flashed = self._decided = False
        self._time = -np.inf
        self.posterior = self._zeros

    def hear(self, event: Event | None, time: float, score: float | None = None) -> Decision | None:
        """Take the next event, which was complete at `time`. A flash has a `score` unless its EEG was bad."""
        self._time = max(self._time, time)
        decision = None
        match event:
            case Flash(keys) if not self._decided:
                self._flashed = True
                if choice := self._selection.add(keys, score):
                    decision = self._decide(choice)
                self._show_posterior()
            case Pause():
                self._decided = True
            case End():
                decision = self.close()
            case Cue() | Select():
                decision = self.close()
                self._open(FixedSelection())
            case Prior(probabilities):
                decision = self.close()
                self._open(CalibratedSelection(probabilities, self._rules))
        return decision

    def close(self) -> Decision | None:
        """End the open selection, and give its decision if that is still due."""
        return self._decide(self._selection.last_choice()) if self._flashed and not self._decided else None

    def _open(self, selection: Selection) -> None:
        self._selection = selection
        self._flashed = self._decided = False
        self._time = -np.inf
        self._show_posterior()

    def _show_posterior(self) -> None:
        known = self._selection.belief.posterior()
        self.posterior = {key: known.get(key, 0.0) for key in self._zeros}

    def _decide(self, choice: Choice) -> Decision:
        self._decided = True
        return Decision(float(self._time), KEY, *choice)
