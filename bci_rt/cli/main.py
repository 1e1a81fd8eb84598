"""The `bci-rt` command."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout

from bci_rt.cli.parser import build_parser
from bci_rt.core import log
from bci_rt.core.child import ONE_THREAD
from bci_rt.core.errors import BciError
from bci_rt.core.terminal import interruptible, write_utf8


def main(argv: Sequence[str] | None = None) -> int:
    write_utf8()
    parser = build_parser()
    args = parser.parse_args(argv)
    if args.command is None:
        parser.print_help()
        return 0
    for variable, value in ONE_THREAD.items():
        os.environ.setdefault(variable, value)
    try:
        from bci_rt.cli import commands, show
        from bci_rt.cli.terminal import Terminal

        with interruptible(), Terminal() as terminal, redirect_stdout(sys.stderr):
            result = commands.dispatch(args, terminal)
        show.show(args.command, result, args.json)
        return 0 if result.get("passed", True) else 1
    except BciError as error:
        return _refuse(error, args)
    except KeyboardInterrupt:
        print("bci-rt: interrupted. Whatever was recorded is kept.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 1
    except Exception as error:
        return _refuse(log.explained(error, "The command"), args)


def _refuse(error: BciError, args: Namespace) -> int:
    """The console, which gives a folder to be steered by, gets the cause and the remedy apart."""
    print(f"bci-rt: {error}", file=sys.stderr)
    if args.control:
        print(json.dumps({"error": error.cause, "remedy": error.remedy, "command": error.command}))
    return 1
