"""A protocol's main settings, as a form."""

from typing import Literal, get_args, get_origin

from PyQt6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from bci_rt.console.memory import Typed
from bci_rt.console.widgets import choice, label
from bci_rt.protocols import Protocol

WINDOW_SETTINGS = {"fullscreen": "Full screen", "monitor": "Monitor, from 0"}
_TITLE_PIXELS = 170
"""A longer title takes two lines."""

Field = QCheckBox | QComboBox | QLineEdit


class SettingsForm(QWidget):
    """The protocol checks the values, so a wrong one gets the same message as on the command line."""

    def __init__(self) -> None:
        super().__init__()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self.fields: dict[str, Field] = {}
        self.more = QLineEdit()
        self.protocol: Protocol | None = None

    def fill(self, protocol: Protocol | None, typed: Typed) -> None:
        """Show a protocol's settings, with what the operator has `typed` over them."""
        while self._form.rowCount():
            self._form.removeRow(0)
        self.protocol, self.fields, self.more = protocol, {}, QLineEdit(typed.more)
        if protocol is None:
            return
        paradigm = protocol.paradigm
        for key, title in ({"decoder": "Decoder"} | dict(paradigm.main_settings) | WINDOW_SETTINGS).items():
            kind = type(protocol.settings).model_fields[key].annotation
            allowed = list(paradigm.decoders) if key == "decoder" else _allowed(kind)
            self.fields[key] = _field(kind is bool, allowed, typed.fields.get(key, self._default(key)))
            caption = label(title)
            caption.setFixedWidth(_TITLE_PIXELS)
            self._form.addRow(caption, self.fields[key])
        self.more.setPlaceholderText("key=value; key=value")
        self.more.setCursorPosition(0)
        self._form.addRow("Other settings", self.more)

    def typed(self) -> Typed:
        """Only what the operator has changed."""
        texts = {key: _text(field) for key, field in self.fields.items()}
        changed = {key: text for key, text in texts.items() if text != self._default(key)}
        return Typed(fields=changed, more=self.more.text())

    def overrides(self) -> dict[str, object]:
        assert self.protocol
        return self.typed().overrides(self.protocol.settings)

    def _default(self, key: str) -> str:
        assert self.protocol
        return as_text(getattr(self.protocol.settings, key))


def as_text(value: object) -> str:
    """A setting as it stands in its field."""
    if isinstance(value, list | tuple):
        return " ".join(map(as_text, value))
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _allowed(kind: object) -> list[str]:
    """The choices of a Literal; an optional one may also be left empty."""
    if get_origin(kind) is Literal:
        return [as_text(value) for value in get_args(kind)]
    inner = [part for part in get_args(kind) if part is not type(None)]
    return ["", *_allowed(inner[0])] if len(inner) == 1 and get_origin(inner[0]) is Literal else []


def _field(is_flag: bool, allowed: list[str], text: str) -> Field:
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


def _text(field: Field) -> str:
    if isinstance(field, QCheckBox):
        return str(field.isChecked())
    return field.currentText() if isinstance(field, QComboBox) else field.text().strip()
