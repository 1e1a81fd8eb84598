"""The calibration task: the participant attends to cued letters, and nothing is typed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from bci_rt.communication.casing import sentence_case
from bci_rt.communication.phrases import OwnPhrases
from bci_rt.communication.text_output import first_offers
from bci_rt.core.errors import BciError
from bci_rt.core.markers import IDLE, Cue, End
from bci_rt.framework.task import POLL_SECONDS, Context, Step
from bci_rt.framework.wording import duration
from bci_rt.speller import wording
from bci_rt.speller.layout import CALL
from bci_rt.speller.markers import AdaptiveFlashing
from bci_rt.speller.results import CalibrationTaskResult
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.grid import GridTask
from bci_rt.speller.views import GridView

_FEWEST_TARGETS_TO_STOP = 30
_LAST_EPOCH_SECONDS = 0.8
_READING_SECONDS = 4.0
_RIVALS = 3


class CalibrationTask(GridTask):
    """Cues each letter of the words. After each word it asks whether the model is good enough already.

    The keys flash as they will in use. The first of several words is followed by a stretch of looking
    away, and by Call on the dark screen of sleep, whose gentle flashes evoke another response than a face.
    """

    title = wording.CALIBRATION

    def __init__(self, settings: SpellerSettings, context: Context) -> None:
        try:
            words = [settings.typeable(word, "calibration_words") for word in settings.calibration_words]
        except ValueError as error:
            raise BciError(f"{error}.") from error
        self._letters = [(word, position) for word in words for position in range(len(word))]
        super().__init__(settings, context, len(self._letters))
        idles = len(words) > 1 and settings.stopping == "dynamic"
        self._idle_flashes = round(settings.idle_seconds / self.flash_interval) if idles else 0
        self._dark_flashes = self._idle_flashes if CALL in self.grid.keys else 0
        self._idle_after = len(words[0]) - 1
        self._flashes = settings.sequences * self.sequence_length
        self._keys = settings.key_set()
        phrases = OwnPhrases(self._keys, settings, context, settings.default_phrases()).by_key
        self._offers = first_offers(self._keys, settings) | {
            key: sentence_case(text, self.language, {}) if text.isupper() else text
            for key, text in phrases.items()
        }
        empty = {*self._keys.slots("Word"), *self._keys.slots("Phrase")} - self._offers.keys()
        self._offered = [key for key in self.grid.keys if key not in empty]
        self._pages = self.pages(self._offered)
        self._enough = False
        self.instructions = [wording.LOOK_AT_CUE, *self.how_to_choose()]
        if self._idle_flashes:
            self.instructions.append(wording.IDLE_AHEAD)
        self.instructions.append(duration(self._seconds(len(words)), self.language))

    def _seconds(self, words: int) -> float:
        """How long it takes if it does not end early."""
        pauses = self.settings.pause_seconds * (1 + self.settings.few_choices) + _LAST_EPOCH_SECONDS
        flashes = len(self._letters) * self._flashes + self._idle_flashes + self._dark_flashes
        breaks = (words - 1) * self.settings.break_seconds
        return len(self._letters) * pauses + flashes * self.flash_interval + breaks

    def trial(self) -> Iterator[Step]:
        word, position = self._letters[self.done]
        key = self._keys.by_character[word[position]]
        view = GridView(prompt=f"{word} ({key})", typed=word[:position], offers=self._offers)
        pages = [self._pages.overview, self._pages.opened_at(key)] if self._pages else [()]
        opening = (Cue(key), AdaptiveFlashing()) if self.settings.flashes_adaptively() else (Cue(key),)
        for number, page in enumerate(pages):
            view = replace(view, page=page)
            yield Step(replace(view, marked=(key,)), self.settings.pause_seconds, () if number else opening)
            yield from self._flash_towards(key, view, self._flashes // len(pages))
        yield Step(view, _LAST_EPOCH_SECONDS, (End(),))
        if self.done == self._idle_after and self._idle_flashes:
            view = replace(view, prompt=self.translate(wording.IDLE_NOW), typed=word, page=pages[0])
            yield Step(view, _READING_SECONDS, (IDLE, *opening[1:]))
            yield from self._flash_towards(key, view, self._idle_flashes)
            yield Step(view, _LAST_EPOCH_SECONDS, (End(),))
            if self._dark_flashes:
                yield from self._call_in_the_dark()
        yield from self.until_recorded(view)
        self.complete()
        if self.break_due() and not self.finished():
            yield from self._review(replace(view, typed=word))

    def _call_in_the_dark(self) -> Iterator[Step]:
        view = self.dark_view()
        asking = replace(view, prompt=self.translate(wording.DARK_NOW))
        yield Step(asking, 1.5 * _READING_SECONDS, (Cue(CALL), AdaptiveFlashing()))
        yield from self._flash_towards(CALL, view, self._dark_flashes)
        yield Step(view, _LAST_EPOCH_SECONDS, (End(),))

    def _flash_towards(self, key: str, view: GridView, flashes: int) -> Iterator[Step]:
        """In use, the wanted key and a few rivals soon become likely. Here they are so from the start."""
        rivals = self.context.rng.permutation(self._offered)[:_RIVALS].tolist()
        posterior = dict.fromkeys(self._offered, 0.01) | dict.fromkeys([key, *rivals], 1.0)
        for group in islice(self.groups(view, self._offered, lambda: posterior), flashes):
            yield from self.flash(view, group)

    def _review(self, view: GridView) -> Iterator[Step]:
        targets = 2 * self.settings.sequences * self.done
        if self.context.review is None or self.settings.enough_auc >= 1 or targets < _FEWEST_TARGETS_TO_STOP:
            return
        review = self.context.review()
        while not review.done():
            yield Step(view, 4 * POLL_SECONDS)
        if error := review.exception():
            self.context.warn(f"The calibration so far could not be judged, so it goes on. {error}")
        else:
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
