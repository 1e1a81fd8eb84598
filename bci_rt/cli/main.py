"""The `bci-rt` command."""

import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout

from bci_rt.cli.parser import build_parser
from bci_rt.core.errors import BciError
from bci_rt.core.terminal import interruptible, write_utf8


def main(argv: Sequence[str] | None = None) -> int:
    write_utf8()
    parser = build_parser()
    args = parser.parse_args(argv)
    if args.command is None:
        parser.print_help()
        return 0
    for variable in (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
    ):  # our matrices are small, and the display needs a core
        os.environ.setdefault(variable, "1")
    try:
        from bci_rt.cli import commands, show
        from bci_rt.cli.terminal import Terminal

        with interruptible(), Terminal() as terminal, redirect_stdout(sys.stderr):
            result = commands.dispatch(args, terminal)
        show.show(args.command, result, args.json)
        return 0 if result.get("passed", True) else 1
    except BciError as error:
        print(f"bci-rt: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("bci-rt: interrupted. Whatever was recorded is kept.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 1
