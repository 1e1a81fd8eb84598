"""The calibration task: the participant attends to cued letters, and nothing is typed."""

from collections.abc import Iterator
from dataclasses import replace

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Cue, End
from bci_rt.framework.task import POLL_SECONDS, Context, Step
from bci_rt.saying.output import first_offers
from bci_rt.speller import wording
from bci_rt.speller.results import CalibrationTaskResult
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.task import GridTask
from bci_rt.speller.views import GridView

_FEWEST_TARGETS_TO_STOP = 30
_LAST_EPOCH_SECONDS = 0.8


class CalibrationTask(GridTask):
    """Cues each letter of the words. After each word it asks whether the model is good enough already."""

    title = wording.CALIBRATION

    def __init__(self, settings: SpellerSettings, context: Context) -> None:
        try:
            words = [settings.typeable(word, "calibration_words") for word in settings.calibration_words]
        except ValueError as error:
            raise BciError(f"{error}.") from error
        self._letters = [(word, position) for word in words for position in range(len(word))]
        super().__init__(settings, context, len(self._letters))
        self.instructions = [wording.LOOK_AT_CUE, wording.COUNT]
        self._keys = settings.layout.key_set
        self._offers = first_offers(self._keys, settings, context, settings.layout.phrases)
        self._enough = False

    def trial(self) -> Iterator[Step]:
        word, position = self._letters[self.done]
        key = self._keys.by_character[word[position]]
        view = GridView(prompt=f"{word} ({key})", typed=word[:position], offers=self._offers)
        yield Step(replace(view, marked=(key,)), self.settings.pause_seconds, (Cue(key),))
        yield from self.flashes(view, self.sequences(self.settings.sequences))
        yield Step(view, _LAST_EPOCH_SECONDS, (End(),))
        yield from self.until_recorded(view)
        self.complete()
        if self.break_due() and not self.finished():
            yield from self._review(replace(view, typed=word))

    def _review(self, view: GridView) -> Iterator[Step]:
        targets = 2 * self.settings.sequences * self.done
        if self.context.review is None or self.settings.enough_auc >= 1 or targets < _FEWEST_TARGETS_TO_STOP:
            return
        review = self.context.review()
        while not review.done():
            yield Step(view, 4 * POLL_SECONDS)
        if review.exception() is None:  # too little good EEG so far is a reason to go on
            figures = review.result().figures
            self._enough = figures["auc"] - figures["auc_error"] >= self.settings.enough_auc

    def finished(self) -> bool:
        return self._enough or super().finished()

    def break_due(self) -> bool:
        word, position = self._letters[self.done - 1]
        return position == len(word) - 1

    def summary(self) -> CalibrationTaskResult:
        early = ", which was enough" if self._enough else ""
        return {
            "summary": f"{self.done} of {self.total} letters recorded{early}.",
            "ended_early": self._enough,
        }
