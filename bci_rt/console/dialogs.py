"""The questions that the console asks. None blocks, so a session is watched and can be stopped meanwhile."""

from collections.abc import Callable, Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMessageBox, QWidget

from bci_rt.console.wording import for_console

Answers = Mapping[str, Callable[[], object]]


def ask(parent: QWidget, question: str, explanation: str, answers: Answers) -> None:
    """Show a button for each answer, and Cancel, which is what Enter, Space and Escape choose at first."""
    box = QMessageBox(QMessageBox.Icon.Question, "bci-rt", "", parent=parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(for_console(f"{question}\n\n{explanation}"))
    acts = {box.addButton(text, QMessageBox.ButtonRole.AcceptRole): act for text, act in answers.items()}
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))

    def answered() -> None:
        if act := next((act for button, act in acts.items() if button is box.clickedButton()), None):
            act()

    box.finished.connect(answered)
    box.open()
