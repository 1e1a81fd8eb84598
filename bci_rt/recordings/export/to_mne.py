"""Where the electrodes lie by MNE's template, for exports and for drawings of the head."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from bci_rt.core.channels import is_site

_RING = 0.85
"""Where Fpz, T7, Oz and T8 lie in a drawing of the head."""


def scalp_places(labels: Sequence[str]) -> dict[str, tuple[float, float]]:
    """The known sites as seen from above, the nose at the top and the rim of the head at 1."""
    positions = template().get_positions()["ch_pos"]
    centre = np.mean([positions[name] for name in ("Fpz", "Oz", "T7", "T8")], axis=0)
    places = {}
    for label in labels:
        if is_site(label) and label in positions:
            x, y, z = positions[label] - centre
            reach = _RING * np.arctan2(np.hypot(x, y), z) / (np.pi / 2) / max(np.hypot(x, y), 1e-9)
            places[label] = (float(reach * x), float(reach * y))
    return places


@cache
def template() -> Any:
    import mne

    renamed = "colin27_1005" in mne.channels.get_builtin_montages()
    return mne.channels.make_standard_montage("colin27_1005" if renamed else "standard_1005")
