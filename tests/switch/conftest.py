import numpy as np
import pytest
from scipy import signal

from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Marker
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.training import train


def _make_run(
    seed,
    moves=20,
    rest=20,
    rebound=3.0,
    slow=0.0,
    evoked=0.0,
    stills=False,
    channels=("Cz", "FCz", "C1", "C2", "CPz"),
    rate=200.0,
):
    """Cues about 8 s apart. Beta at Cz drops for 1.3 s and is `rebound` times as large from 1.7 to 3.3 s.

    A movement also brings a slow wave of `slow` µV, and every cue one of `evoked` µV. With `stills`, every
    third cue is one to keep still.
    """
    rng = np.random.default_rng(seed)
    cues = 4 + 8 * np.arange(moves) + rng.uniform(0, 1, moves)
    times = np.arange(round((8 * moves + 4 + rest) * rate)) / rate
    white = rng.normal(size=(len(times), len(channels) + 1))
    data = signal.lfilter([2], [1, -0.8], white[:, 1:] + white[:, :1], axis=0)
    gain = np.ones(len(times))
    names = ["still" if stills and n % 3 == 1 else "move" for n in range(moves)]
    for cue, name in zip(cues, names, strict=True):
        data -= np.outer(
            np.exp(-0.5 * ((times - cue - 0.35) / 0.12) ** 2), evoked / 2 ** np.arange(len(channels))
        )
        if name == "still":
            continue
        data[:, 0] -= slow * np.exp(-0.5 * ((times - cue - 0.7) / 0.2) ** 2)
        gain[(times > cue) & (times < cue + 1.3)] = rebound**-0.5
        gain[(times > cue + 1.7) & (times < cue + 3.3)] = rebound
    beta = signal.sosfilt(
        signal.butter(4, (18, 26), "bandpass", fs=rate, output="sos"), rng.normal(size=len(times))
    )
    data[:, 0] += 10 * gain * beta
    eeg = Chunk(data.astype(np.float32), times, np.zeros(len(times), bool))
    markers = [Marker(float(cue), f"cue:{name}") for cue, name in zip(cues, names, strict=True)]
    return Run(f"run {seed}", list(channels), rate, eeg, markers, (0.0, len(times) / rate))


@pytest.fixture(scope="session")
def make_run():
    return _make_run


@pytest.fixture(scope="session")
def model():
    return train([_make_run(0, moves=30, rest=60)], SwitchSettings(), TrainingJob())
