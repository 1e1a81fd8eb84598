"""The switch and its board on real EEG with made-up artefacts, which are added before any conditioning.

The people are those with runs of imagined fists but none of the feet, so they did not shape the switch.
An imagined left fist stands in for the movement. Few of them have a usable switch, but each gets a
threshold for half a false activation a minute, and that rate is what an artefact must not raise.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy import signal

from bci_rt.core.chunk import Chunk
from bci_rt.evaluation.training import fit, read_all
from bci_rt.framework.conditioning import Conditioner
from bci_rt.framework.decoder import Model
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import prepare
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.switch import metrics
from bci_rt.switch.board.reliability import Reliability
from bci_rt.switch.decoder import SwitchDecoder
from scripts.benchmarks.switch import CUED
from scripts.benchmarks.switch_simulation import BoardSession

Artefact = Callable[[np.ndarray, float, np.random.Generator], np.ndarray]
"""Takes EEG in µV (samples, channels) and its rate, and gives it with the artefact."""
_ONSET = 20.0
_FISTS = {"events": {"T1": "move"}, "hit_window": [4.1, 7.1]}


def _noise(shape: tuple[int, ...], hertz: float, rate: float, rng: np.random.Generator) -> np.ndarray:
    """Of unit variance, with power that falls as 1/f² above `hertz`."""
    noise = signal.lfilter([1], [1, -np.exp(-2 * np.pi * hertz / rate)], rng.normal(size=shape), axis=0)
    return noise / noise.std()


def tremor(
    eeg: np.ndarray,
    rate: float,
    rng: np.random.Generator,
    microvolts: tuple[float, float] = (20, 150),
    seconds: tuple[float, float] = (1, 4),
    sharpness: float = 2.0,
    leads: float = 1.0,
) -> np.ndarray:
    """Bursts 4 to 16 s apart. Each has its own size, its own pattern, and an unsteady rhythm of 2 to 14 Hz.

    A `sharpness` near 0 gives a sine, and a large one gives jerks. `leads` is the share that is affected.
    """
    eeg, start = eeg.copy(), round(_ONSET * rate)
    while (end := start + round(rng.uniform(*seconds) * rate)) < len(eeg):
        hertz = rng.uniform(2, 14) * (1 + 0.05 * _noise((end - start,), 1, rate, rng))
        wave = np.exp(sharpness * np.cos(2 * np.pi * np.cumsum(hertz) / rate))
        wave = (wave - wave.mean()) / wave.std() * signal.windows.tukey(end - start)
        pattern = rng.normal(size=eeg.shape[1]) * (rng.random(eeg.shape[1]) < leads)
        eeg[start:end] += np.exp(rng.uniform(*np.log(microvolts))) * np.outer(wave, pattern)
        start = end + round(rng.uniform(4, 16) * rate)
    return eeg


def cap_off(
    eeg: np.ndarray, rate: float, rng: np.random.Generator, microvolts: float = 80, shared: float = 0.0
) -> np.ndarray:
    """Each lead drifts on its own, by an amount that waxes and wanes, with a `shared` part and mains hum."""
    drift = _noise(eeg.shape, 0.5, rate, rng) + shared * _noise((len(eeg), 1), 0.5, rate, rng)
    floating = microvolts * drift * np.exp(0.5 * _noise((len(eeg), 1), 0.05, rate, rng))
    times = np.arange(len(eeg))[:, None] / rate
    hum = np.sin(100 * np.pi * times) * rng.uniform(20, 150, eeg.shape[1])
    return np.where(times > _ONSET, floating + hum, eeg)


ARTEFACTS: dict[str, Artefact] = {
    "none": lambda eeg, rate, rng: eeg,
    "tremor": tremor,
    "weak tremor": partial(tremor, microvolts=(3, 20)),
    "sine": partial(tremor, microvolts=(5, 100), sharpness=0.01),
    "jerks": partial(tremor, microvolts=(5, 100), sharpness=8),
    "few leads": partial(tremor, microvolts=(5, 100), leads=0.15),
    "long tremor": partial(tremor, microvolts=(5, 100), seconds=(10, 30)),
    "cap off": cap_off,
    "cap off, quiet": partial(cap_off, microvolts=15),
    "cap off, shared noise": partial(cap_off, microvolts=25, shared=3),
}


def without_novelty(model: Model) -> Model:
    """As a calibration of an earlier release is."""
    return replace(model, arrays={k: v for k, v in model.arrays.items() if not k.startswith("novelty")})


def new_people(data: Path) -> list[dict[str, Any]]:
    """Each run is left out in turn. The test of novelty is the trained one, one learnt live, or none."""
    options, rng = Options(), np.random.default_rng(0)
    protocol: Any = load_protocol("switch", options.workspace, _FISTS)
    unscreened = protocol.settings.model_copy(update={"screen_old_calibrations": False})
    outcomes: dict[tuple[str, str], list[metrics.Outcome]] = {}
    for first in sorted(data.glob("eegmmidb/S*R04.edf")):
        if first.with_name(first.name.replace("R04", "R05")).exists():
            continue
        recordings = read_all(sorted(first.parent.glob(f"{first.name[:4]}R*.edf")), options)
        for unseen in recordings:
            others = [each for each in recordings if each is not unseen]
            preprocessing, model = fit(protocol, others, TrainingJob(assess=False))
            variants = {
                "new": (model, protocol.settings),
                "old": (without_novelty(model), protocol.settings),
                "unscreened": (without_novelty(model), unscreened),
            }
            for name, artefact in ARTEFACTS.items():
                eeg = artefact(unseen.samples.data[:], unseen.signal.rate, rng)
                spoilt = replace(unseen, samples=replace(unseen.samples, data=eeg))
                run = prepare(spoilt, preprocessing, protocol.settings.events)
                for variant, decoder in variants.items():
                    outcomes.setdefault((name, variant), []).append(metrics.test(*decoder, run))
    scores: dict[tuple[str, str], Any] = {k: metrics.score(v, protocol.settings) for k, v in outcomes.items()}
    return [
        {"artefact": name, "calibration": variant}
        | {key: figures[key] for key in ("hits", "false_per_minute", "blocked", "minutes")}
        for (name, variant), figures in scores.items()
    ]


def _hours(rest: Chunk, rate: float, artefact: Artefact, hours: int) -> Iterator[Chunk]:
    """Rest, played forwards and backwards, in pieces of ten minutes that each begin with clean signal."""
    eeg = rest.data[round(rate) : -round(2 * rate)]
    loop, count = np.vstack([eeg, eeg[-2:0:-1]]), round(600 * rate)
    for piece in range(6 * hours):
        samples = piece * count + np.arange(count)
        spoilt = artefact(loop[samples % len(loop)], rate, np.random.default_rng(piece))
        yield Chunk(spoilt, samples / rate, np.zeros(count, bool))


def idle_board(data: Path, person: str, artefact: str, hours: int = 10) -> dict[str, Any]:
    """What the board makes of a real switch's activations, while a person who means nothing is at rest."""
    options = Options()
    protocol: Any = load_protocol("switch-board", options.workspace, CUED)
    rest, *moved = read_all([data / f"eegmmidb/{person}R{run:02}.edf" for run in (1, 5, 9, 13)], options)
    preprocessing, model = fit(protocol, moved, TrainingJob())
    conditioner, decoder = Conditioner(preprocessing, rest.signal), SwitchDecoder(model, protocol.settings)
    pieces = _hours(rest.samples, rest.signal.rate, ARTEFACTS[artefact], hours)
    times = [decision.time for piece in pieces for decision in decoder.push(conditioner(piece))]
    assumed = Reliability.measured(model, protocol.settings)
    with TemporaryDirectory() as folder:
        session = BoardSession(Path(folder), 0, switch=replace(assumed, false_per_minute=0), assumed=assumed)
        for time in times:
            session.switch.fire(time)
        session.run(3600 * hours)
        session.task.close()
    return {
        "person": person,
        "artefact": artefact,
        "false_per_minute": len(times) / 60 / hours,
        "said_or_called": len(session.spoken) + len(session.calls),
    }


def measure(data: Path) -> dict[str, Any]:
    people = [path.name[:4] for path in sorted(data.glob("eegmmidb/S*R01.edf"))]
    return {
        "simulated_artefacts": True,
        "new_people": new_people(data),
        "ten_idle_hours": [idle_board(data, one, each) for one in people for each in ("tremor", "cap off")],
    }
