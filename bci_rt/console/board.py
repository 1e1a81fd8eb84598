"""The form that names a board which BrainFlow reads."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from bci_rt.acquisition.boards import BOARDS, UNUSED, Board, BoardSource, serial_ports
from bci_rt.console.widgets import RED, choice, label, refill
from bci_rt.console.wording import CONNECT
from bci_rt.core.errors import BciError
from bci_rt.core.extras import has_extra

SITES_HINT = (
    f"One site for each of its {{}} channels, in order. Type {UNUSED} for a channel without an electrode."
)
ADDRESS_HINT = "Optional: its Bluetooth address, serial number or IP address"
NO_PORT = "Plug in the board's dongle, and give its serial port."
NO_SITES = "Give the sites of the electrodes, such as C3 Cz C4 Pz."
DOWNLOAD = "The first connection downloads BrainFlow (90 MB), which needs the internet."


class BoardDialog(QDialog):
    """It opens with the participant's `last` board, and gives a checked one to `connect`.

    `tr` translates its words.
    """

    def __init__(
        self,
        parent: QWidget,
        last: BoardSource | None,
        connect: Callable[[BoardSource], None],
        tr: Callable[[str], str] = str,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"bci-rt: {tr(CONNECT)}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(560)
        self.setLayoutDirection(parent.layoutDirection())
        self._connect, self._tr = connect, tr
        self.board, self.port, self.address, self.sites = choice(), choice(), QLineEdit(), QLineEdit()
        self._hint, self.problem = label(), label()
        self.problem.setStyleSheet(f"color: {RED}")
        refill(self.board, {board.name: board.title for board in BOARDS})
        self.port.setEditable(True)
        self.port.addItems(serial_ports())
        self.address.setPlaceholderText(tr(ADDRESS_HINT))
        buttons = QDialogButtonBox()
        buttons.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.addButton(tr("Connect"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._form = form = QFormLayout(self)
        rows = {"Board": self.board, "Serial port": self.port, "Address": self.address, "Sites": self.sites}
        for title, field in rows.items():
            form.addRow(tr(title), field)
        form.addRow("", self._hint)
        if not has_extra("brainflow"):
            form.addRow(label(tr(DOWNLOAD)))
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
        self._hint.setText(self._tr(SITES_HINT).format(board.channels))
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
                raise BciError(self._tr(NO_PORT))
            if not source.sites:
                raise BciError(self._tr(NO_SITES))
            source.labels([UNUSED] * board.channels)
        except BciError as error:
            return self.problem.setText(str(error))
        super().accept()
        self._connect(source)
