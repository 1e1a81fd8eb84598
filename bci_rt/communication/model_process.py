"""The neural language model in a process of its own: the session's end, and the program."""

from collections.abc import Callable
from dataclasses import dataclass

from bci_rt.communication.downloads import model_source, names_allowed
from bci_rt.communication.prediction import Prediction, Predictor, Query
from bci_rt.communication.settings import AUTO
from bci_rt.core.child import Child, Failed, Gone, Parent
from bci_rt.core.priority import lower_priority


@dataclass(frozen=True)
class _Ask:
    number: int
    query: Query


@dataclass(frozen=True)
class _Downloading:
    percent: int


@dataclass(frozen=True)
class _Ready:
    proper_nouns: dict[str, str]


@dataclass(frozen=True)
class _Answer:
    """Each answer to a query is better than the one before. None says that no more will come."""

    number: int
    prediction: Prediction | None


class ModelProcess(Predictor):
    """Gives no answers while the model is being downloaded or loaded, or after it has failed."""

    def __init__(self, setting: str, language: str, note: Callable[[str], None]) -> None:
        self._note = note
        self.ready = self._ended = False
        self._asked = self._finished = 0
        self._answered = _Answer(0, None)
        self._process = Child(f"{__name__}:predict", self._receive, [setting, language])
        lower_priority(self._process.pid)

    def ask(self, query: Query) -> None:
        self._asked += 1
        self._process.send(_Ask(self._asked, query))

    def answer(self) -> Prediction | None:
        answered = self._answered
        return answered.prediction if answered.number == self._asked else None

    def working(self) -> bool:
        return self.ready and self._finished != self._asked

    def close(self) -> None:
        self._ended = True
        self._process.close(patience=0)  # it has nothing to save

    def _receive(self, message: object) -> None:
        match message:
            case _Downloading(percent):
                self._note(f"Downloading the language model: {percent}%. The word list stands in meanwhile.")
            case _Ready(proper_nouns):
                self.proper_nouns, self.ready = proper_nouns, True
            case _Answer(number, None):
                self._finished = number
            case _Answer():
                self._answered = message
            case Failed() | Gone() if not self._ended:
                self.ready, self._ended = False, True
                reason = message.cause if isinstance(message, Failed) else "its process has ended"
                self._note(f"The language model is not in use ({reason}). The word list stands in.")


def start_model(setting: str, language: str, note: Callable[[str], None]) -> ModelProcess | None:
    """The model that the setting `language_model` asks for, if there is one."""
    if model_source(setting, language):
        return ModelProcess(setting, language, note)
    if setting == AUTO and names_allowed():
        note(f"There is no default language model for the language '{language}'. The word list stands in.")
    return None


def predict(parent: Parent, setting: str, language: str) -> None:
    from bci_rt.communication.word_model import WordModel

    reported = set()

    def progress(name: str, part: float) -> None:
        if (percent := 25 * int(4 * part)) not in reported:
            reported.add(percent)
            parent.send(_Downloading(percent))

    source = model_source(setting, language)
    assert source
    model = WordModel(source.fetch(progress).parent, language)
    next(model.predictions(Query((), "", "")))  # the prompt is computed once
    parent.send(_Ready(dict(model.proper_nouns)))
    while isinstance(asked := parent.orders.get(), _Ask):
        if parent.orders.empty():
            for prediction in model.predictions(asked.query):
                parent.send(_Answer(asked.number, prediction))
                if not parent.orders.empty():
                    break
            parent.send(_Answer(asked.number, None))
