"""Messages and commands of set-up. They write to standard error, since standard output is the command's."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path, **variables: str) -> bool:
    """Run a command in the checkout, with `variables` added to its environment."""
    try:
        return not subprocess.call(command, cwd=ROOT, stdout=sys.stderr, env={**os.environ, **variables})
    except OSError as error:
        say(f"{command[0]}: {error}")
        return False


def must(*command: str | Path, **variables: str) -> None:
    """Like `succeeds`, but a failure ends set-up."""
    if not succeeds(*command, **variables):
        words = " ".join(map(str, command))
        sys.exit(f"Set-up failed at: {words}\nMend what it says above, and run this again.")


def output(*command: str | Path) -> str:
    """What a command prints; empty if it fails or does not exist."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return os.fsdecode(done.stdout).strip()


def program(environment: Path, name: str) -> Path:
    """The path of a program in a virtual environment."""
    if sys.platform == "win32":
        return environment / "Scripts" / f"{name}.exe"
    return environment / "bin" / name
