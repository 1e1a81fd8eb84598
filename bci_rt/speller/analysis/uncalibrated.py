"""What the speller would have typed with no calibration, on the flashes of recorded selections."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from sklearn.metrics import roc_auc_score

from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.markers import End, Flash
from bci_rt.framework.run import Run
from bci_rt.speller.analysis.metrics import describe, spelled
from bci_rt.speller.analysis.recorded import Collector, RecordedSelection, dynamic_scores
from bci_rt.speller.analysis.training import untrained
from bci_rt.speller.decoding.decoder import SpellerDecoder
from bci_rt.speller.decoding.epochs import Epocher, EpochFormat, ReadyEvent
from bci_rt.speller.layout import PRIVATE
from bci_rt.speller.markers import KEY
from bci_rt.speller.results import UncalibratedScores
from bci_rt.speller.settings import SpellerSettings


def recorded_selections(runs: Sequence[Run], form: EpochFormat) -> Iterator[RecordedSelection]:
    """The complete selections of all runs in turn, with their epochs."""
    for run in runs:
        epocher, collector = Epocher(form, len(run.channels), run.rate), Collector(keep_epochs=True)
        for marker in run.markers:
            epocher.mark(marker)
        for ready in chain(epocher.push(run.eeg), epocher.finish(), [None]):
            if ready:
                collector(ready, None, not ready.bad)
            while len(collector.selections) > (1 if ready else 0):
                selection = collector.selections.pop(0)
                if selection.keys() and not selection.void:
                    yield selection


def walk(
    decoder: SpellerDecoder, selections: Iterable[RecordedSelection], pause: float
) -> Iterator[tuple[RecordedSelection, Decision]]:
    """Give the decoder each selection without its cue, as a live session would, `pause` seconds apart.

    Live, the flashing stops at the decision. So the recorded flashes that began after it are withheld.

    Yields:
        Each selection with only the flashes that were given, and without their epochs, and its decision.
    """
    clock = 0.0
    for selection in selections:
        shift = clock + pause - selection.flashes[0].onset
        made, shown = None, []
        for event in selection.opening():
            decoder.hear(ReadyEvent(event, clock, clock))
        for flash in selection.flashes:
            onset, time = flash.onset + shift, flash.time + shift
            if made and onset > made.time:
                break
            decided = _key(
                decoder.hear(ReadyEvent(Flash(flash.keys), onset, time, flash.epoch, not flash.trusted))
            )
            made, clock = made or decided, time
            shown.append(replace(flash, onset=onset, time=time, epoch=None))
        made = _key(decoder.hear(ReadyEvent(End(), clock, clock))) or made
        assert made
        yield replace(selection, flashes=shown), made


def _key(decisions: Iterable[Decision]) -> Decision | None:
    return next((decision for decision in decisions if decision.kind == KEY), None)


def score(runs: Sequence[Run], settings: SpellerSettings) -> UncalibratedScores:
    """Take the runs as one session. Their cues serve only to count the right keys."""
    model, heard = untrained(runs[0].channels, runs[0].rate, settings), Collector()
    decoder = SpellerDecoder(model, settings, heard)
    selections = recorded_selections(runs, EpochFormat(**model.parameters["shape"]))
    outcomes = list(walk(decoder, selections, settings.pause_seconds))
    if not outcomes:
        raise BciError(
            "Spelling with no calibration needs flashes that name their keys, such as 'flash:A G M', and "
            "these recordings have none."
        )
    scored = [
        (flash.ratio, selection.cue in flash.keys)
        for (selection, _), given in zip(outcomes, heard.selections, strict=True)
        for flash in given.flashes
        if selection.cue and flash.ratio is not None
    ]
    ratios, targets = [ratio for ratio, _ in scored], [target for _, target in scored]
    learned, dynamic = decoder.snapshot()(), dynamic_scores(outcomes)
    verdict = learned and learned.verdict
    text = spelled([made.value for _, made in outcomes if made.value != PRIVATE])
    figures = UncalibratedScores(
        summary=f"With no calibration it spelled: {text}",
        auc=float(roc_auc_score(targets, ratios)) if len(set(targets)) == 2 else None,
        flashes=len(targets),
        targets=sum(targets),
        text=text,
        dynamic=dynamic,
        selections=[
            {
                "cued": selection.cue,
                "chosen": made.value or None,
                "seconds": made.time - selection.flashes[0].onset,
            }
            for selection, made in outcomes
        ],
        good=bool(verdict and verdict.good),
    )
    if cued := [selection.cue for selection, _ in outcomes if selection.cue]:
        figures["cued"], figures["accuracy"] = spelled(cued), dynamic["right"] / len(cued)
        figures["summary"] += f" (cued: {figures['cued']})"
    figures["summary"] += describe(dynamic)
    if verdict:
        figures["verdict"] = verdict.text
    else:
        figures["summary"] += "\nIt learned too little to save a calibration."
    return figures
