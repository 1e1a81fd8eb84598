"""Training and testing on recordings that never overlap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, cast

from bci_rt.core.errors import BciError
from bci_rt.evaluation.preprocessing import preprocessing_for
from bci_rt.evaluation.training import read_all
from bci_rt.framework.decoder import Model
from bci_rt.framework.folds import make_folds
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.results import Scores
from bci_rt.framework.run import Run, prepare
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol
from bci_rt.recordings.copies import require_distinct
from bci_rt.recordings.privacy import privacy_notes
from bci_rt.recordings.recording import Recording


class Evaluation(Scores):
    """One decoder's scores, with the paradigm's own figures, and how they were obtained."""

    decoder: str
    folds: int
    channels: list[str]
    rate: float
    notes: list[str]


class Failure(TypedDict):
    """In place of the evaluation of a decoder that could not run."""

    decoder: str
    error: str
    notes: list[str]


def held_out(
    protocol: Protocol, train: list[Run], test: list[Run], job: TrainingJob
) -> Iterator[tuple[Model, Run]]:
    """Each run to test on, with a model that has not seen it."""
    folds = make_folds(train, test, protocol.paradigm.trial_starts)
    quiet = replace(job, assess=False, progress=TrainingJob.progress)
    for done, (fitting, unseen) in enumerate(folds):
        job.progress("Training and testing", done / len(folds))
        model = protocol.paradigm.train(fitting, protocol.settings, quiet)
        yield from ((model, run) for run in unseen)


def score_decoder(
    protocol: Protocol,
    train: Sequence[Recording],
    test: Sequence[Recording],
    job: TrainingJob,
    uncalibrated: bool = False,
) -> Evaluation:
    """Train on `train` and score on `test`; without `test`, cross-validate. Notes go into the result.

    If `uncalibrated`, nothing is trained: the decoder goes through `train` in order, and learns as it goes.
    """
    paradigm, settings = protocol.paradigm, protocol.settings
    notes = privacy_notes([*train, *test])
    job = replace(job, note=notes.append, recordings=[*train, *test])
    preprocessing = preprocessing_for(protocol, job.recordings, job.note)
    runs = [prepare(each, preprocessing, settings.events) for each in job.recordings]
    if uncalibrated:
        assert paradigm.score_uncalibrated
        job.progress("Decoding", 0.0)
        folds, scores = 1, paradigm.score_uncalibrated(runs, settings)
    else:
        pairs = list(held_out(protocol, runs[: len(train)], runs[len(train) :], job))
        folds = 1 if test else len(pairs)
        scores = paradigm.score([paradigm.test(model, settings, run) for model, run in pairs], settings)
    return {
        **scores,
        "decoder": settings.decoder,
        "folds": folds,
        "channels": runs[0].channels,
        "rate": runs[0].rate,
        "notes": list(dict.fromkeys(notes)),
    }


def _score_or_explain(
    protocol: Protocol, train: Sequence[Recording], test: Sequence[Recording]
) -> Evaluation | Failure:
    try:
        return score_decoder(protocol, train, test, TrainingJob())
    except BciError as error:  # one decoder that cannot run must not cost the table
        return Failure(decoder=protocol.settings.decoder, error=str(error), notes=[])


def _check_uncalibrated(protocol: Protocol, test_paths: Sequence[Path], decoders: Sequence[str]) -> None:
    if protocol.paradigm.score_uncalibrated is None:
        raise BciError(
            f"'{protocol.name}' cannot be used without a calibration.", "Leave out --no-calibration."
        )
    if test_paths or len(decoders) > 1:
        raise BciError(
            "With no calibration, one decoder goes through all the files as one session.",
            "Give the files in their order, without --test, and name at most one --decoder.",
        )


def evaluate(
    name: str, paths: Sequence[Path], test_paths: Sequence[Path], decoders: Sequence[str], options: Options
) -> dict[str, Any]:
    """The first decoder's `Evaluation`; with several decoders, all of theirs under `decoders`."""
    protocol = load_protocol(name, options.workspace, options.settings)
    if list(decoders) == ["all"]:
        decoders = protocol.paradigm.decoders
    protocols = [
        load_protocol(name, options.workspace, {**options.settings, "decoder": d}) for d in decoders
    ] or [protocol]
    if options.no_calibration:
        _check_uncalibrated(protocol, test_paths, decoders)
    recordings = read_all([*paths, *test_paths], options)
    train, test = recordings[: len(paths)], recordings[len(paths) :]
    require_distinct(train, test)

    results: list[Evaluation | Failure] = []
    if len(protocols) == 1:
        job = TrainingJob(progress=options.progress)
        results.append(score_decoder(protocols[0], train, test, job, options.no_calibration))
    else:
        from joblib import Parallel, delayed

        jobs = (delayed(_score_or_explain)(each, train, test) for each in protocols)
        for result in Parallel(n_jobs=-1, return_as="generator")(jobs):
            results.append(result)
            options.progress("Comparing decoders", len(results) / len(protocols))
    for note in dict.fromkeys(note for result in results for note in result["notes"]):
        options.note(note)
    first = next((result for result in results if "error" not in result), None)
    if first is None:
        raise BciError(cast(Failure, results[0])["error"])
    table = {"decoders": results, "columns": list(protocol.paradigm.columns)}
    return {**first, **(table if len(results) > 1 else {})}
