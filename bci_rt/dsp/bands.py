"""The two filter banks of Mohammadi and Mahloojifar's foot switch, as (low, high) edges in Hz."""

Band = tuple[float, float]

_CENTRES = (6, 6.9, 7.8, 9, 10.2, 11.7, 13.4, 15.3, 17.5, 20, 22.8, 26.1, 29.8, 33.5)


def constant_q() -> list[Band]:
    """28 bands: 14 centres f from 6 to 33.5 Hz, each f/Q wide for Q = 2 and for Q = 3."""
    return [(f - f / (2 * q), f + f / (2 * q)) for q in (2, 3) for f in _CENTRES]


def constant_bandwidth() -> list[Band]:
    """29 bands 2 Hz wide and 1 Hz apart, from 6 to 36 Hz."""
    return [(low, low + 2.0) for low in map(float, range(6, 35))]
