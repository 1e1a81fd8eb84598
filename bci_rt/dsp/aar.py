"""Adaptive autoregressive coefficients, followed by a Kalman filter."""

import numpy as np
from numba import njit

_MAX_SPREAD = 10.0
"""Of a coefficient's variance, which would otherwise grow without end while a lead is silent."""


@njit(cache=True, nogil=True)
def _follow(
    x: np.ndarray,
    due: np.ndarray,
    out: np.ndarray,
    past: np.ndarray,
    a: np.ndarray,
    spread: np.ndarray,
    noise: np.ndarray,
    update: float,
) -> None:
    """One channel. `past` is Y, `spread` is A, and `noise[0]` is V."""
    order = len(a)
    reach = np.empty(order)
    for n in range(len(x)):
        if due[n]:
            error, variance, trace = x[n], noise[0] + 1e-12, 0.0
            for i in range(order):
                reach[i] = 0.0
                for j in range(order):
                    reach[i] += spread[i, j] * past[j]
                error -= a[i] * past[i]
                variance += reach[i] * past[i]
                trace += spread[i, i]
            for i in range(order):
                a[i] += reach[i] / variance * error
                for j in range(order):
                    spread[i, j] -= reach[i] * reach[j] / variance
                if trace < _MAX_SPREAD * order:
                    spread[i, i] += update * trace / order
            noise[0] += update * (error * error - noise[0])
            for i in range(order - 1, 0, -1):
                past[i] = past[i - 1]
            past[0] = x[n]
        for i in range(order):
            out[n, i] = a[i]


class AdaptiveAutoregression:
    """The a of y = aᵀY + e, Y being the last p samples: (samples, channels) to (samples, p, channels).

    k = AY/(YᵀAY + V); a ← a + k·e; A ← A − k(AY)ᵀ + u·tr(A)/p·I; V ← (1 − u)·V + u·e², with p = `order`
    and u = `update`. The model sees every `stride`-th sample of a low-passed signal, and holds in between.
    """

    def __init__(self, channels: int, update: float, order: int = 9, stride: int = 1) -> None:
        self._order, self._update, self._stride = order, update, stride
        self._states = [
            (np.zeros(order), np.zeros(order), np.eye(order), np.ones(1)) for _ in range(channels)
        ]
        self._seen = 0

    def __call__(self, x: np.ndarray) -> np.ndarray:
        due = np.arange(self._seen, self._seen + len(x)) % self._stride == 0
        self._seen += len(x)
        out = np.empty((len(self._states), len(x), self._order))
        for channel, state in enumerate(self._states):
            _follow(np.array(x[:, channel], dtype=float), due, out[channel], *state, self._update)
        return out.transpose(1, 2, 0)
