"""A participant's calibrations and recordings."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from bci_rt.console.widgets import button, label, row
from bci_rt.core.errors import BciError
from bci_rt.recordings.calibration import load_calibration
from bci_rt.recordings.workspace import Workspace

Entry = tuple[Path, list[str]]
Listing = tuple[list[Entry], list[Entry]]


def list_files(workspace: Path, participant: str) -> Listing:
    """Calibrations and recordings, newest first. It opens files, so it is no work for the window's thread."""

    def judged(path: Path) -> list[str]:
        try:
            calibration = load_calibration(path)
        except BciError:
            return ["", "damaged"]
        verdict = "good" if calibration.verdict.get("good") else "not good enough"
        return [
            str(calibration.settings.get("decoder")),
            verdict + " (simulated)" * bool(calibration.source.get("simulated")),
        ]

    folders = Workspace(workspace)
    return (
        [(path, judged(path)) for path in folders.calibrations(participant)],
        [(path, [f"{path.stat().st_size / 1e6:.1f} MB"]) for path in folders.recordings(participant)],
    )


class FilesTab(QWidget):
    """`act` is told `report`, `run`, `train` or `export`, and the chosen file."""

    def __init__(self, act: Callable[[str, Path], None]) -> None:
        super().__init__()
        self.calibrations, self.recordings = QTreeWidget(), QTreeWidget()
        self._act = act
        layout = QVBoxLayout(self)
        parts = (
            (self.calibrations, "Calibrations", ("decoder", "verdict"), {"run": "Run with this one"}),
            (
                self.recordings,
                "Recordings",
                ("size",),
                {"train": "Train from this one", "export": "Export as BIDS"},
            ),
        )
        for tree, title, columns, actions in parts:
            tree.setHeaderLabels(("file", *columns))
            tree.setRootIsDecorated(False)
            tree.setColumnWidth(0, 400)
            layout.addWidget(label(title))
            layout.addWidget(tree)
            offered = {"report": "Open the report"} | actions
            layout.addLayout(row(*(self._button(tree, action, text) for action, text in offered.items())))

    def _button(self, tree: QTreeWidget, action: str, text: str) -> QWidget:
        def pressed() -> None:
            if item := tree.currentItem():
                self._act(action, Path(item.data(0, Qt.ItemDataRole.UserRole)))

        return button(text, pressed)

    def fill(self, listing: Listing) -> None:
        for tree, entries in zip((self.calibrations, self.recordings), listing, strict=True):
            tree.clear()
            for path, columns in entries:
                item = QTreeWidgetItem([path.name, *columns])
                item.setData(0, Qt.ItemDataRole.UserRole, str(path))
                tree.addTopLevelItem(item)
            tree.setCurrentItem(tree.topLevelItem(0))
