"""What an EEG shows whatever the participant does: 1/f activity, alpha, blinks, mains hum, sensor noise."""

from collections.abc import Sequence

import numpy as np

from bci_rt.dsp.filters import FilterBank, butterworth
from bci_rt.simulation.head import field

_SOURCES = 24


class Noise:
    """Independent noises of unit variance, in each of the `bands`: (samples, bands, lanes)."""

    def __init__(
        self,
        bands: Sequence[tuple[float, float]],
        order: int,
        lanes: int,
        rate: float,
        rng: np.random.Generator,
    ) -> None:
        filters = [butterworth(low, high, order, rate) for low, high in bands]
        impulse = np.eye(round(20 * rate), 1)
        self._gain = 1 / np.sqrt(np.square(FilterBank(filters, 1)(impulse)).sum(axis=0))
        self._bank, self._lanes, self._rng = FilterBank(filters, lanes), lanes, rng
        self(round(3 * rate))

    def __call__(self, count: int) -> np.ndarray:
        return self._bank(self._rng.standard_normal((count, self._lanes))) * self._gain


class Background:
    def __init__(self, sites: Sequence[str], rate: float, mains: float, rng: np.random.Generator) -> None:
        self._rng, self._mains = rng, mains
        self._pink = Noise([(0.3, 1.2), (1.2, 5), (5, 20), (20, 45)], 1, _SOURCES, rate, rng)
        self._alpha = Noise([(9, 11)], 2, 2, rate, rng)
        anatomy = np.random.default_rng(1)  # the same head in every session, or no calibration would last
        mixing = np.array([field(sites, tuple(anatomy.uniform(-4.5, 4.5, 2)), 3.0) for _ in range(_SOURCES)])
        self._mixing = 3.0 * mixing / np.linalg.norm(mixing, axis=0)
        self._alpha_fields = 5.0 * np.array([field(sites, (side, -3.5), 2.0) for side in (-1.5, 1.5)])
        self._blink_field = field(sites, (0, 5), 2.5)
        self._hum = anatomy.uniform(1, 4, len(sites))
        self._blink: float | None = None

    def __call__(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """µV at each site, and at an electrode above the eye."""
        count = len(times)
        eeg = (self._pink(count) * np.array([1.2, 1.0, 0.8, 0.35])[:, None]).sum(axis=1) @ self._mixing
        eeg += self._alpha(count)[:, 0] @ self._alpha_fields
        eeg += np.sin(2 * np.pi * self._mains * times)[:, None] * self._hum
        eeg += 1.2 * self._rng.standard_normal(eeg.shape)
        blink = np.zeros(count)
        self._blink = times[0] + 2 if self._blink is None else self._blink
        while self._blink < times[-1] + 0.4:
            blink += 150 * np.exp(-0.5 * ((times - self._blink) / 0.07) ** 2)
            if self._blink > times[-1] - 0.4:
                break
            self._blink += 1.0 + self._rng.exponential(5.0)
        return eeg + blink[:, None] * self._blink_field, blink + 2 * self._rng.standard_normal(count)
