"""The public functions. Each returns what its command prints with --json, or raises BciError.

`paradigm` is a protocol's name or path. `settings` go over the protocol's, as with --set; `decoder`,
`events` and `seed` are among them. What the command line prints on the way goes to the logger `bci_rt`.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from bci_rt.acquisition.network import Network
from bci_rt.core.events import Decision
from bci_rt.evaluation import inspection, scoring, training
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol
from bci_rt.session import commands

_Path = str | PathLike[str]
_log = logging.getLogger("bci_rt")


def calibrate(
    paradigm: _Path,
    participant: str,
    *,
    settings: Mapping[str, Any] | None = None,
    workspace: _Path = ".",
    stream: str | None = None,
    hardware: str | None = None,
    lan: bool = False,
    peers: Sequence[str] = (),
) -> dict[str, Any]:
    """Present the calibration task, record it, train, and save the calibration."""
    options = _options(settings, workspace, stream, hardware, network=Network(lan, tuple(peers)))
    return dict(commands.calibrate(_protocol(paradigm, options), participant, options))


def run(
    paradigm: _Path,
    participant: str,
    *,
    on_decision: Callable[[Decision], object] | None = None,
    on_evidence: Callable[[dict[str, float]], object] | None = None,
    calibration: _Path | None = None,
    no_calibration: bool = False,
    seconds: float | None = None,
    settings: Mapping[str, Any] | None = None,
    workspace: _Path = ".",
    stream: str | None = None,
    hardware: str | None = None,
    lan: bool = False,
    peers: Sequence[str] = (),
) -> dict[str, Any]:
    """An online session, until its task ends, Escape, or `seconds`.

    The callbacks run in order on one thread of their own. An exception in either ends the session.
    """
    options = _options(
        settings,
        workspace,
        stream,
        hardware,
        network=Network(lan, tuple(peers)),
        no_calibration=no_calibration,
        seconds=seconds,
        on_decision=on_decision,
        on_evidence=on_evidence,
    )
    path = Path(calibration) if calibration else None
    return dict(commands.run(_protocol(paradigm, options), participant, options, path))


def train(
    paradigm: _Path,
    files: Sequence[_Path],
    participant: str,
    *,
    settings: Mapping[str, Any] | None = None,
    workspace: _Path = ".",
    stream: str | None = None,
    hardware: str | None = None,
) -> dict[str, Any]:
    """Make and save a calibration from recordings."""
    options = _options(settings, workspace, stream, hardware)
    return dict(training.train(_protocol(paradigm, options), _paths(files), participant, options))


def evaluate(
    paradigm: _Path,
    files: Sequence[_Path],
    *,
    test: Sequence[_Path] = (),
    no_calibration: bool = False,
    settings: Mapping[str, Any] | None = None,
    workspace: _Path = ".",
    stream: str | None = None,
    hardware: str | None = None,
) -> dict[str, Any]:
    """Train on `files` and score on `test`; without `test`, cross-validate."""
    options = _options(settings, workspace, stream, hardware, no_calibration=no_calibration)
    return scoring.evaluate(str(paradigm), _paths(files), _paths(test), (), options)


def inspect(
    file: _Path, *, workspace: _Path = ".", stream: str | None = None, hardware: str | None = None
) -> dict[str, Any]:
    """What a recording or a calibration holds."""
    return inspection.inspect(Path(file), _options(None, workspace, stream, hardware))


def _options(
    settings: Mapping[str, Any] | None,
    workspace: _Path,
    stream: str | None,
    hardware: str | None,
    **more: Any,
) -> Options:
    return Options(Path(workspace), settings or {}, stream, hardware, note=_note, **more)


def _note(message: str) -> None:
    _log.log(logging.WARNING if message.startswith("Warning") else logging.INFO, message)


def _protocol(paradigm: _Path, options: Options) -> Protocol:
    return load_protocol(str(paradigm), options.workspace, options.settings)


def _paths(files: Sequence[_Path] | _Path) -> list[Path]:
    return [Path(files)] if isinstance(files, str | PathLike) else [Path(file) for file in files]
