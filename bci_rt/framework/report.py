"""What a paradigm's sections of a report are drawn from."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.run import Run
from bci_rt.recordings.recording import Recording


class ReportData(Protocol):
    """A section is a generator that takes this and yields HTML. Missing data raises BciError."""

    @property
    def recordings(self) -> Sequence[Recording]: ...

    @property
    def settings(self) -> Any:
        """The paradigm's own."""

    @property
    def verdict(self) -> Verdict | None:
        """Of a calibration; None for an online session."""

    @property
    def model(self) -> Model | None:
        """Made elsewhere, and tested on these recordings. Without one they are cross-validated."""

    @property
    def runs(self) -> list[Run]:
        """With the decoder's channels, and all other working ones that have a place on the scalp."""

    @property
    def unseen(self) -> list[tuple[Model, Run]]:
        """Each stretch of EEG, with a model that was not trained on it."""

    @property
    def scores(self) -> Mapping[str, Any]:
        """What the paradigm's `score` makes of `unseen`."""

    @property
    def figures(self) -> Mapping[str, Any]:
        """Those behind the verdict if there is one, else `scores`."""
