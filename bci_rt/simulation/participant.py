"""The simulated participant: sees markers, as a person sees the screen, and answers only with EEG."""

from collections.abc import Sequence

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue
from bci_rt.physiology.brain import Brain, Person, Script
from bci_rt.physiology.rhythms import Rhythms
from bci_rt.registry import paradigms
from bci_rt.simulation.background import Background


class Participant:
    def __init__(self, person: Person, sites: Sequence[str], rate: float, mains: float = 50.0) -> None:
        streams = np.random.default_rng(person.seed).spawn(3)
        self._background = Background(sites, rate, mains, streams[0])
        self._rhythms = Rhythms(sites, rate, person.skill, streams[2])
        self.script = Script(person.keys)
        brain = Brain(person, sites, rate, streams[1], self._rhythms, self.script)
        self._responses = [paradigm.responses(brain) for paradigm in paradigms() if paradigm.responses]

    def see(self, marker: Marker) -> None:
        if Cue.of(marker):
            self._rhythms.cue()
        for responses in self._responses:
            responses.see(marker)

    def __call__(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The next samples, in µV: (samples, sites) of EEG and (samples,) of EOG."""
        eeg, eog = self._background(times)
        for responses in self._responses:
            responses.add_to(eeg, times)
        self._rhythms.add_to(eeg, times)
        return eeg, eog
