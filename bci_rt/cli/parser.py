"""The commands and their options. Imports nothing slow, so that --help answers at once."""

import argparse
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from bci_rt.core.errors import choices
from bci_rt.registry import DEFAULT_PROTOCOL, PARADIGMS


def _number(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= float(text) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low:g} and {high:g}")
        return float(text)

    return number


def _seed(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**32:
        raise argparse.ArgumentTypeError(f"{text} is no whole number from 0 to {2**32 - 1}")
    return int(text)


_PARADIGM = f"{', '.join(PARADIGMS)}, another name in paradigms/, or the path of a YAML file"
_ARGUMENTS: dict[str, dict[str, Any]] = {
    "paradigm": {"metavar": "PARADIGM", "help": _PARADIGM},
    "paradigm?": {"metavar": "PARADIGM", "nargs": "?", "default": DEFAULT_PROTOCOL, "help": _PARADIGM},
    "file": {"metavar": "FILE", "type": Path},
    "files": {"metavar": "FILE", "type": Path, "nargs": "+", "help": "recordings"},
    "table": {"metavar": "TABLE", "type": Path, "help": "a CSV or Excel file with a row for each evaluation"},
    "board?": {
        "metavar": "BOARD",
        "nargs": "?",
        "help": "such as cyton, unicorn, muse-2 or synthetic; without it, the usual boards are listed",
    },
    "--port": {"help": "its serial port, such as COM3 or /dev/ttyUSB0"},
    "--address": {"help": "its Bluetooth address, serial number or IP address"},
    "--sites": {"help": "the site of each channel, such as C3,Cz,C4,-; a dash for one not in use"},
    "--file": {"help": "for the board playback: a file that BrainFlow wrote"},
    "--like": {"metavar": "BOARD", "help": "the board that the file came from"},
    "--participant": {"metavar": "ID", "required": True, "help": "names the participant's folders"},
    "--participant?": {"metavar": "ID", "help": "the subject in BIDS (default: the recording's)"},
    "--test": {
        "metavar": "FILE",
        "type": Path,
        "nargs": "+",
        "action": "extend",
        "default": [],
        "help": "recordings to score on",
    },
    "--calibration": {
        "metavar": "FILE",
        "type": Path,
        "help": "in place of the participant's newest good one",
    },
    "--paradigm": {
        "metavar": "PARADIGM",
        "help": "of a recording that is not ours (default: told from its events)",
    },
    "--no-calibration": {
        "action": "store_true",
        "help": "use no calibration, and learn from the first selections",
    },
    "--keys": {
        "metavar": "'KEY ...'",
        "default": "",
        "help": "what the simulated participant chooses in turn: keys, quoted labels, and away:SECONDS",
    },
    "--continue": {"dest": "resume", "action": "store_true", "help": "go on with an interrupted calibration"},
    "--decoder": {"metavar": "NAME", "help": "in place of the default; evaluate takes a,b,c or all"},
    "--set": {
        "metavar": "KEY=VALUE",
        "action": "append",
        "default": [],
        "help": "any setting of the protocol; repeatable",
    },
    "--events": {
        "metavar": "FROM=TO,...",
        "help": "a foreign file's event labels; those not named are ignored",
    },
    "--seed": {"metavar": "N", "type": _seed, "help": "of all that is random"},
    "--hardware": {
        "metavar": "PROFILE",
        "help": "the amplifier's profile, by name or path (default: recognised)",
    },
    "--stream": {"metavar": "NAME", "help": "the EEG stream's name or id"},
    "--lan": {"action": "store_true", "help": "look for streams on the whole local network"},
    "--peer": {
        "metavar": "HOST",
        "action": "append",
        "default": [],
        "help": "look for streams on this computer too; repeatable",
    },
    "--markers": {"metavar": "STREAM", "help": "open no window, and decode by the markers of this stream"},
    "--seconds": {"metavar": "S", "type": _number(0, math.inf), "help": "stop after this long"},
    "--skip-check": {"action": "store_true", "help": "go on although the signal check fails"},
    "--screenshots": {
        "metavar": "DIR",
        "type": Path,
        "help": "save pictures of the participant's screen; costs frames",
    },
    "--no-report": {"action": "store_true", "help": "write no HTML report afterwards"},
    "--control": {"type": Path, "help": argparse.SUPPRESS},
    "--skill": {
        "metavar": "X",
        "type": _number(0, 2),
        "default": 0.9,
        "help": "0 gives no response, 1 a very good one (default: 0.9)",
    },
    "--text": {"default": "HELLO WORLD", "help": "what the simulated participant types in free spelling"},
    "--fault": {
        "metavar": "NAME[:CHANNEL][=MICROVOLTS][@START[+SECONDS]]",
        "action": "append",
        "default": [],
        "help": (
            "die, silent, gap, nan, zeros, lead-off, flat, mains, noise, hum, muscle, tremor, cap-off, jump, "
            "jump-back, scale, wrong-rate or twin, such as noise:Pz=40@30+5; repeatable"
        ),
    },
    "--photodiode": {
        "metavar": "MS",
        "type": _number(0, 500),
        "help": "add a photodiode that sees the timing test this late",
    },
    "--speed": {"metavar": "X", "type": _number(0.01, 20), "default": 1.0, "help": "times real time"},
    "--no-wait": {"action": "store_true", "help": "begin at once, not when somebody listens"},
    "--channel": {"metavar": "LABEL", "help": "the photodiode's (default: one named so)"},
    "--flashes": {"metavar": "N", "type": _number(10, 1000), "default": 40, "help": "default: 40"},
    "--format": {"choices": ("bids", "fif"), "help": "default: fif if the output ends in .fif, else bids"},
    "--keep-text": {
        "action": "store_true",
        "help": "keep freely typed text, and the events that give it away",
    },
    "--output": {
        "metavar": "PATH",
        "type": Path,
        "help": "where to write (default: beside the file; bids/ for BIDS)",
    },
    "--output?": {"metavar": "FOLDER", "type": Path, "help": "where to put it (default: the desktop)"},
    "--output??": {"metavar": "FILE", "type": Path, "help": "also write a file to attach to a bug report"},
    "--participant??": {"metavar": "ID", "help": "who uses it at home (default: whoever did last)"},
    "--home": {"action": "store_true", "help": "open `bci-rt home`, and not the console"},
    "--at-login": {"action": "store_true", "help": "also start it at log-in"},
    "--remove": {"action": "store_true", "help": "take the shortcut away, and the start at log-in"},
    "--jobs": {
        "metavar": "N",
        "type": _number(1, 1024),
        "help": "rows evaluated at once (default: one for each core)",
    },
    "--workspace": {
        "metavar": "DIR",
        "type": Path,
        "default": Path(),
        "help": "holds calibrations/ and recordings/ (default: here)",
    },
    "--json": {"action": "store_true", "help": "one JSON object on standard output"},
}
_PROTOCOL = "--decoder --set --seed"
_SOURCE = "--hardware --stream"
_LIVE = f"{_SOURCE} --lan --peer"
_SESSION = f"paradigm --participant {_PROTOCOL} {_LIVE} --skip-check --screenshots --no-report"
_COMMANDS = {
    "demo": (
        "a simulated participant calibrates, then goes online",
        f"paradigm? {_PROTOCOL} --no-calibration --skill --keys --hardware --fault --screenshots --no-report",
    ),
    "console": ("the operator's window", "--lan --peer"),
    "home": ("talk at home: it sets up, begins and keeps going by itself", f"--participant?? --set {_LIVE}"),
    "calibrate": ("present the calibration task, record, train, judge", f"{_SESSION} --continue"),
    "run": ("an online session", f"{_SESSION} --calibration --no-calibration --seconds --markers --events"),
    "train": (
        "make a calibration from recordings",
        f"paradigm files --participant {_PROTOCOL} --events {_SOURCE} --no-report",
    ),
    "evaluate": (
        "train and score on recordings",
        f"paradigm files --test --no-calibration {_PROTOCOL} --events {_SOURCE}",
    ),
    "study": (
        "evaluate a table of participants and conditions, and compare them",
        f"table --output --set {_SOURCE} --jobs",
    ),
    "inspect": ("what a recording or calibration holds", f"file --events {_SOURCE}"),
    "report": (
        "an HTML report on a recording or calibration",
        f"file --paradigm --calibration {_PROTOCOL} --events {_SOURCE} --output",
    ),
    "export": (
        "write a recording as BIDS or FIF",
        f"file --format --keep-text --participant? --events {_SOURCE} --output",
    ),
    "simulate": (
        "a simulated participant, as an LSL stream",
        f"--skill --text --keys --seed {_LIVE} --fault --photodiode --seconds",
    ),
    "connect": (
        "an amplifier, through BrainFlow, as an LSL stream",
        "board? --port --address --sites --stream --file --like --lan --peer --seconds",
    ),
    "replay": ("a recording, as LSL streams", f"file --events {_LIVE} --speed --no-wait"),
    "streams": ("list the LSL streams", "--lan --peer"),
    "check": ("the signal quality of each channel, live", f"{_LIVE} --seconds"),
    "timing": ("measure the delay from marker to light", f"{_LIVE} --channel --flashes --set --screenshots"),
    "doctor": ("diagnose the installation", "--set --output??"),
    "download": ("get the language model and the voice that a protocol uses", "paradigm? --set"),
    "shortcut": (
        "put a shortcut to the console, or to home, on the desktop",
        "--home --participant?? --at-login --remove --output?",
    ),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if wrong := re.match(r"argument COMMAND: invalid choice: '(.*?)'", message):
            message = f"there is no command '{wrong[1]}'. {choices(wrong[1], _COMMANDS)}"
        self.exit(2, f"{self.prog}: {message}\nSee `{self.prog} --help`.\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *ignored: Any) -> None:
        from importlib.metadata import version

        print(f"bci-rt {version('bci-rt')}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="bci-rt",
        description="A real-time brain-computer interface. New here? Try `bci-rt demo`.",
        epilog="Research software, not a medical device. "
        "Flashing stimuli can provoke seizures in photosensitive people.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, (purpose, arguments) in _COMMANDS.items():
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False
        )
        for argument in (*arguments.split(), "--workspace", "--json", "--control"):
            command.add_argument(argument.rstrip("?"), **_ARGUMENTS[argument])
    return parser
