"""Calibrations that keep their flashes, as released: one from cues, and one that was learnt from it.

The fixtures are never made again. `speller-v2.json` holds the decisions that the released decoder made
with them on `released_session`.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Marker
from bci_rt.evaluation.training import unpack
from bci_rt.framework.decoder import decode
from bci_rt.protocols import saved_protocol
from bci_rt.recordings.calibration import load_calibration

FIXTURES = Path(__file__).parents[1] / "fixtures"
KEYS = ["A", "B", "C", "D", "Backspace"]
WANTED = ["A", "B", "C", "Backspace", None, "D", "A", "C", "B", "D", "A", "B", "C", "D"]


def released_session(seed, wanted, cued=False):
    """Two channels at 100 Hz, with the markers of then. NumPy promises that RandomState never changes."""
    rng, markers = np.random.RandomState(seed), []
    times = np.arange(1000 * len(wanted) + 200) / 100
    data = rng.normal(0, 5, (len(times), 2))
    for number, key in enumerate(wanted):
        start = 200 + 1000 * number
        prior = " ".join(f"{each}={0.96 if each == key == 'D' else 0.01}" for each in KEYS)
        opening = [f"cue:{key}"] if cued else ["select", "attempt:next", f"prior:{prior}"]
        markers += [Marker(start / 100 - 0.5, text) for text in opening]
        for place, lit in enumerate(np.concatenate([rng.permutation(KEYS) for _ in range(8)])):
            markers.append(Marker((start + 20 * place) / 100, f"flash:{lit}"))
            data[start + 20 * place + 25 :][:15] += (lit == key) * np.outer(np.hanning(15), [8, 3])
        markers.append(Marker((start + 800) / 100, "end"))
    return Chunk(data, times, times < 0), markers


@pytest.mark.parametrize("name", ["speller-v2.npz", "speller-learnt-v2.npz"])
def test_it_opens_and_decodes_and_learns_as_it_did(name):
    calibration = load_calibration(FIXTURES / name)
    protocol = saved_protocol(calibration.protocol, calibration.settings, name)
    decoder = protocol.paradigm.decoder(unpack(calibration)[1], protocol.settings)
    made = [[d.time, d.value, d.confidence] for d in decode(decoder, *released_session(2, WANTED))]
    then = json.loads((FIXTURES / "speller-v2.json").read_text(encoding="utf-8"))[name]
    assert [value for _, value, _ in made] == [value for _, value, _ in then]
    assert [[time, sure] for time, _, sure in made] == [pytest.approx([t, c], abs=1e-5) for t, _, c in then]
