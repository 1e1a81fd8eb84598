"""What the console remembers for each participant, in `recordings/ID/console.json`."""

from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from bci_rt.acquisition.boards import BoardSource
from bci_rt.core.assignments import parse_assignments
from bci_rt.core.errors import BciError
from bci_rt.core.text import read_text, write_whole
from bci_rt.framework.settings import Settings
from bci_rt.recordings.workspace import Workspace

_VERSION = 1
_MAX_BYTES = 1_000_000


class Typed(BaseModel):
    """A protocol's form: the text of each field that the operator changed, and of Other settings."""

    fields: dict[str, str] = {}
    more: str = ""

    def overrides(self, settings: Settings) -> dict[str, object]:
        """The values that go over the protocol's `settings`. Text that cannot be read raises BciError."""
        values: dict[str, object] = {}
        for key, text in self.fields.items():
            if field := type(settings).model_fields.get(key):
                if isinstance(getattr(settings, key), list | tuple):
                    values[key] = text.replace(",", " ").split()
                else:
                    values[key] = text if field.annotation is str else text or None
        return values | parse_assignments(self.more)


class Choices(BaseModel):
    """`stream` is a name, or an id where two streams had the same name. `settings` go by protocol.

    `board` is the last one that was connected from the console.
    """

    version: int = Field(default=_VERSION, ge=1, le=_VERSION)
    stream: str = ""
    hardware: str = ""
    board: BoardSource | None = None
    protocol: str = ""
    settings: dict[str, Typed] = {}


def recall(workspace: Path, participant: str) -> Choices:
    """Empty for a new participant. A file that cannot be read raises BciError."""
    path = _path(workspace, participant)
    if not path.exists():
        return Choices()
    try:
        return Choices.model_validate_json(read_text(path, _MAX_BYTES))
    except ValidationError as error:
        raise BciError(
            f"{path} is damaged, or comes from a newer bci-rt. Choose the stream and the settings again."
        ) from error


def remember(workspace: Path, participant: str, choices: Choices) -> None:
    write_whole(_path(workspace, participant), choices.model_dump_json(indent=1))


def last_participant(workspace: Path) -> str | None:
    """The one in whose folders something was last saved."""
    folders = Workspace(workspace)

    def changed(participant: str) -> int:
        both = (folders.recording_folder(participant), folders.calibration_folder(participant))
        return max((folder.stat().st_mtime_ns for folder in both if folder.is_dir()), default=0)

    return max(folders.participants(), key=changed, default=None)


def _path(workspace: Path, participant: str) -> Path:
    return Workspace(workspace).recording_folder(participant) / "console.json"
