"""The one home of BrainFlow: opens a board, and reads it."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.resources import files
from itertools import islice
from typing import Any, NotRequired, TypedDict

import numpy as np

from bci_rt.acquisition.boards import BOARDS, PLAYBACK, BoardSource, board_name, serial_ports
from bci_rt.core.errors import BciError, choices
from bci_rt.core.extras import has_extra, install_extra

_WIFI_PORT = 6987
"""A WiFi shield sends to a free port of this computer."""
_BUFFER_SECONDS = 60
_REMEDIES = {
    "UNABLE_TO_OPEN_PORT_ERROR": "Check the port, your right to use it, and that no other program has it.",
    "PORT_ALREADY_OPEN_ERROR": "Close the other program that is using it.",
    "INVALID_ARGUMENTS_ERROR": "Check its port or address.",
    "UNSUPPORTED_BOARD_ERROR": "BrainFlow does not support it on this system.",
}


class BoardLostError(BciError):
    """The board cannot be opened, or no longer answers."""


class _Layout(TypedDict):
    """BrainFlow's description of a board: which of its rows hold what."""

    num_rows: int
    sampling_rate: int
    eeg_channels: list[int]
    eeg_names: NotRequired[str]
    timestamp_channel: int
    marker_channel: int


def _load(note: Callable[[str], None]) -> Any:
    if not has_extra("brainflow"):
        note("Installing BrainFlow (90 MB). This happens once.")
        install_extra("brainflow")
    from brainflow import board_shim

    # It looks for its library beside a module, which Python 3.11 can do only for a package.
    board_shim.files = lambda module: files("brainflow")
    try:
        board_shim.BoardShim.disable_board_logger()
    except OSError as error:
        raise BciError(f"BrainFlow's library does not load on this computer: {error}") from error
    return board_shim


class Driver:
    """Knows the board's channels when made; `open` reaches it, and `start` makes it stream.

    Attributes:
        sites: BrainFlow's name of each EEG channel, or its number.
        rate: in Hz.
        codes: the marker code, or 0, of each sample of the file that is played; None for a real board.
    """

    def __init__(self, source: BoardSource, note: Callable[[str], None]) -> None:
        self._brainflow = _load(note)
        self._ids = {board_name(each.name): each.value for each in self._brainflow.BoardIds}
        self._name, self._board = board_name(source.board), None
        self._parameters = self._brainflow.BrainFlowInputParams()
        self.codes: list[float] | None = None
        if self._name == PLAYBACK:
            self._layout = self._prepare_playback(source)
        else:
            self._layout = self._layout_of(self._name)
            self._prepare_link(source)
        count = len(self._layout["eeg_channels"])
        names = self._layout.get("eeg_names", "").split(",")
        self.sites: list[str] = (
            names if len(names) == count and names[0] else [f"Ch{n + 1}" for n in range(count)]
        )
        self.rate = float(self._layout["sampling_rate"])

    def open(self) -> None:
        self._board = self._brainflow.BoardShim(self._ids[self._name], self._parameters)
        self._ask("prepare_session")
        if self._name == PLAYBACK:
            self._ask("config_board", "old_timestamps")

    def start(self) -> None:
        self._ask("start_stream", round(_BUFFER_SECONDS * self.rate))

    def read(self) -> tuple[np.ndarray, np.ndarray]:
        """All that has come since the last call: (samples, channels) in µV, and stamps in Unix time."""
        rows = self._ask("get_board_data")
        return rows[self._layout["eeg_channels"]].T, rows[self._layout["timestamp_channel"]]

    def close(self) -> None:
        if self._board:
            with suppress(BoardLostError):
                self._ask("release_session")
        self._board = None

    def _ask(self, method: str, *arguments: object) -> Any:
        try:
            return getattr(self._board, method)(*arguments)
        except self._brainflow.BrainFlowError as error:
            code = self._brainflow.BrainFlowExitCodes(error.exit_code).name
            remedy = _REMEDIES.get(code, "Check that it is switched on, charged and within reach.")
            raise BoardLostError(f"The board '{self._name}' does not answer ({code}). {remedy}") from error

    def _layouts(self) -> dict[str, _Layout]:
        """Of each board that has EEG."""
        layouts = {}
        for name, number in self._ids.items():
            with suppress(self._brainflow.BrainFlowError):
                layouts[name] = self._brainflow.BoardShim.get_board_descr(number)
        return {name: layout for name, layout in layouts.items() if layout.get("eeg_channels")}

    def _layout_of(self, name: str) -> _Layout:
        if name not in (layouts := self._layouts()):
            raise BciError(f"BrainFlow has no EEG board named '{name}'. {choices(name, list(layouts))}")
        return layouts[name]

    def _prepare_link(self, source: BoardSource) -> None:
        parameters, address = self._parameters, (source.address or "").strip()
        if source.file or source.like:
            raise BciError(f"Only the board '{PLAYBACK}' plays a file.")
        if not source.port and any(board.name == self._name and board.link == "port" for board in BOARDS):
            ports = serial_ports()
            seen = f"This computer has {', '.join(ports)}." if ports else "None is there: plug in its dongle."
            raise BciError(f"The board '{self._name}' needs its serial port. {seen}")
        parameters.serial_port = source.port or ""
        parameters.ip_port = _WIFI_PORT if "wifi" in self._name else 0
        if network := re.fullmatch(r"(\d{1,3}(?:\.\d{1,3}){3})(?::(\d{1,5}))?", address):
            parameters.ip_address, parameters.ip_port = network[1], int(network[2] or parameters.ip_port)
        elif re.fullmatch(r"(\w\w[:-]){5}\w\w|\w{8}(-\w{4}){3}-\w{12}", address):  # macOS gives a UUID
            parameters.mac_address = address
        else:
            parameters.serial_number = address

    def _prepare_playback(self, source: BoardSource) -> _Layout:
        if not source.file:
            raise BciError(f"The board '{PLAYBACK}' needs a file that BrainFlow wrote. Give it with --file.")
        widths = {len(cells) for cells in islice(_lines(source.file), 10)}
        fitting = [name for name, layout in self._layouts().items() if widths == {layout["num_rows"]}]
        if not fitting:
            raise BciError(
                f"{source.file} is no file of BrainFlow's. `bci-rt replay` plays other recordings."
            )
        if (like := board_name(source.like or "")) not in fitting:
            raise BciError(
                f"Say with --like which board {source.file} came from. Its columns fit {', '.join(fitting)}."
            )
        layout = self._layout_of(like)
        self._parameters.file, self._parameters.master_board = source.file, self._ids[like]
        try:  # the playback board passes no markers on
            rows = (cells for cells in _lines(source.file) if len(cells) == layout["num_rows"])
            self.codes = [float(cells[layout["marker_channel"]]) for cells in rows]
        except ValueError as error:
            raise BciError(
                f"{source.file} must hold only numbers, as BrainFlow writes it, with no header."
            ) from error
        return layout


def _lines(path: str) -> Iterator[list[bytes]]:
    try:
        with open(path, "rb") as file:
            yield from (line.strip().split(b"\t" if b"\t" in line else b",") for line in file)
    except OSError as error:
        raise BciError(f"Cannot read {path}: {error.strerror}.") from error
