"""Band-limited noise, from which the simulated EEG is made."""

from collections.abc import Sequence

import numpy as np

from bci_rt.dsp.filters import FilterBank, butterworth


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
