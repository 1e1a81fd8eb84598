"""What an EEG shows whatever the participant does: 1/f activity, alpha, blinks, mains hum, sensor noise."""

from collections.abc import Sequence

import numpy as np

from bci_rt.physiology.head import field
from bci_rt.physiology.noise import Noise

_SOURCES = 24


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
