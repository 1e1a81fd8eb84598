"""The parts that make a paradigm."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from bci_rt.framework.decoder import Decoder, Model
from bci_rt.framework.run import Run
from bci_rt.framework.settings import Settings
from bci_rt.framework.task import Context, Task

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Job:
    """How a training is to be done."""

    assess: bool = True
    """False where nobody reads the verdict, as in a fold of an evaluation."""
    progress: Callable[[str, float], None] = lambda what, share: None
    note: Callable[[str], None] = lambda message: None
    """Tells the user of something that was left out or assumed."""


@dataclass(frozen=True)
class Paradigm(Generic[S]):
    """Each paradigm's `paradigm.py` makes one, named PARADIGM. A user's mistake raises BciError.

    Attributes:
        scene: `module:Class` of its Scene, which only the display's process imports.
        decoders: the names that `--decoder` takes, the default first.
        channels: chooses among the working EEG channels, or says which it lacks.
        train: fits a model on runs that share their channels and rate.
        decoder: a fresh decoder.
        test: runs a model causally over a held-out run; only `score` reads the outcome.
        score: the JSON figures of all outcomes together, with `summary`, a sentence.
        columns: the figures by which decoders are compared in a table.
        main_settings: those that the console offers, with their titles.
    """

    settings: type[S]
    scene: str
    decoders: Sequence[str]
    channels: Callable[[S, list[str]], list[str]]
    train: Callable[[Sequence[Run], S, Job], Model]
    decoder: Callable[[Model, S], Decoder]
    test: Callable[[Model, S, Run], Any]
    score: Callable[[Sequence[Any], S], dict[str, Any]]
    columns: Sequence[str]
    main_settings: Mapping[str, str]
    calibration_task: Callable[[S, Context], Task]
    online_task: Callable[[S, Context], Task]
