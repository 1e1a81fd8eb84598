"""What is known of an amplifier after listening to it, and the way from its chunks into the ring buffer."""

from collections.abc import Sequence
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
_BUFFER_SECONDS = 30


class Arrival(NamedTuple):
    """A chunk as it came, when it came, and LSL's estimate of our clock less the sender's."""

    raw: np.ndarray
    stamps: np.ndarray
    time: float
    correction: float = 0.0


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
        raise BciError(f"The stream '{description.name}' has no EEG channel. Choose another with --stream.")
    notes = list(reading.notes)
    if rate != description.rate:
        notes.append(
            f"The stream declares {description.rate:g} Hz but delivers {rate:g}; going by what it delivers."
        )
    return Amplifier(xml, description, profile, reading.signal, Scale(reading.scale), probe, notes)


class Feed:
    """Times each chunk and writes it to `buffer`, which begins with the probe.

    `display_delay` is taken from the samples' times, which is the same as adding it to the markers'.
    """

    def __init__(self, amplifier: Amplifier, display_delay: float = 0.0) -> None:
        self.amplifier = amplifier
        rate = amplifier.signal.rate
        self.timebase = Timebase(rate, amplifier.profile.latency + display_delay)
        self.buffer = SampleBuffer(
            round(_BUFFER_SECONDS * rate), amplifier.description.count, amplifier.probe[0].raw.dtype
        )
        self.last_arrival = 0.0
        self.gaps = -1  # the first sample counts as one
        for arrival in amplifier.probe:
            self.take(arrival)

    def take(self, arrival: Arrival) -> None:
        times, gaps = self.timebase(arrival.stamps, arrival.time, arrival.correction)
        self.last_arrival = arrival.time
        self.buffer.write(Block(arrival.raw, arrival.stamps, times, gaps))
        self.gaps += bool(np.count_nonzero(gaps))

    def last(self, seconds: float) -> Chunk:
        return self.amplifier.scale(self.buffer.last(round(seconds * self.amplifier.signal.rate)))
