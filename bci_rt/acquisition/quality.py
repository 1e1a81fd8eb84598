"""Whether each channel carries EEG: by fixed limits (`assess`), and against a calibration (`noisy`)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import welch

from bci_rt.core.channels import find

NOISY = 60.0
"""µV RMS between 2 and 40 Hz."""
MAINS = 30.0
"""µV RMS within 2 Hz of 50 or 60 Hz: both are tried, so that a wrong profile hides no hum."""
FLAT = 0.2
OUTLYING = 10.0
"""dB above the median channel, at most frequencies of a band, from which a channel counts as noisy."""

Baseline = Mapping[str, Sequence[float]]
"""Each lead's usual `levels`, flattened, by its label."""

_BANDS = ((2, 12), (12, 31), (31, 42))
_LEVELS = 2 * len(_BANDS)
_FLOOR = 0.03
"""µV²/Hz that are added to every level. So little does no harm, however quiet the calibration was."""
_LEAD_LIMITS = np.array([15.0, 8.0])
"""dB by which a lead's own power may rise in each band, beyond the rise of the median lead."""
_CAP_LIMIT = 9.0
"""dB by which the median lead's power may rise or fall in both bands."""
_FLOATING = -8.0
"""dB of its own over its whole power in the lower band, above which a lead has little in common with any."""
_PEER_LIMITS = np.array([18.0, 12.0])
_CEILINGS = np.array([[5.0], [np.inf]])
"""With no baseline, these are a lead's limits, and the most own and whole power that is expected."""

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

    @property
    def bad(self) -> bool:
        """Whether a decoder is better off without it. Hum is removed, and does not count."""
        return self.faulty or self.state == "noisy"


def mostly(bad: int, count: int) -> bool:
    """Whether so many leads are bad that the fault is the cap's or the link's, and no one lead's."""
    return 2 * bad > count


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
    loud = (amplitude > NOISY) | outlying(frequencies, power, ~dead)
    states = np.select([railed, dead, loud, hum > MAINS], ["railed", "flat", "noisy", "mains"], "good")
    return [
        Quality(*row) for row in zip(labels, states.tolist(), amplitude.tolist(), hum.tolist(), strict=True)
    ]


def typical_amplitude(data: np.ndarray, rate: float) -> float:
    """A stream's scale: its median channel's amplitude at 8 to 30 Hz, which blinks and drift leave alone."""
    return float(np.median(band_amplitude(*spectrum(data, rate), 8, 30)))


def levels(data: np.ndarray, rate: float) -> np.ndarray:
    """Each lead's levels in dB of µV²/Hz, (channels, 2, 3), from about a second of (samples, channels).

    They are the lead's own power and its whole power, at 2 to 11 Hz, 12 to 30 Hz and 31 to 41 Hz.
    The own power of lead i is what the best other lead does not explain, P_i (1 - max_j r_ij²). The brain
    and the eyes reach several electrodes at once, while a poor contact's noise is its own. A lead that is
    dead, or lacks a sample, has NaN.
    """
    alive = np.isfinite(data).all(axis=0) & ~lifeless(data)
    result = np.full((data.shape[1], 2, len(_BANDS)), np.nan)
    x, ramp = data[:, alive].astype(float), np.linspace(-1, 1, len(data))
    x -= x.mean(axis=0) + np.outer(ramp, ramp @ x / (ramp @ ramp))
    taper = np.hanning(len(x))
    bins = np.fft.rfft(x * taper[:, None], axis=0) * np.sqrt(2 / (rate * (taper @ taper)))
    frequencies = np.fft.rfftfreq(len(x), 1 / rate).round()
    for band, (low, high) in enumerate(_BANDS):
        inside = bins[(frequencies >= low) & (frequencies < high)]
        cross = (inside.conj().T @ inside).real / max(len(inside), 1)
        power = cross.diagonal().copy()
        np.fill_diagonal(cross, 0)
        explained = (cross**2 / (power + 1e-12)).max(axis=1, initial=0)
        result[alive, :, band] = np.column_stack([np.maximum(power - explained, 0), power])
    return 10 * np.log10(result + _FLOOR)


def typical_levels(stretches: Sequence[np.ndarray], rate: float) -> np.ndarray:
    """Each lead's median `levels` over the stretches in which it is alive."""
    each = np.ma.masked_invalid([levels(stretch, rate) for stretch in stretches])
    return np.asarray(np.ma.median(each, axis=0).filled(np.nan))


def noisy(now: np.ndarray, usual: np.ndarray, margin: float = 0.0) -> np.ndarray:
    """Which leads are too far from their `usual` levels, with limits that are lower by `margin` dB.

    Both are `levels`, of which the two lower bands count: the third rises with every small muscle. A lead
    with no usual levels (NaN) is expected to be like the median lead.

    A rise that the median lead shares counts against no single lead. All leads are noisy if the median one
    has changed too much in both bands; sleep raises only the lower band, and a tense jaw the upper. They are
    also if each drifts in its own way, as off the head, and the lower band has risen or the upper has fallen.
    """
    now, usual = now[..., :2], usual[..., :2]
    alive, known = ~np.isnan(now[:, 0, 0]), ~np.isnan(usual)
    if not alive.any():
        return alive
    rise = now - np.where(known, usual, np.minimum(_lower_median(now[alive]), _CEILINGS))
    own, whole = _lower_median(rise[alive])
    changes = [own.min(), whole.min(), -whole.max()]
    if _lower_median(now[alive, 0, 0] - now[alive, 1, 0]) > _FLOATING:
        changes += [own[0], -whole[1]]
    if max(changes) > _CAP_LIMIT - margin:
        return alive
    limits = np.where(known[:, 0], _LEAD_LIMITS, _PEER_LIMITS) + np.maximum(own, 0) - margin
    return np.asarray((rise[:, 0] > limits).any(axis=1))


def lone_rise(now: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """The dB by which each lead's own power has risen more than the median lead's, (channels, bands)."""
    rise = np.nan_to_num(now[:, 0] - usual[:, 0])
    return np.asarray(rise - np.maximum(_lower_median(rise), 0))


def usual_levels(baseline: Baseline | None, labels: Sequence[str]) -> np.ndarray:
    """The baseline as `noisy` takes it."""
    names, rows = list(baseline or {}), list((baseline or {}).values())
    usual = np.full((len(labels), _LEVELS), np.nan)
    for lead, label in enumerate(labels):
        if (row := find(label, names)) is not None and len(rows[row]) == _LEVELS:
            usual[lead] = rows[row]
    return usual.reshape(len(labels), 2, len(_BANDS))


def _lower_median(values: np.ndarray) -> np.ndarray:
    return np.asarray(np.sort(values, axis=0)[(len(values) - 1) // 2])
