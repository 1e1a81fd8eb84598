"""The neural language model for simulations: it answers at once, and computes no answer twice."""

import hashlib
import inspect
import sys
from functools import cache
from pathlib import Path

from joblib import Memory

from bci_rt.communication import gpt2, word_model
from bci_rt.communication.downloads import model_source
from bci_rt.communication.prediction import Prediction, Predictor, Query
from bci_rt.communication.settings import AUTO
from bci_rt.core.errors import BciError

CACHE = Path.home() / ".cache" / "bci-rt" / "predictions"


def model_folder(name: str = AUTO) -> Path:
    """Where an English model is, after a download if one is needed."""
    if (source := model_source(name, "en")) is None:
        raise BciError("language models are turned off")
    return source.fetch(lambda name, part: print(f"{name}: {part:.0%}", end="\r", file=sys.stderr)).parent


@cache
def _model(folder: Path) -> word_model.WordModel:
    return word_model.WordModel(folder, "en")


def _predict(folder: Path, query: Query) -> Prediction:
    return [*_model(folder).predictions(query)][-1]


def _proper_nouns(folder: Path) -> dict[str, str]:
    return _model(folder).proper_nouns


class CachedModel(Predictor):
    """Keeps its answers in `CACHE`, for all processes and later runs, until the model's code changes."""

    def __init__(self, folder: Path) -> None:
        code = hashlib.sha256((inspect.getsource(gpt2) + inspect.getsource(word_model)).encode())
        memory = Memory(CACHE / code.hexdigest()[:16], verbose=0)
        self._folder, self._predict = folder, memory.cache(_predict)
        self.proper_nouns = memory.cache(_proper_nouns)(folder)
        self._answer: Prediction | None = None

    def ask(self, query: Query) -> None:
        self._answer = self._predict(self._folder, query)

    def answer(self) -> Prediction | None:
        return self._answer
