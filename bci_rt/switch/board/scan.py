"""One selection by scanning: which item to offer next, and when to believe that one was meant.

The participant tries the switch whenever the wanted item is offered. If an item is the wanted one, each of
its offers gives an activation with probability p, at a time with density g; false activations come at the
rate λ whatever is wanted. Against "nothing is wanted", an item's likelihood is therefore multiplied by

    1 − p·G       for each of its offers
    1 + h / λ     for each activation, where h = p·g / (1 − p·G) at that time

and G is the share of g during which the switch has listened so far. An activation thus counts for every
item that could have caused it, and silence counts against an item only as far as the hit rate allows.
λ is not known for sure, so `FalseRate` gives the second factor: a run of false activations weakens its
own evidence.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from bci_rt.switch.board.reliability import Arrival, FalseRate, Reliability

_RULED_OUT = 0.05
"""The scan is given up when every item's likelihood ratio is under this."""
_CROWDED = 0.05
"""Items likelier than this are offered far enough apart to be told apart. Others may follow quickly."""
_SHORTEST_REPEAT = 4.0
"""Seconds between two offers of one item: time to move, let go and be ready again."""
_LONGEST_ARRIVAL = 20.0
"""Seconds for which an offer stays open, at the very most."""


@dataclass(frozen=True)
class Item:
    """Something that can be chosen.

    Attributes:
        prior: the probability that it is wanted. What the items' priors leave of 1 is for "nothing".
        certainty: the posterior probability at which it is chosen.
        activations: the fewest activations that must fit its offers.
        longest_wait: seconds after which it is offered again, however unlikely it is.
        worth: how many selections it does the work of. It is offered as if it were that much likelier.
    """

    prior: float
    certainty: float
    activations: int = 1
    longest_wait: float = math.inf
    worth: float = 1.0


@dataclass(frozen=True)
class Selection:
    """The chosen item's key and posterior, and by how many seconds each of its activations was late."""

    key: str
    confidence: float
    lateness: tuple[float, ...]


class Scan:
    """The posterior over `items`, from their offers and the activations since the time `start`."""

    def __init__(
        self, items: Mapping[str, Item], switch: Reliability, false_rate: FalseRate, start: float
    ) -> None:
        self._items, self._switch, self._false_rate, self._start = items, switch, false_rate, start
        self._nothing = 1 - sum(item.prior for item in items.values())
        self._offered_at: dict[str, float] = {}
        self._ready_at = -math.inf
        self._lateness: dict[str, list[float]] = {key: [] for key in items}
        """Of each activation that fits an offer of the item."""
        self._deaf: list[tuple[float, float]] = []
        """The spans of time in which the switch could not fire."""
        self._open: list[tuple[str, Arrival]] = []
        """The offers whose activation may still come."""
        self._silences = dict.fromkeys(items, 1.0)
        """The product of 1 − p·G over each item's other offers."""
        self._ratios = dict(self._silences)
        self._until = start
        false_rate.forget_items()

    def offered(self, key: str, time: float, speech_seconds: float = 0.0) -> None:
        """An offer began at `time`. If it is spoken, it may be recognised at any point of the speech."""
        spread = math.hypot(self._switch.spread, speech_seconds / math.sqrt(12))
        self._open.append((key, Arrival(time + self._switch.delay + speech_seconds / 2, spread)))
        self._offered_at[key] = time

    def update(self, activations: list[float], until: float, blocked: bool = False) -> None:
        """Take the times of new activations. There have been no others up to the time `until`.

        `blocked` says that the switch could not fire since the last update.
        """
        until = max([until, *activations])
        if blocked:
            self._deaf.append((self._until, until))
        self._until = until
        for time in activations:
            self._fired(time)
        for key, arrival in self._open:
            if arrival.latest < until:
                self._silences[key] *= self._unanswered(arrival, until)
        self._open = [(key, arrival) for key, arrival in self._open if arrival.latest >= until]
        self._deaf = [span for span in self._deaf if span[1] > until - _LONGEST_ARRIVAL]
        self._ratios = dict(self._silences)
        for key, arrival in self._open:
            self._ratios[key] *= self._unanswered(arrival, until)
        for key, ratio in self._false_rate.ratios().items():
            self._ratios[key] *= ratio

    def _fired(self, time: float) -> None:
        hazards: dict[str, float] = defaultdict(float)
        for key, arrival in self._open:
            hazards[key] += (
                60 * self._switch.hit_rate * arrival.density(time) / self._unanswered(arrival, time)
            )
        self._false_rate.fired(hazards)
        for key, lateness in {key: time - each.mean for key, each in self._open if each.fits(time)}.items():
            self._lateness[key].append(lateness)
        self._ready_at = time + self._switch.refractory
        self._deaf.append((time, self._ready_at))

    def _unanswered(self, arrival: Arrival, time: float) -> float:
        """1 − p·G of one offer: the probability that it has given no activation by this time."""
        share = arrival.share_before
        listened = share(time) - sum(share(min(end, time)) - share(min(at, time)) for at, end in self._deaf)
        return 1 - self._switch.hit_rate * max(listened, 0)

    def posterior(self) -> dict[str, float]:
        """The probability that each item is wanted."""
        weights = {key: item.prior * self._ratios[key] for key, item in self._items.items()}
        total = self._nothing + sum(weights.values())
        return {key: weight / total for key, weight in weights.items()}

    def selection(self) -> Selection | None:
        """The likeliest item, once it is certain enough and has its activations."""
        posterior = self.posterior()
        key = max(posterior, key=posterior.__getitem__)
        item, lateness = self._items[key], self._lateness[key]
        if posterior[key] < item.certainty or len(lateness) < item.activations:
            return None
        return Selection(key, posterior[key], tuple(lateness))

    def given_up(self) -> bool:
        """Whether every item has been let pass so often that none seems to be wanted."""
        return max(self._ratios.values()) < _RULED_OUT

    def next_offer(self, now: float) -> str | None:
        """The likeliest item that the participant could answer now, or one that is overdue; None to wait."""
        switch = self._switch
        margin = 1.5 * switch.spread
        if now + switch.delay - margin < self._ready_at:
            return None  # its activation would fall into the refractory time
        repeat = max(_SHORTEST_REPEAT, max(switch.delay, switch.refractory) + 2 * margin)
        ready = [key for key in self._items if now - self._offered_at.get(key, -math.inf) >= repeat]
        for key in ready:
            if now - self._offered_at.get(key, self._start) > self._items[key].longest_wait:
                return key
        posterior = self.posterior()
        best = max(ready, key=lambda key: self._items[key].worth * posterior[key], default=None)
        return (
            None if best is None or min(posterior[best], self._confusion(now, posterior)) > _CROWDED else best
        )

    def _confusion(self, now: float, posterior: dict[str, float]) -> float:
        """How likely it is that an earlier offer's activation would be taken for that of one made now."""
        expected, width = now + self._switch.delay, 2 * self._switch.spread
        overlaps = (posterior[key] * math.exp(-abs(expected - each.mean) / width) for key, each in self._open)
        return max(overlaps, default=0.0)
