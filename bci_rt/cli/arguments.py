"""From parsed arguments to options."""

from argparse import Namespace
from typing import Any

from bci_rt.acquisition.network import Network
from bci_rt.core.assignments import parse_value
from bci_rt.core.errors import BciError
from bci_rt.options import Options


def _pair(text: str, option: str, example: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise BciError(f"{option} cannot take '{text}'. Write it like {option} {example}.")
    return key.strip(), value


def settings_of(args: Namespace) -> dict[str, Any]:
    given = vars(args)
    settings: dict[str, Any] = {}
    for key, value in (_pair(text, "--set", "sequences=8") for text in given.get("set", ())):
        settings[key] = parse_value(value, f"--set {key}")
    if given.get("events"):
        pairs = [
            _pair(text, "--events", "T1=left,T2=right") for text in args.events.split(",") if text.strip()
        ]
        settings["events"] = {old: new.strip() for old, new in pairs}
    if given.get("seed") is not None:
        settings["seed"] = args.seed
    if given.get("decoder") and args.command != "evaluate":
        settings["decoder"] = args.decoder
    return settings


def options_of(args: Namespace) -> Options:
    given = vars(args)
    if args.workspace.exists() and not args.workspace.is_dir():
        raise BciError(f"--workspace {args.workspace} is a file. Give a folder.")
    return Options(
        workspace=args.workspace,
        settings=settings_of(args),
        stream=given.get("stream"),
        hardware=given.get("hardware"),
        network=Network(given.get("lan", False), tuple(given.get("peer", ()))),
        skip_check=given.get("skip_check", False),
        no_calibration=given.get("no_calibration", False),
        screenshots=given.get("screenshots"),
        seconds=given.get("seconds"),
    )
