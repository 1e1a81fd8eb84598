"""Where electrodes are, and how far a source spreads."""

import re
from collections.abc import Sequence

import numpy as np

CAP_32 = (
    "Fp1 Fp2 F7 F3 Fz F4 F8 FC3 FCz FC4 T7 C5 C3 C1 Cz C2 C4 C6 T8 CP3 CPz CP4 P7 P3 Pz P4 P8 PO7 PO8 O1 Oz "
    "O2"
).split()
CAP_64 = (
    CAP_32
    + (
        "Fpz AF7 AF3 AFz AF4 AF8 F5 F1 F2 F6 FT7 FC5 FC1 FC2 FC6 FT8 TP7 CP5 CP1 CP2 CP6 TP8 P5 P1 P2 P6 "
        "PO3 POz PO4 Iz TP9 TP10"
    ).split()
)

_ROWS = {
    "N": 5,
    "Fp": 4,
    "AF": 3,
    "F": 2,
    "FC": 1,
    "FT": 1,
    "C": 0,
    "T": 0,
    "CP": -1,
    "TP": -1,
    "P": -2,
    "PO": -3,
    "O": -4,
    "I": -5,
}


def place(site: str) -> tuple[float, float]:
    """Steps of the 10-10 grid to the right of Cz, and in front of it."""
    match = re.fullmatch(r"([A-Za-z]+?)(z|\d+)", site)
    assert match, site
    number = 0 if match[2] == "z" else int(match[2])
    row = _ROWS[match[1]]
    return (-1) ** number * ((number + 1) // 2) * (0.7 if abs(row) == 3 else 1.0), row


def field(sites: Sequence[str], centre: tuple[float, float], reach: float) -> np.ndarray:
    """Volume conduction: the share of a source that each site picks up."""
    distance = np.linalg.norm(np.array([place(site) for site in sites]) - centre, axis=1)
    return np.asarray(1 / (1 + (distance / reach) ** 2) ** 1.5)
