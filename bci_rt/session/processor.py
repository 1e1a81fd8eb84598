"""The signal processor: from a chunk, through conditioning and the decoders, to decisions."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.acquisition.buffer import Block
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Event, Pause, Resume, read
from bci_rt.framework.conditioning import Conditioner
from bci_rt.session.calibration import LoadedCalibration

_NO_EVIDENCE: dict[str, float] = {}


class Pipeline:
    """A conditioner and its decoder. One that replaces another takes the samples from `since` on."""

    def __init__(self, loaded: LoadedCalibration, signal: Signal) -> None:
        self.conditioner = Conditioner(loaded.preprocessing, signal)
        self.decoder = loaded.protocol.paradigm.decoder(loaded.model, loaded.protocol.settings)
        self._since: float | None = None

    def begin(self, since: float, paused: bool) -> None:
        self._since = since
        if paused:
            self.mark(Pause().at(since))

    def mark(self, marker: Marker) -> None:
        self.conditioner.mark(marker)
        self.decoder.mark(marker)

    def push(self, chunk: Chunk) -> list[Decision]:
        if self._since is not None:
            if not len(chunk := chunk[int(np.searchsorted(chunk.times, self._since)) :]):
                return []
            self._since = None
        return self.decoder.push(self.conditioner(chunk))


class Processor:
    """`marked` hears each marker in the decoders' order, so that a recording has that order.

    The first of the `pipelines` is the paradigm's own. Whoever uses a decoder must hold the `lock`.
    """

    def __init__(
        self,
        amplifier: Amplifier,
        calibrations: Sequence[LoadedCalibration],
        marked: Callable[[Marker], None],
        decided: Callable[[Decision], None],
    ) -> None:
        self.until = -float("inf")
        """Time of the newest sample processed."""
        self._amplifier, self._marked, self._decided = amplifier, marked, decided
        self.pipelines = [Pipeline(each, amplifier.signal) for each in calibrations]
        self.lock = threading.RLock()
        self._last_marker = -float("inf")
        self._paused = False
        self.evidence = self._evidence()
        """Of the paradigm's own decoder, after the newest chunk."""

    def mark(self, text: str, time: float, ahead: bool = False) -> Marker:
        """A marker that changes how samples are treated goes `ahead` of all still to be processed."""
        with self.lock:
            self._last_marker = max(time, self._last_marker, self.until + 1e-6 if ahead else time)
            marker = Marker(self._last_marker, text)
            self._marked(marker)
            if event := read(marker, (Pause, Resume)):
                self._paused = isinstance(event, Pause)
            for pipeline in self.pipelines if ahead else self.pipelines[:1]:  # cues mean nothing to another
                pipeline.mark(marker)
        return marker

    def replace(self, index: int, loaded: LoadedCalibration, event: Event, time: float) -> None:
        """Put a fresh decoder in place of one, from the marker `event` on."""
        pipeline = Pipeline(loaded, self._amplifier.signal)
        with self.lock:
            pipeline.begin(self.mark(event.text, time, ahead=True).time, self._paused)
            self.pipelines[index] = pipeline

    def restart(self, calibrations: Sequence[LoadedCalibration]) -> None:
        """Begin with fresh decoders, paused, as at the start of a recording."""
        with self.lock:
            self.pipelines = [Pipeline(each, self._amplifier.signal) for each in calibrations]
            self.mark(Pause().text, self.until, ahead=True)

    def push(self, block: Block) -> None:
        with self.lock:
            chunk = self._amplifier.scale(block)
            for pipeline in self.pipelines:
                for decision in pipeline.push(chunk):
                    self._decided(decision)
            self.until, self.evidence = float(block.times[-1]), self._evidence()

    def _evidence(self) -> dict[str, float]:
        return self.pipelines[0].decoder.evidence if self.pipelines else _NO_EVIDENCE

    def finish(self) -> None:
        """The data has come to its natural end."""
        with self.lock:
            for pipeline in self.pipelines:
                for decision in pipeline.decoder.finish():
                    self._decided(decision)
