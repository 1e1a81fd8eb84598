"""The speller's decoder: it cuts epochs, scores them, and selects keys."""

from collections import deque
from collections.abc import Callable, Iterable

from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Pause
from bci_rt.framework.decoder import Model
from bci_rt.speller.decoding.epochs import Epocher, EpochFormat, ReadyEvent
from bci_rt.speller.decoding.learner import ScorerLearner
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.decoding.selector import Selector
from bci_rt.speller.markers import Attempt
from bci_rt.speller.settings import SpellerSettings

Listener = Callable[[ReadyEvent, float | None, bool], None]
"""Hears each event in turn, the log likelihood ratio of a flash with an epoch, and whether it is trusted."""


class SpellerDecoder:
    """A `Decoder` and a `Learner`, whose decisions are keys, and whose evidence is their posterior."""

    def __init__(self, model: Model, settings: SpellerSettings, listener: Listener | None = None) -> None:
        self._settings = settings
        self._learner = ScorerLearner(model)
        self._epocher = Epocher(EpochFormat(**model.parameters["shape"]), len(model.channels), model.rate)
        self._selector = Selector(settings, ScoreStatistics.of(model), self._learner.learn)
        self._listener = listener
        self._pauses: deque[float] = deque()
        self.screened = (0, 0)
        """Of the epochs with no bad sample: how many were discarded as artefacts, and how many there were."""

    @property
    def evidence(self) -> dict[str, float]:
        return self._selector.posterior

    def mark(self, marker: Marker) -> None:
        self._epocher.mark(marker)
        if Pause.of(marker):
            self._pauses.append(marker.time)

    def push(self, chunk: Chunk) -> list[Decision]:
        return self._select(self._epocher.push(chunk))

    def finish(self) -> list[Decision]:
        decisions = self._select(self._epocher.finish())
        return decisions + [last for last in [self._selector.close()] if last]

    def learned(self) -> Model | None:
        self._selector.finish_learning()
        return self._learner.model(self._selector.response, self._settings)

    def snapshot(self) -> Callable[[], Model | None]:
        model = self.learned()
        return lambda: model

    def _select(self, events: Iterable[ReadyEvent]) -> list[Decision]:
        decisions = []
        for ready in events:
            if isinstance(ready.event, Attempt):
                self._learner.take_over(ready.time)
            ratio, trusted = None, False
            if ready.epoch is not None:
                ratio = self._learner.scorer.log_ratio(ready.epoch)
                trusted = not ready.bad and not self._learner.scorer.is_artefact(ready.epoch)
                if not ready.bad:
                    self.screened = (self.screened[0] + (not trusted), self.screened[1] + 1)
            if self._listener:
                self._listener(ready, ratio, trusted)
            if isinstance(ready.event, Pause):
                self._pauses.popleft()
            decision = self._selector.hear(ready.event, ready.time, ratio if trusted else None, ready.epoch)
            if decision and not self._paused_by(decision.time):
                decisions.append(decision)
        return decisions

    def _paused_by(self, time: float) -> bool:
        """Whether a pause began while the last epochs were arriving. The task then repeats the trial."""
        return bool(self._pauses) and self._pauses[0] <= time
