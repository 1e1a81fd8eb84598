"""The folder through which the console steers a session."""

from bci_rt.core.commands import AnswerCall, Continue, Stop, Wake
from bci_rt.options import Options
from bci_rt.session.control import controlled, send_command


def test_commands_sent_in_one_tick_of_the_clock_all_arrive_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr("time.time_ns", lambda: 1_800_000_000_000_000_000)
    sent = [Wake(), AnswerCall(), Continue()] * 4 + [Stop()]
    for command in sent:
        send_command(tmp_path, command)
    with controlled(tmp_path, Options(tmp_path)) as options:
        assert [options.commands.get(timeout=10) for _ in sent] == sent
