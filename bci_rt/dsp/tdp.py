"""Time-domain parameters: the running power of a signal and of its differences."""

import numpy as np

from bci_rt.dsp.filters import Filter


class TimeDomainParameters:
    """log m, where m ← (1 − u)·m + u·d², for the signal d and its first `order` differences.

    (samples, channels) to (samples, order + 1, channels). `update` is u. Dividing by the weight that
    m has gathered so far removes the bias of starting from zero.
    """

    def __init__(self, channels: int, update: float, order: int = 3) -> None:
        self._previous = np.zeros((order, 1, channels))
        self._columns = (order + 1) * channels
        self._mean = Filter(np.array([[update, 0, 0, 1, update - 1, 0]]), self._columns + 1)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        differences = [x]
        for previous in self._previous:
            known = np.concatenate([previous, differences[-1]])
            previous[:] = known[-1]
            differences.append(known[1:] - known[:-1])
        means = self._mean(np.hstack([*differences, np.ones((len(x), 1))]) ** 2)
        power = np.maximum(means[:, :-1] / means[:, -1:], 1e-12)
        return np.log(power).reshape(len(x), len(differences), x.shape[1])
