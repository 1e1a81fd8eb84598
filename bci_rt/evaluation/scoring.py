"""Training and testing on recordings that never overlap."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.evaluation.montage import montage_for
from bci_rt.evaluation.training import read_all
from bci_rt.framework.decoder import Model
from bci_rt.framework.folds import make_folds
from bci_rt.framework.paradigm import Job
from bci_rt.framework.run import Run, prepare
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol
from bci_rt.recordings.recording import Recording


def held_out(protocol: Protocol, train: list[Run], test: list[Run], job: Job) -> Iterator[tuple[Model, Run]]:
    """Each run to test on, with a model that has not seen it."""
    folds = make_folds(train, test, protocol.paradigm.trial_starts)
    for done, (fitting, unseen) in enumerate(folds):
        job.progress("Training and testing", done / len(folds))
        model = protocol.paradigm.train(fitting, protocol.settings, Job(assess=False, note=job.note))
        yield from ((model, run) for run in unseen)


def score_decoder(
    protocol: Protocol,
    train: Sequence[Recording],
    test: Sequence[Recording],
    progress: Callable[[str, float], None],
) -> dict[str, Any]:
    paradigm, settings = protocol.paradigm, protocol.settings
    notes: list[str] = []
    montage = montage_for(protocol, [*train, *test], notes.append)
    fitting, testing = ([prepare(each, montage, settings.events) for each in part] for part in (train, test))
    pairs = list(held_out(protocol, fitting, testing, Job(False, progress, notes.append)))
    outcomes = [paradigm.test(model, settings, run) for model, run in pairs]
    about = {
        "decoder": settings.decoder,
        "folds": 1 if test else len(pairs),
        "channels": montage.channels,
        "rate": montage.rate,
    }
    return paradigm.score(outcomes, settings) | about | {"notes": list(dict.fromkeys(notes))}


def _score_or_explain(
    protocol: Protocol, train: Sequence[Recording], test: Sequence[Recording]
) -> dict[str, Any]:
    try:
        return score_decoder(protocol, train, test, lambda what, share: None)
    except BciError as error:  # one decoder that cannot run must not cost the table
        return {"decoder": protocol.settings.decoder, "error": str(error), "notes": []}


def evaluate(
    name: str, paths: Sequence[Path], test_paths: Sequence[Path], decoders: Sequence[str], options: Options
) -> dict[str, Any]:
    """The first decoder's figures; with several, all of them under `decoders`."""
    protocol = load_protocol(name, options.workspace, options.settings)
    if list(decoders) == ["all"]:
        decoders = protocol.paradigm.decoders
    protocols = [
        load_protocol(name, options.workspace, {**options.settings, "decoder": d}) for d in decoders
    ] or [protocol]
    files = [path.resolve() for path in (*paths, *test_paths)]
    if twice := [path for path in files[: len(paths)] if files.count(path) > 1]:
        raise BciError(f"{twice[0]} is given twice, so it would be tested on itself. Give each file once.")
    recordings = read_all([*paths, *test_paths], options)
    train, test = recordings[: len(paths)], recordings[len(paths) :]

    if len(protocols) == 1:
        results = [score_decoder(protocols[0], train, test, options.progress)]
    else:
        from joblib import Parallel, delayed

        results = []
        jobs = (delayed(_score_or_explain)(each, train, test) for each in protocols)
        for result in Parallel(n_jobs=-1, return_as="generator")(jobs):
            results.append(result)
            options.progress("Comparing decoders", len(results) / len(protocols))
    for note in dict.fromkeys(note for result in results for note in result["notes"]):
        options.note(note)
    first = next((result for result in results if "error" not in result), None)
    if first is None:
        raise BciError(results[0]["error"])
    return (
        first
        if len(results) == 1
        else first | {"decoders": results, "columns": list(protocol.paradigm.columns)}
    )
