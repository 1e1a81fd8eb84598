"""What the console remembers for each participant, in `recordings/ID/console.json`."""

from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from bci_rt.acquisition.boards import BoardSource
from bci_rt.core.errors import BciError
from bci_rt.core.text import read_text, write_whole
from bci_rt.recordings.workspace import Workspace

_VERSION = 1
_MAX_BYTES = 1_000_000


class Typed(BaseModel):
    """A protocol's form: the text of each field that the operator changed, and of Other settings."""

    fields: dict[str, str] = {}
    more: str = ""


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


def _path(workspace: Path, participant: str) -> Path:
    return Workspace(workspace).recording_folder(participant) / "console.json"
