"""How the leads are judged on the public recordings: as they are, and with made-up faults.

Each person's first recording stands for the calibration, and the others are followed as a session would.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.monitor import BLOCK_SECONDS, LeadMonitor
from bci_rt.acquisition.quality import usual_levels
from bci_rt.evaluation.preprocessing import lead_baseline, preprocessing_for
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.simulation.faults import Floating

_FAULT_SECONDS = 15


def _people(data: Path) -> Iterator[tuple[str, list[Path]]]:
    """A protocol, and one person's files with the calibration first."""
    for train in sorted(data.glob("*/*-train_raw.fif")):
        others = set(train.parent.glob(f"{train.name.partition('-')[0]}-*")) - {train}
        yield "speller", [train, *sorted(others)]
    yield "speller", sorted(data.glob("p300-wadsworth/*.fif"))
    yield "imagery", sorted(data.glob("imagery-later/*.fif"), reverse=True)
    for first in sorted(data.glob("eegmmidb/S*R0[45].edf")):
        if first.name.endswith("05.edf") and first.with_name(f"{first.name[:4]}R04.edf").exists():
            continue
        yield "switch", [first, *sorted(set(data.glob(f"eegmmidb/{first.name[:4]}*")) - {first})]


def _follow(eeg: np.ndarray, usual: np.ndarray, rate: float, max_step: float) -> tuple[np.ndarray, bool]:
    """Which leads were ever lost, and whether the cap was ever taken to be off."""
    lost, cap_off = np.zeros(eeg.shape[1], dtype=bool), False
    monitor, size = LeadMonitor(~lost, usual, rate, max_step), round(BLOCK_SECONDS * rate)
    for block in np.split(eeg, range(size, len(eeg), size)):
        monitor.push(block, np.zeros(len(block), dtype=bool))
        lost, cap_off = lost | monitor.lost, cap_off or monitor.cap_off
    return lost, cap_off


def _trial(
    eeg: np.ndarray, cz: int, usual: np.ndarray, rate: float, max_step: float, rng: np.random.Generator
) -> dict[str, float]:
    lost, cap_off = _follow(eeg, usual, rate, max_step)
    counts = {
        "recordings": 1,
        "hours": len(eeg) / rate / 3600,
        "leads lost": lost.sum(),
        "false cap": cap_off,
    }
    part = eeg[-round(_FAULT_SECONDS * rate) :]
    for size in (40, 400):
        noise = np.outer(rng.normal(0, size, len(part)), np.arange(eeg.shape[1]) == cz)
        found, _ = _follow(part + noise, usual, rate, max_step)
        counts[f"{size} µV found"] = found[cz]
        counts[f"others lost at {size} µV"] = np.delete(found & ~lost, cz).sum()
    floating = 60 * Floating(eeg.shape[1], rate, rng)(np.arange(len(part)) / rate)
    return counts | {"cap off found": _follow(floating, usual, rate, max_step)[1]}


def measure(data: Path) -> dict[str, Any]:
    totals: defaultdict[str, Counter[str]] = defaultdict(Counter)
    rng, lost = np.random.default_rng(0), []
    for name, paths in _people(data):
        if len(paths) < 2:
            continue
        first, *others = map(read_recording, paths)
        chosen = preprocessing_for(load_protocol(name, Path(), {}, False), [first], lambda note: None)
        leads, baseline = chosen.needed, lead_baseline(first.samples, first.signal, chosen.needed)
        for recording in others:
            signal = recording.signal
            eeg = recording.samples.data[:][:, [signal.labels.index(lead) for lead in leads]]
            eeg = eeg[: -round(1.5 * signal.rate)]  # some files end in a second of zeros
            for against, known in (("the calibration", baseline), ("each other", None)):
                usual = usual_levels(known, leads)
                counts = _trial(eeg, leads.index("Cz"), usual, signal.rate, chosen.max_step, rng)
                totals[against].update({key: np.asarray(value).item() for key, value in counts.items()})
                if counts["leads lost"] or counts["false cap"]:
                    lost.append({"against": against, "recording": recording.path.name})
    return {"totals": [{"against": against, **counts} for against, counts in totals.items()], "upset": lost}
