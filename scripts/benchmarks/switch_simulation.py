"""A switch that is only its statistics, driving the real board or plain row and column scanning."""

from __future__ import annotations

from bisect import insort
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.communication.prediction import Predictor
from bci_rt.core.events import Decision, Marker
from bci_rt.framework.task import Context
from bci_rt.physiology.brain import Script
from bci_rt.protocols import load_protocol
from bci_rt.switch.board.reliability import Reliability
from bci_rt.switch.board.task import BoardTask
from bci_rt.switch.simulated import BoardUser

WEAK_SWITCH = Reliability(hit_rate=0.6, false_per_minute=0.5, delay=2.5, spread=0.5, refractory=3.0)
DELETE = "\b"


class SimulatedSwitch:
    """Answers a try at its hit rate and after a normal delay, and fires falsely at random times."""

    def __init__(self, figures: Reliability, rng: np.random.Generator) -> None:
        self.figures, self._rng = figures, rng
        self._coming: list[float] = []
        self._false_at = self._false_interval()
        self._deaf_until = 0.0

    def _false_interval(self) -> float:
        rate = self.figures.false_per_minute
        return self._rng.exponential(60 / rate) if rate else np.inf

    def attempt(self, time: float) -> None:
        if self._rng.random() < self.figures.hit_rate:
            self.fire(time + self._rng.normal(self.figures.delay, self.figures.spread))

    def fire(self, time: float) -> None:
        insort(self._coming, time)

    def activations(self, until: float) -> list[float]:
        """The times of those that have not been given yet."""
        while self._false_at < until:
            self.fire(self._false_at)
            self._false_at += self._false_interval()
        fired = []
        while self._coming and self._coming[0] < until:
            if (time := self._coming.pop(0)) >= self._deaf_until:
                fired.append(time)
                self._deaf_until = time + self.figures.refractory
        return fired


class BoardSession:
    """The real board on a virtual clock, with a user who follows `script`, or says `wish`, or says nothing.

    The board believes the switch to be as `assumed`, which is the truth unless it is given.
    """

    def __init__(
        self,
        folder: Path,
        seed: int,
        wish: str = "",
        switch: Reliability = WEAK_SWITCH,
        assumed: Reliability | None = None,
        predictor: Predictor | None = None,
        script: Sequence[str] = (),
        **settings: Any,
    ) -> None:
        rng = np.random.default_rng(seed)
        self.calls: list[float] = []
        self.context = Context(
            rng, folder, publish=lambda made: self.calls.append(made.time) if made.kind == "call" else None
        )
        self.switch, self.user = (
            SimulatedSwitch(switch, rng),
            BoardUser(wish, Script(script) if script else None),
        )
        board: Any = load_protocol("switch-board", folder, settings).settings
        self.task = BoardTask(board, self.context, assumed or switch, predictor)
        self.spoken = self.task.speaker.voice.spoken
        self.now = 0.0
        self.answers: Callable[[Marker], bool] = self.user.see
        """Whether the user tries the switch at a marker."""

    def run(self, seconds: float, until: Callable[[BoardSession], object] = lambda session: False) -> None:
        """As the display does, this asks for each step when the one before it has just appeared."""
        context, end = self.context, self.now + seconds
        while not self.task.finished():
            for step in self.task.trial():
                for time in self.switch.activations(self.now):
                    context.decisions.append(Decision(time, "activation", "move", 1.0))
                context.state.now = context.state.decoded_until = self.now
                tries = [self.answers(each.at(self.now)) for each in step.markers]
                if any(tries) or self.user.tries_to_wake(self.now):
                    self.switch.attempt(self.now)
                if self.now > end or until(self):
                    return
                self.now += step.seconds


@dataclass(frozen=True)
class RowColumnScanner:
    """Plain scanning: rows light up in turn, and then the keys of the chosen row.

    It has every advantage short of a posterior. The commonest characters are nearest the start, and an
    activation counts for what was lit one mean delay earlier.

    Attributes:
        step: seconds for which each row or key is lit.
        passes: how often a row's keys are scanned before it returns to the rows.
        delete_rank: the place of the delete key among the characters, which are in order of frequency.
    """

    characters: str
    step: float
    columns: int
    passes: int
    delete_rank: int

    def rows(self) -> list[list[str]]:
        keys = list(self.characters)
        keys.insert(self.delete_rank, DELETE)
        height = -(-len(keys) // self.columns)
        places = sorted(product(range(height), range(self.columns)), key=sum)
        rows: list[list[str]] = [[] for _ in range(height)]
        for key, (row, _) in zip(keys, places, strict=False):
            rows[row].append(key)
        return rows

    def characters_per_minute(self, text: str, switch: SimulatedSwitch, seconds: float) -> float:
        """How much of `text` stands right after `seconds`. The user deletes every error."""
        rows, typed, now = self.rows(), "", 0.0
        while now < seconds and typed != text:
            wanted = text[len(typed)] if text.startswith(typed) else DELETE
            row, now = self._pick([wanted in keys for keys in rows], None, switch, now)
            keys = rows[row or 0]
            key, now = self._pick([each == wanted for each in keys], self.passes, switch, now)
            if key is not None:
                typed = typed[:-1] if keys[key] == DELETE else typed + keys[key]
        right = next((n for n, (a, b) in enumerate(zip(typed, text, strict=False)) if a != b), len(typed))
        return 60 * right / now

    def _pick(
        self, wanted: list[bool], passes: int | None, switch: SimulatedSwitch, start: float
    ) -> tuple[int | None, float]:
        """The place that was picked, if any, and the time at which the next scan can begin."""
        figures, lit = switch.figures, 0
        last = np.inf if passes is None else passes * len(wanted)
        while lit < last + (figures.delay - self.step / 2) / self.step:
            if lit < last and wanted[lit % len(wanted)]:
                switch.attempt(start + lit * self.step)
            lit += 1
            for time in switch.activations(start + lit * self.step):
                place = round((time - figures.delay - start) / self.step)
                if 0 <= place < last:
                    ready = max(figures.refractory - figures.delay + 2 * figures.spread, 0)
                    return place % len(wanted), time + ready
        return None, start + lit * self.step
