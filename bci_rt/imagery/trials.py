"""Cuts the window of each cue out of a stream. Training and live use both go through here."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.core.chunk import Chunk, nearest_sample
from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, Pause
from bci_rt.dsp.guard import Settling
from bci_rt.dsp.ring import Ring
from bci_rt.framework.run import Run
from bci_rt.imagery.specification import Specification

_SETTLING_SECONDS = 0.5
"""For this long after a bad sample the filters still ring."""
_LATE_SECONDS = 10.0
"""How long after its window a cue's marker may still arrive."""
_BLOCK = 256


@dataclass(frozen=True)
class Trial:
    """A cue whose window has passed.

    Attributes:
        end: the number of the first sample after the window.
        time: of the window's last sample, in seconds.
        window: the stage's output, (samples, ...); None if any sample was bad. It is valid only until
            the next trial is asked for.
    """

    cue: str
    end: int
    time: float
    window: np.ndarray | None


class Epocher:
    """Mixes the channels, runs a decoder's stage, and keeps enough of its output for the cues that wait.

    Args:
        mixing: (sources, channels).
        cues: the names of the cues that begin a trial.
    """

    def __init__(self, specification: Specification, mixing: np.ndarray, cues: Collection[str]) -> None:
        stage, rate, window = specification.stage, specification.rate, specification.window
        self._mixing = None if np.array_equal(mixing, np.eye(len(mixing))) else np.array(mixing, order="C")
        self._offset = np.zeros(mixing.shape[1])
        self._stage = stage(len(mixing))
        self._rate, self._window, self._cues = rate, window, cues
        self.length = round((window[1] - window[0]) * rate)
        """Samples in a window."""
        capacity = self.length + round((window[1] + _LATE_SECONDS) * rate) + _BLOCK
        self.blank = stage(len(mixing))(np.ones((self.length, len(mixing))))
        """A window of no EEG at all, to try estimators on. Making it also loads the compiled kernels."""
        self._output = Ring(capacity, self.blank.shape[1:])
        self._times, self._bad = Ring(capacity), Ring(capacity, dtype=bool)
        self._settling = Settling(round(_SETTLING_SECONDS * rate))
        self._waiting: deque[tuple[float, str]] = deque()
        self._next_end: int | None = None

    @property
    def end(self) -> int:
        """The number of samples so far."""
        return self._output.end

    def mark(self, marker: Marker) -> None:
        """A cue begins a trial, and a pause before the end of its window voids it."""
        if (cue := Cue.of(marker)) and cue.name in self._cues:
            self._waiting.append((marker.time, cue.name))
        elif Pause.of(marker):
            self._waiting = deque(c for c in self._waiting if not 0 <= marker.time - c[0] < self._window[1])
            self._next_end = None

    def push(self, chunk: Chunk) -> Iterator[Trial]:
        """Take conditioned EEG, and give the trials that it completes."""
        yield from self.completed()
        for block in chunk.blocks(_BLOCK):
            if not self.end:  # a run cut from a longer one begins with a step, which would ring
                self._offset = block.data[0].astype(float)
            x = np.subtract(block.data, self._offset, order="C")
            if self._mixing is not None:  # unlike BLAS, einsum rounds alike for any number of samples
                x = np.einsum("sc,kc->sk", x, self._mixing)
            self._output.write(self._stage(x))
            self._times.write(block.times)
            self._bad.write(self._settling(block.bad))
            yield from self.completed()

    def completed(self) -> Iterator[Trial]:
        """The trials whose windows have passed, each once."""
        while (end := self._window_end()) is not None and end <= self.end:
            (cued, cue), self._next_end = self._waiting.popleft(), None
            times = self._times.read(end - self.length, end)
            in_time = times[0] - cued - self._window[0] < _SETTLING_SECONDS
            yield Trial(cue, end, float(times[-1]), self.read(end - self.length, end) if in_time else None)

    def _window_end(self) -> int | None:
        """The number of the first sample after the next trial's window, once that window has opened."""
        if self._next_end is None and (first := self._sample_after_cue(self._window[0])) is not None:
            self._next_end = first + self.length
        return self._next_end

    def open_cue(self) -> int | None:
        """The number of the sample at which the trial under way was cued."""
        return self._sample_after_cue(0)

    def _sample_after_cue(self, seconds: float) -> int | None:
        if not self._waiting:
            return None
        times = self._times.last(self._times.capacity)
        index = int(nearest_sample(times, self._waiting[0][0] + seconds, self._rate))
        return self._times.start + index if index < len(times) else None

    def read(self, start: int, end: int) -> np.ndarray | None:
        """The stage's output from sample number `start` up to `end`; None if any is bad or not held."""
        if start < self._output.start or self._bad.read(start, end).any():
            return None
        return self._output.read(start, end)


def good_trials(
    runs: Sequence[Run],
    specification: Specification,
    mixing: np.ndarray,
    features: Callable[[np.ndarray], np.ndarray],
) -> tuple[np.ndarray, np.ndarray, int]:
    """Their features (trials, ...), the indices of their classes (trials,), and the number of bad trials."""
    found, labels, bad = [], [], 0
    for run in runs:
        epocher = Epocher(specification, mixing, specification.meanings)
        for marker in run.markers:
            epocher.mark(marker)
        for trial in epocher.push(run.eeg):
            if trial.window is None:
                bad += 1
            else:
                found.append(features(trial.window))
                labels.append(specification.classes.index(specification.meanings[trial.cue]))
    return np.array(found), np.array(labels, int), bad
