"""Things that go wrong with amplifiers, to be switched on in the simulator."""

import math
import re
from dataclasses import dataclass

import numpy as np

from bci_rt.core.errors import BciError, choices
from bci_rt.dsp.filters import Filter, butterworth

FAULTS = {
    "die": "the outlet goes, and a new one comes",
    "silent": "the outlet stays but sends nothing",
    "gap": "samples are lost",
    "nan": "every channel is NaN",
    "zeros": "every channel is 0",
    "lead-off": "one channel sits at the rail",
    "flat": "one channel stops changing",
    "mains": "one channel picks up mains hum",
    "noise": "one channel picks up white noise",
    "hum": "every channel picks up mains hum",
    "muscle": "a burst of muscle noise",
    "tremor": "every channel picks up bursts of tremor",
    "cap-off": "the leads float: drift and hum in place of EEG, neither flat nor railed",
    "jump": "the stamps jump ahead by 200,000 s, for good",
    "jump-back": "the stamps jump back by 100 s, for good",
    "scale": "all values are 4.5 times too large, for good",
    "wrong-rate": "the true rate is 55% of the declared one, throughout",
    "twin": "a second stream has the same name, throughout",
}
OF_ONE_CHANNEL = ("lead-off", "flat", "mains", "noise")
_SIZES = {"mains": 150.0, "noise": 400.0, "hum": 900.0, "muscle": 60.0, "tremor": 40.0, "cap-off": 60.0}
"""The µV of those faults that have a size, unless another is given."""
_NUMBER = r"(\d+(?:\.\d+)?)"
_FORM = re.compile(rf"([a-z-]+)(?::(\w+))?(?:={_NUMBER})?(?:@{_NUMBER}(?:\+{_NUMBER})?)?")
_BURST_SECONDS = 2.0


@dataclass(frozen=True)
class Fault:
    """It lasts from `start` to `end`, in seconds since the simulator began. Its `size` is in µV."""

    name: str
    start: float = 0.0
    end: float = math.inf
    channel: str = "Cz"
    size: float = 0.0

    def during(self, seconds: np.ndarray) -> np.ndarray:
        return (seconds >= self.start) & (seconds < self.end)


def parse_fault(text: str) -> Fault:
    """Read `NAME[:CHANNEL][=MICROVOLTS][@START[+SECONDS]]`, such as `noise:Pz=40@30+5`."""
    match = _FORM.fullmatch(text.strip())
    if not match:
        raise BciError(
            f"'{text}' is no fault. Write NAME[:CHANNEL][=MICROVOLTS][@START[+SECONDS]], such as "
            "lead-off:Pz@30+5."
        )
    name, channel, size, start, seconds = match.groups()
    if name not in FAULTS:
        raise BciError(f"There is no fault named '{name}'. {choices(name, FAULTS)}")
    if size and name not in _SIZES:
        raise BciError(f"The fault {name} has no size. These have one: {', '.join(_SIZES)}.")
    begins = float(start or 0)
    length = float(seconds or (0.3 if name == "gap" else math.inf))
    return Fault(name, begins, begins + length, channel or "Cz", float(size or _SIZES.get(name, 0)))


class Tremor:
    """Bursts of 2 s, at 4.5 to 6 Hz with four harmonics, that begin 6 to 20 s apart. The first comes at once.

    Each call gives the next (samples, channels). The channels' gains have unit variance.
    """

    def __init__(self, channels: int, rng: np.random.Generator) -> None:
        self._rng, self._gains = rng, rng.standard_normal(channels)
        self._onset, self._hertz = -math.inf, 0.0

    def __call__(self, times: np.ndarray) -> np.ndarray:
        if times[0] > self._onset + _BURST_SECONDS:
            self._onset = max(times[0], self._onset + self._rng.uniform(6, 20))
            self._hertz = self._rng.uniform(4.5, 6)
        since = np.clip(times - self._onset, 0, _BURST_SECONDS)
        wave = sum(np.sin(2 * np.pi * self._hertz * harmonic * since) / harmonic for harmonic in range(1, 6))
        return np.outer(wave * np.sin(np.pi * since / _BURST_SECONDS), self._gains)


class Floating:
    """What leads pick up when they touch no skin: each its own drift, of unit variance, and mains hum."""

    def __init__(self, channels: int, rate: float, rng: np.random.Generator) -> None:
        self._rng, self._hums = rng, rng.uniform(0.8, 2.5, channels)
        self._drift = Filter(butterworth(0, 1.5, 1, rate), channels)
        self._gain = math.sqrt(rate / (1.5 * math.pi))

    def __call__(self, times: np.ndarray) -> np.ndarray:
        drift = self._gain * self._drift(self._rng.standard_normal((len(times), len(self._hums))))
        return drift + np.outer(np.sin(100 * np.pi * times), self._hums)
