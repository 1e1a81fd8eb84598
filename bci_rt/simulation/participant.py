"""The simulated participant: sees markers, as a person sees the screen, and answers only with EEG."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.simulation.background import Background
from bci_rt.simulation.evoked import Evoked
from bci_rt.simulation.motor import Motor


@dataclass(frozen=True)
class Person:
    """`skill` scales every response: 0 gives none, 1 a very good participant. `text` is for free spelling."""

    skill: float = 0.9
    text: str = "HELLO WORLD"
    seed: int | None = None


class Participant:
    def __init__(self, person: Person, sites: Sequence[str], rate: float, mains: float = 50.0) -> None:
        streams = np.random.default_rng(person.seed).spawn(3)
        self._background = Background(sites, rate, mains, streams[0])
        self._evoked = Evoked(sites, person.skill, person.text, streams[1])
        self._motor = Motor(sites, rate, person.skill, streams[2])

    def see(self, marker: Marker) -> None:
        self._evoked.see(marker)
        self._motor.see(marker)
        if marker.text == "sleep:switch" and self._evoked.wants_to_type:
            self._motor.move_feet(marker.time + 5)

    def __call__(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The next samples, in µV: (samples, sites) of EEG and (samples,) of EOG."""
        eeg, eog = self._background(times)
        self._evoked.add_to(eeg, times)
        self._motor.add_to(eeg, times)
        return eeg, eog
