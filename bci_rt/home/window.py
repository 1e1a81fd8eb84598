"""Home's window, which leads from the set-up by way of the cap to a session, one page at a time."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QCloseEvent
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from bci_rt.communication import sound
from bci_rt.console.alerts import Alert, Level
from bci_rt.console.background import BackgroundCalls
from bci_rt.console.banner import Banner, CallBar
from bci_rt.console.controls import SessionKeys
from bci_rt.console.job import Job, setting_arguments, stream_arguments
from bci_rt.console.widgets import ask, fit_to_screen, label
from bci_rt.core.commands import AnswerCall, Command, Silence, Stop
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle, advice
from bci_rt.diagnostics.signal import list_streams
from bci_rt.home import wording
from bci_rt.home.cap import CapWatch, Countdown
from bci_rt.home.pages import STYLE, Actions, CapPage, Page, SetupPage
from bci_rt.home.setup import HomeSetup, Routine, find_routine, save_setup
from bci_rt.home.supervision import Supervision
from bci_rt.options import Options
from bci_rt.recordings.retention import delete_old_recordings
from bci_rt.recordings.workspace import Workspace

_TICK_MILLISECONDS = 200
_TIDY_SECONDS = 3600.0
_FIRST_INSTRUCTIONS = {"instruction_seconds": 20}
"""A calibration's instructions are new to the participant, and do not wait for Space."""

Begin = Callable[[list[str]], None]
"""Starts a calibration or a session. It is given the arguments that name the stream."""


class Home(QWidget):
    """It shows one `page`, and never raises itself, since it would cover the participant's keys."""

    def __init__(self, options: Options, participant: str, setup: HomeSetup | None) -> None:
        super().__init__()
        self._options, self._participant, self._setup = options, participant, setup or HomeSetup()
        self._background = BackgroundCalls(self.complain)
        self.supervision = Supervision(options, self._background.later, self._show_stopped, self.complain)
        self._calibration: Job | None = None
        self._watch: CapWatch | None = None
        self._follow: Callable[[], None] | None = None
        """What the page that is shown does at each tick."""
        self._leaving = False
        self._tidy_at = float("inf")

        self.call, self.banner = CallBar(lambda: self._send(AnswerCall())), Banner(self._send)
        self.page, self._caution = Page("en", "", [], {}, {}), label()
        self._caution.setObjectName("small")
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(28, 14, 28, 14)
        for widget in (self.call, self.banner, self.page, self._caution):
            self._layout.addWidget(widget, 1 if widget is self.page else 0)
        self.setStyleSheet(STYLE)
        fit_to_screen(self, 1280, 760)
        self._keys = SessionKeys(
            self, self._send, lambda: self.supervision.alarm.obstacle is Obstacle.OPERATOR
        )
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_TICK_MILLISECONDS)
        if setup:
            self._prepare()
        else:
            self._show_setup(participant, self._setup)

    def complain(self, text: str) -> None:
        """Show a fault that the carer cannot mend, in the words that a technician needs."""
        self._options.note(f"Warning: {text}")
        self.banner.message.present(Alert(f"{self.page.say(wording.PROBLEM)}\n{text}", Level.WARNING))
        self.banner.message.show()

    def _show(self, page: Page, follow: Callable[[], None] | None = None) -> None:
        if self._watch:
            self._watch.close()
        before, self.page, self._follow, self._watch = self.page, page, follow, None
        direction = (
            Qt.LayoutDirection.RightToLeft if page.language == "fa" else Qt.LayoutDirection.LeftToRight
        )
        self.setLayoutDirection(direction)
        self._layout.replaceWidget(before, page)
        before.hide()
        before.deleteLater()
        self.setWindowTitle(f"bci-rt home: {self._participant}" if self._participant else "bci-rt home")
        self.call.label.setText(page.say(wording.CALLING).format(self._participant))
        self.call.answer.setText(page.say(wording.ANSWER))
        self._caution.setText(page.say(wording.CAUTION))
        self.banner.message.hide()
        self._keys.listen(follow is not None)
        if self.isMinimized() and not follow:  # it now waits for the carer
            self.showNormal()
        self.setFocus()

    def _page(self, title: str, texts: list[str], large: Actions, small: Actions | None = None) -> Page:
        return Page(self._setup.language, title, texts, large, small or {})

    def _tick(self) -> None:
        self._background.deliver()
        self.supervision.advance(_TICK_MILLISECONDS / 1000, self.page.language)
        if self._follow:
            self._follow()
        alarm, say, alerts = self.supervision.alarm, self.page.say, []
        if alarm.obstacle and (alarm.sounding or alarm.obstacle is Obstacle.HIDDEN):
            silence = (say(wording.SILENCE), Silence()) if alarm.sounding else None
            alerts.append(Alert(advice(alarm.obstacle, self.page.language), Level.BAD, silence))
        if alarm.sound_failed:
            alerts.append(Alert(say(wording.NO_SOUND), Level.BAD))
        self.banner.show_troubles(alerts)
        self.call.setVisible(alarm.calling)
        if time.monotonic() > self._tidy_at and (days := self._setup.keep_days):
            self._tidy_at = time.monotonic() + _TIDY_SECONDS
            tidy = partial(
                delete_old_recordings,
                Workspace(self._options.workspace),
                self._participant,
                days,
                self._options.note,
            )
            self._background.call(tidy, lambda deleted: None)

    def _send(self, command: Command) -> None:
        if self._watch and isinstance(command, Stop):
            self._show_stopped()
        elif self._calibration and not isinstance(command, AnswerCall):
            self._calibration.send(command)
        else:
            self.supervision.send(command)

    def _show_setup(self, participant: str, setup: HomeSetup) -> None:
        def done(participant: str, setup: HomeSetup) -> None:
            self._participant, self._setup = participant, setup
            self._prepare()
            self._save()

        def offer(streams: list[dict[str, object]]) -> None:
            if page is self.page:
                page.offer(streams)

        page = SetupPage(
            Workspace(self._options.workspace).participants(), participant, setup, done, self._show_setup
        )
        self._show(page)
        self._background.call(lambda: list_streams(self._options), offer)

    def _change_setup(self) -> None:
        self._show_setup(self._participant, self._setup)

    def _save(self) -> None:
        try:
            save_setup(self._options.workspace, self._participant, self._setup)
        except BciError as error:  # a full disk must not take the participant's voice
            self._options.note(f"Warning: {error}")

    def _prepare(self, then: Callable[[Routine], None] | None = None) -> None:
        """Connect the board and look for a calibration. By default, then begin or offer to calibrate."""

        def found(routine: Routine) -> None:
            if then:
                then(routine)
            elif routine.calibrated:
                self._show_cap(routine, partial(self._run, routine, ()), by_itself=True)
            else:
                self._show_choice(routine)

        self._show(self._page(wording.ONE_MOMENT, [], {}))
        self.supervision.keep_connector(self._setup.board)
        self._tidy_at = 0.0
        self._background.call(
            partial(find_routine, self._setup, self._participant, self._options), found, self._show_stopped
        )

    def _show_choice(self, routine: Routine, news: str = "") -> None:
        """The ways to go on for someone who has no good calibration, or wants a new one."""

        def after_cap(begin: Begin) -> Callable[[], None]:
            return partial(self._show_cap, routine, begin, by_itself=False)

        texts = [news, wording.WHAT_CALIBRATION_IS] if news else [wording.WHAT_CALIBRATION_IS]
        large = {wording.CALIBRATE: after_cap(partial(self._calibrate, routine))}
        small: dict[str, Callable[[], object]] = {wording.CHANGE_SETUP: self._change_setup}
        if routine.calibrated:
            small[wording.BEGIN_AGAIN] = self._prepare
        elif routine.protocol.paradigm.untrained:
            texts.append(wording.OR_AT_ONCE)
            large[wording.SPELL_AT_ONCE] = after_cap(partial(self._run, routine, ("--no-calibration",)))
        elif routine.calibration:
            small[wording.USE_WEAK] = after_cap(partial(self._run, routine, ()))
        if routine.protocol.settings.stimulus_steps():
            texts.append(wording.SEIZURES)
        self._show(
            self._page(
                wording.CALIBRATE_AGAIN if routine.calibrated else wording.FIRST_TIME, texts, large, small
            )
        )

    def _show_cap(self, routine: Routine, begin: Begin, by_itself: bool) -> None:
        countdown = Countdown()
        watch = CapWatch(
            self._setup, routine.calibration if by_itself else None, self._options, self._background
        )

        def go() -> None:
            if watch.options.stream:
                found = {"stream": watch.options.stream, "hardware": watch.options.hardware or ""}
                self._setup = self._setup.model_copy(update=found)
            self._save()
            begin(stream_arguments(watch.options))

        def follow() -> None:
            cap = watch.look()
            left = countdown.left(cap) if by_itself else None
            page.present(cap, left)
            if cap.states:
                self.banner.message.hide()  # such as that the board was still switched off
            if left is not None and left <= 0:
                go()

        small: dict[str, Callable[[], object]] = {wording.MORE_TIME: countdown.extend} if by_itself else {}
        small |= {wording.TEST_SOUND: self._test_sound, wording.CHANGE_SETUP: self._change_setup}
        page = CapPage(self._setup.language, go, small | {wording.STOP: self._show_stopped})
        self._show(page, follow)
        self._watch = watch
        follow()
        self._test_sound()

    def _test_sound(self) -> None:
        def played(problem: str | None) -> None:
            if problem:
                self._options.note(f"Warning: {wording.NO_SOUND} ({problem})")
            if isinstance(self.page, CapPage):
                self.page.sound.setText("" if problem else self.page.say(wording.HEARD_IT))

        self._background.call(sound.chime, played, played)

    def _calibrate(self, routine: Routine, stream: list[str]) -> None:
        def follow() -> None:
            if job.running():
                return
            self._calibration = None
            try:
                good = job.collect()["good"]
            except BciError as error:
                self._prepare(partial(failed, error))
            else:
                self._prepare(None if good else partial(self._show_choice, news=wording.NOT_LEARNT))

        def failed(error: BciError, routine: Routine) -> None:
            self._show_choice(routine, wording.NOT_FINISHED)
            if "--continue" not in error.remedy:  # it was not a person who stopped it
                self.complain(error.cause)

        command, *rest = routine.arguments("calibrate", self._participant)
        try:
            words = [command, *setting_arguments(_FIRST_INSTRUCTIONS), *rest, *stream]
            self._calibration = job = Job.start(self._options.workspace, words)
        except BciError as error:
            return self._show_stopped(error.cause)
        self._show(self._page(wording.CALIBRATING, [wording.STAY], {}, self._while_it_runs()), follow)

    def _run(self, routine: Routine, flags: tuple[str, ...], stream: list[str]) -> None:
        def follow() -> None:
            page.title.setText(page.say(wording.RUNNING if self.supervision.begun else wording.STARTING))
            if self.supervision.begun:
                self.banner.message.hide()

        self.supervision.keep_session([*routine.arguments("run", self._participant), *flags, *stream])
        page = self._page(wording.STARTING, [wording.OWN_WINDOW], {}, self._while_it_runs())
        self._show(page, follow)

    def _while_it_runs(self) -> Actions:
        return {wording.GO_BACK: self.lower, wording.STOP: partial(self._send, Stop())}

    def _show_stopped(self, problem: str = "") -> None:
        small: Actions = {
            wording.CALIBRATE_AGAIN: partial(self._prepare, self._show_choice),
            wording.CHANGE_SETUP: self._change_setup,
        }
        self._show(
            self._page(wording.STOPPED, [wording.CANNOT_CALL], {wording.BEGIN_AGAIN: self._prepare}, small)
        )
        if problem:
            self.complain(problem)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event and (self._calibration or self.supervision.keeping) and not self._leaving:
            event.ignore()
            say = self.page.say
            ask(
                self,
                say(wording.CLOSE),
                say(wording.CANNOT_CALL),
                {say(wording.CLOSE_IT): self._leave},
                say(wording.CANCEL),
            )

    def _leave(self) -> None:
        self._leaving = True
        self.close()

    def shut(self) -> None:
        """End the session or the calibration, the connector and the supervisor. Recordings are kept."""
        self._timer.stop()
        self._keys.listen(False)
        if self._watch:
            self._watch.close()
        if self._calibration:
            self._calibration.end()
            with suppress(BciError):
                self._calibration.collect()
        self.supervision.close()
