"""Who, and which protocol."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QGroupBox, QLineEdit, QVBoxLayout

from bci_rt.console.background import Background
from bci_rt.console.settings_form import SettingsForm
from bci_rt.console.widgets import button, choice, refill, row
from bci_rt.core.errors import BciError
from bci_rt.protocols import Protocol, load_protocol, protocol_names
from bci_rt.recordings.workspace import Workspace, check_participant
from bci_rt.registry import DEFAULT_PROTOCOL


class Participants(QGroupBox):
    def __init__(self, workspace: Path, complain: Callable[[str], None]) -> None:
        super().__init__("1  Participant")
        self._workspace, self._complain = Workspace(workspace), complain
        self.chosen, self.new = choice(), QLineEdit()
        self.new.setPlaceholderText("A new ID, such as P01")
        self.new.returnPressed.connect(self._add)
        self.add = button("Add", self._add)
        self._list()
        layout = QVBoxLayout(self)
        layout.addWidget(self.chosen)
        layout.addLayout(row(self.new, self.add))

    def _list(self) -> None:
        refill(self.chosen, {"": "Choose…"} | {name: name for name in self._workspace.participants()})

    def _add(self) -> None:
        try:
            name = check_participant(self.new.text())
            self._workspace.recording_folder(name).mkdir(parents=True, exist_ok=True)
        except BciError as error:
            return self._complain(str(error))
        except OSError as error:
            return self._complain(f"Cannot make a folder in {self._workspace.root}: {error.strerror}.")
        self.new.clear()
        self._list()
        self.chosen.setCurrentIndex(self.chosen.findData(name))


class Protocols(QGroupBox):
    def __init__(self, workspace: Path, background: Background, complain: Callable[[str], None]) -> None:
        super().__init__("3  Paradigm")
        self._workspace, self._background, self._complain = workspace, background, complain
        self.chosen, self.settings = choice(), SettingsForm()
        refill(self.chosen, {name: name for name in protocol_names(workspace)})
        self.chosen.setCurrentText(DEFAULT_PROTOCOL)
        self.chosen.currentIndexChanged.connect(self._load)
        layout = QVBoxLayout(self)
        layout.addWidget(self.chosen)
        layout.addWidget(self.settings)
        self._load()

    @property
    def ready(self) -> bool:
        return self.settings.protocol is not None and self.settings.protocol.name == self.chosen.currentData()

    def _load(self) -> None:
        name = self.chosen.currentData()

        def loaded(protocol: Protocol) -> None:
            if name == self.chosen.currentData():
                self.settings.fill(protocol)

        def failed(message: str) -> None:
            self.settings.fill(None)
            self._complain(message)

        self._background.call(lambda: load_protocol(name, self._workspace), loaded, failed)
