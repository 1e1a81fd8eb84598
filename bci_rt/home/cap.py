"""Finds the cap's stream, judges its electrodes, and says when to begin."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bci_rt.acquisition.quality import Baseline, mostly
from bci_rt.console.background import BackgroundCalls
from bci_rt.console.monitor import Monitor
from bci_rt.console.streams import SIMULATOR
from bci_rt.core.channels import present
from bci_rt.diagnostics.signal import list_streams
from bci_rt.evaluation.training import unpack
from bci_rt.home.setup import HomeSetup
from bci_rt.options import Options
from bci_rt.session.calibration import baseline_of
from bci_rt.session.choice import Saved

_SEARCH_SECONDS = 2.0
_GOOD_SECONDS = 2.0
_MENDING_SECONDS = 60.0
_FITTING_SECONDS = 300.0
_MORE_SECONDS = 600.0


@dataclass(frozen=True)
class CapState:
    """The state of each electrode that matters, by its label. There is none while no signal comes.

    Attributes:
        several: whether there are several streams, of which none is known to be the participant's.
        listening: whether the stream has been found, and its first seconds are awaited.
        problem: why a stream that has been found cannot be used.
    """

    states: dict[str, str] = field(default_factory=dict)
    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    several: bool = False
    listening: bool = False
    problem: str = ""

    @property
    def bad(self) -> list[str]:
        return [label for label, state in self.states.items() if state != "good"]

    @property
    def off(self) -> bool:
        return not self.states or mostly(len(self.bad), len(self.states))


class Countdown:
    """The seconds until home begins by itself.

    It waits for a bad cap, but not for ever: the carer may have left, and only a session can go on without
    an electrode or sound the fault signal. Each electrode that is mended starts the wait afresh.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._improved = self._last_bad = self._not_before = clock()
        self._fewest = math.inf

    def extend(self) -> None:
        self._not_before = self._clock() + _MORE_SECONDS

    def left(self, cap: CapState) -> float:
        now = self._clock()
        if cap.states and not cap.bad:
            return self._last_bad + _GOOD_SECONDS - now
        self._last_bad = now
        if cap.states and len(cap.bad) < self._fewest:
            self._fewest, self._improved = len(cap.bad), now
        patience = _FITTING_SECONDS if cap.off else _MENDING_SECONDS
        return max(self._improved + patience, self._not_before) - now


def pick_stream(names: Sequence[str], setup: HomeSetup, options: Options) -> str | None:
    """The stream of last time, or else the only one that can be the participant's.

    On a network, another stream might come from another person's head.
    """
    wanted = options.stream or (setup.board.stream if setup.board else setup.stream)
    shared = options.network and (options.network.lan or options.network.peers)
    if wanted in names or options.stream or setup.board or (wanted and shared):
        return wanted
    others = [name for name in names if not wanted or name != SIMULATOR]
    return others[0] if len(others) == 1 else None


class CapWatch:
    """Call `look` often, and `close` at the end. `options` name the stream that is being watched."""

    def __init__(
        self, setup: HomeSetup, calibration: Saved | None, options: Options, background: BackgroundCalls
    ) -> None:
        self._setup, self._given, self._background = setup, options, background
        self._needed: list[str] = []
        self._monitor: Monitor | None = None
        self._baseline: Baseline | None = None
        self._several = self._listed = self._closed = False
        self._search_at = 0.0
        self.options = self._options_for(pick_stream([], setup, options) or setup.stream or None)
        if calibration:
            made = calibration.calibration
            background.call(lambda: (unpack(made)[0].needed, baseline_of(made, options)), self._take_leads)

    def look(self) -> CapState:
        if self._monitor:
            self._monitor.baseline = self._baseline
        if self._monitor and (assessment := self._monitor.assessment) and assessment.leads:
            states = {lead.label: lead.state if lead.bad else "good" for lead in assessment.leads}
            labels = present(self._needed, list(states)) or list(states)
            places = {label: assessment.places[label] for label in labels if label in assessment.places}
            return CapState({label: states[label] for label in labels}, places)
        if time.monotonic() > self._search_at:
            self._search_at = math.inf
            self._background.call(lambda: list_streams(self._given), self._found, lambda why: self._found([]))
        if self._several or not (self._listed and self._monitor):
            return CapState(several=self._several)
        if self._monitor.failed:
            return CapState(problem=self._monitor.message)
        return CapState(listening=self._monitor.assessment is None)

    def close(self) -> None:
        self._closed = True
        if self._monitor:
            self._monitor.close()

    def _take_leads(self, leads: tuple[list[str], Baseline | None]) -> None:
        self._needed, self._baseline = leads

    def _options_for(self, stream: str | None) -> Options:
        hardware = self._setup.hardware if stream == self._setup.stream else None
        return replace(self._given, stream=stream, hardware=self._given.hardware or hardware or None)

    def _found(self, streams: list[dict[str, Any]]) -> None:
        self._search_at = time.monotonic() + _SEARCH_SECONDS
        names = [stream["name"] for stream in streams if stream["eeg"]]
        name = pick_stream(names, self._setup, self._given)
        self._listed = name in names
        self._several = names.count(name) > 1 if name else len(names) > 1
        if name and not self._closed and (not self._monitor or name != self.options.stream):
            if self._monitor:
                self._monitor.close()
            self.options = self._options_for(name)
            self._monitor = Monitor(self.options)
