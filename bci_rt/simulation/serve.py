"""The simulator on real LSL."""

import json
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from queue import SimpleQueue
from typing import Any

from bci_rt.acquisition import lsl
from bci_rt.core.child import Child, Parent
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.markers import IDLE
from bci_rt.core.worker import start_worker
from bci_rt.physiology.brain import Person
from bci_rt.simulation.device import Device, connector_named
from bci_rt.simulation.faults import parse_fault


@dataclass(frozen=True)
class Simulation:
    person: Person = field(default_factory=Person)
    hardware: str = "simulator"
    faults: Sequence[str] = ()
    photodiode: float | None = None
    name: str | None = None
    rate: float | None = None
    """This and `name` go in place of the connector's own."""

    def device(self, start: float) -> Device:
        connector = connector_named(self.hardware)
        connector = replace(connector, name=self.name or connector.name, rate=self.rate or connector.rate)
        return Device(
            connector, self.person, start, [parse_fault(fault) for fault in self.faults], self.photodiode
        )


@dataclass(frozen=True)
class ScriptEnded:
    """The simulated participant has chosen the last of their `keys`."""


def serve(
    simulation: Simulation,
    stop: threading.Event,
    seconds: float | None = None,
    script_ended: Callable[[], object] = lambda: None,
) -> None:
    """Stream until `stop` is set or `seconds` have passed, watching the markers of whichever session runs.

    `script_ended` is called once, when the participant has chosen the last of their `keys`.
    """
    simulation.device(0.0)  # compiles, so that the first chunk is not late
    began = lsl.local_clock()
    device = simulation.device(began)
    seen: SimpleQueue[Marker | BciError] = SimpleQueue()
    start_worker("markers", lambda: _watch(seen.put, stop), seen.put)
    scripted = bool(simulation.person.keys)
    connector = device.connector
    idle = [
        lsl.stream_info(name, kind, count, rate, "float32", connector.source_id)
        for name, kind, count, rate in connector.siblings
    ]
    others = [lsl.Outlet(info) for info in idle + [device.info()] * device.has("twin")]
    outlet: lsl.Outlet | None = None
    while not stop.wait(max(0.0, device.due - lsl.local_clock())):
        while not seen.empty():
            if isinstance(marker := seen.get(), BciError):
                raise marker
            device.see(marker)
        if scripted and device.participant.script.finished:
            scripted = False
            script_ended()
        now = lsl.local_clock()
        if seconds is not None and now > began + seconds:
            stop.set()
        outlet = None if device.has("die", now) else outlet or lsl.Outlet(device.info())
        for delivery in device.advance(now):
            if outlet:
                outlet.push_chunk(delivery.values, delivery.stamps)
    for other in others:
        other.close()


def _watch(see: Callable[[Marker], None], stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            for listing in lsl.search(0.7):
                if listing.name == lsl.MARKERS:
                    inlet = lsl.Inlet(listing)
                    offset = inlet.correction(1.0) or 0.0
                    while not stop.is_set():
                        for stamp, text in inlet.pull_texts(0.2):
                            see(Marker(stamp + offset, text))
        except lsl.StreamLostError:
            see(IDLE.at(lsl.local_clock()))  # the screen has gone dark


def start_simulator(simulation: Simulation, receive: Callable[[Any], object] = lambda message: None) -> Child:
    """In a process of its own, until it is closed. `receive` may get `ScriptEnded`."""
    return Child(f"{__name__}:simulate", receive, [json.dumps(asdict(simulation))])


@contextmanager
def simulator_process(
    simulation: Simulation, script_ended: Callable[[], object] = lambda: None
) -> Iterator[None]:
    """For as long as the block lasts. `script_ended` is called as by `serve`, on a thread."""
    simulation.device(0.0)  # a wrong name is reported here, and not by the child
    child = start_simulator(simulation, lambda message: isinstance(message, ScriptEnded) and script_ended())
    try:
        yield
    finally:
        child.close()


def simulate(parent: Parent, described: str) -> None:
    """The child's program."""
    values = json.loads(described)
    simulation = Simulation(**values | {"person": Person(**values["person"])})
    serve(simulation, parent.gone, script_ended=lambda: parent.send(ScriptEnded()))
