"""Turns what the operator has chosen into a command, and asks first where something is amiss."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from bci_rt.console.background import BackgroundCalls
from bci_rt.console.job import setting_arguments, stream_arguments
from bci_rt.console.setup import Participants, Protocols
from bci_rt.console.streams import StreamChooser
from bci_rt.console.widgets import ask
from bci_rt.console.wording import in_words
from bci_rt.core.errors import BciError
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.calibration import load_calibration
from bci_rt.session.choice import CalibrationChoice, Saved, choose_calibration, problems_of

_UNTRAINED = (
    "Make one first, or let the speller learn from the participant's own first sentence. The first key then "
    "takes up to 40 seconds, and the participant cannot call for help until it has been typed."
)


@dataclass
class Launcher:
    """`start` is given a command's arguments. `checking` is true while a calibration is being looked for."""

    window: QWidget
    options: Options
    background: BackgroundCalls
    participants: Participants
    streams: StreamChooser
    protocols: Protocols
    start: Callable[[list[str]], None]
    complain: Callable[[str], None]
    checking: bool = False

    @property
    def ready(self) -> bool:
        """Whether a participant, a stream and a protocol have been chosen."""
        chosen = self.participants.chosen.currentData() and self.streams.stream.currentData()
        return bool(chosen) and self.protocols.ready and not self.checking

    def calibrate(self, interrupted: bool = False) -> None:
        if arguments := self._arguments():
            command = ["calibrate", *arguments, *stream_arguments(self.streams.chosen())]
            self.start([*command, "--continue"] if interrupted else command)

    def run(self, calibration: Path | None = None) -> None:
        """With this calibration, or else the best. If it is weak or does not match, the operator decides."""
        if not self.ready:
            return self.complain("Choose a stream and a paradigm first.")
        if not (arguments := self._arguments()):
            return
        command = ["run", *arguments, *stream_arguments(self.streams.chosen())]
        name, participant = self.protocols.chosen.currentData(), self.participants.chosen.currentData()
        options = replace(self.options, settings=self.protocols.settings.overrides())

        def look() -> CalibrationChoice:
            protocol = load_protocol(name, options.workspace, options.settings)
            if calibration is None:
                return choose_calibration(protocol, participant, options)
            saved = Saved(calibration, load_calibration(calibration))
            if saved.calibration.source.get("purpose") != protocol.settings.purpose():
                raise BciError(
                    f"That calibration is for {saved.calibration.protocol}. Choose it under Paradigm."
                )
            return CalibrationChoice(saved, problems_of(saved, protocol))

        def failed(message: str) -> None:
            self.checking = False
            self.complain(message)

        self.checking = True
        self.background.call(look, partial(self._run_or_ask, command, participant), failed)

    def train(self, recording: Path) -> None:
        if arguments := self._arguments():
            self.start(["train", arguments[0], str(recording.resolve()), *arguments[1:]])

    def export(self, recording: Path) -> None:
        command = ["export", str(recording.resolve())]
        ask(
            self.window,
            "Should the export hold what the participant typed?",
            "Without it, the export has the EEG but none of the events that give freely typed text away. "
            "Keep the text only if the participant has agreed to that.",
            {
                "Leave the text out": partial(self.start, command),
                "Keep the text": partial(self.start, [*command, "--keep-text"]),
            },
        )

    def _run_or_ask(self, command: list[str], participant: str, choice: CalibrationChoice) -> None:
        self.checking = False
        if choice.saved is None:
            question = f"{participant} has no calibration for this paradigm and decoder."
            answers: dict[str, Callable[[], object]] = {"Calibrate now": self.calibrate}
            if not self.protocols.starts_untrained:
                return ask(self.window, question, "Make one first.", answers)
            answers["Begin with no calibration"] = partial(self.start, [*command, "--no-calibration"])
            return ask(self.window, question, _UNTRAINED, answers)
        run = partial(self.start, [*command, f"--calibration={choice.saved.path}"])
        if not choice.problems:
            return run()
        made = choice.saved.calibration.created[:16].replace("T", " at ")
        ask(
            self.window,
            f"The calibration of {made} may not work well.",
            "\n".join(choice.problems),
            {"Calibrate now": self.calibrate, "Run with it anyway": run},
        )

    def _arguments(self) -> list[str] | None:
        """The protocol, the participant and the settings; None after a complaint."""
        try:
            if not self.protocols.ready:
                raise BciError("Choose a paradigm first.")
            settings = setting_arguments(self.protocols.settings.overrides())
        except BciError as error:
            self.complain(in_words(error))
            return None
        who = f"--participant={self.participants.chosen.currentData()}"
        return [self.protocols.chosen.currentData(), who, *settings]
