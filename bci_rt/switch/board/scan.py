"""One selection by scanning: which item to offer next, and when to believe that one was meant.

The participant tries the switch whenever the wanted item is offered. If an item is the wanted one,
each of its offers gives an activation with probability p, at a time with density g; false activations
come at the rate λ whatever is wanted. Against "nothing is wanted", each offer therefore multiplies its
item's likelihood by

    1 − p·G + p·Σ g(t) / λ

where the sum is over the activations' times t, and G is the share of g during which the switch has
listened so far. An activation thus counts for every item that could have caused it, and silence counts
against an item only as far as the hit rate allows.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from bci_rt.switch.board.reliability import Arrival, Reliability

_RULED_OUT = 0.05
"""The scan is given up when every item's likelihood ratio is under this."""
_CROWDED = 0.05
"""Items likelier than this are offered far enough apart to be told apart. Others may follow quickly."""
_SHORTEST_REPEAT = 4.0
"""Seconds between two offers of one item: time to move, let go and be ready again."""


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
class Choice:
    """The chosen item's key and posterior, and by how many seconds each of its activations was late."""

    key: str
    confidence: float
    lateness: tuple[float, ...]


class Scan:
    """The posterior over `items`, from their offers and the activations since the time `start`."""

    def __init__(self, items: Mapping[str, Item], switch: Reliability, start: float) -> None:
        self._items, self._switch, self._start = items, switch, start
        self._nothing = 1 - sum(item.prior for item in items.values())
        self._offers: dict[str, list[Arrival]] = {key: [] for key in items}
        self._offered_at: dict[str, float] = {}
        self._activations: list[float] = []
        self._open: list[tuple[str, Arrival]] = []
        """The offers whose activation may still come."""
        self._closed_ratios = dict.fromkeys(items, 1.0)
        self._ratios = dict(self._closed_ratios)
        self._until = start

    def offered(self, key: str, time: float, speech_seconds: float = 0.0) -> None:
        """An offer began at `time`. If it is spoken, it may be recognised at any point of the speech."""
        spread = math.hypot(self._switch.spread, speech_seconds / math.sqrt(12))
        arrival = Arrival(time + self._switch.delay + speech_seconds / 2, spread)
        self._offers[key].append(arrival)
        self._open.append((key, arrival))
        self._offered_at[key] = time

    def update(self, activations: list[float], until: float) -> None:
        """Take the times of new activations. There have been no others up to the time `until`."""
        self._activations += activations
        self._until = until = max([until, *activations])
        for key, arrival in self._open:
            if arrival.latest < until:
                self._closed_ratios[key] *= self._ratio(arrival)
        self._open = [(key, arrival) for key, arrival in self._open if arrival.latest >= until]
        self._ratios = dict(self._closed_ratios)
        for key, arrival in self._open:
            self._ratios[key] *= self._ratio(arrival)

    def _ratio(self, arrival: Arrival) -> float:
        """The likelihood ratio of one offer, by the formula above."""
        switch, listened, density = self._switch, arrival.share_before(self._until), 0.0
        for time in self._activations:
            deaf_until = min(time + switch.refractory, self._until)
            listened -= arrival.share_before(deaf_until) - arrival.share_before(time)
            density += arrival.density(time)
        return 1 - switch.hit_rate * listened + switch.hit_rate * density * 60 / switch.false_per_minute

    def posterior(self) -> dict[str, float]:
        """The probability that each item is wanted."""
        weights = {key: item.prior * self._ratios[key] for key, item in self._items.items()}
        total = self._nothing + sum(weights.values())
        return {key: weight / total for key, weight in weights.items()}

    def choice(self) -> Choice | None:
        """The likeliest item, once it is certain enough and has its activations."""
        posterior = self.posterior()
        key = max(posterior, key=posterior.__getitem__)
        if posterior[key] < self._items[key].certainty:
            return None
        lateness = tuple(
            time - arrival.mean
            for arrival in self._offers[key]
            for time in self._activations
            if arrival.fits(time)
        )
        fitting = {time for time in self._activations if any(each.fits(time) for each in self._offers[key])}
        return Choice(key, posterior[key], lateness) if len(fitting) >= self._items[key].activations else None

    def given_up(self) -> bool:
        """Whether every item has been let pass so often that none seems to be wanted."""
        return max(self._ratios.values()) < _RULED_OUT

    def next_offer(self, now: float) -> str | None:
        """The likeliest item that the participant could answer now, or one that is overdue; None to wait."""
        switch = self._switch
        margin = 1.5 * switch.spread
        if self._activations and now + switch.delay - margin < self._activations[-1] + switch.refractory:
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
