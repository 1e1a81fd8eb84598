"""Connecting a board that BrainFlow reads: the form, and the process that serves the board."""

import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from bci_rt.acquisition.boards import BOARDS, UNUSED, Board, BoardSource, serial_ports
from bci_rt.acquisition.connector import start_connector
from bci_rt.console.job import JOBS_FOLDER
from bci_rt.console.widgets import RED, choice, label, refill
from bci_rt.console.wording import CONNECT, left_to_right
from bci_rt.core.errors import BciError
from bci_rt.core.extras import has_extra
from bci_rt.options import Options

_SITES_HINT = (
    f"One site for each of its {{}} channels, in order. Type {UNUSED} for a channel without an electrode."
)
_DOWNLOAD = "The first connection downloads BrainFlow (90 MB), which needs the internet."


class BoardDialog(QDialog):
    """It opens with the participant's `last` board, and gives a checked one to `connect`."""

    def __init__(
        self, parent: QWidget, last: BoardSource | None, connect: Callable[[BoardSource], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"bci-rt: {CONNECT}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(560)
        self._connect = connect
        self.board, self.port, self.address, self.sites = choice(), choice(), QLineEdit(), QLineEdit()
        self._hint, self.problem = label(), label()
        self.problem.setStyleSheet(f"color: {RED}")
        refill(self.board, {board.name: board.title for board in BOARDS})
        self.port.setEditable(True)
        self.port.addItems(serial_ports())
        self.address.setPlaceholderText("Optional: its Bluetooth address, serial number or IP address")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Connect", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._form = form = QFormLayout(self)
        rows = {"Board": self.board, "Serial port": self.port, "Address": self.address, "Sites": self.sites}
        for title, field in rows.items():
            form.addRow(title, field)
        form.addRow("", self._hint)
        if not has_extra("brainflow"):
            form.addRow(label(_DOWNLOAD))
        form.addRow(self.problem)
        form.addRow(buttons)
        self.board.currentIndexChanged.connect(self._show_board)
        self._show_board()
        if last and self.board.findData(last.board) >= 0:
            self.board.setCurrentIndex(self.board.findData(last.board))
            self.port.setCurrentText(last.port or "")
            self.address.setText(last.address or "")
            self.sites.setText(last.sites or "")

    @property
    def _chosen(self) -> Board:
        return BOARDS[self.board.currentIndex()]

    def _show_board(self) -> None:
        board = self._chosen
        self._form.setRowVisible(self.port, board.link == "port")
        self._form.setRowVisible(self.address, board.link == "address")
        self.sites.setText(board.sites)
        self._hint.setText(_SITES_HINT.format(board.channels))
        self.problem.clear()

    def accept(self) -> None:
        board, port, address = self._chosen, self.port.currentText().strip(), self.address.text().strip()
        source = BoardSource(
            board.name,
            port=port if board.link == "port" else None,
            address=(address or None) if board.link == "address" else None,
            sites=self.sites.text().strip(),
        )
        try:
            if source.port == "":
                raise BciError("Plug in the board's dongle, and give its serial port.")
            if not source.sites:
                raise BciError("Give the sites of the electrodes, such as C3 Cz C4 Pz.")
            source.labels([UNUSED] * board.channels)
        except BciError as error:
            return self.problem.setText(left_to_right(str(error)))
        super().accept()
        self._connect(source)


class BoardProcess:
    """It writes its notes to a file, which unlike a pipe still works when the console has gone."""

    def __init__(self, source: BoardSource, options: Options) -> None:
        self.source = source
        self._log: Path = options.workspace / JOBS_FOLDER / "board.log"
        try:
            self._log.parent.mkdir(parents=True, exist_ok=True)
            with self._log.open("wb") as log:
                self._child = start_connector(source, options.network, stdout=subprocess.DEVNULL, stderr=log)
        except OSError as error:
            raise BciError(f"Cannot write in {options.workspace}: {error.strerror}.") from error

    @property
    def lifeline(self) -> IO[bytes] | None:
        """It serves the board until everyone who holds this has closed it."""
        return self._child.stdin

    def running(self) -> bool:
        return self._child.poll() is None

    def last_note(self) -> str:
        """Once it has failed, this says why."""
        with suppress(OSError, IndexError):
            return self._log.read_text(encoding="utf-8", errors="replace").strip().splitlines()[-1]
        return ""

    def release(self) -> None:
        """Leave it to any session that holds its lifeline, and return when it has ended."""
        assert self._child.stdin
        self._child.stdin.close()
        self._child.wait()
