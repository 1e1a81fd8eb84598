"""The button that downloads a protocol's language model and voice ahead of a session."""

from collections.abc import Callable

from PyQt6.QtWidgets import QPushButton

from bci_rt.communication import downloads
from bci_rt.communication.settings import TextSettings
from bci_rt.console.background import Background


class DownloadButton(QPushButton):
    """It is shown only while something is missing. A session would download the same in the background."""

    def __init__(self, background: Background, complain: Callable[[str], None]) -> None:
        super().__init__()
        self._background, self._complain = background, complain
        self._settings: TextSettings | None = None
        self.clicked.connect(self._download)
        self.hide()

    def offer(self, settings: TextSettings | None) -> None:
        def found(names: list[str]) -> None:
            if settings is self._settings and self.isEnabled():
                self.setText(f"Download what improves completions and speech: {' and '.join(names)}")
                self.setVisible(bool(names))

        self._settings = settings
        if settings:
            self._background.call(lambda: downloads.missing(settings), found)
        else:
            found([])

    def _download(self) -> None:
        if not (settings := self._settings):
            return

        def progress(name: str, share: float) -> None:
            self._background.later(lambda: self.setText(f"Downloading {name}: {share:.0%}"))

        def ended(problem: str | None) -> None:
            self.setEnabled(True)
            self.offer(self._settings)
            if problem:
                self._complain(problem)

        self.setEnabled(False)
        self.setText("Downloading…")
        self._background.call(lambda: downloads.download(settings, progress), ended, ended)
