"""A simulated amplifier on a simulated participant's head, on any clock."""

import secrets
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bci_rt.acquisition.description import SIMULATED
from bci_rt.acquisition.lsl import stream_info
from bci_rt.core.channels import find
from bci_rt.core.errors import BciError, choices
from bci_rt.core.events import Marker
from bci_rt.core.markers import Patch
from bci_rt.physiology.brain import Person
from bci_rt.simulation.connectors import CONNECTORS, Connector
from bci_rt.simulation.faults import OF_ONE_CHANNEL, Fault, Floating, Tremor
from bci_rt.simulation.participant import Participant

PHOTODIODE = "Photodiode"
_TRANSIT = 0.02
"""From the last sample of a chunk to its sending."""
_DTYPES = {"float32": np.float32, "int16": np.int16}
_ORDER = {"cap-off": 0, "scale": 0, "lead-off": 2, "flat": 2, "zeros": 3, "nan": 3}
"""A fault overrides those that come earlier in this order. Those that only add to the signal are at 1."""


@dataclass(frozen=True)
class Delivery:
    """One chunk: when it is sent, with the `truth` about when its samples were taken."""

    values: np.ndarray
    stamps: np.ndarray
    sent: float
    truth: np.ndarray


def connector_named(name: str) -> Connector:
    if name not in CONNECTORS:
        raise BciError(f"The simulator cannot imitate '{name}'. {choices(name, CONNECTORS)}")
    return CONNECTORS[name]


class Device:
    """With `photodiode`, one more column sees the timing test's patch that many seconds after its marker.

    `faults` may be changed while it runs.
    """

    def __init__(
        self,
        connector: Connector,
        person: Person,
        start: float,
        faults: Sequence[Fault] = (),
        photodiode: float | None = None,
    ) -> None:
        if photodiode is not None:
            connector = replace(connector, after=(*connector.after, PHOTODIODE))
        self.connector, self.faults = connector, list(faults)
        self._start, self._light_delay = start, photodiode or 0.0
        for fault in faults:
            if fault.name in OF_ONE_CHANNEL and find(fault.channel, connector.sites) is None:
                raise BciError(
                    f"This cap has no {fault.channel} for the fault {fault.name}. "
                    f"{choices(fault.channel, connector.sites)}"
                )
        self._rate = connector.rate * connector.drift * (0.55 if self.has("wrong-rate") else 1)
        self.participant = Participant(person, connector.sites, self._rate)
        self._rng = np.random.default_rng(None if person.seed is None else person.seed + 1)
        self._offsets = self._rng.uniform(*connector.offset, len(connector.sites))
        self._hums = np.linspace(7 / 9, 11 / 9, len(connector.sites))
        self._tremor = Tremor(len(connector.sites), self._rng.spawn(1)[0])
        self._floating = Floating(len(connector.sites), self._rate, self._rng.spawn(1)[0])
        self._epoch = time.time() - start if connector.unix_time else 0.0
        self._lights: list[tuple[float, float]] = []
        self._made = 0
        self._sent = -np.inf
        self._plan_chunk()

    def has(self, fault: str, at: float | None = None) -> bool:
        return any(
            f.name == fault and (at is None or f.start <= at - self._start < f.end) for f in self.faults
        )

    def info(self) -> Any:
        """For a new outlet."""
        c = self.connector
        labels = [*c.before, *(c.sites if c.labels is None else c.labels), *c.after]
        if c.labels == []:
            labels = []
        extra = {"scaling_factor": f"{1 / c.per_microvolt:g}"} if c.format == "int16" else {}
        channels = [{"label": label, "type": "EEG", "unit": c.unit} | extra for label in labels]
        source = secrets.token_hex(4) if c.source_id == "random" else c.source_id
        count = len(c.before) + len(c.sites) + len(c.after)
        info = stream_info(c.name, c.type, count, c.rate, c.format, source, channels, c.wrapped)
        info.desc().append_child_value(SIMULATED, "true")
        return info

    def see(self, marker: Marker) -> None:
        self.participant.see(marker)
        if patch := Patch.of(marker):
            self._lights = [
                *self._lights[-8:],
                (marker.time + self._light_delay, float(patch.lit)),
            ]

    def _plan_chunk(self) -> None:
        c = self.connector
        self._size = int(self._rng.integers(c.chunk[0], c.chunk[1] + 1))
        last = self._start + (self._made + self._size - 1) / self._rate
        self.due = self._sent = max(self._sent, last + _TRANSIT + self._rng.exponential(c.jitter))
        """When the next chunk is sent."""

    def advance(self, now: float) -> Iterator[Delivery]:
        """The chunks that are due by `now`."""
        while self.due <= now:
            truth, sent = self._start + (self._made + np.arange(self._size)) / self._rate, self.due
            values = self._values(truth)
            self._made += self._size
            self._plan_chunk()
            kept = ~(self._during("gap", truth) | self._during("silent", truth) | self._during("die", truth))
            if kept.any():
                yield Delivery(values[kept], self._stamps(truth, sent)[kept], sent, truth[kept])

    def _during(self, name: str, times: np.ndarray) -> np.ndarray:
        active = np.zeros(len(times), dtype=bool)
        for fault in self.faults:
            if fault.name == name:
                active |= fault.during(times - self._start)
        return active

    def _stamps(self, truth: np.ndarray, sent: float) -> np.ndarray:
        c, back = self.connector, np.arange(len(truth))[::-1]
        stamps = {"exact": truth, "backdated": sent - back / c.rate, "arrival": sent - back * 2e-6}[c.stamps]
        return (
            stamps
            + self._epoch
            + 200_000 * self._during("jump", truth)
            - 100 * self._during("jump-back", truth)
        )

    def _values(self, times: np.ndarray) -> np.ndarray:
        c = self.connector
        eeg, eog = self.participant(times)
        if c.common_mode:
            eeg += c.common_mode * self._rng.standard_normal((len(times), 1))
        for fault in sorted(self.faults, key=lambda fault: _ORDER.get(fault.name, 1)):
            if (during := fault.during(times - self._start)).any():
                eeg[during] = self._spoiled(eeg[during], times[during], fault)
        eeg += self._offsets
        others = [[self._other(label, times, eog) for label in labels] for labels in (c.before, c.after)]
        values = np.column_stack([*others[0], eeg * c.per_microvolt, *others[1]])
        return (values if c.format == "float32" else values.round()).astype(_DTYPES[c.format])

    def _spoiled(self, eeg: np.ndarray, times: np.ndarray, fault: Fault) -> np.ndarray:
        """The (samples, sites) of µV under a fault, before the electrodes' offsets are added."""
        column = find(fault.channel, self.connector.sites)
        match fault.name:
            case "scale":
                eeg *= 4.5
            case "cap-off":
                eeg = fault.size * self._floating(times)
            case "muscle":
                eeg += fault.size * self._rng.standard_normal(eeg.shape)
            case "tremor":
                eeg += fault.size * self._tremor(times)
            case "hum":
                eeg += fault.size * np.outer(np.sin(2 * np.pi * 50.03 * times), self._hums)
            case "mains":
                eeg[:, column] += fault.size * np.sin(100 * np.pi * times)
            case "noise":
                eeg[:, column] += fault.size * self._rng.standard_normal(len(times))
            case "lead-off":
                eeg[:, column] = self.connector.rail - self._offsets[column]
            case "flat":
                eeg[:, column] = 0
            case "zeros" | "nan":
                can_be_nan = fault.name == "nan" and self.connector.format == "float32"
                eeg[:] = np.nan if can_be_nan else -self._offsets
        return eeg

    def _other(self, label: str, times: np.ndarray, eog: np.ndarray) -> np.ndarray:
        if label == "EOG":
            return eog
        if "Counter" in label:
            return self._made + np.arange(len(times))
        if label == "Timestamp":
            return times
        if label == PHOTODIODE:
            light = np.zeros(len(times))
            for at, level in self._lights:
                light += (level - light) * np.clip((times - at) * self._rate + 0.5, 0, 1)
            return 2000 * light + 5 * self._rng.standard_normal(len(times))
        if label.startswith(("ACC", "GYR", "AUX", "EX", "X", "Right")):
            return self._rng.standard_normal(len(times))
        return np.zeros(len(times))
