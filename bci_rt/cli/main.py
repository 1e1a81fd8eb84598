"""The `bci-rt` command."""

import json
import os
import signal
import sys
from argparse import Namespace
from collections import deque
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import replace

from bci_rt.cli.parser import build_parser
from bci_rt.core import log
from bci_rt.core.child import ONE_THREAD, Gone, Outbox, Parent
from bci_rt.core.errors import BciError
from bci_rt.core.terminal import interruptible, write_utf8
from bci_rt.core.worker import start_worker

_CLOSING_SECONDS = 10.0


def program() -> int:
    log.catch_stray_errors()
    return main()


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


def supervised(parent: Parent, *argv: str) -> None:
    """A command that the supervisor keeps running. It ends when the supervisor does."""
    from bci_rt.cli import commands
    from bci_rt.cli.arguments import options_of
    from bci_rt.framework.status import Status

    args, outbox = build_parser().parse_args(argv), Outbox(parent.send)
    notes: deque[str] = deque(maxlen=20)

    def tell(message: object) -> None:
        if isinstance(message, Status):
            outbox.put(replace(message, notes=tuple(notes.copy())), droppable=True)
        else:
            outbox.put(message)

    def listen() -> None:
        while not isinstance(order := parent.orders.get(), Gone):
            options.commands.put(order)
        signal.raise_signal(signal.SIGTERM)

    options = replace(options_of(args), supervised=True, supervisor=tell, note=notes.append)
    args.no_report, parent.grace = True, _CLOSING_SECONDS
    try:
        with suppress(KeyboardInterrupt), interruptible():
            start_worker("supervisor", listen, parent.fail)
            commands.COMMANDS[args.command](args, options)
    finally:
        outbox.close()


def _refuse(error: BciError, args: Namespace) -> int:
    """The console, which gives a folder to be steered by, gets the cause and the remedy apart."""
    print(f"bci-rt: {error}", file=sys.stderr)
    if args.control:
        print(json.dumps({"error": error.cause, "remedy": error.remedy}))
    return 1
