"""The speller's decoder: it cuts epochs, scores them, selects keys, and learns."""

from collections import deque
from collections.abc import Callable, Iterable
from math import inf

from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Flash, Pause
from bci_rt.framework.decoder import Model
from bci_rt.speller.decoding.epochs import Epocher, EpochFormat, ReadyEvent
from bci_rt.speller.decoding.learner import ScorerLearner
from bci_rt.speller.markers import LEARNING, Attempt, Stage
from bci_rt.speller.settings import SpellerSettings

Listener = Callable[[ReadyEvent, float | None, bool], None]
"""Hears each event in turn, the log likelihood ratio of a flash with an epoch, and whether it is trusted."""


class SpellerDecoder:
    """A `Decoder` and a `Learner`, whose evidence is the keys' posterior.

    Its decisions are keys, and each change in the stage of its learning.

    Attributes:
        screened: of the epochs with no bad sample, the number that were artefacts, and the number of all.
    """

    def __init__(self, model: Model, settings: SpellerSettings, listener: Listener | None = None) -> None:
        self._learner = ScorerLearner(model, settings)
        self._selector = self._learner.selector
        self._epocher = Epocher(EpochFormat(**model.parameters["shape"]), len(model.channels), model.rate)
        self._listener = listener
        self._pauses: deque[float] = deque()
        self._waiting: deque[ReadyEvent] = deque()
        self._time, self._stage = -inf, Stage.READY
        self.screened = (0, 0)

    @property
    def evidence(self) -> dict[str, float]:
        return self._selector.posterior

    def mark(self, marker: Marker) -> None:
        self._epocher.mark(marker)
        if Pause.of(marker):
            self._pauses.append(marker.time)

    def push(self, chunk: Chunk) -> list[Decision]:
        return self._select(self._epocher.push(chunk), chunk.times[-1]) if len(chunk) else []

    def finish(self) -> list[Decision]:
        decisions = self._select(self._epocher.finish(), inf)
        last = self._selector.close()
        return [*decisions, last] if last else decisions

    def snapshot(self) -> Callable[[], Model | None]:
        return self._learner.snapshot()

    def hear(self, ready: ReadyEvent) -> list[Decision]:
        """The decisions that one event brings."""
        learner, selector, event = self._learner, self._selector, ready.event
        time = self._time = max(self._time, ready.time)
        if isinstance(event, Attempt):
            learner.take_fit(ready.time)
        finding = learner.take_finding(ready.time) if isinstance(event, Flash) else None
        ratio, trusted = self._score(ready)
        if self._listener:
            self._listener(ready, ratio, trusted)
        key = selector.hear(event, ready.time, ratio if trusted else None, ready.epoch)
        if finding:
            key = key or selector.weigh(finding.belief)
        if key:
            learner.typed(key.value)
        if isinstance(event, Flash) and ready.epoch is not None and not ready.bad:
            learner.see(event.keys, ready.epoch, ratio, time)
        elif not isinstance(event, Flash) and selector.searchable is None:
            learner.end_attempt(time)
        changes = [] if learner.stage is self._stage else [Decision(time, LEARNING, learner.stage.value, 1.0)]
        self._stage = learner.stage
        return [*changes, key] if key else changes

    def _score(self, ready: ReadyEvent) -> tuple[float | None, bool]:
        """An epoch's log likelihood ratio, and whether its EEG can be trusted."""
        scorer = self._learner.scorer
        if ready.epoch is None or scorer is None:
            return None, False
        trusted = not ready.bad and not scorer.is_artefact(ready.epoch)
        if not ready.bad:
            self.screened = (self.screened[0] + (not trusted), self.screened[1] + 1)
        return scorer.log_ratio(ready.epoch), trusted

    def _select(self, events: Iterable[ReadyEvent], newest: float) -> list[Decision]:
        """Live, events wait in a queue for learning that is late, so that the acquisition never does."""
        decisions = self._catch_up(newest)
        for ready in events:
            self._waiting.append(ready)
            decisions += self._catch_up(newest)
        return decisions

    def _catch_up(self, newest: float) -> list[Decision]:
        decisions: list[Decision] = []
        while self._waiting and not self._learner.late(self._waiting[0], newest):
            ready = self._waiting.popleft()
            if isinstance(ready.event, Pause):
                self._pauses.popleft()
            decisions += [
                made for made in self.hear(ready) if made.kind == LEARNING or not self._paused_by(made.time)
            ]
        return decisions

    def _paused_by(self, time: float) -> bool:
        """Whether a pause began while the last epochs were arriving. The task then repeats the trial."""
        return bool(self._pauses) and self._pauses[0] <= time
