"""Whether each channel carries EEG."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import welch

NOISY = 60.0
"""µV RMS between 2 and 40 Hz."""
MAINS = 30.0
"""µV RMS within 2 Hz of 50 or 60 Hz: both are tried, so that a wrong profile hides no hum."""
FLAT = 0.2
OUTLYING = 10.0
"""dB above the median channel, at most frequencies of a band, from which a channel counts as noisy."""

REMEDIES = {
    "flat": "no signal: check that the lead is plugged in and the link is good",
    "railed": "at the amplifier's limit: the electrode has come off",
    "mains": "mains hum: add gel, check the ground, move power cables away",
    "noisy": "large noise: add gel, and ask the participant to relax jaw and neck",
    "good": "",
}


@dataclass(frozen=True)
class Quality:
    """`state` is flat, railed, mains, noisy or good; amplitudes are µV RMS."""

    label: str
    state: str
    amplitude: float
    hum: float

    @property
    def faulty(self) -> bool:
        """Whether it carries no EEG at all."""
        return self.state in ("flat", "railed")


def lifeless(data: np.ndarray) -> np.ndarray:
    """For each channel of (samples, channels), whether most of it is missing or never changes."""
    with np.errstate(invalid="ignore"):
        alive = np.abs(np.diff(data, axis=0)) > 0
    return alive.mean(axis=0) < 0.2 if len(alive) else np.zeros(data.shape[1], dtype=bool)


def spectrum(data: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies and µV²/Hz, (frequencies, channels). Missing samples take their channel's mean."""
    finite = np.isfinite(data)
    mean = np.where(finite, data, 0).sum(axis=0, dtype=float) / np.maximum(finite.sum(axis=0), 1)
    mended = np.where(finite, data, mean) - mean
    return welch(
        mended, rate, nperseg=min(len(data), round(rate)), detrend="linear", average="median", axis=0
    )


def band_amplitude(frequencies: np.ndarray, power: np.ndarray, low: float, high: float) -> np.ndarray:
    inside = (frequencies >= low) & (frequencies <= high)
    return np.sqrt(power[inside].sum(axis=0) * frequencies[1])


def outlying(frequencies: np.ndarray, power: np.ndarray, alive: np.ndarray) -> np.ndarray:
    """Which channels of `power`, (frequencies, channels), lie far above the `alive` ones.

    The median over each band keeps a strong alpha peak from counting. It takes four channels to judge.
    """
    if alive.sum() < 4:
        return np.zeros(len(alive), dtype=bool)
    decibels = 10 * np.log10(np.maximum(power, 1e-12))
    excess = decibels - np.median(decibels[:, alive], axis=1, keepdims=True)
    bands = [(frequencies >= low) & (frequencies <= high) for low, high in ((2, 20), (20, 40))]
    far = [np.median(excess[band], axis=0) > OUTLYING for band in bands if band.any()]
    return np.any(far, axis=0) & alive


def assess(
    data: np.ndarray, labels: list[str], rate: float, rail: float | None = None, unreferenced: bool = False
) -> list[Quality]:
    """The state of each channel over a few seconds of unfiltered µV.

    The noise and hum of `unreferenced` voltages are judged against their median.
    """
    if unreferenced:
        centred = np.nan_to_num(data - data[:1])
        referenced = assess(centred - np.median(centred, axis=1, keepdims=True), labels, rate)
        pairs = zip(assess(data, labels, rate, rail), referenced, strict=True)
        return [raw if raw.faulty else other for raw, other in pairs]
    frequencies, power = spectrum(data, rate)
    amplitude = band_amplitude(frequencies, power, 2, 40)
    hum = np.max([band_amplitude(frequencies, power, f - 2, f + 2) for f in (50, 60)], axis=0)
    size = np.abs(np.nan_to_num(data))
    dead = lifeless(data) | (amplitude < FLAT)
    railed = (size >= 0.98 * rail).mean(axis=0) > 0.1 if rail else dead & (np.median(size, axis=0) > 1000)
    noisy = (amplitude > NOISY) | outlying(frequencies, power, ~dead)
    states = np.select([railed, dead, noisy, hum > MAINS], ["railed", "flat", "noisy", "mains"], "good")
    return [
        Quality(*row) for row in zip(labels, states.tolist(), amplitude.tolist(), hum.tolist(), strict=True)
    ]


def typical_amplitude(data: np.ndarray, rate: float) -> float:
    """A stream's scale: its median channel's amplitude at 8 to 30 Hz, which blinks and drift leave alone."""
    return float(np.median(band_amplitude(*spectrum(data, rate), 8, 30)))
