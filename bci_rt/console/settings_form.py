"""A protocol's main settings, as the arguments of a command."""

from __future__ import annotations

import json
from typing import Any, Literal, get_args, get_origin

from PyQt6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from bci_rt.console.widgets import choice
from bci_rt.protocols import Protocol

_WINDOW = {"fullscreen": "Full screen", "monitor": "Monitor, from 0"}


def _typed(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(value)
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


class SettingsForm(QWidget):
    """The command checks the values, so a wrong one gets the command line's own message."""

    def __init__(self) -> None:
        super().__init__()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self.fields: dict[str, Any] = {}
        self.more = QLineEdit()
        self.protocol: Protocol | None = None
        self._before: dict[str, str] = {}

    def fill(self, protocol: Protocol | None) -> None:
        kept = {key: self._text(key) for key in _WINDOW if key in self.fields and self._changed(key)}
        while self._form.rowCount():
            self._form.removeRow(0)
        self.protocol, self.fields = protocol, {}
        if protocol is None:
            return
        settings, paradigm = protocol.settings, protocol.paradigm
        for key, title in ({"decoder": "Decoder"} | dict(paradigm.main_settings) | _WINDOW).items():
            kind = type(settings).model_fields[key].annotation
            allowed = (
                paradigm.decoders if key == "decoder" else get_args(kind) * (get_origin(kind) is Literal)
            )
            self._before[key] = _typed(getattr(settings, key))
            self.fields[key] = _field(kind is bool, list(allowed), kept.get(key, self._before[key]))
            self._form.addRow(title, self.fields[key])
        self.more = QLineEdit()
        self.more.setPlaceholderText("key=value; key=value")
        self._form.addRow("Other settings", self.more)

    def arguments(self) -> list[str]:
        """Only what the operator has changed."""
        assert self.protocol
        changes = []
        for key in filter(self._changed, self.fields):
            text, is_list = self._text(key), isinstance(getattr(self.protocol.settings, key), list)
            changes.append(
                f"{key}={json.dumps(text.split() if is_list else text or None, ensure_ascii=False)}"
            )
        return [f"--set={each.strip()}" for each in (*changes, *self.more.text().split(";")) if each.strip()]

    def _changed(self, key: str) -> bool:
        return self._text(key) != self._before[key]

    def _text(self, key: str) -> str:
        field = self.fields[key]
        if isinstance(field, QCheckBox):
            return str(field.isChecked())
        return str(field.currentText() if isinstance(field, QComboBox) else field.text().strip())


def _field(is_flag: bool, allowed: list[str], text: str) -> QWidget:
    if is_flag:
        flag = QCheckBox()
        flag.setChecked(text == "True")
        return flag
    if not allowed:
        line = QLineEdit(text)
        line.setCursorPosition(0)
        return line
    box = choice()
    box.addItems(dict.fromkeys([*allowed, text]))
    box.setCurrentText(text)
    return box
