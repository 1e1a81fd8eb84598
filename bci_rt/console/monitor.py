"""What the signal tab shows, made ready on a thread of its own."""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bci_rt.acquisition import lsl
from bci_rt.acquisition.amplifier import PROBE_SECONDS, Feed
from bci_rt.acquisition.quality import Baseline, Quality, spectrum
from bci_rt.console.wording import in_words
from bci_rt.core.worker import start_worker
from bci_rt.diagnostics.signal import signal_quality, watching
from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.dsp.guard import Guard
from bci_rt.dsp.ring import Ring
from bci_rt.options import Options
from bci_rt.recordings.export.to_mne import scalp_places
from bci_rt.session.preflight import judge_leads

SECONDS = 5
_BEAT = 0.1
_POINTS_A_SECOND = 125


@dataclass(frozen=True)
class Traces:
    """(points, EEG channels) of µV from 1 to 40 Hz, at `seconds` before now."""

    seconds: np.ndarray
    microvolts: np.ndarray


@dataclass(frozen=True)
class Assessment:
    """`quality` is what `bci-rt check` gives; `decibels` is (hertz, EEG channels).

    `leads` are judged as a session would judge them. There are none while the stream is silent.
    """

    quality: dict[str, Any]
    leads: list[Quality]
    places: dict[str, tuple[float, float]]
    hertz: np.ndarray
    decibels: np.ndarray


class Monitor:
    """Keeps trying until it is closed. While not `wanted` it only listens."""

    def __init__(self, options: Options) -> None:
        self.traces: Traces | None = None
        self.assessment: Assessment | None = None
        self.message = "Listening to the stream…"
        self.failed = False
        """Whether `message` says why the last attempt failed."""
        self.wanted = True
        self.baseline: Baseline | None = None
        """The usual levels of the leads in a calibration."""
        self._options, self._stop = replace(options, stream_wait=15), threading.Event()
        self._thread = start_worker("monitor", self._run, self._failed)

    def close(self, wait: float = 0.0) -> None:
        self._stop.set()
        self._thread.join(wait)

    def _failed(self, error: Exception) -> None:
        self.message, self.traces, self.assessment = in_words(error), None, None
        self.failed = True

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                with watching(self._options, self._failed) as feed:
                    self._follow(feed)
            except Exception as error:
                self._failed(error)
                self._stop.wait(2)

    def _follow(self, feed: Feed) -> None:
        signal, amplifier = feed.amplifier.signal, feed.amplifier
        eeg, rate = np.array(signal.kinds) == "eeg", signal.rate
        count, step = int(eeg.sum()), max(1, int(rate / _POINTS_A_SECOND))
        places = scalp_places(signal.of_kind("eeg"))
        guard, band = Guard(count, rate, np.inf), Filter(butterworth(1, 40, 4, rate), count)
        ring, cursor = Ring(round(SECONDS * rate), (count,), np.float32), feed.buffer.cursor(0)
        self.message, assess_at = " ".join(amplifier.notes), 0.0
        self.failed = False
        while not self._stop.wait(_BEAT):
            chunk = amplifier.scale(cursor.read())
            passed = band(guard(chunk.data[:, eeg], chunk.bad)[0])
            ring.write(
                passed if signal.reference == "none" else passed - np.median(passed, axis=1, keepdims=True)
            )
            if not self.wanted:
                continue
            points = ring.last(ring.capacity)[-ring.start % step :: step].copy()
            self.traces = Traces((np.arange(len(points)) - len(points)) * step / rate, points)
            if time.monotonic() > assess_at:
                assess_at = time.monotonic() + 1
                hertz, power = spectrum(feed.last(SECONDS).data[:, eeg], rate)
                shown = (hertz >= 1) & (hertz <= min(70, 0.48 * rate))
                decibels = 10 * np.log10(np.maximum(power[shown], 1e-4))
                silent = feed.silent(lsl.local_clock())
                leads = [] if silent else judge_leads(feed.last(PROBE_SECONDS), amplifier, self.baseline)
                self.assessment = Assessment(signal_quality(feed), leads, places, hertz[shown], decibels)
