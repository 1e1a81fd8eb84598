"""The choice of a stream, or of the simulator, and the monitor that goes with it."""

from __future__ import annotations

import subprocess
import time
from dataclasses import replace
from typing import IO, Any

from PyQt6.QtWidgets import QCheckBox, QFormLayout, QGroupBox

from bci_rt.acquisition.profiles import profile_names
from bci_rt.console.background import Background
from bci_rt.console.monitor import Monitor
from bci_rt.console.widgets import choice, refill
from bci_rt.diagnostics.signal import list_streams
from bci_rt.options import Options
from bci_rt.simulation.connectors import CONNECTORS
from bci_rt.simulation.serve import Simulation, start_simulator

SIMULATOR = CONNECTORS["simulator"].name
_SEARCH_SECONDS = 3.0


class Source(QGroupBox):
    """Nothing is chosen for the operator: a stream may come from another person's head."""

    def __init__(self, options: Options, background: Background) -> None:
        super().__init__("2  EEG")
        self._options, self._background = options, background
        self.stream, self._hardware = choice(), choice()
        self._skip_check = QCheckBox("Go on if the signal check fails")
        self.monitor: Monitor | None = None
        self._simulator: subprocess.Popen[bytes] | None = None
        self._found: list[dict[str, Any]] = []
        self._search_at = 0.0
        self._list([])
        refill(
            self._hardware, {"": "Recognise it"} | {name: name for name in profile_names(options.workspace)}
        )
        self.stream.currentIndexChanged.connect(self._chosen)
        self._hardware.currentIndexChanged.connect(self._chosen)
        form = QFormLayout(self)
        form.addRow("Stream", self.stream)
        form.addRow("Amplifier", self._hardware)
        form.addRow(self._skip_check)

    @property
    def lifeline(self) -> IO[bytes] | None:
        """Whoever holds this keeps the simulator alive."""
        return self._simulator.stdin if self._simulator else None

    def arguments(self) -> list[str]:
        network, hardware = self._options.network, self._hardware.currentData()
        return [
            f"--stream={self.stream.currentData()}",
            *[f"--hardware={hardware}"] * bool(hardware),
            *["--skip-check"] * self._skip_check.isChecked(),
            *["--lan"] * bool(network and network.lan),
            *(f"--peer={peer}" for peer in (network.peers if network else ())),
        ]

    def search(self) -> None:
        """May be called as often as one likes."""
        if time.monotonic() > self._search_at:
            self._search_at = float("inf")
            self._background.call(lambda: list_streams(self._options), self._list)

    def _list(self, streams: list[dict[str, Any]]) -> None:
        self._found = [stream for stream in streams if stream["eeg"]]
        names = [stream["name"] for stream in self._found]
        entries = {"": "Choose…"}
        for stream in self._found:
            twin = names.count(stream["name"]) > 1
            text = "{name}: {channels} channels, {rate:g} Hz, on {host}".format(**stream)
            entries[stream["id" if twin else "name"]] = f"{text}, id {stream['id']}" if twin else text
        entries[SIMULATOR] = "Simulated participant"
        entries.setdefault(self.stream.currentData() or "", self.stream.currentText())  # it may come back
        refill(self.stream, entries)
        self._search_at = time.monotonic() + _SEARCH_SECONDS * bool(streams)

    def _chosen(self) -> None:
        name = self.stream.currentData()
        if self.monitor:
            self.monitor.close()
        if name != SIMULATOR:
            self._release_simulator()
        elif not self._simulator and all(stream["name"] != SIMULATOR for stream in self._found):
            self._simulator = start_simulator(Simulation())
        options = replace(
            self._options, stream=name, hardware=self._hardware.currentData() or None, stream_wait=15
        )
        self.monitor = Monitor(options) if name else None

    def _release_simulator(self) -> None:
        if simulator := self._simulator:
            assert simulator.stdin
            simulator.stdin.close()
            self._background.call(simulator.wait, lambda status: None)
            self._simulator, self._found = None, []

    def shut(self) -> None:
        if self.monitor:
            self.monitor.close(wait=1.0)
        self._release_simulator()
