"""A `bci-rt` command in a process of its own, which shares nothing with the console but a folder."""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

from bci_rt.console.memory import Choices
from bci_rt.core import log
from bci_rt.core.child import detached
from bci_rt.core.commands import Command, Stop
from bci_rt.core.errors import BciError
from bci_rt.core.permissions import make_private
from bci_rt.framework.status import Status
from bci_rt.options import Options
from bci_rt.session.control import read_status, send_command

JOBS_FOLDER = ".console"


def stream_arguments(options: Options) -> list[str]:
    """The words that make a command look for the same stream as these options do."""
    words = [f"--stream={options.stream}"] if options.stream else []
    if options.hardware:
        words.append(f"--hardware={options.hardware}")
    if options.skip_check:
        words.append("--skip-check")
    if network := options.network:
        words += [f"--peer={peer}" for peer in network.peers]
        if network.lan:
            words.append("--lan")
    return words


def setting_arguments(overrides: Mapping[str, object]) -> list[str]:
    return [f"--set={key}={json.dumps(value, ensure_ascii=False)}" for key, value in overrides.items()]


class Job:
    """It goes on if the console dies, and the next console in this workspace finds it again."""

    def __init__(self, folder: Path, child: subprocess.Popen[bytes] | None = None) -> None:
        self._folder, self._child = folder, child
        about = json.loads((folder / "job.json").read_text(encoding="utf-8"))
        self.arguments: list[str] = about["arguments"]
        self.pid: int = about["pid"]
        self._created: float = about["created"]
        self.choices = Choices.model_validate(about["choices"]) if about.get("choices") else None
        """What stood in the console when it started this job."""

    @classmethod
    def start(
        cls,
        workspace: Path,
        arguments: Sequence[str],
        lifeline: IO[bytes] | None = None,
        choices: Choices | None = None,
    ) -> Job:
        """The job holds `lifeline` open, which keeps the process at its other end alive."""
        try:
            (workspace / JOBS_FOLDER).mkdir(parents=True, exist_ok=True)
            folder = Path(tempfile.mkdtemp(dir=workspace / JOBS_FOLDER)).resolve()
            make_private(folder)  # the status holds typed text
            shared = ["--json", f"--workspace={workspace}", f"--control={folder}"]
            with (folder / "result").open("wb") as result, (folder / "log").open("wb") as notes:
                child = subprocess.Popen(
                    [sys.executable, "-P", "-m", "bci_rt", *arguments, *shared],
                    stdin=lifeline or subprocess.DEVNULL,
                    stdout=result,
                    stderr=notes,
                    **detached(),
                )
            about = {
                "arguments": arguments,
                "pid": child.pid,
                "created": psutil.Process(child.pid).create_time(),
                "choices": choices.model_dump() if choices else None,
            }
            (folder / "job.json").write_text(json.dumps(about), encoding="utf-8")
        except OSError as error:
            raise BciError(f"Cannot write in {workspace}: {error.strerror}. Free some space.") from error
        return cls(folder, child)

    @classmethod
    def left_behind(cls, workspace: Path) -> Job | None:
        """One that an earlier console started; a running one first."""
        jobs = []
        for folder in workspace.glob(f"{JOBS_FOLDER}/*/"):
            with suppress(OSError, ValueError, KeyError):
                jobs.append(cls(folder))
        return max(jobs, key=lambda job: job.running(), default=None)

    @property
    def command(self) -> str:
        return self.arguments[0]

    @property
    def is_session(self) -> bool:
        return self.command in ("calibrate", "run")

    @property
    def participant(self) -> str:
        pairs = (argument.partition("=") for argument in self.arguments)
        return next((value for option, _, value in pairs if option == "--participant"), "")

    def running(self) -> bool:
        if self._child:
            return self._child.poll() is None
        try:
            process = psutil.Process(self.pid)
            return bool(
                abs(process.create_time() - self._created) < 2 and process.status() != psutil.STATUS_ZOMBIE
            )
        except psutil.Error:
            return False

    def status(self) -> Status | None:
        return read_status(self._folder)

    def send(self, command: Command) -> None:
        try:
            send_command(self._folder, command)
        except OSError as error:
            raise BciError(
                f"The session cannot be reached ({error.strerror}). Use the keys of the participant's window."
            ) from error

    def end(self, patience: float = 5.0) -> None:
        """Stop one that this process started, and kill it if it is still there after `patience` seconds."""
        assert self._child
        with suppress(BciError, subprocess.TimeoutExpired):
            self.send(Stop())
            self._child.wait(patience)
        self._child.kill()
        self._child.wait()

    def collect(self) -> dict[str, Any]:
        """Once it has ended, give its result or raise its error. The folder goes."""
        printed, notes = self._read("result"), self._read("log")
        shutil.rmtree(self._folder, ignore_errors=True)
        try:
            result = dict(json.loads(printed))
        except ValueError as error:
            cause = "It ended unexpectedly. Whatever was recorded is kept."
            if crash := "".join(notes.partition("Fatal Python error")[1:]):
                log.write(self.command, crash)
                cause += f" The details are in {log.path()}."
            raise BciError(cause) from error
        if "error" in result:
            raise BciError(result["error"], result["remedy"])
        return result

    def _read(self, name: str) -> str:
        try:
            return (self._folder / name).read_text(encoding="utf-8", errors="replace")
        except OSError:
            return ""
