import numpy as np
import pytest
from scipy import signal

from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Marker
from bci_rt.framework.run import Run
from bci_rt.imagery.settings import ImagerySettings


@pytest.fixture
def settings():
    return lambda **changes: ImagerySettings(**{"window": (0.5, 2.5), **changes})


@pytest.fixture
def make_run():
    """A cue every 3 s from 2 s on. Class k stills channel k's wide rhythm, which leaves white noise."""

    def make(seed=0, trials=24, classes=("left", "right"), channels=("C3", "C4", "Cz"), shuffled=False):
        rng, rate = np.random.default_rng(seed), 100
        times = np.arange((3 * trials + 3) * rate) / rate
        noise = rng.normal(size=(2, len(times), len(channels)))
        rhythm = 20 * signal.sosfilt(
            signal.butter(1, (6, 16), "bandpass", fs=rate, output="sos"), noise[0], 0
        )
        codes = rng.permutation(trials) % len(classes)
        for trial, k in enumerate(codes):
            rhythm[(2 + 3 * trial) * rate : (5 + 3 * trial) * rate, k] *= 0.05
        labels = codes.copy()
        for k in range(len(classes)) if shuffled else ():  # evenly, so that no likeness is left by luck
            labels[codes == k] = rng.permutation(trials // len(classes)) % len(classes)
        markers = [Marker(2.0 + 3 * trial, f"cue:{classes[k]}") for trial, k in enumerate(labels)]
        eeg = Chunk((rhythm + 2 * noise[1]).astype(np.float32), times, np.zeros(len(times), bool))
        return Run(f"run{seed}", list(channels), rate, eeg, markers, (0, times[-1]))

    return make
