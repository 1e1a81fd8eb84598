"""The parts that make a paradigm."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from bci_rt.core.events import Marker
from bci_rt.core.markers import IDLE, Break, Cue, Done, Pause, Resume, read
from bci_rt.framework.decoder import Decoder, Model
from bci_rt.framework.results import Measure, Scores
from bci_rt.framework.run import Run
from bci_rt.framework.settings import Settings
from bci_rt.framework.task import Context, Task
from bci_rt.physiology.brain import Brain, Responses
from bci_rt.recordings.recording import Recording

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class TrainingJob:
    """How a training is to be done.

    Attributes:
        assess: False where nobody reads the verdict, as in a fold of an evaluation.
        note: tells the user of something that was left out or assumed.
        recordings: all that are trained or tested on, with the channels that the runs leave out.
    """

    assess: bool = True
    progress: Callable[[str, float], None] = lambda what, share: None
    note: Callable[[str], None] = lambda message: None
    recordings: Sequence[Recording] = ()


def cue_times(markers: Sequence[Marker]) -> list[float]:
    """When the participant was cued to do something."""
    return [time for time, cue in Cue.among(markers) if cue != IDLE]


def session_events(markers: Sequence[Marker], settings: Settings, keep_text: bool) -> list[Marker]:
    """Without `keep_text`, only the session's own markers, which give nothing away."""
    return [marker for marker in markers if keep_text or read(marker, (Pause, Resume, Break, Done))]


@dataclass(frozen=True)
class Paradigm(Generic[S]):
    """Each paradigm's `paradigm.py` makes one, named PARADIGM. A user's mistake raises BciError.

    Attributes:
        scene: `module:Class` of its Scene, which only the display's process imports.
        decoders: the names that `--decoder` takes, the default first.
        channels: chooses among the working EEG channels, or says which it lacks.
        train: fits a model on runs that share their channels and rate.
        decoder: makes a fresh decoder.
        test: runs a model causally over a held-out run; only `score` reads the outcome.
        score: gives the figures of all outcomes together.
        columns: the figures by which decoders are compared in a table.
        main_settings: those that the console offers, with their titles.
        measures: the name and unit of each figure in its verdicts, scores and task results.
        report: the module whose SECTIONS, by title, draw its part of a report from `ReportData`.
        responses: makes the simulated participant's responses to its markers.
        recognise: names its protocol that fits the markers of another program's file, if any does.
        trial_starts: the times at which a single recording may be cut into folds.
        export_events: of the markers, and the decisions as `decision:kind:value`, those that an export
            may hold. Unless its last argument, `keep_text`, is true, it keeps only the kinds that are
            known not to give away what the participant chose to say.
        untrained: makes the model, for these channels at this rate, of a decoder that learns from nothing.
        score_uncalibrated: the figures of such a decoder that goes through these runs as one session.
        reduced: fits a model again on only these channels, from the data that it keeps, with a verdict.
            It raises BciError if the model keeps none.
        replaces: whether a model that was learned in use is no worse than another, on the other's own data.
        activates: whether it decides activations, which other paradigms may use beside their own.
    """

    settings: type[S]
    scene: str
    decoders: Sequence[str]
    channels: Callable[[S, list[str]], list[str]]
    train: Callable[[Sequence[Run], S, TrainingJob], Model]
    decoder: Callable[[Model, S], Decoder]
    test: Callable[[Model, S, Run], Any]
    score: Callable[[Sequence[Any], S], Scores]
    columns: Sequence[str]
    main_settings: Mapping[str, str]
    calibration_task: Callable[[S, Context], Task]
    online_task: Callable[[S, Context], Task]
    measures: Mapping[str, Measure] = field(default_factory=dict)
    report: str | None = None
    responses: Callable[[Brain], Responses] | None = None
    recognise: Callable[[Sequence[Marker]], str | None] = lambda markers: None
    trial_starts: Callable[[Sequence[Marker]], list[float]] = cue_times
    export_events: Callable[[Sequence[Marker], S, bool], list[Marker]] = session_events
    untrained: Callable[[list[str], float, S], Model] | None = None
    score_uncalibrated: Callable[[Sequence[Run], S], Scores] | None = None
    reduced: Callable[[Model, S, list[str]], Model] | None = None
    replaces: Callable[[Model, Model], bool] = lambda learned, other: False
    activates: bool = False
