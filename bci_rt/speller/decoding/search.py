"""Finding the participant's response in attempts whose keys nobody knows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.signal import sosfilt

from bci_rt.core.channels import canonical, is_site
from bci_rt.dsp.filters import butterworth
from bci_rt.framework.decoder import Model
from bci_rt.learning.unsupervised import Features, ResponseMixture, Trial
from bci_rt.physiology.head import field as spread
from bci_rt.speller.decoding.epochs import EpochFormat
from bci_rt.speller.decoding.evidence import Belief
from bci_rt.speller.decoding.scorer import WINSOR, fit_scorer, robust_deviation, score
from bci_rt.speller.decoding.selector import Example

_TEXTBOOK = (
    (-0.4, 0.2, 0.03, ((-2.8, -3), (2.8, -3)), 2.2),
    (0.25, 0.3, 0.06, ((0, -1),), 3.2),
)
"""The N200 at the back of the head, and the P300 on its top: the d′ with which the prior counts on each, its
peak and width in seconds, and the centres and reach of its field on the 10-10 grid."""
_SHRINKAGE = 0.7
"""The share of its expected strength that a classifier really has on new flashes."""
_RIVAL_MARGIN = 1.5
"""Nats that are granted to every key but the best, since real responses are less alike than the model's."""
_SURE = 0.9
"""The probability from which an attempt's likeliest key labels its flashes."""
_FEWEST_TARGETS = 30
FEWEST_FLASHES, _MOST_FLASHES = 24, 600
"""An attempt is searched from this many flashes on, and only so many of them are kept."""
_MOST_UNDECIDED = 4


@dataclass(eq=False)
class UnlabelledAttempt:
    """An attempt's prior, the key that it typed if any, and the keys, epoch and score of each good flash."""

    prior: Mapping[str, float]
    typed: str = ""
    lit: list[Sequence[str]] = field(default_factory=list)
    epochs: list[np.ndarray] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)

    def so_far(self) -> Self:
        """A copy that later flashes do not change."""
        return replace(self, lit=[*self.lit], epochs=[*self.epochs], scores=[*self.scores])


class RecentAttempts:
    """The attempts that a search is given, the oldest first.

    Attributes:
        open: the last of them, while it is flashing.
        fruitless_seconds: of flashing since the last key.
    """

    def __init__(self) -> None:
        self.attempts: list[UnlabelledAttempt] = []
        self.open: UnlabelledAttempt | None = None
        self.fruitless_seconds = 0.0
        self._flashed_at = -np.inf

    @property
    def flashes(self) -> int:
        return sum(len(attempt.lit) for attempt in self.attempts)

    @property
    def keys(self) -> int:
        return sum(bool(attempt.typed) for attempt in self.attempts)

    def add(
        self, prior: Mapping[str, float], lit: Sequence[str], epoch: np.ndarray, ratio: float, time: float
    ) -> UnlabelledAttempt:
        """Add a flash to the open attempt, or open one with this `prior`."""
        if self.open is None:
            self.open = UnlabelledAttempt(prior)
            self.attempts.append(self.open)
        attempt = self.open
        attempt.lit.append(lit)
        attempt.epochs.append(epoch)
        attempt.scores.append(ratio)
        if len(attempt.lit) > _MOST_FLASHES:
            del attempt.lit[0], attempt.epochs[0], attempt.scores[0]
        self.fruitless_seconds += min(time - self._flashed_at, 1.0)
        self._flashed_at = time
        return attempt

    def typed(self, key: str) -> None:
        if self.open and key:
            self.open.typed, self.fruitless_seconds = key, 0.0

    def close(self, most_keys: int) -> bool:
        """End the open attempt, and say whether it is kept. Long idling never pushes out the typed ones."""
        ended, self.open = self.open, None
        kept = [each for each in self.attempts if each.typed][-most_keys:]
        undecided = [each for each in self.attempts if not each.typed and len(each.lit) >= FEWEST_FLASHES]
        self.attempts = [
            each for each in self.attempts if each in kept or each in undecided[-_MOST_UNDECIDED:]
        ]
        return ended in self.attempts


@dataclass(frozen=True)
class Finding:
    """The response that best explains some attempts.

    Attributes:
        evidence: that there is any response, in nats.
        arrays: of a scorer that gives non-targets a mean of 0 and a deviation of 1.
        strength: the d′ to expect of that scorer.
        belief: about the key of the last attempt.
        examples: the flashes of the attempts whose key is clear, with the scores that they had at the time.
    """

    evidence: float
    arrays: dict[str, np.ndarray]
    strength: float
    belief: Belief
    examples: list[Example]

    def former_strength(self) -> float:
        """The d′ that the scorer of the time had on the examples."""
        scores = np.array([example.score for example in self.examples])
        targets = np.array([example.target for example in self.examples], dtype=bool)
        if min(targets.sum(), (~targets).sum()) < 2:
            return np.inf
        return float((scores[targets].mean() - scores[~targets].mean()) / (scores[~targets].std() + 1e-12))


def search(attempts: Sequence[UnlabelledAttempt], model: Model, thorough: bool = False) -> Finding:
    """Fit one response to all the attempts. Of `model`, only the channels and the epochs' format are used.

    A `thorough` search also trains the usual scorer on the labels that it has found, if they are enough, and
    adds the two. That takes longer.
    """
    form = EpochFormat(**model.parameters["shape"])
    rate = model.rate / form.stride(model.rate)
    epochs = np.array([epoch for attempt in attempts for epoch in attempt.epochs], dtype=float)
    deviation = robust_deviation(epochs)
    limit = WINSOR * deviation
    np.clip(epochs, -limit, limit, out=epochs)
    features = Features.fit(epochs, rate)
    ends = np.cumsum([len(attempt.epochs) for attempt in attempts])
    trials = [
        _trial(attempt, features.of(own))
        for attempt, own in zip(attempts, np.split(epochs, ends[:-1]), strict=True)
    ]
    mean = np.zeros(len(features.variances))
    for strength, wave in _textbook(tuple(model.channels), form, rate, epochs.shape[2]):
        mean += strength * features.direction(wave)
    solution = ResponseMixture(trials, mean, features.variances).solve()

    examples: list[Example] = []
    targets: list[bool] = []
    for attempt, trial, attended in zip(attempts, trials, solution.attended, strict=True):
        labels = trial.lit[:, attended.argmax()] & (attended.max() > _SURE)
        targets += labels.tolist()
        if labels.any():
            examples += map(Example, labels.tolist(), attempt.scores, attempt.epochs)
    others = ~np.array(targets) | all(targets)
    weights = features.weights(solution.classifier)
    weights /= np.tensordot(epochs, weights, 2).std() + 1e-12
    arrays = {"deviation": deviation, "limit": limit, "weights": weights, "offset": np.zeros(())}
    if thorough:
        arrays = _with_usual_scorer(arrays, examples, model.parameters["decoder"])
    baseline = score(arrays, epochs[others])
    arrays["likelihood"] = np.array([1, -baseline.mean()]) / (baseline.std() + 1e-12)

    keys = list(attempts[-1].prior)
    log_odds = solution.log_odds[: len(keys)]
    log_odds = np.minimum(log_odds + _RIVAL_MARGIN, log_odds.max())
    noise = (np.vstack([trial.features for trial in trials]) @ solution.classifier)[others].std()
    strength = _SHRINKAGE * float(solution.classifier @ solution.classifier / (noise + 1e-12))
    return Finding(solution.evidence, arrays, strength, Belief(keys, log_odds), examples)


def _with_usual_scorer(
    arrays: dict[str, np.ndarray], examples: Sequence[Example], decoder: str
) -> dict[str, np.ndarray]:
    """The sum of a linear scorer and the usual one, which has two parts, so that each weighs half."""
    targets = np.array([example.target for example in examples], dtype=bool)
    if min(targets.sum(), (~targets).sum()) < _FEWEST_TARGETS:
        return arrays
    try:
        usual = fit_scorer(decoder, np.array([example.epoch for example in examples]), targets)
    except np.linalg.LinAlgError:
        return arrays
    return usual | {"weights": usual["weights"] + 2 * arrays["weights"]}


def _trial(attempt: UnlabelledAttempt, features: np.ndarray) -> Trial:
    columns = {key: column for column, key in enumerate(attempt.prior)}
    lit = np.zeros((len(attempt.lit), len(columns)), dtype=bool)
    for row, keys in enumerate(attempt.lit):
        lit[row, [columns[key] for key in keys if key in columns]] = True
    return Trial(features, lit, np.array([*attempt.prior.values()]), columns.get(attempt.typed))


@lru_cache(maxsize=4)
def _textbook(
    channels: tuple[str, ...], form: EpochFormat, rate: float, times: int
) -> list[tuple[float, np.ndarray]]:
    """Each wave's d′ and (channels, times) response, as the filter passes it. Unknown leads have no part."""
    known = [row for row, name in enumerate(channels) if is_site(name)]
    if not known:
        return []
    sites, fine = [canonical(channels[row]) for row in known], np.arange(500) / 500
    sections, pattern, waves = butterworth(form.low, form.high, form.order, 500), np.zeros(len(channels)), []
    for strength, peak, width, centres, reach in _TEXTBOOK:
        wave = sosfilt(sections, np.exp(-0.5 * ((fine - peak) / width) ** 2))
        pattern[known] = sum(spread(sites, centre, reach) for centre in centres)
        waves.append((strength, np.outer(pattern, np.interp(np.arange(times) / rate, fine, wave))))
    return waves
