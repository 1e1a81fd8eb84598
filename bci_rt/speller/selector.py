"""From the evidence of flashes to keys: a posterior, and when to stop."""

from collections.abc import Mapping

import numpy as np

from bci_rt.core.events import PAUSE, Decision, Marker
from bci_rt.speller.scorer import STRONGEST
from bci_rt.speller.settings import SpellerSettings

OPENINGS = ("cue", "select", "prior")
_HOPELESS = 1e-7
"""A dynamic selection is given up when all keys together are this unlikely against looking away."""
_TOLERATED_BAD = 0.25


def prior_marker(prior: Mapping[str, float]) -> str:
    """The prior travels as a marker, so that a recording decodes again without the language model."""
    return "prior:" + " ".join(f"{key}={chance:.2g}" for key, chance in prior.items())


def read_prior(marker: Marker) -> dict[str, float]:
    """Log probabilities by key; what is no `key=probability` is passed over."""
    prior = {}
    for key, _, chance in (item.rpartition("=") for item in marker.details.split()):
        try:
            if key and 0 < float(chance) <= 1:
                prior[key] = float(np.log(float(chance)))
        except ValueError:
            continue
    return prior


class Selector:
    """A selection opens at `cue`, `select` or `prior`, and gives one decision if anything flashed.

    One that opened with a prior is dynamic. Beside the keys it weighs the hypothesis that the
    participant looks at none, and it ends as soon as one key has the `confidence`, and `idle_odds`
    against that hypothesis. Since the likelihood ratio of an idle participant is a martingale, at
    most one idle selection in `idle_odds` types a key. Any other selection sums all its flashes, and
    gives the best key at `end` or at the next opening.
    """

    def __init__(self, settings: SpellerSettings) -> None:
        self._settings = settings
        self._keys = settings.layout.keys
        self.posterior = dict.fromkeys(self._keys, 0.0)
        self._open({}, dynamic=False)

    def _open(self, prior: dict[str, float], dynamic: bool) -> None:
        self._log_odds = prior
        self._dynamic = dynamic
        self._flashes = self._bad = 0
        self._closed = False
        self._time = -np.inf

    def hear(self, marker: Marker, time: float, evidence: float | None = None) -> Decision | None:
        """Markers in order. A flash comes with its log likelihood ratio, or None if its EEG was bad."""
        self._time = max(self._time, time)
        if marker.kind == "flash":
            return self._flash(marker.details.split(), evidence)
        if marker.kind == PAUSE:
            self._closed = True
        if marker.kind not in (*OPENINGS, "end"):
            return None
        decision = self.close()
        if marker.kind in OPENINGS:
            self._open(read_prior(marker) if marker.kind == "prior" else {}, marker.kind == "prior")
            self._weigh()
        return decision

    def close(self) -> Decision | None:
        if self._closed or not self._flashes:
            return None
        if self._dynamic or self._bad > _TOLERATED_BAD * self._flashes:
            return self._decide("", 0.0)
        return self._decide(*self._weigh())

    def _flash(self, keys: list[str], evidence: float | None) -> Decision | None:
        if self._closed:
            return None
        self._flashes += 1
        if evidence is None:
            self._bad += 1
            return None
        if not self._dynamic:
            for key in keys:
                self._log_odds[key] = self._log_odds.get(key, 0.0) + evidence
            self._weigh()
            return None
        for key in self._log_odds.keys() & keys:
            self._log_odds[key] += min(max(evidence, -STRONGEST), STRONGEST)
        best, confidence = self._weigh()
        if confidence >= self._settings.confidence and self._log_odds[best] >= np.log(
            self._settings.idle_odds
        ):
            return self._decide(best, confidence)
        if np.logaddexp.reduce([-np.inf, *self._log_odds.values()]) < np.log(_HOPELESS):
            return self._decide("", 0.0)
        return None

    def _weigh(self) -> tuple[str, float]:
        """Update `posterior`, given that some key is attended; return the best key and its confidence."""
        keys, log_odds = list(self._log_odds), np.array([*self._log_odds.values()])
        if not keys:
            self.posterior = dict.fromkeys(self._keys, 0.0)
            return "", 0.0
        total = np.logaddexp.reduce(log_odds)
        chances = dict(zip(keys, np.exp(log_odds - total).tolist(), strict=True))
        self.posterior = {key: chances.get(key, 0.0) for key in self._keys}
        best = int(log_odds.argmax())
        return keys[best], float(
            np.exp(log_odds[best] - (np.logaddexp(total, 0.0) if self._dynamic else total))
        )

    def _decide(self, key: str, confidence: float) -> Decision:
        self._closed = True
        return Decision(float(self._time), "key", key, confidence)
