"""The neural language model in a process of its own: the session's end, and the program."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from bci_rt.communication.background import BackgroundProcess, Parent, serve
from bci_rt.communication.downloads import model_source, names_allowed
from bci_rt.communication.prediction import Prediction, Predictor, Query, Turn
from bci_rt.communication.settings import AUTO


class ModelProcess(Predictor):
    """Gives no answers while the model is being downloaded or loaded, or after it has failed."""

    def __init__(self, setting: str, language: str, note: Callable[[str], None]) -> None:
        self._note = note
        self.ready = False
        self._asked = 0
        self._answered: tuple[int, Prediction | None] = (0, None)
        self._finished = 0
        self._process = BackgroundProcess(__name__, [setting, language], self._receive)

    def ask(self, query: Query) -> None:
        self._asked += 1
        self._process.send([self._asked, asdict(query)])

    def answer(self) -> Prediction | None:
        number, prediction = self._answered
        return prediction if number == self._asked else None

    def working(self) -> bool:
        return self.ready and self._finished != self._asked

    def close(self) -> None:
        self._process.close()

    def _receive(self, kind: str, content: Any) -> None:
        match kind:
            case "downloading":
                self._note(f"Downloading the language model: {content}%. The word list stands in meanwhile.")
            case "ready":
                self.proper_nouns, self.ready = content, True
            case "answer":
                self._answered = content[0], Prediction(**content[1])
            case "finished":
                self._finished = content
            case "failed":
                self.ready = False
                self._note(f"The language model is not in use ({content}). The word list stands in.")


def start_model(setting: str, language: str, note: Callable[[str], None]) -> ModelProcess | None:
    """The model that the setting `language_model` asks for, if there is one."""
    if model_source(setting, language):
        return ModelProcess(setting, language, note)
    if setting == AUTO and names_allowed():
        note(f"There is no default language model for the language '{language}'. The word list stands in.")
    return None


def _predict(parent: Parent, setting: str, language: str) -> None:
    from bci_rt.communication.word_model import WordModel

    reported = set()

    def progress(name: str, part: float) -> None:
        if (percent := 25 * int(4 * part)) not in reported:
            reported.add(percent)
            parent.send("downloading", percent)

    source = model_source(setting, language)
    assert source
    model = WordModel(source.fetch(progress).parent, language)
    next(model.predictions(Query((), "", "")))  # the prompt is computed once
    parent.send("ready", model.proper_nouns)
    while True:
        number, asked = parent.requests.get()
        if parent.requests.empty():
            query = Query(**asked | {"earlier": tuple(Turn(**turn) for turn in asked["earlier"])})
            for prediction in model.predictions(query):
                parent.send("answer", [number, asdict(prediction)])
                if not parent.requests.empty():
                    break
            parent.send("finished", number)


if __name__ == "__main__":
    serve(_predict)
