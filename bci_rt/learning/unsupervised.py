"""Learning an event-related potential without labels, by expectation-maximisation.

It follows Kindermans, Verstraeten and Schrauwen (2012) and Kindermans and others (2014). In a trial the
participant attends one of K keys, or none. That fixes the label z ∈ {0, 1} of each of its flashes. In
features whose noise is white, a flash gives

    x = baseline + z·d + noise,        with the prior d ~ N(m, diag λ).

One linear classifier, the posterior mean w of the response d, serves all trials and keys. A trial enters
only through each key's sums u = Σ (z − z̄)·x and n = Σ (z − z̄)², in which the baseline cancels.

    E step:   q(key) ∝ prior(key) · exp(w·u − n·(|w|² + Σ v)/2),       q(none) ∝ prior(none)
    M step:   w = (m + λ·Σ q·u)/(1 + λ·Σ q·n),       v = λ/(1 + λ·Σ q·n)

Solutions from several starts are compared by their free energy, which is a lower bound on
log p(EEG | flashes)/p(EEG | no response). With no response, it exceeds F at most once in exp(F) tries.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg
from scipy.special import logsumexp, softmax

_SPATIAL_RIDGE, _TEMPORAL_RIDGE = 0.02, 0.3
_WAVEFORMS = 15
_PEAK_SECONDS, _SPREAD_SECONDS, _SMOOTH_SECONDS = 0.35, 0.3, 0.05
"""The prior expects a response around this time after the flash, and one that is smooth on this scale."""
_STRENGTH = 2.0
"""The d′ of one flash that the prior expects: √Σλ."""
_RANDOM_STARTS, _RIVALS, _ITERATIONS = 16, 6, 8


@dataclass(frozen=True)
class Features:
    """Linear features of (channels, times) epochs, in which the noise is white and the prior diagonal.

    The noise covariance needs no labels. It is taken as the product of a spatial and a temporal one, which a
    few seconds of EEG are enough to estimate.

    Attributes:
        spatial, temporal: filters, (channels, channels) and (times, waveforms).
        scale, variances: each feature's standard deviation, and its λ: (channels × waveforms,).
    """

    spatial: np.ndarray
    temporal: np.ndarray
    scale: np.ndarray
    variances: np.ndarray

    @classmethod
    def fit(cls, epochs: np.ndarray, rate: float) -> Self:
        """From (epochs, channels, times), sampled at `rate`."""
        epochs = epochs - epochs.mean(axis=0)
        count, _, times = epochs.shape
        covariance = np.tensordot(epochs, epochs, ((0, 2), (0, 2))) / (count * times)
        ridge = _SPATIAL_RIDGE * covariance.diagonal() + 1e-6 * covariance.trace() + 1e-30
        powers, directions = linalg.eigh(covariance + np.diag(ridge))
        spatial = directions / np.sqrt(powers)
        sources = (spatial.T @ epochs).reshape(-1, times)
        noise = sources.T @ sources / len(sources) + _TEMPORAL_RIDGE * np.eye(times)
        seconds = np.arange(times) / rate
        envelope = np.exp(-0.5 * ((seconds - _PEAK_SECONDS) / _SPREAD_SECONDS) ** 2) + 0.05
        smooth = np.exp(-(((seconds[:, None] - seconds) / _SMOOTH_SECONDS) ** 2))
        ratios, waveforms = linalg.eigh(smooth * np.outer(envelope, envelope), noise)
        temporal = waveforms[:, -_WAVEFORMS:]
        scale = (sources @ temporal).reshape(count, -1).std(axis=0) + 1e-9
        # Against its own noise, a response stands out a little more in the directions of least power.
        variances = np.outer(powers**-0.25, ratios[-_WAVEFORMS:].clip(1e-9)).ravel() * scale**2
        return cls(spatial, temporal, scale, _STRENGTH**2 * variances / variances.sum())

    def of(self, epochs: np.ndarray) -> np.ndarray:
        """One trial's centred features: (epochs, features).

        An epoch that is larger than usual is scaled down, or else a few artefacts would pass for a response.
        """
        features = self._filtered(epochs - epochs.mean(axis=0)) / self.scale
        power = features**2 @ self.variances / self.variances.sum()
        return np.asarray(features / np.sqrt(np.maximum(power, 1))[:, None])

    def direction(self, response: np.ndarray) -> np.ndarray:
        """The unit vector of a (channels, times) response, with little weight on features that are empty."""
        vector = self._filtered(response[None])[0] * self.scale
        return np.asarray(vector / (np.linalg.norm(vector) + 1e-30))

    def weights(self, classifier: np.ndarray) -> np.ndarray:
        """The (channels, times) weights that a classifier of the features amounts to."""
        return np.asarray(
            self.spatial @ (classifier / self.scale).reshape(len(self.spatial), -1) @ self.temporal.T
        )

    def _filtered(self, epochs: np.ndarray) -> np.ndarray:
        return np.asarray((self.spatial.T @ epochs @ self.temporal).reshape(len(epochs), -1))


@dataclass(frozen=True)
class Trial:
    """The (flashes, features) of one trial, which keys were `lit` (flashes, keys), and each key's `prior`.

    One start takes the trial's `guess` at its key, if it has one, so that a solution is not lost again.
    """

    features: np.ndarray
    lit: np.ndarray
    prior: np.ndarray
    guess: int | None = None


@dataclass(frozen=True)
class Solution:
    """The best of the solutions.

    Attributes:
        classifier: w, (features,). Its length is the d′ that it expects of new flashes.
        evidence: its free energy, in nats.
        attended: q, (trials, keys). What a row lacks of 1 is the probability that no key was attended.
        log_odds: of each key of the last trial against none, (keys,), over the solutions that were tried.
    """

    classifier: np.ndarray
    evidence: float
    attended: np.ndarray
    log_odds: np.ndarray


class ResponseMixture:
    """The model of the module's docstring, for these trials and a prior of `mean` m and `variances` λ."""

    def __init__(self, trials: list[Trial], mean: np.ndarray, variances: np.ndarray) -> None:
        self._mean, self._variances = mean, variances
        shape = len(trials), max(len(trial.prior) for trial in trials)
        self._sums, self._counts = np.zeros((*shape, len(mean))), np.zeros(shape)
        self._guessed = np.zeros(shape)
        self._log_prior = np.full((shape[0], shape[1] + 1), -1e9)
        self._log_prior[:, -1] = np.log(0.5)
        for row, trial in enumerate(trials):
            labels, keys = trial.lit - trial.lit.mean(axis=0), len(trial.prior)
            self._sums[row, :keys] = labels.T @ trial.features
            self._counts[row, :keys] = (labels**2).sum(axis=0)
            self._log_prior[row, :keys] = np.log(0.5 * trial.prior / trial.prior.sum())
            if trial.guess is not None:
                self._guessed[row, trial.guess] = 1

    def solve(self) -> Solution:
        """Iterate from the prior's mean, the guesses and random classifiers, which are always the same."""
        trials = len(self._counts)
        noise = np.random.default_rng(0).normal(size=(_RANDOM_STARTS, len(self._mean)))
        starts = self._mean + np.sqrt(self._variances) * np.vstack([np.zeros((3, len(self._mean))), noise])
        starts /= np.linalg.norm(starts, axis=1, keepdims=True) + 1e-30
        scores = self._projected(starts) / np.sqrt(self._counts + 1)
        attended = softmax(np.where(self._log_prior[:, :-1] > -1e9, scores, -np.inf), axis=2)
        # Some starts take only the last trials as attended, since the participant may just have begun.
        spans = np.resize([trials, 1, 2, trials], len(starts))
        attended *= (np.arange(trials) >= trials - spans[:, None])[..., None]
        attended = np.concatenate([attended, self._guessed[None]])
        evidence, classifiers, attended = self._iterate(
            attended, self._log_prior, _ITERATIONS, _ITERATIONS // 2
        )
        best = int(evidence.argmax())
        others, keys = self._rivals(classifiers[best], attended[best])
        log_joint = np.concatenate([evidence, others[1:]])[:, None] + np.log(
            np.vstack([attended[:, -1], keys[1:]]) + 1e-300
        )
        none = max(others[0], trials * np.log(0.5))
        return Solution(
            classifiers[best], float(evidence[best]), attended[best], log_joint.max(axis=0) - none
        )

    def _rivals(self, classifier: np.ndarray, attended: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The free energies and the last trial's q, when that trial is held to no key, or to a runner-up.

        A solution is too sure of its own labels, having been fitted to them. So it must beat these.
        """
        fit = self._sums[-1] @ classifier - self._counts[-1] * (classifier @ classifier) / 2
        ranked = np.argsort(-(fit + self._log_prior[-1, :-1]))[: _RIVALS + 1]
        held = np.eye(self._log_prior.shape[1])[[-1, *ranked]]
        starts = np.repeat(attended[None], len(held), axis=0)
        log_priors = np.repeat(self._log_prior[None], len(held), axis=0)
        starts[:, -1] = held[:, :-1]
        log_priors[:, -1] -= 1e9 * (1 - held)
        evidence, _, attended = self._iterate(starts, log_priors, 3)
        return evidence, attended[:, -1]

    def _iterate(
        self, attended: np.ndarray, log_prior: np.ndarray, steps: int, forced: int = 0
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The free energy, w and q of each start, from its q: (starts, trials, keys).

        In the first `forced` steps a trial that began as attended stays so, or none would leave the prior.
        """
        mean, variances, began = self._mean, self._variances, attended.sum(axis=2, keepdims=True)
        for step in range(steps):
            shrinkage = 1 / (1 + variances * (attended * self._counts).sum(axis=(1, 2))[:, None])
            classifiers = shrinkage * (mean + variances * np.tensordot(attended, self._sums, 2))
            power = (classifiers**2 + shrinkage * variances).sum(axis=1)
            fit = self._projected(classifiers) - self._counts * power[:, None, None] / 2
            log_joint = np.concatenate([fit, np.zeros_like(began)], axis=2) + log_prior
            if step < forced:
                attended = began * softmax(log_joint[..., :-1], axis=2)
            else:
                attended = softmax(log_joint, axis=2)[..., :-1]
        divergence = (shrinkage + (classifiers - mean) ** 2 / variances - 1 - np.log(shrinkage)).sum(
            axis=1
        ) / 2
        return logsumexp(log_joint, axis=2).sum(axis=1) - divergence, classifiers, attended

    def _projected(self, classifiers: np.ndarray) -> np.ndarray:
        """w·u: (starts, trials, keys)."""
        return np.tensordot(classifiers, self._sums, (1, 2))
