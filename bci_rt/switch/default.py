"""The default decoder: band power, the slow potential or both, whichever shows this person's movements."""

import numpy as np

from bci_rt.framework.paradigm import TrainingJob
from bci_rt.switch import rebound, slow
from bci_rt.switch.examples import Examples, Fitted
from bci_rt.switch.linear import Classifier, mean_row
from bci_rt.switch.settings import SwitchSettings

CHANNELS = ["Cz", "FCz", "C1", "C2", "CPz", "FC1", "FC2", "CP1", "CP2"]
CHANNELS += ["C3", "C4", "FC3", "FC4", "CP3", "CP4", "Fz", "Pz"]

_WORTH_JOINING = 0.3
"""The weaker classifier is used if its d′ is at least this share of the other's.

Less is not worth the wait for the later of the two.
"""


def fit(examples: Examples, settings: SwitchSettings, job: TrainingJob) -> Fitted:
    """The joint score is the sum of the classifiers' log likelihood ratios, brought to the same moment."""
    job.progress("Learning the drop and the rebound", 0.2)
    parts = [rebound.fit(examples)]
    if slow.can_be_learnt(examples, settings):
        job.progress("Learning the slow potential", 0.7)
        parts.append(slow.fit(examples))
    gains = _gains(parts, examples)
    earliest, latest = examples.latencies
    latency = max(earliest, *(part.latency for part, gain in zip(parts, gains, strict=True) if gain))
    if latency > latest:  # the hit window closes before the slow potential is over
        gains, latency = np.array([1.0, 0.0]), parts[0].latency

    delays = [examples.whole_rows(max(latency - part.latency, 0)) for part in parts]
    power = parts[0]
    arrays = {
        "spatial": power.spatial,
        "usual": power.baseline,
        "weights": gains[0] * power.weights,
        "bias": np.array(gains @ [part.bias for part in parts]),
    }
    slow_design = None
    if gains[1:].any():
        arrays |= {"slow_spatial": parts[1].spatial, "slow_weights": gains[1] * parts[1].weights}
        slow_design = parts[1].design.delayed(delays[1])
    scores = gains @ [examples.delayed(part.scores, delay) for part, delay in zip(parts, delays, strict=True)]
    return Fitted(power.design.delayed(delays[0]), arrays, scores, latency, slow_design)


def _gains(parts: list[Classifier], examples: Examples) -> np.ndarray:
    """The weight of each classifier, by its cross-validated scores; 0 for one that is left out."""
    spreads = np.array([part.scores[examples.negative].std() + 1e-9 for part in parts])
    separations = np.array([_effect(part, examples) for part in parts]) / spreads
    if separations.max() <= 0:
        return np.eye(len(parts))[0]
    gains = np.where(separations >= _WORTH_JOINING * separations.max(), separations / spreads, 0.0)
    return gains / np.linalg.norm(gains)


def _effect(part: Classifier, examples: Examples) -> float:
    """How much higher a movement scores than idling, or than a cue to keep still if that scores higher."""
    moved, still = (
        part.scores[examples.rows_after(cues, part.latency)] for cues in (examples.moves, examples.stills)
    )
    idle = part.scores[examples.negative].mean()
    return float(mean_row(moved - idle) - max(mean_row(still - idle), 0))
