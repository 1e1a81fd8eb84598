"""Starts home, once in a workspace."""

import sys
from contextlib import suppress

from bci_rt.console.app import handle_signals, open_application
from bci_rt.core.errors import BciError
from bci_rt.core.log import explained
from bci_rt.home import wording
from bci_rt.home.setup import last_at_home, recall_setup
from bci_rt.options import Options
from bci_rt.recordings.workspace import check_participant

_REFUSAL_MILLISECONDS = 4000


def run_home(options: Options, participant: str | None = None) -> None:
    """Run until the window is closed, or a signal ends it. By default it is for whoever used it last."""
    participant = check_participant(participant) if participant else last_at_home(options.workspace)
    application = open_application(options)
    from PyQt6.QtCore import QLockFile, QTimer
    from PyQt6.QtWidgets import QMessageBox

    setup = recall_setup(participant, options) if participant else None
    with suppress(OSError):  # a lock that cannot be written, as on a full disk, stops nothing
        options.workspace.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(options.workspace / ".home.lock"))
    lock.setStaleLockTime(0)  # it is stale only when its process has gone
    if not lock.tryLock(0) and lock.error() is QLockFile.LockError.LockFailedError:
        if not (sys.stderr and sys.stderr.isatty()):  # an icon has no terminal to say it in
            text = wording.translator(setup.language if setup else "en")(wording.ALREADY_OPEN)
            box = QMessageBox(QMessageBox.Icon.Information, "bci-rt", text)
            QTimer.singleShot(_REFUSAL_MILLISECONDS, box.accept)
            box.exec()
        raise BciError(wording.ALREADY_OPEN)
    from bci_rt.home.window import Home

    home = Home(options, participant or "", setup)
    try:
        handle_signals(application.exit)
        sys.excepthook = lambda kind, error, trace: home.complain(explained(error, "The window").cause)
        home.show()
        application.exec()
    finally:
        home.shut()
        lock.unlock()
