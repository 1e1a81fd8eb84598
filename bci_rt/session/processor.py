"""The signal processor: from the ring buffer, through conditioning and the decoders, to decisions."""

import threading
from collections.abc import Callable, Sequence

from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.acquisition.buffer import Cursor
from bci_rt.core.events import Decision, Marker
from bci_rt.framework.conditioning import Conditioner
from bci_rt.session.preflight import Decoding


class Processor:
    """`marked` hears each marker in the decoders' order, so that a recording has that order."""

    def __init__(
        self,
        cursor: Cursor,
        amplifier: Amplifier,
        decodings: Sequence[Decoding],
        marked: Callable[[Marker], None],
        decided: Callable[[Decision], None],
    ) -> None:
        self.cursor = cursor
        self.until = -float("inf")
        """Time of the newest sample processed."""
        self._scale, self._marked, self._decided = amplifier.scale, marked, decided
        self._chains = [
            (
                Conditioner(each.montage, amplifier.signal),
                each.protocol.paradigm.decoder(each.model, each.protocol.settings),
            )
            for each in decodings
        ]
        self._lock = threading.Lock()
        self._last_marker = -float("inf")

    @property
    def evidence(self) -> dict[str, float] | None:
        return self._chains[0][1].evidence if self._chains else None

    def mark(self, text: str, time: float, ahead: bool = False) -> Marker:
        """A marker that changes how samples are treated goes `ahead` of all still to be processed."""
        with self._lock:
            self._last_marker = max(time, self._last_marker, self.until + 1e-6 if ahead else time)
            marker = Marker(self._last_marker, text)
            self._marked(marker)
            for index, (conditioner, decoder) in enumerate(self._chains):
                conditioner.mark(marker)
                if index == 0 or ahead:  # one paradigm's cues mean nothing to another
                    decoder.mark(marker)
        return marker

    def process(self) -> bool:
        """Take what the buffer holds; False if that was nothing."""
        with self._lock:
            block = self.cursor.read()
            if not len(block.times):
                return False
            chunk = self._scale(block)
            for conditioner, decoder in self._chains:
                for decision in decoder.push(conditioner(chunk)):
                    self._decided(decision)
            self.until = float(block.times[-1])
        return True

    def finish(self) -> None:
        """The data has come to its natural end."""
        with self._lock:
            for _, decoder in self._chains:
                for decision in decoder.finish():
                    self._decided(decision)
