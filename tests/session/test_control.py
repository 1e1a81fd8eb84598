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


def test_files_that_are_no_commands_keep_no_stop_from_arriving(tmp_path):
    (tmp_path / "0.command").write_bytes(b"\xff\xfe\x00stop")
    (tmp_path / "00.command").mkdir()
    send_command(tmp_path, Stop())
    with controlled(tmp_path, Options(tmp_path)) as options:
        assert options.commands.get(timeout=10) == Stop()
