"""The choice of a stream, a board or the simulator, and the monitor that goes with it."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import IO, Any

from PyQt6.QtCore import QSignalBlocker
from PyQt6.QtWidgets import QCheckBox, QFormLayout, QGroupBox

from bci_rt.acquisition.boards import BoardSource
from bci_rt.acquisition.connector import Note, connector_process
from bci_rt.acquisition.profiles import profile_names
from bci_rt.console.background import BackgroundCalls
from bci_rt.console.board import BoardDialog
from bci_rt.console.monitor import Monitor
from bci_rt.console.widgets import button, choice, refill
from bci_rt.console.wording import CONNECT, SKIP_CHECK, in_words
from bci_rt.core.child import Child, Failed
from bci_rt.core.errors import BciError
from bci_rt.diagnostics.signal import list_streams
from bci_rt.options import Options
from bci_rt.simulation.connectors import CONNECTORS
from bci_rt.simulation.serve import Simulation, start_simulator

SIMULATOR = CONNECTORS["simulator"].name
_SEARCH_SECONDS = 3.0
_CLOSING_SECONDS = 15.0
_ABSENT = "{}: not found yet"


class StreamChooser(QGroupBox):
    """No stream is chosen for a new participant, since it might come from another person's head.

    While it is `in_use` by a session, no simulator is started: that session may have one of its own.
    """

    def __init__(
        self,
        options: Options,
        background: BackgroundCalls,
        say: Callable[[str], None],
        complain: Callable[[str], None],
    ) -> None:
        super().__init__("2  EEG")
        self._options, self._background = options, background
        self.stream, self.hardware = choice(), choice()
        self._skip_check = QCheckBox(SKIP_CHECK)
        self.monitor: Monitor | None = None
        self._simulator: Child | None = None
        self._found: list[dict[str, Any]] = []
        self._search_at = 0.0
        self.in_use = False
        self._say, self._complain = say, complain
        self._board: Child | None = None
        self.last_board: BoardSource | None = None
        self.connect_board = button(CONNECT, lambda: BoardDialog(self, self.last_board, self._connect).open())
        self._list([])
        refill(
            self.hardware, {"": "Recognise it"} | {name: name for name in profile_names(options.workspace)}
        )
        self.stream.currentIndexChanged.connect(self._chosen)
        self.hardware.currentIndexChanged.connect(self._chosen)
        form = QFormLayout(self)
        form.addRow("Stream", self.stream)
        form.addRow("", self.connect_board)
        form.addRow("Amplifier", self.hardware)
        form.addRow(self._skip_check)

    @property
    def lifeline(self) -> IO[bytes] | None:
        """Whoever holds this keeps the process that serves the chosen stream alive, if that is ours."""
        if self._board and self.last_board and self.last_board.stream == self.stream.currentData():
            return self._board.lifeline
        return self._simulator.lifeline if self._simulator else None

    def chosen(self) -> Options:
        """The console's options, with the stream and the amplifier that the operator has chosen."""
        return replace(
            self._options,
            stream=self.stream.currentData(),
            hardware=self.hardware.currentData() or None,
            skip_check=self._skip_check.isChecked(),
        )

    def restore(self, stream: str, hardware: str) -> None:
        """Choose what a participant had last time, even if that stream is not there yet."""
        self._skip_check.setChecked(False)
        if (stream, hardware) == (self.stream.currentData(), self.hardware.currentData()):
            return
        with QSignalBlocker(self.stream), QSignalBlocker(self.hardware):
            if self.stream.findData(stream) < 0:
                self.stream.addItem(stream if self.in_use else _ABSENT.format(stream), stream)
            self.stream.setCurrentIndex(self.stream.findData(stream))
            self.hardware.setCurrentIndex(max(0, self.hardware.findData(hardware)))
        self._chosen()

    def search(self) -> None:
        """Look for streams in the background, unless that was done a moment ago."""
        if time.monotonic() > self._search_at:
            self._search_at = float("inf")
            self._background.call(lambda: list_streams(self._options), self._list, self._search_failed)

    def _search_failed(self, message: str) -> None:
        self._search_at = time.monotonic() + _SEARCH_SECONDS
        self._complain(message)

    def _connect(self, source: BoardSource) -> None:
        before, self._board, self.last_board = self._board, None, source

        def heard(message: object) -> None:
            match message:
                case Note(text):
                    self._say(text)
                case Failed(cause, remedy):
                    self._board = None
                    self._complain(in_words(BciError(cause, remedy)))
                case _ if self._board and not self._board.alive:
                    self._board = None
                    self._complain("The connection to the board has ended. Connect it again.")

        def start(nothing: None) -> None:
            self.connect_board.setEnabled(True)
            self._board = connector_process(
                source, self._options.network, lambda message: self._background.later(partial(heard, message))
            )

        self.connect_board.setEnabled(False)
        self._say("Connecting to the board…")
        self.restore(source.stream, "")
        # A board takes one connection at a time, so the last one must have ended.
        self._background.call(lambda: before.close(_CLOSING_SECONDS) if before else None, start)

    def _list(self, streams: list[dict[str, Any]]) -> None:
        self._found = [stream for stream in streams if stream["eeg"]]
        names = [stream["name"] for stream in self._found]
        entries = {"": "Choose…"}
        for stream in self._found:
            twin = names.count(stream["name"]) > 1
            text = "{name}: {channels} channels, {rate:g} Hz, on {host}".format(**stream)
            entries[stream["id" if twin else "name"]] = f"{text}, id {stream['id']}" if twin else text
        entries[SIMULATOR] = "Simulated participant"
        chosen = self.stream.currentData() or ""
        entries.setdefault(chosen, _ABSENT.format(chosen))  # it may come back
        refill(self.stream, entries)
        self._keep_simulator()
        self._search_at = time.monotonic() + (_SEARCH_SECONDS if streams else 0.0)

    def _chosen(self) -> None:
        if self.monitor:
            self.monitor.close()
        self._keep_simulator()
        self.monitor = Monitor(self.chosen()) if self.stream.currentData() else None

    def _keep_simulator(self) -> None:
        """Ours runs while the simulated participant is chosen, unless another one streams too."""
        streaming = sum(each["name"] == SIMULATOR for each in self._found)
        if self.stream.currentData() != SIMULATOR or streaming > 1:
            self._release_simulator()
        elif not (self._simulator or self.in_use or streaming):
            self._simulator = start_simulator(Simulation())

    def _release_simulator(self) -> None:
        if simulator := self._simulator:
            simulator.release()
            self._simulator, self._found = None, []

    def shut(self) -> None:
        if self.monitor:
            self.monitor.close(wait=1.0)
        if board := self._board:
            self._board = None
            board.release()  # it goes on for a session that holds its lifeline
        self._release_simulator()
