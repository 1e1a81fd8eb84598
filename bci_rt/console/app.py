"""Starts the console."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from bci_rt.acquisition import lsl
from bci_rt.communication.focus import APPLICATION
from bci_rt.console.wording import in_words
from bci_rt.core.errors import BciError
from bci_rt.display.screen import require_screen
from bci_rt.options import Options

if TYPE_CHECKING:
    from PyQt6.QtWidgets import QApplication


def handle_signals(leave: Callable[[], None]) -> None:
    """Ctrl-C and SIGTERM close the console, but it outlives the terminal that started it."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, frame: leave())
    if hang_up := getattr(signal, "SIGHUP", None):
        signal.signal(hang_up, lambda number, frame: None)  # children would inherit SIG_IGN


def open_application(options: Options) -> QApplication:
    """Start Qt, for the console or for home."""
    require_screen()
    lsl.configure(options.network)
    try:
        from PyQt6.QtCore import Qt
        from PyQt6.QtWidgets import QApplication
    except ImportError as error:
        raise BciError(f"Qt cannot be loaded ({error}).", "`bci-rt doctor` names the remedy.") from error
    application = QApplication([APPLICATION])  # by this name, our keystrokes know not to come here
    application.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
    application.setStyle("Fusion")
    return application


def run_console(options: Options) -> None:
    application = open_application(options)
    from bci_rt.console.window import Console

    console = Console(options)
    handle_signals(application.exit)
    sys.excepthook = lambda kind, error, trace: console.complain(  # PyQt would abort
        f"{in_words(error)} Any session goes on."
    )
    console.show()
    application.exec()
    console.shut()
