"""The speller's decoder: epochs, scores, selections."""

from collections import deque
from collections.abc import Callable, Iterable

from bci_rt.core.chunk import Chunk
from bci_rt.core.events import PAUSE, Decision, Marker
from bci_rt.framework.decoder import Model
from bci_rt.speller.epochs import Due, Epocher, Shape
from bci_rt.speller.scorer import is_artefact, score
from bci_rt.speller.selector import Selector
from bci_rt.speller.settings import SpellerSettings

Listener = Callable[[Marker, float | None], None]


class SpellerDecoder:
    """`listener` hears every marker in turn, with the log likelihood ratio of a flash that has an epoch."""

    def __init__(self, model: Model, settings: SpellerSettings, listener: Listener | None = None) -> None:
        self._arrays = model.arrays
        self._epocher = Epocher(Shape(**model.parameters["shape"]), len(model.channels), model.rate)
        self._selector = Selector(settings)
        self._listener = listener
        self._pauses: deque[float] = deque()
        self.evidence = self._selector.posterior

    def mark(self, marker: Marker) -> None:
        self._epocher.mark(marker)
        if marker.kind == PAUSE:
            self._pauses.append(marker.time)

    def push(self, chunk: Chunk) -> list[Decision]:
        return self._select(self._epocher.push(chunk))

    def finish(self) -> list[Decision]:
        decisions = self._select(self._epocher.finish())
        return decisions + [last for last in [self._selector.close()] if last]

    def _select(self, dues: Iterable[Due]) -> list[Decision]:
        decisions = []
        for due in dues:
            ratio, trusted = None, False
            if due.epoch is not None:
                slope, intercept = self._arrays["likelihood"]
                ratio = float(slope * score(self._arrays, due.epoch[None])[0] + intercept)
                trusted = not due.bad and not is_artefact(due.epoch, self._arrays["deviation"])
            if self._listener:
                self._listener(due.marker, ratio)
            if due.marker.kind == PAUSE:
                self._pauses.popleft()
            decision = self._selector.hear(due.marker, due.time, ratio if trusted else None)
            if decision and not (
                self._pauses and self._pauses[0] <= decision.time
            ):  # the task repeats that trial
                decisions.append(decision)
        self.evidence = self._selector.posterior
        return decisions
