"""Each command: import what it needs, and call it."""

import shlex
import threading
from argparse import Namespace
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bci_rt.cli import show
from bci_rt.cli.arguments import options_of
from bci_rt.cli.terminal import Terminal
from bci_rt.core.log import explained
from bci_rt.options import Options

if TYPE_CHECKING:
    from bci_rt.protocols import Protocol
    from bci_rt.simulation.serve import Simulation

Result = Mapping[str, Any]


def dispatch(args: Namespace, terminal: Terminal) -> Result:
    from bci_rt.session.control import controlled

    options = replace(options_of(args), note=terminal.note, progress=terminal.progress)
    if args.command == "check":
        return _check(options, terminal, once=args.json or not terminal.console.is_terminal)
    with controlled(args.control, options) if args.control else nullcontext(options) as options:
        return COMMANDS[args.command](args, options)


def _protocol(args: Namespace, options: Options) -> "Protocol":
    from bci_rt.protocols import load_protocol

    return load_protocol(args.paradigm, options.workspace, options.settings)


def _simulation(args: Namespace, **more: Any) -> "Simulation":
    from bci_rt.physiology.brain import Person
    from bci_rt.simulation.serve import Simulation

    person = Person(args.skill, getattr(args, "text", ""), args.seed, keys=tuple(shlex.split(args.keys)))
    return Simulation(person, args.hardware or "simulator", args.fault, **more)


def _reported(result: Result, key: str, args: Namespace, options: Options) -> Result:
    """With a report on the file under `key`.

    The data is safe by now, so a report that fails is only a warning.
    """
    if args.no_report:
        return result
    try:
        from bci_rt.reports.report import write_report

        options.progress("Writing the report", 0.0)
        quiet = replace(options, note=lambda message: None)
        return {**result, "report": str(write_report(Path(result[key]), quiet))}
    except Exception as error:
        why = explained(error, "Writing it")
        options.note(f"Warning: there is no report. {why} `bci-rt report {result[key]}` tries again.")
        return result


def _demo(args: Namespace, options: Options) -> Result:
    from bci_rt.session.demo import demo

    result: Result = demo(args.paradigm, _simulation(args), options)
    if "training" in result:
        training = _reported(result["training"], "calibration", args, replace(options, hardware=None))
        result = {**result, "training": training}
    return _reported(result, "recording", args, options)


def _calibrate(args: Namespace, options: Options) -> Result:
    from bci_rt.session.commands import calibrate

    return _reported(
        calibrate(_protocol(args, options), args.participant, options, args.resume),
        "calibration",
        args,
        options,
    )


def _run(args: Namespace, options: Options) -> Result:
    from bci_rt.session.commands import run

    result = run(_protocol(args, options), args.participant, options, args.calibration, args.markers)
    return _reported(result, "recording", args, options)


def _train(args: Namespace, options: Options) -> Result:
    from bci_rt.evaluation.training import train

    return _reported(
        train(_protocol(args, options), args.files, args.participant, options), "calibration", args, options
    )


def _evaluate(args: Namespace, options: Options) -> Result:
    from bci_rt.evaluation.scoring import evaluate

    decoders = [name.strip() for name in (args.decoder or "").split(",") if name.strip()]
    return evaluate(args.paradigm, args.files, args.test, decoders, options)


def _study(args: Namespace, options: Options) -> Result:
    from bci_rt.study.study import run_study

    return run_study(args.table, options, args.output, int(args.jobs or -1))


def _inspect(args: Namespace, options: Options) -> Result:
    from bci_rt.evaluation.inspection import inspect

    return inspect(args.file, options)


def _report(args: Namespace, options: Options) -> Result:
    from bci_rt.reports.report import write_report

    return {"report": str(write_report(args.file, options, args.output, args.paradigm, args.calibration))}


def _export(args: Namespace, options: Options) -> Result:
    from bci_rt.evaluation.export import export

    return export(args.file, args.output, args.format, args.participant, args.keep_text, options)


def _simulate(args: Namespace, options: Options) -> Result:
    from bci_rt.acquisition import lsl
    from bci_rt.simulation.serve import serve

    lsl.configure(options.network)
    delay = None if args.photodiode is None else args.photodiode / 1000
    simulation = _simulation(args, photodiode=delay, name=args.stream)
    name = simulation.device(0.0).connector.name
    options.note(f"A simulated participant streams as '{name}'. Ctrl-C stops it.")
    with suppress(KeyboardInterrupt):
        serve(simulation, threading.Event(), args.seconds)
    return {"stream": name, "summary": "The simulator has stopped."}


def _connect(args: Namespace, options: Options) -> Result:
    from bci_rt.acquisition import lsl
    from bci_rt.acquisition.boards import BOARDS, BoardSource
    from bci_rt.acquisition.connector import connect

    if not args.board:
        return {"boards": [asdict(board) for board in BOARDS]}
    lsl.configure(options.network)
    source = BoardSource(args.board, args.port, args.address, args.sites, args.file, args.like, args.stream)
    return connect(source, threading.Event(), options.note, args.seconds)


def _replay(args: Namespace, options: Options) -> Result:
    from bci_rt.acquisition import lsl
    from bci_rt.evaluation.training import read_all
    from bci_rt.simulation.replay import NAME, replay

    lsl.configure(options.network)
    (recording,) = read_all([args.file], options)
    options.note(
        f"Replaying as '{NAME}'. To decode it: bci-rt run PARADIGM --participant ID --markers {NAME}-markers"
    )
    replay(recording, options.settings.get("events", {}), args.speed, not args.no_wait, options.progress)
    return {"stream": NAME, "samples": len(recording.samples), "summary": "The recording has ended."}


def _streams(args: Namespace, options: Options) -> Result:
    from bci_rt.diagnostics.signal import list_streams

    return {"streams": list_streams(options)}


def _check(options: Options, terminal: Terminal, once: bool) -> Result:
    from bci_rt.diagnostics.signal import check_signal

    if once and options.seconds is None:
        options = replace(options, seconds=0)
    return check_signal(options, lambda result: terminal.display(show.quality_table(result)))


def _timing(args: Namespace, options: Options) -> Result:
    from bci_rt.diagnostics.timing import measure_timing

    return measure_timing(args.channel, int(args.flashes), options)


def _doctor(args: Namespace, options: Options) -> Result:
    from bci_rt.diagnostics.doctor import diagnose

    return diagnose(options, args.output)


def _download(args: Namespace, options: Options) -> Result:
    from bci_rt.communication.downloads import download, missing

    settings = _protocol(args, options).settings
    names = missing(settings)
    download(settings, lambda name, share: options.progress(f"Downloading {name}", share))
    summary = f"Downloaded {' and '.join(names)}." if names else "There is nothing to download."
    return {"downloaded": names, "summary": summary}


def _shortcut(args: Namespace, options: Options) -> Result:
    from bci_rt.core.shortcut import make_shortcut

    return make_shortcut(
        options.workspace,
        args.output,
        home=args.home,
        participant=args.participant,
        at_login=args.at_login,
        remove=args.remove,
    )


def _console(args: Namespace, options: Options) -> Result:
    from bci_rt.console.app import run_console

    run_console(options)
    return {}


def _home(args: Namespace, options: Options) -> Result:
    from bci_rt.home.app import run_home

    run_home(options, args.participant)
    return {}


COMMANDS: dict[str, Callable[[Namespace, Options], Result]] = {
    "demo": _demo,
    "console": _console,
    "home": _home,
    "calibrate": _calibrate,
    "run": _run,
    "train": _train,
    "evaluate": _evaluate,
    "study": _study,
    "inspect": _inspect,
    "report": _report,
    "export": _export,
    "simulate": _simulate,
    "connect": _connect,
    "replay": _replay,
    "streams": _streams,
    "timing": _timing,
    "doctor": _doctor,
    "download": _download,
    "shortcut": _shortcut,
}
