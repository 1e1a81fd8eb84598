"""The choice of a participant, and of a protocol."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QSignalBlocker
from PyQt6.QtWidgets import QGroupBox, QLineEdit, QVBoxLayout

from bci_rt.console.background import BackgroundCalls
from bci_rt.console.memory import Typed
from bci_rt.console.settings_form import WINDOW_SETTINGS, SettingsForm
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
    """The choice of a protocol, and its form. `loaded` is called whenever the form has been filled anew."""

    def __init__(
        self,
        workspace: Path,
        background: BackgroundCalls,
        complain: Callable[[str], None],
        loaded: Callable[[], None],
    ) -> None:
        super().__init__("3  Paradigm")
        self._workspace, self._background = workspace, background
        self._complain, self._loaded = complain, loaded
        self._typed: dict[str, Typed] = {}
        self.chosen, self.settings = choice(), SettingsForm()
        self.chosen.currentIndexChanged.connect(self._load)
        layout = QVBoxLayout(self)
        layout.addWidget(self.chosen)
        layout.addWidget(self.settings)
        self.restore("", {})

    @property
    def ready(self) -> bool:
        return self.settings.protocol is not None

    @property
    def starts_untrained(self) -> bool:
        """Whether the chosen protocol can begin with no calibration."""
        return bool(self.settings.protocol and self.settings.protocol.paradigm.untrained)

    def typed(self) -> dict[str, Typed]:
        """What the operator has changed, by protocol."""
        if protocol := self.settings.protocol:
            self._typed[protocol.name] = self.settings.typed()
        return {name: typed for name, typed in self._typed.items() if typed != Typed()}

    def restore(self, name: str, typed: dict[str, Typed]) -> None:
        """Show a participant's protocol and settings, or the default protocol if that one is gone."""
        self.settings.fill(None, Typed())
        self._typed = dict(typed)
        names = protocol_names(self._workspace)
        refill(self.chosen, {each: each for each in names})
        with QSignalBlocker(self.chosen):
            self.chosen.setCurrentText(name if name in names else DEFAULT_PROTOCOL)
        self._load()

    def _load(self) -> None:
        name, before = self.chosen.currentData(), self.settings.typed().fields
        window = {key: before[key] for key in WINDOW_SETTINGS if key in before}  # the screens stay the same
        self.typed()
        self.settings.fill(None, Typed())

        def loaded(protocol: Protocol) -> None:
            if name == self.chosen.currentData() and not self.ready:
                typed = self._typed.get(name, Typed())
                self.settings.fill(protocol, Typed(fields=window | typed.fields, more=typed.more))
                self._loaded()

        self._background.call(lambda: load_protocol(name, self._workspace), loaded, self._complain)
