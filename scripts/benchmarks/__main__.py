"""Runs the benchmarks. All LSL traffic stays on loopback, in a session of its own."""

import argparse
import inspect
import json
import os
import secrets
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

from bci_rt.acquisition.network import SESSION_VARIABLE
from bci_rt.cli.show import plain, table
from bci_rt.core.errors import BciError, choices

BENCHMARKS = {
    "latency": "latency",
    "decision": "decision",
    "frames": "frames",
    "start": "start",
    "scaling": "scaling",
    "switch-speed": "switch_speed",
    "imagery-speed": "imagery_speed",
    "typing": "typing_rate",
    "language": "language",
    "speller": "speller",
    "speller-uncalibrated": "speller_uncalibrated",
    "switch": "switch",
    "switch-artefacts": "switch_artefacts",
    "leads": "leads",
    "calling": "calling",
    "imagery": "imagery",
    "imagery-answers": "imagery_answers",
    "switch-board": "switch_board",
    "imagery-all": "imagery_all",
    "memory": "memory",
}
BY_NAME_ONLY = ("imagery-all", "memory")
"""These are slow, and `memory` needs 16 GB of disk."""


def _show(name: str, figures: dict[str, Any]) -> None:
    from rich.console import Console

    console = Console(width=170, markup=False, highlight=False)
    console.rule(name)
    for key, value in figures.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            console.print(table(list(value[0]), value))
        else:
            console.print(f"{key}: {value:.4g}" if isinstance(value, float) else f"{key}: {value}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/run.py bench", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"{', '.join(BENCHMARKS)} (default: all but {', '.join(BY_NAME_ONLY)})",
    )
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("BCI_RT_DATA"), help="the public recordings"
    )
    parser.add_argument(
        "--json", action="store_true", help="one JSON object; by benchmark, if there are several"
    )
    parser.add_argument(
        "--frames", type=int, help="for `frames`: how many frames each side gets (default: 20,000)"
    )
    parser.add_argument(
        "--window", type=int, nargs=2, metavar=("WIDTH", "HEIGHT"), help="for `frames`: the size in pixels"
    )
    args = parser.parse_args()
    os.environ[SESSION_VARIABLE] = secrets.token_hex(8)
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")

    results = {}
    for name in args.names or [name for name in BENCHMARKS if name not in BY_NAME_ONLY]:
        if name not in BENCHMARKS:
            raise BciError(f"There is no benchmark '{name}'. {choices(name, BENCHMARKS)}")
        measure = import_module(f"scripts.benchmarks.{BENCHMARKS[name]}").measure
        parameters = inspect.signature(measure).parameters
        needs_data = "data" in parameters and parameters["data"].default is inspect.Parameter.empty
        if needs_data and args.data is None:
            if args.names:
                raise BciError(f"'{name}' needs the public recordings. Add --data DIR.")
            print(f"Skipping {name}: it needs --data DIR.", file=sys.stderr)
            continue
        print(f"Measuring {name}…", file=sys.stderr, flush=True)
        before = psutil.cpu_times()
        given = {key: value for key, value in vars(args).items() if key in parameters and value is not None}
        results[name] = plain(measure(**given))
        if not needs_data and hasattr(before, "steal"):  # time for which a virtual machine's host ran others
            after = psutil.cpu_times()
            results[name]["stolen_share"] = (after.steal - before.steal) / (sum(after) - sum(before))
        if not args.json:
            _show(name, results[name])
    if args.json:
        print(json.dumps(results[args.names[0]] if len(args.names) == 1 else results))


if __name__ == "__main__":
    try:
        main()
    except BciError as error:
        sys.exit(str(error))
