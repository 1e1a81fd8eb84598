import pytest

from bci_rt.acquisition.boards import BoardSource
from bci_rt.cli.parser import build_parser
from bci_rt.core.child import Gone
from bci_rt.core.commands import Stop
from bci_rt.core.obstacles import Alarm
from bci_rt.framework.status import State, Status, TaskStatus
from bci_rt.home.supervision import Supervision
from bci_rt.options import Options
from bci_rt.supervisor.messages import Called, Ended, KeepConnector, KeepSession


@pytest.fixture
def kept(supervisors, tmp_path):
    news = []
    kept = Supervision(Options(tmp_path), lambda act: act(), lambda: news.append("ended"), news.append)
    kept.keep_connector(BoardSource("cyton", port="COM3", sites="- Cz", name="ours"))
    kept.keep_session(["run", "speller", "--participant=P01"])
    kept.news = news
    yield kept
    kept.close()


def test_a_new_supervisor_gets_the_board_the_sleep_and_the_unanswered_call(kept, supervisors):
    for message in (
        Status(State.RUNNING, task=TaskStatus(resume_with={"asleep": True})),
        Alarm(True),
        Gone(),
    ):
        supervisors[0].says(message)
    kept.advance(2, "en")
    connector, session, call = supervisors[1].sent
    connect, run = (build_parser().parse_args(each.arguments) for each in (connector, session))
    assert (connect.board, connect.port, connect.sites, connect.stream) == ("cyton", "COM3", "- Cz", "ours")
    assert "asleep=true" in run.set and call == Called()


@pytest.mark.parametrize("down", [False, True])
def test_what_a_person_has_stopped_stays_stopped(kept, supervisors, down):
    supervisors[0].says(Ended("an error", "The disk is gone."))
    assert kept.keeping
    if down:
        supervisors[0].says(Gone())
        kept.send(Stop())
    else:
        supervisors[0].says(Ended("Escape", by_hand=True))
        supervisors[0].says(Gone())
    kept.advance(2, "en")
    assert kept.news == ["The disk is gone.", "ended"]
    assert [type(message) for message in supervisors[1].sent] == [KeepConnector]


def test_a_supervisor_that_hangs_is_ended_and_one_that_keeps_dying_is_signalled(kept, supervisors):
    kept.advance(15, "en")
    assert not supervisors[0].killed
    kept.advance(15, "en")
    assert supervisors[0].killed
    for _ in range(3):
        assert not kept.alarm.sounding
        supervisors[-1].says(Gone())
        kept.advance(2, "en")
    assert kept.alarm.sounding and isinstance(supervisors[-1].sent[-1], KeepSession)
    for _ in range(62):
        supervisors[-1].says(Status(State.RUNNING))
        kept.advance(1, "en")
    assert not kept.alarm.sounding
