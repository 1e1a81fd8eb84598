"""A participant's set-up at home, in `recordings/ID/home.json`, and the commands that follow from it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError

from bci_rt.acquisition.boards import BoardSource
from bci_rt.communication.settings import TextSettings
from bci_rt.console.job import setting_arguments
from bci_rt.console.memory import Choices, Typed, last_participant, recall
from bci_rt.core.errors import BciError
from bci_rt.core.text import numbered, read_text, write_whole
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol, saved_protocol
from bci_rt.recordings.workspace import Workspace
from bci_rt.registry import AT_HOME
from bci_rt.session.choice import Saved, calibrations, choose_calibration

_VERSION = 1
_FILE = "home.json"
_MAX_BYTES = 100_000
_UNATTENDED = {"wait_for_key": False, "text": ""}
"""Nobody is there to press Space, and nobody has set a text to copy."""


class HomeSetup(BaseModel):
    """What the household has chosen.

    Attributes:
        protocol: one to use in place of the shipped one for `paradigm` and `language`.
        stream: the name of the EEG stream that was used last, and `hardware` its profile.
        board: the board that home connects, if the amplifier has no program of its own.
        keep_days: how long recordings are kept. With None, nothing is ever deleted.
    """

    version: int = Field(default=_VERSION, ge=1, le=_VERSION)
    paradigm: str = Field(default=next(iter(AT_HOME)), pattern=f"^({'|'.join(AT_HOME)})$")
    language: Literal["en", "fa"] = "en"
    protocol: str = ""
    stream: str = ""
    hardware: str = ""
    board: BoardSource | None = None
    keep_days: int | None = Field(default=None, ge=1)


@dataclass(frozen=True)
class Routine:
    """What home runs for a participant: the protocol with its `overrides`, and the best calibration."""

    protocol: Protocol
    overrides: Mapping[str, Any]
    calibration: Saved | None

    @property
    def calibrated(self) -> bool:
        return self.calibration is not None and self.calibration.good

    def arguments(self, command: str, participant: str) -> list[str]:
        """No calibration is named, so that a session that is started again takes what has been learnt."""
        words = [command, self.protocol.name, f"--participant={participant}", "--no-report"]
        return words + setting_arguments(self.overrides)


def last_at_home(workspace: Path) -> str | None:
    """The participant for whom home last began, or else the one for whom anything was last saved."""
    files = {who: _path(workspace, who) for who in Workspace(workspace).participants()}
    known = [who for who, path in files.items() if path.is_file()]
    return max(known, key=lambda who: files[who].stat().st_mtime_ns, default=last_participant(workspace))


def save_setup(workspace: Path, participant: str, setup: HomeSetup) -> None:
    write_whole(_path(workspace, participant), setup.model_dump_json(indent=1))


def recall_setup(participant: str, options: Options) -> HomeSetup | None:
    """The saved set-up, or else the one that fits the newest good calibration. None means a first time.

    A file that cannot be read is kept under another name, and stops nothing.
    """
    path = _path(options.workspace, participant)
    if path.exists():
        try:
            return HomeSetup.model_validate_json(read_text(path, _MAX_BYTES))
        except (BciError, ValidationError):
            options.note(f"Warning: {path} is damaged, or comes from a newer bci-rt. It is set aside.")
            with suppress(OSError):
                path.rename(next(name for name in numbered(path) if not name.exists()))
    return next(_setups_that_fit(participant, options), None)


def _setups_that_fit(participant: str, options: Options) -> Iterator[HomeSetup]:
    """For each good calibration, with the console's last protocol if that can talk by it, and its stream."""
    choices = _console_choices(participant, options)
    for saved in calibrations(participant, options):
        made = saved.calibration
        if not saved.good or made.paradigm not in AT_HOME:
            continue
        own, language = "", made.settings.get("language")
        for name in (choices.protocol, made.protocol):
            with suppress(BciError):
                settings = load_protocol(name, options.workspace).settings
                talks = isinstance(settings, TextSettings) and settings.key_set().names
                if talks and settings.paradigm == made.paradigm:
                    assert isinstance(settings, TextSettings)
                    own, language = name, settings.spoken_language()
                    break
        board = choices.board if choices.board and choices.board.stream == choices.stream else None
        yield HomeSetup.model_validate(
            {"paradigm": made.paradigm, "language": "fa" if language == "fa" else "en", "protocol": own}
            | {"stream": choices.stream, "hardware": choices.hardware, "board": board}
        )


def find_routine(setup: HomeSetup, participant: str, options: Options) -> Routine:
    """This opens files, so it is no work for the window's thread.

    The settings that were changed in the console hold at home too. If they or the participant's own
    protocol can no longer be used, the shipped protocol stands in.
    """
    shipped = AT_HOME[setup.paradigm].protocols[setup.language]
    name = setup.protocol or shipped
    try:
        typed = _console_choices(participant, options).settings.get(name, Typed())
        return _routine(name, typed, participant, options)
    except BciError as error:
        options.note(f"Warning: going on with the usual settings. {error}")
        return _routine(shipped, Typed(), participant, options)


def _routine(name: str, typed: Typed, participant: str, options: Options) -> Routine:
    workspace = options.workspace
    overrides = (
        typed.overrides(load_protocol(name, workspace).settings) | _UNATTENDED | dict(options.settings)
    )
    protocol = load_protocol(name, workspace, overrides)
    saved = choose_calibration(protocol, participant, replace(options, settings=overrides)).saved
    if saved and saved.good:
        with suppress(BciError):  # such as a picture that has gone since
            fitted = _as_calibrated(protocol, saved) | overrides
            return Routine(load_protocol(name, workspace, fitted), fitted, saved)
    return Routine(protocol, overrides, saved)


def _as_calibrated(protocol: Protocol, saved: Saved) -> dict[str, Any]:
    """The settings that shape the brain's response, where the calibration had others than the protocol."""
    made, now = saved.calibration, protocol.settings
    recorded = made.source.get("recorded_settings") or made.settings
    then = saved_protocol(made.protocol, recorded, str(saved.path)).settings
    return {
        key: value
        for key, value in then.model_dump(mode="json").items()
        if now.model_copy(update={key: getattr(then, key)}).conditions() != now.conditions()
    }


def _console_choices(participant: str, options: Options) -> Choices:
    try:
        return recall(options.workspace, participant)
    except BciError as error:
        options.note(f"Warning: {error}")
        return Choices()


def _path(workspace: Path, participant: str) -> Path:
    return Workspace(workspace).recording_folder(participant) / _FILE
