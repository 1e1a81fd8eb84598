"""The signal processor: from the ring buffer, through conditioning and the decoders, to decisions."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.acquisition.buffer import Cursor
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Event, Pause, Resume, read
from bci_rt.framework.conditioning import Conditioner
from bci_rt.session.calibration import LoadedCalibration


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

    The first of the `pipelines` is the paradigm's own.
    """

    def __init__(
        self,
        cursor: Cursor,
        amplifier: Amplifier,
        calibrations: Sequence[LoadedCalibration],
        marked: Callable[[Marker], None],
        decided: Callable[[Decision], None],
    ) -> None:
        self.cursor = cursor
        self.until = -float("inf")
        """Time of the newest sample processed."""
        self._amplifier, self._marked, self._decided = amplifier, marked, decided
        self.pipelines = [Pipeline(each, amplifier.signal) for each in calibrations]
        self._lock = threading.RLock()
        self._last_marker = -float("inf")
        self._paused = False

    @property
    def evidence(self) -> dict[str, float] | None:
        return self.pipelines[0].decoder.evidence if self.pipelines else None

    def mark(self, text: str, time: float, ahead: bool = False) -> Marker:
        """A marker that changes how samples are treated goes `ahead` of all still to be processed."""
        with self._lock:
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
        with self._lock:
            pipeline.begin(self.mark(event.text, time, ahead=True).time, self._paused)
            self.pipelines[index] = pipeline

    def process(self) -> bool:
        """Take what the buffer holds; False if that was nothing."""
        with self._lock:
            block = self.cursor.read()
            if not len(block.times):
                return False
            chunk = self._amplifier.scale(block)
            for pipeline in self.pipelines:
                for decision in pipeline.push(chunk):
                    self._decided(decision)
            self.until = float(block.times[-1])
        return True

    def finish(self) -> None:
        """The data has come to its natural end."""
        with self._lock:
            for pipeline in self.pipelines:
                for decision in pipeline.decoder.finish():
                    self._decided(decision)
