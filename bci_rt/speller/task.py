"""What both speller tasks share, and the calibration."""

from collections.abc import Iterable, Iterator
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.framework.task import POLL_SECONDS, Context, Step, Task, View
from bci_rt.speller import wording
from bci_rt.speller.flashing import Group, sequence
from bci_rt.speller.language import Language
from bci_rt.speller.settings import SpellerSettings

_FEWEST_TARGETS_TO_STOP = 30


class GridTask(Task):
    warning = wording.SEIZURES

    def __init__(self, settings: SpellerSettings, context: Context, total: int | None) -> None:
        super().__init__(context, total)
        self.settings = settings
        self.language = settings.layout.language
        self.wording = wording.TRANSLATIONS.get(settings.layout.language, {})

    def sequences(self, count: int) -> Iterator[Group]:
        for _ in range(count):
            yield from sequence(self.settings.flashing, self.settings.layout, self.context.rng)

    def flashes(self, view: View, groups: Iterable[Group]) -> Iterator[Step]:
        for group in groups:
            markers = (f"flash:{' '.join(group)}",) if group else ()
            yield Step(view | {"lit": group}, self.settings.flash_seconds, markers)
            yield Step(view, self.settings.gap_seconds)


class CalibrationTask(GridTask):
    """Cues each letter of the words. After each word it asks whether the model is good enough already."""

    title = "Speller calibration"

    def __init__(self, settings: SpellerSettings, context: Context) -> None:
        try:
            words = [settings.typeable(word, "calibration_words") for word in settings.calibration_words]
        except ValueError as error:
            raise BciError(f"{error}.") from error
        self._letters = [(word, position) for word in words for position in range(len(word))]
        super().__init__(settings, context, len(self._letters))
        self.instructions = [wording.LOOK_AT_CUE, wording.COUNT]
        self._offers = settings.stored_phrases()
        if settings.completions and settings.layout.slots("Word"):  # so that the grid looks as it will in use
            self._offers |= Language(settings.layout).predict("", True, set())[0]
        self._enough = False

    def trial(self) -> Iterator[Step]:
        word, position = self._letters[self.done]
        key = self.settings.layout.typing()[word[position]]
        view = {"prompt": f"{word} ({key})", "typed": word[:position], "offers": self._offers}
        yield Step(view | {"cue": key}, self.settings.pause_seconds, (f"cue:{key}",))
        yield from self.flashes(view, self.sequences(self.settings.sequences))
        yield Step(view, 0.8, ("end",))  # the last epoch
        yield from self.until_recorded(view)
        self.complete()
        if self.break_due() and not self.finished():
            yield from self._review(view | {"typed": word})

    def _review(self, view: View) -> Iterator[Step]:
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

    def summary(self) -> dict[str, Any]:
        early = ", which was enough" if self._enough else ""
        return {
            "summary": f"{self.done} of {self.total} letters recorded{early}.",
            "ended_early": self._enough,
        }
