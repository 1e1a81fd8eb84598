"""What is known of an amplifier after listening to it, and the way from its chunks into the ring buffer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bci_rt.acquisition.buffer import Block, SampleBuffer, Scale
from bci_rt.acquisition.clock import Timebase, true_rate
from bci_rt.acquisition.description import SIMULATED, Description, describe
from bci_rt.acquisition.profiles import Profile, interpret, load_profile, recognise
from bci_rt.acquisition.quality import Quality, assess
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError

PROBE_SECONDS = 2.5
_SILENCE = 1.0
"""The fewest seconds without a sample after which a stream counts as lost."""
BURST = 0.005
"""Samples that arrive less than this many seconds apart were sent together."""
_LONG_CHUNK = 0.75
_BUFFER_SECONDS = 30


class Arrival(NamedTuple):
    """A chunk as it came, and when it came. `acquisition.alignment` describes `correction` and `unix`."""

    raw: np.ndarray
    stamps: np.ndarray
    time: float
    correction: float | None = 0.0
    unix: float | None = None


@dataclass(frozen=True)
class Amplifier:
    """A stream seen through its profile.

    `probe` is its first few seconds; `scale` takes its columns to µV.
    """

    xml: str
    description: Description
    profile: Profile
    signal: Signal
    scale: Scale
    probe: Sequence[Arrival]
    notes: list[str]

    def sample(self) -> Chunk:
        """The probe in µV, on a clock of its own."""
        raw = np.concatenate([arrival.raw for arrival in self.probe])
        times = np.arange(len(raw)) / self.signal.rate
        return self.scale(Block(raw, times, times, np.zeros(len(raw), dtype=bool)))

    def quality(self, chunk: Chunk) -> list[Quality]:
        """Of each EEG channel."""
        signal = self.signal
        eeg = chunk.data[:, np.array(signal.kinds) == "eeg"]
        return assess(eeg, signal.of_kind("eeg"), signal.rate, self.profile.rail, signal.reference != "none")

    @property
    def simulated(self) -> bool:
        return f"<{SIMULATED}" in self.xml


def examine(xml: str, probe: Sequence[Arrival], hardware: str | None, workspace: Path) -> Amplifier:
    description = describe(xml)
    profile = load_profile(hardware, workspace) if hardware else recognise(description, workspace)
    rate = true_rate(np.concatenate([arrival.stamps for arrival in probe]), description.rate)
    raw = np.concatenate([arrival.raw for arrival in probe])
    reading = interpret(replace(description, rate=rate), profile, raw)
    if not reading.signal.of_kind("eeg"):
        raise BciError(f"The stream '{description.name}' has no EEG channel. Choose another stream.")
    notes = list(reading.notes)
    if rate != description.rate:
        declared = f"{description.rate:g} Hz" if description.rate else "no rate"
        notes.append(f"The stream declares {declared} and delivers {rate:g} Hz, which is used.")
    if (seconds := chunk_seconds(probe, rate)) > _LONG_CHUNK:
        notes.append(
            f"The connector sends its samples only every {seconds:.1f} s, so decisions can be that late. "
            "Set it to send smaller chunks."
        )
    return Amplifier(xml, description, profile, reading.signal, Scale(reading.scale), probe, notes)


def chunk_seconds(probe: Sequence[Arrival], rate: float) -> float:
    """The longest wait for a burst of samples that the burst made up for. A dropout does not count."""
    waits = np.diff([arrival.time for arrival in probe], prepend=probe[0].time)
    starts = np.flatnonzero(waits > BURST)
    if not len(starts):
        return 0.0
    lengths = np.add.reduceat([len(arrival.stamps) for arrival in probe], starts) / rate
    return float(np.minimum(waits[starts], lengths).max())


class Feed:
    """Times each chunk and writes it to `buffer`, which begins with the probe.

    `display_delay` is taken from the samples' times, which is the same as adding it to the markers'.

    Attributes:
        silence: seconds without a sample after which this stream counts as lost.
        gaps: how many chunks had a gap or a jump.
    """

    def __init__(self, amplifier: Amplifier, display_delay: float = 0.0) -> None:
        self.amplifier = amplifier
        rate, probe, description = amplifier.signal.rate, amplifier.probe, amplifier.description
        self.timebase = Timebase(rate, amplifier.profile.latency + display_delay, description.name)
        self.silence = max(_SILENCE, 1.5 * chunk_seconds(probe, rate) + 0.25)
        raw, stamps = np.concatenate([a.raw for a in probe]), np.concatenate([a.stamps for a in probe])
        self.buffer = SampleBuffer(
            max(round(_BUFFER_SECONDS * rate), 3 * len(raw)), description.count, raw.dtype
        )
        arrivals = np.repeat([a.time for a in probe], [len(a.stamps) for a in probe])
        times, gaps = self.timebase(stamps, arrivals, probe[-1].correction, probe[-1].unix)
        self.last_arrival, self.gaps = probe[-1].time, int(np.count_nonzero(gaps))
        gaps[0] = True
        self.buffer.write(Block(raw, stamps, times, gaps))

    @property
    def notes(self) -> list[str]:
        """What the user should know of the stream's clock so far."""
        return list(self.timebase.clock.notes)

    def silent(self, now: float) -> bool:
        return now - self.last_arrival > self.silence

    def take(self, arrival: Arrival, process: Callable[[Block], object] = lambda block: None) -> None:
        """`process` gets the block first, so that no decision waits. The block is kept even if it raises."""
        raw, stamps, time, correction, unix = arrival
        times, gaps = self.timebase(stamps, time, correction, unix)
        self.last_arrival = time
        block = Block(raw, stamps, times, gaps)
        try:
            process(block)
        finally:
            self.buffer.write(block)
        self.timebase.clock.observe(time, correction, unix)
        self.gaps += bool(np.count_nonzero(gaps))

    def last(self, seconds: float) -> Chunk:
        return self.amplifier.scale(self.buffer.last(round(seconds * self.amplifier.signal.rate)))
