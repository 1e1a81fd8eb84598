"""From the speller's events, and the scores of its flashes, to decisions."""

from collections.abc import Mapping

import numpy as np

from bci_rt.core.events import Decision
from bci_rt.core.markers import IDLE, Cue, End, Event, Flash, Pause, Select
from bci_rt.speller.decoding.adaptation import Adaptation, ExampleSink
from bci_rt.speller.decoding.evidence import KeyEvidence
from bci_rt.speller.decoding.response import ResponseTracker, ScoreStatistics
from bci_rt.speller.decoding.selections import (
    CalibratedSelection,
    Choice,
    DynamicSelection,
    FixedSelection,
    ScoredFlash,
    Selection,
)
from bci_rt.speller.decoding.stopping import Belief, CostlyKeys, MinimumConfidence, MinimumOdds
from bci_rt.speller.layout import CALL, SLEEP
from bci_rt.speller.markers import KEY as KEY
from bci_rt.speller.markers import Asleep, Attempt, Confidence, Occasion, Prior
from bci_rt.speller.settings import SpellerSettings

_ODDS_OF_LOOKING = {Occasion.FIRST: 1.0, Occasion.NEXT: 5.0, Occasion.AGAIN: 0.25}
"""That the participant begins to look at a key when the flashing begins."""


class Selector:
    """Opens a selection at `Cue`, `Select` or `Prior`, and gives one decision for it if anything flashed.

    A selection that opened with a prior is dynamic: it ends as soon as one key meets every stopping
    rule. Any other sums all its flashes, and gives the best key at `End` or at the next opening.

    Attributes:
        response: what has been learned about today's scores.
    """

    def __init__(
        self, settings: SpellerSettings, expected: ScoreStatistics, sink: ExampleSink = lambda *_: None
    ) -> None:
        self._settings, self._confidence = settings, settings.confidence
        self.response = ResponseTracker(expected)
        self._adaptation = Adaptation(self.response, sink) if settings.learning else None
        self._posterior = dict.fromkeys(settings.layout.keys + settings.added_keys(), 0.0)
        self._on_screen = self._posterior
        self._unshown: Belief | None = None
        self._selection: Selection | None = FixedSelection()
        self._flashed = self._decided = self._asleep = False
        self._attempt: Attempt | None = None
        self._carried: DynamicSelection | None = None
        self._time = -np.inf
        rehearsal = DynamicSelection(KeyEvidence({CALL: 1.0}, self.response, 1.0), ())
        rehearsal.add(ScoredFlash([CALL], 0.0))  # compiles now, and not at the first flash

    @property
    def posterior(self) -> dict[str, float]:
        """The probability of each key on the screen, given that some key is attended.

        It is worked out when asked for, so that no decision waits for it.
        """
        if self._unshown:
            known, self._unshown = self._unshown.posterior(), None
            self._posterior = self._on_screen | known
        return self._posterior

    def hear(
        self, event: Event, time: float, score: float | None = None, epoch: np.ndarray | None = None
    ) -> Decision | None:
        """Take the next event, which was complete at `time`. A flash has a `score` unless its EEG was bad."""
        self._time = max(self._time, time)
        decision = None
        match event:
            case Flash(keys):
                decision = self._flash(None if score is None else ScoredFlash(keys, score, epoch))
            case Pause():
                self._end(interrupted=True)
            case End():
                decision = self.close()
            case Asleep():
                self._asleep, self._attempt = True, None
            case Cue() | Select():
                decision = self.close()
                self._asleep, self._attempt = False, None
                self._open(None if event == IDLE else FixedSelection())
            case Confidence(probability):
                self._confidence = probability
            case Attempt():
                decision = self.close()
                self._attempt = event
                self._open(FixedSelection(guarded=[CALL]))
            case Prior(probabilities):
                decision = self.close()
                self._open(self._dynamic(probabilities))
        return decision

    def close(self) -> Decision | None:
        """End the open selection, and give its decision if that is still due."""
        due = self._selection if self._flashed and not self._decided else None
        decision = self._decide(due.last_choice()) if due else None
        self._end(interrupted=False)
        return decision

    def finish_learning(self) -> None:
        """Learn also from the last keys, which can no longer be taken back."""
        if self._adaptation:
            self._adaptation.release(self._time)

    def _dynamic(self, prior: Mapping[str, float]) -> Selection:
        attempt, self._attempt = self._attempt, None
        confidence, self._confidence = self._confidence, self._settings.confidence
        usual = (MinimumConfidence(confidence), MinimumOdds(self._settings.idle_odds))
        if attempt is None or not prior:
            return CalibratedSelection(prior, usual)
        carried, odds = self._carried, _ODDS_OF_LOOKING[attempt.occasion]
        rules = (*usual, CostlyKeys((CALL, SLEEP)))
        if attempt.occasion is Occasion.AGAIN and carried and carried.evidence.prior == prior:
            carried.evidence.start(odds)
            return DynamicSelection(carried.evidence, rules, carried.flashes)
        return DynamicSelection(KeyEvidence(prior, self.response, odds), rules)

    def _open(self, selection: Selection | None) -> None:
        self._selection = selection
        self._flashed = self._decided = False
        self._time = -np.inf
        self._show_posterior()

    def _flash(self, flash: ScoredFlash | None) -> Decision | None:
        if self._selection is None:
            return None
        self._flashed = True
        choice = self._selection.add(flash)
        if self._decided:
            return None
        self._show_posterior()
        return self._decide(choice) if choice else None

    def _end(self, interrupted: bool) -> None:
        ended, self._selection = self._selection, None
        if isinstance(ended, DynamicSelection):
            self._carried = None if ended.key else ended
            if self._adaptation and not self._asleep:  # two keys that flash alone evoke other responses
                self._adaptation.consider(ended, self._time, interrupted)
        if interrupted:
            self._carried = None

    def _show_posterior(self) -> None:
        self._unshown = self._selection.belief if self._selection else Belief([], np.zeros(0))

    def _decide(self, choice: Choice) -> Decision:
        self._decided = True
        return Decision(float(self._time), KEY, *choice)
