"""The task in which the participant answers the operator's questions with yes or no."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from statistics import fmean, median

from bci_rt.core.commands import Command, Continue, Heard
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Event, read
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import TaskStatus
from bci_rt.framework.task import Context, Step
from bci_rt.imagery import wording
from bci_rt.imagery.answers import NO, UNSURE, YES, AnswerEvidence
from bci_rt.imagery.markers import ANSWER, Expected, Question, Result, Sides
from bci_rt.imagery.results import AnsweredQuestion, AnswersResult
from bci_rt.imagery.settings import ANY, LONGEST_QUESTION, ImagerySettings
from bci_rt.imagery.task import ImageryTask
from bci_rt.imagery.views import Answered, Asking, Cross, Waiting

_READING_SECONDS = 3.0
"""For the question, for the meanings of the classes, and for the answer."""
_RETRY_SECONDS = 5.0
"""A voice that has failed is tried this often between questions, so that the fault can end."""
_UNSURE_IN_A_ROW = 3
_TROUBLE = (
    "The last three questions got no answer. Check the electrodes, let the participant rest, "
    "or calibrate again."
)


@dataclass
class _OpenQuestion:
    """`text` is empty if it was asked aloud. `began` and `sides` are set once they have been shown."""

    text: str
    expected: str | None
    evidence: AnswerEvidence
    began: float | None = None
    sides: Sides | None = None


class AnswerTask(ImageryTask):
    """One of this task's trials is a whole question, with as many trials of imagery as it needs.

    It waits for a question, reads it out, repeats imagery until the evidence is enough, and gives the
    answer. A pause keeps the evidence so far. A new question replaces one that is still open.
    """

    title = wording.ANSWERS
    talks = True

    def __init__(self, settings: ImagerySettings, context: Context) -> None:
        super().__init__(settings, context, len(settings.questions) or None, (YES, NO))
        self._pressed = False
        self._asked: str | None = None
        """A question of the operator's that has not been taken up yet."""
        self._question: _OpenQuestion | None = None
        self._answers: list[AnsweredQuestion] = []
        self.voice.prepare([self._sides_aloud(self._sides(swapped)) for swapped in (False, True)])
        longest = settings.most_trials * (
            settings.cross_seconds + self._imagery_seconds + fmean(settings.gap_seconds) + 1
        )
        self.instructions = [
            self._say(wording.HOW_TO_ANSWER, *self._captions(self._sides(False))),
            *([self._say(wording.SIDES_SWAP)] if settings.swap_sides else []),
            self._say(wording.REPEATS),
            self._say(wording.ANSWER_TAKES, max(2, round(longest / 60))),
        ]

    def obey(self, command: Command) -> None:
        self._pressed |= isinstance(command, Continue)
        if isinstance(command, Heard) and not self.settings.questions:
            self._asked = " ".join(command.words.split())[:LONGEST_QUESTION]

    def trial(self) -> Iterator[Step]:
        if (decision := (yield from self._decision_before_pause())) and self._question:
            self._weigh(self._question, decision)
        if self._question is None or (self._asked is not None and not self._question.evidence.answer):
            self._question = None
            self._question = yield from self._next_question()
        question = self._question
        if not question.evidence.answer:
            yield from self._read_out(question)
        while not question.evidence.answer:
            if self._asked is not None:
                return
            yield from self._one_trial(question)
        yield from self._answer(question)

    def _next_question(self) -> Generator[Step, None, _OpenQuestion]:
        """The next of the prepared ones; or else wait for the operator's, or for the space bar."""
        settings = self.settings
        if settings.questions:
            text, expected = list(settings.questions.items())[self.done]
        else:
            self._pressed, tried = False, self.context.state.now
            while self._asked is None and not self._pressed:
                if self.voice.failed and self.context.state.now > tried + _RETRY_SECONDS:
                    tried = self.context.state.now
                    self.voice.prompt(self._say(wording.WAITING))
                yield Step(Waiting(), 0.1)
            text, expected, self._asked = self._asked or "", None, None
        return _OpenQuestion(
            text, expected, AnswerEvidence(settings.answer_error, settings.most_trials, settings.swap_sides)
        )

    def _read_out(self, question: _OpenQuestion) -> Iterator[Step]:
        """After a pause the question is shown again, and so are the sides, but it is marked only once."""
        markers: tuple[Event, ...] = ()
        if question.began is None:
            markers = (Question(question.text), *([Expected(question.expected)] if question.expected else []))
        question.sides = None
        yield Step(Asking(question.text), _READING_SECONDS if question.text else 1.0, markers)
        yield from self._until_spoken(Asking(question.text))

    def _one_trial(self, question: _OpenQuestion) -> Iterator[Step]:
        sides = self._sides(question.evidence.swapped)
        if sides != question.sides:
            view = Asking(question.text, sides.yes, sides.no)
            yield Step(view, _READING_SECONDS, (sides,))
            yield from self._until_spoken(view)
        yield Step(Cross(), self.settings.cross_seconds)
        yield from self._imagine(ANY, feedback=False)
        self._weigh(question, (yield from self._decision()))
        if not question.evidence.answer:
            yield self._gap()

    def _weigh(self, question: _OpenQuestion, decision: Decision) -> None:
        """Add a trial to the evidence. If that settles the answer, it is published at once."""
        evidence = question.evidence
        is_first = decision.value == self.settings.outputs[0]
        first_class = decision.confidence if is_first else 1 - decision.confidence
        evidence.add(first_class if decision.value else None)
        if answer := evidence.answer:
            confidence = 0.0 if answer == UNSURE else evidence.confidence
            self.context.publish(Decision(decision.time, ANSWER, answer, confidence))
            self._press_key(answer)
            self._answers.append(
                {
                    "question": question.text,
                    "answer": answer,
                    "expected": question.expected,
                    "confidence": confidence,
                    "trials": evidence.trials,
                    "seconds": decision.time - (question.began or decision.time),
                }
            )

    def _answer(self, question: _OpenQuestion) -> Iterator[Step]:
        answer, self._question = self._answers[-1]["answer"], None
        self.complete()
        yield Step(Answered(question.text, answer), _READING_SECONDS, (Result(answer),))

    def shown(self, marker: Marker) -> None:
        """Speech starts here, with the screen that it belongs to."""
        super().shown(marker)
        match read(marker, (Question, Sides, Result)), self._question:
            case Question(text), _OpenQuestion() as question:
                question.began = marker.time
                if text:
                    self.voice.say(text)
            case Sides() as sides, _OpenQuestion() as question:
                question.sides = sides
                self.voice.say(self._sides_aloud(sides))
            case Result(answer), _:
                self.voice.say(self._say(wording.ANSWER_WORDS[answer]))

    def _sides(self, swapped: bool) -> Sides:
        return Sides(*self.settings.outputs[:: -1 if swapped else 1])

    def _captions(self, sides: Sides) -> list[str]:
        return [wording.caption(name, self.language).lower() for name in (sides.yes, sides.no)]

    def _sides_aloud(self, sides: Sides) -> str:
        return self._say(wording.SIDES, *self._captions(sides))

    def status(self) -> TaskStatus:
        recent = [each["answer"] for each in self._answers[-_UNSURE_IN_A_ROW:]]
        text = ""
        if (question := self._question) and not question.evidence.answer:
            trial = question.evidence.trials + 1
            text = f"{question.text} Trial {trial} of at most {self.settings.most_trials}."
        elif self._answers:
            text = f"{self._answers[-1]['question']} {wording.ANSWER_WORDS[recent[-1]]}."
        trouble = _TROUBLE if recent == [UNSURE] * _UNSURE_IN_A_ROW else ""
        obstacle = Obstacle.SPEECH if self.voice.failed else None
        return TaskStatus(
            text=text.strip(), trouble=trouble, asks=not self.settings.questions, obstacle=obstacle
        )

    def summary(self) -> AnswersResult:
        """In `accuracy`, which is of the questions with a known answer, "cannot tell" counts as wrong."""
        answers = self._answers
        given = [each for each in answers if each["answer"] != UNSURE]
        result: AnswersResult = {
            "questions": len(answers),
            "unsure": len(answers) - len(given),
            "trials": sum(each["trials"] for each in answers),
            "answers": answers,
            "summary": f"{len(given)} of {len(answers)} questions answered.",
        }
        if given:
            result["seconds_per_answer"] = seconds = median(each["seconds"] for each in given)
            result["summary"] += f" An answer took {seconds:.0f} s in the median."
        if known := [each["answer"] == each["expected"] for each in answers if each["expected"]]:
            result["accuracy"] = fmean(known)
            result["summary"] += f" Of {len(known)} with a known answer, {sum(known)} came out right."
        return result
