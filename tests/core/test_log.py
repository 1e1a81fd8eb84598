import threading

import pytest

from bci_rt.cli import commands
from bci_rt.core import log
from bci_rt.core.errors import BciError
from bci_rt.core.worker import Worker, start_worker
from tests.sessions import command

SECRET = "my pin is 4711"


@pytest.fixture(autouse=True)
def logs(tmp_path, monkeypatch):
    monkeypatch.setenv(log.LOGS_VARIABLE, str(tmp_path / "logs"))


def planted(*ignored):
    raise RuntimeError(f"cannot say {SECRET}")


def by_a_thread():
    errors = []
    start_worker("test", planted, errors.append).join()
    return str(errors[0])


def by_a_future():
    warnings = []
    with Worker("test", warnings.append) as worker:
        assert isinstance(worker.submit(planted).exception(), BciError)
    return warnings[0]


@pytest.mark.parametrize("fail", [by_a_thread, by_a_future])
def test_an_unexpected_error_leaves_its_traceback_and_names_the_log(fail):
    assert str(log.path()) in fail()
    assert "in planted\n" in log.path().read_text(encoding="utf-8")
    assert "RuntimeError: cannot say … … … …" in log.path().read_text(encoding="utf-8")


def test_so_does_one_in_a_command(monkeypatch, capsys):
    monkeypatch.setitem(commands.COMMANDS, "streams", planted)
    message = command(capsys, "streams")
    assert str(log.path()) in message and "Traceback" not in message
    assert "in planted\n" in log.path().read_text(encoding="utf-8")


def test_so_does_one_in_a_thread_of_a_library(monkeypatch, capsys):
    for name in ("sys.excepthook", "threading.excepthook", "faulthandler.enable"):
        monkeypatch.setattr(name, lambda *ignored: None)
    log.catch_stray_errors()
    (thread := threading.Thread(target=planted)).start()
    thread.join()
    assert str(log.path()) in capsys.readouterr().err


@pytest.mark.parametrize("fail", [planted, lambda: {}[SECRET], lambda: float(SECRET), lambda: open(SECRET)])  # noqa: SIM115
def test_the_log_holds_no_typed_text(fail):
    try:
        try:
            fail()
        finally:
            raise ValueError(SECRET)
    except ValueError as error:
        log.explained(error, "It")
    log.write_output("child", f"unknown word '{SECRET}'")
    text = log.path().read_text(encoding="utf-8")
    assert text.count("Traceback") == 2 and SECRET[:6] not in text and SECRET[-7:] not in text


def test_the_logs_are_bounded_and_a_folder_that_cannot_be_written_stops_nothing(tmp_path, monkeypatch):
    for number in range(200):
        log.write("test", f"{'x' * 30_000} entry {number}")
    assert sum(path.stat().st_size for path in log.folder().iterdir()) < 2.1 * log.MAX_BYTES
    assert any("entry 199" in path.read_text() for path in log.folder().iterdir())
    monkeypatch.setenv(log.LOGS_VARIABLE, str(next(log.folder().iterdir()) / "below a file"))
    assert "ZeroDivisionError" in str(log.explained(ZeroDivisionError(), "It"))
