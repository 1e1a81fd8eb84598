"""Cuts the window of each cue out of a stream. Training and live use both go through here."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.core.chunk import Chunk, nearest_sample
from bci_rt.core.events import PAUSE, Marker
from bci_rt.dsp.guard import Hold
from bci_rt.dsp.ring import Ring
from bci_rt.framework.run import Run
from bci_rt.imagery.methods import Recipe, Stage

_SETTLING_SECONDS = 0.5
_LATE_SECONDS = 10.0
"""How long after its window a cue may still be handed over."""
_BLOCK = 256


@dataclass(frozen=True)
class Trial:
    """A cue whose window has passed.

    Attributes:
        end: the number of the sample after the window.
        time: of the window's last sample.
        rows: the stage's output in the window, valid until the next trial is asked for; None if any was bad.
    """

    cue: str
    end: int
    time: float
    rows: np.ndarray | None


class Windows:
    """Mixes the channels, runs a stage, and keeps enough of its output for the cues that wait."""

    def __init__(
        self,
        stage: Callable[[int], Stage],
        mixing: np.ndarray,
        rate: float,
        window: tuple[float, float],
        cues: Collection[str],
    ) -> None:
        self._mixing = None if np.array_equal(mixing, np.eye(len(mixing))) else np.array(mixing, order="C")
        self._offset = np.zeros(mixing.shape[1])
        self._stage = stage(len(mixing))
        self._rate, self._window, self._cues = rate, window, cues
        self._length = round((window[1] - window[0]) * rate)
        capacity = self._length + round((window[1] + _LATE_SECONDS) * rate) + _BLOCK
        self.blank = stage(len(mixing))(np.ones((self._length, len(mixing))))
        """A window of no EEG at all, to try estimators on. Making it also loads the compiled kernels."""
        self._rows = Ring(capacity, self.blank.shape[1:])
        self._times, self._bad = Ring(capacity), Ring(capacity, dtype=bool)
        self._settling = Hold(round(_SETTLING_SECONDS * rate))
        self._waiting: deque[Marker] = deque()

    @property
    def end(self) -> int:
        """Samples so far."""
        return self._rows.end

    def mark(self, marker: Marker) -> None:
        if marker.kind == "cue" and marker.details in self._cues:
            self._waiting.append(marker)
        elif marker.kind == PAUSE:
            self._waiting = deque(c for c in self._waiting if not 0 <= marker.time - c.time < self._window[1])

    def push(self, chunk: Chunk) -> Iterator[Trial]:
        yield from self.due()
        for block in chunk.blocks(_BLOCK):
            if not self.end:  # a run cut from a longer one begins with a step, which would ring
                self._offset = block.data[0].astype(float)
            x = np.subtract(block.data, self._offset, order="C")
            if self._mixing is not None:  # unlike BLAS, einsum rounds alike for any number of samples
                x = np.einsum("sc,kc->sk", x, self._mixing)
            self._rows.write(self._stage(x))
            self._times.write(block.times)
            self._bad.write(self._settling(block.bad))
            yield from self.due()

    def due(self) -> Iterator[Trial]:
        while self._waiting:
            times = self._times.last(self._times.capacity)
            opens = self._waiting[0].time + self._window[0]
            first = int(nearest_sample(times, opens, self._rate))
            if first + self._length > len(times):
                return
            end = self._times.start + first + self._length
            rows = self.ending(end) if times[first] - opens < _SETTLING_SECONDS else None
            yield Trial(self._waiting.popleft().details, end, float(times[first + self._length - 1]), rows)

    def ending(self, end: int) -> np.ndarray | None:
        """The window before sample number `end`, if it is held and good."""
        start = end - self._length
        if start < self._rows.start or self._bad.read(start, end).any():
            return None
        return self._rows.read(start, end)


def gather(
    runs: Sequence[Run],
    recipe: Recipe,
    mixing: np.ndarray,
    stage: Callable[[int], Stage],
    view: Callable[[np.ndarray], np.ndarray],
) -> tuple[np.ndarray, np.ndarray, int]:
    """The view of every good trial, its class's index, and the number of bad trials."""
    views, codes, bad = [], [], 0
    for run in runs:
        windows = Windows(stage, mixing, run.rate, recipe.window, recipe.meanings)
        for marker in run.markers:
            windows.mark(marker)
        for trial in windows.push(run.eeg):
            if trial.rows is None:
                bad += 1
            else:
                views.append(view(trial.rows))
                codes.append(recipe.classes.index(recipe.meanings[trial.cue]))
    return np.array(views), np.array(codes, int), bad
