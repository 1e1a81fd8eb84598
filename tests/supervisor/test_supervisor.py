"""The supervisor's decisions, with stand-ins for its processes."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from bci_rt.core.child import Failed, Gone
from bci_rt.core.commands import AnswerCall, Silence, Stop
from bci_rt.core.obstacles import Alarm, Obstacle, advice
from bci_rt.framework.status import About, State, Status, TaskStatus
from bci_rt.supervisor.messages import Called, Ended, KeepConnector, KeepSession, Quit
from bci_rt.supervisor.supervisor import Supervisor


class Rig:
    """`say` is the session's voice: the parent's, or at home that of the newest child that runs one."""

    def __init__(self, at_home=False):
        self.told, self.children, self.at_home = [], [], at_home
        self.supervisor = Supervisor(self.told.append, self._start)
        if at_home:
            self.supervisor.from_parent(KeepConnector(("connect",)))
            self.supervisor.from_parent(KeepSession(("run",)))
            self.wait(0.5)

    def _start(self, target, receive, arguments):
        child = SimpleNamespace(
            arguments=list(arguments), say=receive, orders=[], close=lambda patience: None
        )
        child.send, child.kill = child.orders.append, lambda: receive(Gone())
        child.release = child.kill
        self.children.append(child)
        return child

    def started(self, command):
        return [child for child in self.children if child.arguments[0] == command]

    def say(self, message):
        (self.started("run")[-1].say if self.at_home else self.supervisor.from_parent)(message)

    def wait(self, seconds):
        return [self.supervisor.advance(0.5) for _ in range(round(2 * seconds))][-1]

    def run(self, seconds, *obstacles, **task):
        for _ in range(round(2 * seconds)):
            self.say(Status(State.RUNNING, obstacles=obstacles, task=TaskStatus(**task)))
            alarm = self.wait(0.5)
        return alarm


FAULTS = [each for each in Obstacle if each not in (Obstacle.OPERATOR, Obstacle.WAITING)]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_sounds_within_30_seconds_and_until_it_is_mended(fault):
    rig = Rig()
    rig.run(60)
    assert rig.run(15, fault) == Alarm(obstacle=fault)
    assert rig.run(14, fault) == rig.run(600, fault) == Alarm(obstacle=fault, sounding=True)
    assert rig.run(0.5) == Alarm() == rig.told[-1]
    assert advice(fault, "fa") != advice(fault) == advice(fault, "tr")


def test_a_fault_that_comes_and_goes_sounds_too_but_rare_dropouts_do_not():
    often, seldom = Rig(), Rig()
    for _ in range(5):
        often.run(2)
        seldom.run(60)
        alarms = often.run(10, Obstacle.STREAM), seldom.run(10, Obstacle.STREAM)
    assert [alarm.sounding for alarm in alarms] == [True, False]


def test_silence_lasts_five_minutes_and_serves_neither_the_next_fault_nor_a_call():
    rig = Rig()
    rig.run(30, Obstacle.CAP)
    rig.say(Silence())
    assert not rig.run(295, Obstacle.CAP).sounding
    assert rig.run(10, Obstacle.CAP).sounding
    rig.say(Silence())
    rig.run(10)
    assert rig.run(29, Obstacle.STREAM).sounding
    rig.say(Called())
    rig.say(Silence())
    assert rig.run(1).calling


@pytest.mark.parametrize(
    "obstacles", [[Obstacle.OPERATOR], [Obstacle.CAP, Obstacle.OPERATOR], [Obstacle.WAITING]]
)
def test_a_pause_gives_a_reminder_after_five_minutes(obstacles):
    rig = Rig()
    assert not rig.run(298, *obstacles).sounding
    assert rig.run(3, *obstacles) == Alarm(obstacle=obstacles[-1], sounding=True)


@pytest.mark.parametrize("last_words", [[], [Ended("an error", "The disk is full.")]])
def test_a_call_and_the_fault_outlive_their_session_until_a_person_acts(last_words):
    rig = Rig()
    rig.run(1)
    for message in (Called(), *last_words, Gone()):
        rig.say(message)
    assert rig.wait(3600) == Alarm(True, Obstacle.SESSION, True) and rig.supervisor.needs_notice
    rig.supervisor.obey(AnswerCall())
    assert rig.wait(1) == Alarm(False, Obstacle.SESSION, True) and not rig.supervisor.finished
    rig.supervisor.obey(Stop())
    assert rig.wait(1) == Alarm() and rig.supervisor.finished


@pytest.mark.parametrize(("by_hand", "calls"), [(True, True), (False, True), (False, False)])
def test_an_orderly_end_is_no_fault_and_only_a_person_ends_a_call(by_hand, calls):
    rig = Rig()
    rig.run(1)
    for message in (*([Called()] if calls else []), Ended("something", by_hand=by_hand), Gone()):
        rig.say(message)
    goes_on = calls and not by_hand
    assert rig.wait(600) == Alarm(calling=goes_on)
    assert rig.supervisor.needs_notice == goes_on != rig.supervisor.finished


def test_a_new_session_ends_the_fault_of_a_dead_one_but_not_its_call(tmp_path):
    rig = Rig()
    for message in (Status(State.RUNNING, About(folder=str(tmp_path))), Called(), Gone()):
        rig.say(message)
    assert rig.wait(60).sounding
    (tmp_path / "new.xdf").touch()
    assert rig.wait(2) == Alarm(calling=True)


def test_a_session_that_hangs_is_a_fault_but_one_that_never_opened_is_not():
    rig, unopened = Rig(), Rig()
    rig.run(1)
    assert rig.wait(32) == Alarm(obstacle=Obstacle.SESSION, sounding=True)
    for message in (Status(State.OPENING), Ended("an error", "No OpenGL."), Gone()):
        unopened.say(message)
    assert unopened.supervisor.finished


@pytest.mark.parametrize("end", [[Gone()], [Failed("Bang."), Gone()], [Ended("SIGTERM"), Gone()], []])
def test_at_home_a_session_that_dies_or_hangs_goes_on_as_it_was(end):
    rig = Rig(at_home=True)
    rig.run(100, resume_with={"asleep": True})
    for message in (Called(), *end):
        rig.say(message)
    assert not rig.wait(17).sounding
    _, second = rig.started("run")
    assert second.arguments == ["run", "--set=asleep=true", "--set=instruction_seconds=0"]
    assert rig.run(1) == Alarm(calling=True) == second.orders[-1]


def test_at_home_a_session_that_keeps_failing_sounds_and_is_tried_less_often():
    rig = Rig(at_home=True)
    for _ in range(100):
        if rig.supervisor._session.child:
            rig.say(Gone())
        alarm = rig.wait(3)
    assert alarm.sounding and rig.supervisor.needs_notice
    assert 10 < len(rig.started("run")) < 20


def test_at_home_escape_stays_stopped_and_quiet_and_keeps_the_connector():
    rig = Rig(at_home=True)
    assert not rig.wait(100).sounding  # a slow first start is no fault
    rig.run(1)
    for message in (ended := Ended("Escape", by_hand=True), Gone()):
        rig.say(message)
    assert rig.wait(3600) == Alarm() and ended in rig.told
    assert len(rig.children) == 2 and not rig.supervisor.finished
    rig.supervisor.from_parent(Quit())
    assert rig.supervisor.finished


def test_at_home_a_connector_that_dies_or_sends_nothing_is_started_again():
    rig = Rig(at_home=True)
    rig.run(100)
    rig.started("connect")[0].say(Gone())
    rig.run(30)
    assert len(rig.started("connect")) == 2
    rig.run(25, Obstacle.STREAM)
    assert (len(rig.started("connect")), len(rig.started("run"))) == (3, 1)


def test_the_voice_outlives_home():
    rig = Rig(at_home=True)
    rig.supervisor.from_parent(Gone())
    rig.say(Gone())
    rig.wait(2)
    assert len(rig.started("run")) == 2 and not rig.supervisor.finished


def test_it_loads_nothing_heavy():
    code = "import sys, bci_rt.supervisor.process; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "psychopy", "pylsl", "PyQt6"} & set(modules)
