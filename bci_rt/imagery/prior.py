"""What the default decoder expects before it has seen a trial, from physiology.

Imagining a movement lowers mu and beta power over that limb's part of the sensorimotor cortex: the hand's
lies under C3 or C4 on the opposite side, and the feet's under Cz. Nothing here is fitted to recordings.
"""

from collections.abc import Sequence

import numpy as np

from bci_rt.core.channels import is_site
from bci_rt.imagery.settings import IMAGERY, REST
from bci_rt.learning.informed import ExpectedEffect
from bci_rt.physiology.head import place

_BAND_WEIGHTS = np.array([0.6, 1.0, 0.8, 0.8, 1.0])
"""Of SENSORIMOTOR_BANDS. The upper mu band is the most specific to one limb, and the lower the least."""
_AREAS: dict[str, tuple[str, ...]] = {
    "left": ("C4",),
    **dict.fromkeys(("right", "hand", "close", "open", IMAGERY), ("C3",)),
    "hands": ("C3", "C4"),
    **dict.fromkeys(("foot", "feet"), ("Cz",)),
    REST: (),
}
"""The sites under which each class lowers the power."""
_REACH = 0.7
"""The standard deviation of an area's weights, in steps of the 10-10 grid."""
_NEGLIGIBLE = 0.01
"""With no larger weight, all channels are too far from the areas for anything to be expected of them."""


def expected_effect(classes: Sequence[str], channels: Sequence[str]) -> ExpectedEffect:
    """For a decoder whose inputs lie at these sites. With no sites, only the bands are known."""
    if not channels:
        return ExpectedEffect(_BAND_WEIGHTS)
    known = all(name in _AREAS for name in classes)
    topographies = np.array([_topography(name, channels) for name in classes]) if known else np.zeros(1)
    return ExpectedEffect(
        _BAND_WEIGHTS,
        topographies if topographies.min() < -_NEGLIGIBLE else None,
        _mirror(channels) if set(classes) == {"left", "right"} else None,
    )


def _topography(name: str, channels: Sequence[str]) -> np.ndarray:
    """(channels,) of negative weights. An area that has lost a lead weighs as much by its neighbours."""
    places = np.array([place(channel) if is_site(channel) else (np.inf, 0) for channel in channels])
    change = np.zeros(len(channels))
    for site in _AREAS[name]:
        weights = np.exp(-np.square(places - place(site)).sum(axis=1) / (2 * _REACH**2))
        change -= weights / max(weights.sum(), 0.5) / len(_AREAS[name])
    return change


def _mirror(channels: Sequence[str]) -> np.ndarray | None:
    """Each channel's partner on the other side, or itself if it has none. None if no channel has one."""
    places = {place(channel): i for i, channel in enumerate(channels) if is_site(channel)}
    partners = np.arange(len(channels))
    for (right, front), i in places.items():
        partners[i] = places.get((-right, front), i)
    return partners if (partners != np.arange(len(channels))).any() else None
