"""Telling signal that is unlike anything in the calibration, such as a tremor or a cap that is off.

In each band, the EEG is turned into its principal components, scaled to unit median power in the
calibration. With p the power of a component over the last second, two things count as novel:

    a burst             log mean(p / b) over a band's components is above that band's limit
    a foreign signal    the standard deviation of log p over all bands and components is above a constant
                        for most of the last few seconds, which is longer than a movement lasts

Here b is a slow running median of p, which takes up the changes of another day. Neighbouring electrodes
see nearly the same brain, so an artefact with a pattern of its own stands out in the weak components,
while a movement raises only one or two of them. The second test ignores the gain, and is never adapted.
Nothing here knows what a tremor looks like.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.dsp.drift import Baseline
from bci_rt.dsp.filters import FilterBank
from bci_rt.dsp.guard import Settling
from bci_rt.dsp.power import MovingMean
from bci_rt.switch.features import BandPower, Design, without_hum


class _WithoutHum(Design):
    """Mains hum comes and goes with the household's appliances, and does not disturb the switch."""

    def filters(self, rate: float) -> list[np.ndarray]:
        return [without_hum(sections, rate) for sections in super().filters(rate)]


DESIGN = _WithoutHum(bands=((2, 8), (8, 13), (13, 20), (20, 28), (28, 38)), order=2, window=1.0, drift=0.02)

_MARGINS = np.array([12.0, 7, 7, 7, 7])
"""From the median to each band's limit, in upper quartile deviations. Blinks fall into the first band."""
_LARGEST_DEVIATION = 0.25
"""More than this comes from artefacts in the calibration, which must not widen the limits."""
_MOVEMENT_MARGIN = 4.0
"""The limits leave room for this many times the rise in power of the median movement."""
_STRONG_REBOUND = 9.0
"""Where no movement is known, it is taken to raise one component by this many times its power."""
_FOREIGN = 1.0
"""The spread is about 0.4 on the day of the calibration, and 0.6 on another."""
_FOREIGN_SECONDS = 8
_SETTLING = 0.5
_KEPT, _PASSES = 0.7, 5
_RIDGE = 1e-4
_ARRAYS = ("novelty_spatial", "novelty_limits")


class WindowCovariances:
    """Takes EEG (samples, channels) in whole windows of `length` samples.

    It gives each window's covariance in each band: (windows, bands, channels, channels).
    """

    def __init__(self, channels: int, length: int, rate: float) -> None:
        self._bank, self._length = FilterBank(DESIGN.filters(rate), channels), length

    def __call__(self, eeg: np.ndarray) -> np.ndarray:
        filtered = self._bank(eeg)
        windows = filtered.reshape(-1, self._length, *filtered.shape[1:]).swapaxes(1, 2)
        return windows.swapaxes(2, 3) @ windows / self._length


@dataclass(frozen=True)
class Reference:
    """What this person's EEG is like.

    Attributes:
        spatial: the filters that give the components, (bands, channels, components).
        limits: of each band's log mean power, (bands,).
    """

    spatial: np.ndarray
    limits: np.ndarray

    @classmethod
    def learn(cls, covariances: np.ndarray, movements: Sequence[np.ndarray] = ()) -> "Reference":
        """From `WindowCovariances`, and the numbers of the windows of each movement.

        An artefact among them must not become normal. So the components come from the windows of least
        power, which are chosen anew a few times, as in the minimum covariance determinant. Medians and
        quartiles give the rest.
        """
        size = np.log(np.einsum("wbcc->wb", covariances) + 1e-12)
        for _ in range(_PASSES):
            ranks = np.argsort(size.mean(axis=1))
            variances, axes = np.linalg.eigh(covariances[ranks[: round(_KEPT * len(ranks))]].mean(axis=0))
            power = ((covariances @ axes) * axes).sum(axis=2)
            floor = _RIDGE * variances.mean(axis=1, keepdims=True) + 1e-12
            typical = np.maximum(np.median(power, axis=0), floor)
            size = np.log((power / typical).mean(axis=2) + 1e-12)

        median, quartile = np.quantile(size, [0.5, 0.75], axis=0)
        if peaks := [size[windows].max(axis=0) for windows in movements if len(windows)]:
            rise = np.maximum(np.expm1(np.median(peaks, axis=0) - median), 0)
        else:
            rise = _STRONG_REBOUND / power.shape[2]
        deviation = np.minimum(quartile - median, _LARGEST_DEVIATION)
        limits = median + np.maximum(_MARGINS * deviation, np.log1p(_MOVEMENT_MARGIN * rise))
        # An average reference leaves a component with no power. It is given none of the EEG.
        return cls(axes * np.where(typical > floor, typical**-0.5, 0)[:, None, :], limits)

    @classmethod
    def stored(cls, arrays: Mapping[str, np.ndarray]) -> "Reference | None":
        """From a model's arrays; None if it is older than the test of novelty."""
        return cls(*(arrays[name] for name in _ARRAYS)) if _ARRAYS[0] in arrays else None

    def arrays(self) -> dict[str, np.ndarray]:
        return dict(zip(_ARRAYS, (self.spatial, self.limits), strict=True))

    def power(self, rate: float) -> BandPower:
        """The stage from EEG to what `NoveltyGate` takes."""
        return BandPower(DESIGN, self.spatial, rate)


class NoveltyGate:
    """Takes the components' log power (rows, bands × components) and the bad rows, at any rate.

    It gives two masks: of the rows at which the switch is blocked, and of those that are foreign. No
    baseline may follow a foreign signal, or it would pass for EEG in the end.
    """

    def __init__(self, reference: Reference, rate: float) -> None:
        used = np.asarray(reference.spatial.any(axis=1))
        self._used = np.flatnonzero(used)
        bands = np.nonzero(used)[0][:, None] == np.arange(len(used))
        self._band_means = bands / np.maximum(bands.sum(axis=0), 1)
        self._limits = np.exp(reference.limits)
        self._baseline = Baseline(np.zeros(len(self._used)), DESIGN.drift, rate)
        self._share = MovingMean(round(_FOREIGN_SECONDS * rate), 1)
        self._share(np.zeros(round(_FOREIGN_SECONDS * rate)))
        self._settling = Settling(round(_SETTLING * rate))

    def __call__(self, power: np.ndarray, bad: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        power = power.take(self._used, axis=1)
        foreign = self._share(power.std(axis=1) > _FOREIGN) > 0.5
        burst = np.exp(self._baseline(power, bad | foreign)) @ self._band_means > self._limits
        return self._settling(foreign | burst.any(axis=1)), foreign
