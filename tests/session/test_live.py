"""Real processes, real LSL and a real window."""

import json
import signal
import sys
import time
from contextlib import contextmanager
from itertools import count

import numpy as np
import psutil
import pytest

import bci_rt
from bci_rt.acquisition import lsl
from bci_rt.core import log
from bci_rt.core.commands import Stop
from bci_rt.framework.status import Status
from bci_rt.recordings.read import read_recording
from bci_rt.session.control import read_status, send_command
from bci_rt.simulation.serve import Simulation, simulator_process, start_simulator
from tests.sessions import QUICK, UNATTENDED, decoded_again, sets, simulating, started, wait_for

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("screen")]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs POSIX signals and X11")


def test_the_demo_closes_the_loop_and_its_recording_decodes_alike(tmp_path):
    settings = sets(**UNATTENDED | QUICK["speller"] | {"sequences": 3, "text": "HI", "max_seconds": 20})
    with started("demo", "--skill=1.6", "--seed=1", "--json", *settings, folder=tmp_path) as process:
        out, err = process.communicate()
    assert process.returncode == 0, err
    result = json.loads(out)
    assert (result["accuracy"], result["simulated"]) == (1, True)
    assert "Simulated participant" in (tmp_path / result["report"]).read_text(encoding="utf-8")
    recording = read_recording(tmp_path / result["recording"])
    live = [(d.time, d.text) for d in recording.decisions if d.kind == "key"]
    assert [(d.time, d.text) for d in decoded_again(recording)] == live


def status(folder):
    return read_status(folder) or Status()


@contextmanager
def calibrating(folder, **options):
    """A session that has reached its first trial. It must leave no process behind."""
    arguments = ("calibrate", "imagery", "--participant=p", f"--control={folder}", "--stream=g.Nautilus")
    with started(*arguments, *sets(**UNATTENDED), folder=folder, **options) as process:
        wait_for(lambda: status(folder).state == "running" or process.poll() is not None)
        assert process.poll() is None, process.communicate()
        children = psutil.Process(process.pid).children(recursive=True)
        yield process, children
    wait_for(lambda: not any(map(alive, children)), seconds=20)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def whole_recording(folder):
    recording = read_recording(next(folder.rglob("*.xdf")))
    counter = recording.samples.data[:, recording.signal.labels.index("Counter")]
    assert len(counter) > 1000
    assert (np.diff(counter) == 1).all()
    return recording


def close_the_window(process, children):
    from Xlib.display import Display
    from Xlib.protocol.event import ClientMessage

    display = Display()
    (window,) = [
        each for each in display.screen().root.query_tree().children if each.get_wm_name() == "bci-rt"
    ]
    kind, request = map(display.intern_atom, ("WM_PROTOCOLS", "WM_DELETE_WINDOW"))
    window.send_event(ClientMessage(window=window, client_type=kind, data=(32, [request, 0, 0, 0, 0])))
    display.sync()
    display.close()


def press_escape(process, children):
    from Xlib import XK, X
    from Xlib.display import Display
    from Xlib.ext.xtest import fake_input

    display = Display()
    for event in (X.KeyPress, X.KeyRelease):
        fake_input(display, event, display.keysym_to_keycode(XK.XK_Escape))
    display.sync()
    display.close()


def fill_the_disk(process, children):
    limit = max(
        file.position for file in psutil.Process(process.pid).open_files() if file.path.endswith(".xdf")
    )
    psutil.Process(process.pid).rlimit(psutil.RLIMIT_FSIZE, (limit + 50_000, limit + 50_000))


ENDINGS = {
    "stopped by Ctrl-C": lambda process, children: process.send_signal(signal.SIGINT),
    "stopped by SIGTERM": lambda process, children: process.terminate(),
    "stopped by Escape": press_escape,
    "stopped by the closed window": close_the_window,
    "window has crashed": lambda process, children: children[0].kill(),
    "Free some space": fill_the_disk,
}
EVERY_RUN = ("stopped by Ctrl-C", "stopped by Escape", "Free some space")


@on_linux
class TestEndings:
    @pytest.fixture(scope="class", autouse=True)
    @staticmethod
    def _one_simulator():
        with simulating(hardware="gneedaccess"):
            yield

    @pytest.mark.parametrize(
        "message",
        [pytest.param(each, marks=() if each in EVERY_RUN else pytest.mark.exhaustive) for each in ENDINGS],
    )
    def test_each_has_a_message_and_keeps_the_recording(self, tmp_path, message):
        with calibrating(tmp_path) as (process, children):
            ENDINGS[message](process, children)
            _, err = process.communicate(timeout=60)
        assert process.returncode == 1
        assert message in err
        assert "Traceback" not in err
        assert whole_recording(tmp_path).path.name in err

    def test_sigkill_loses_at_most_a_second(self, tmp_path):
        with calibrating(tmp_path) as (process, _):
            time.sleep(1)
            received = status(tmp_path).stream["samples"]
            process.kill()
        recording = whole_recording(tmp_path)
        assert len(recording.samples) >= received - 500
        assert "was not closed" in recording.notes[0]


def test_it_pauses_when_the_stream_dies_and_reconnects_by_itself(tmp_path):
    simulation = Simulation(hardware="gneedaccess")
    first = start_simulator(simulation)
    try:
        wait_for(lsl.search)
        with calibrating(tmp_path) as (process, _):
            first.close()
            wait_for(lambda: status(tmp_path).obstacles == ("stream",))
            with simulator_process(simulation):
                wait_for(lambda: status(tmp_path).state == "running")
                send_command(tmp_path, Stop())
                assert "The stream is back" in process.communicate(timeout=60)[1]
    finally:
        first.close()
    assert read_recording(next(tmp_path.rglob("*.xdf"))).samples.bad[1:].any()


def test_a_real_recording_replayed_gives_the_decisions_of_evaluate(real_data, tmp_path):
    train, test = (real_data / f"p300-bci2000/eeg3_{n}.dat" for n in (1, 2))
    bci_rt.train("speller", [train], "p", workspace=tmp_path)
    options = ("--participant=p", "--markers=bci-rt-replay-markers", "--no-report", "--json")
    with started("replay", test, "--speed=10", folder=tmp_path):
        wait_for(lsl.search)
        with started("run", "speller", *options, folder=tmp_path) as process:
            out, err = process.communicate()
    assert out, err
    assert json.loads(out)["decisions"] == [
        f"key:{key}" for key in bci_rt.evaluate("speller", [train], test=[test])["text"]
    ]


def test_decisions_reach_the_callbacks_and_lsl_and_a_failing_callback_ends_the_session(calibrated, tmp_path):
    calibrated("imagery")
    inlets, heard, evidence = {}, [], []

    def listen(newest):
        evidence.append(newest)
        for listing in () if len(inlets) == 2 else lsl.search():
            if listing.name in (lsl.DECISIONS, lsl.EVIDENCE):
                inlets[listing.name] = lsl.Inlet(listing)

    def decided(decision):
        heard.extend(
            (decision, inlets[lsl.DECISIONS].pull_texts(30), inlets[lsl.EVIDENCE].pull(30)[0][-1].sum())
        )
        raise ValueError("enough")

    settings = UNATTENDED | QUICK["imagery"]
    with (
        simulating(),
        pytest.raises(bci_rt.BciError, match=r"callback failed.*enough.*kept"),
    ):
        bci_rt.run(
            "imagery",
            "virtual",
            on_decision=decided,
            on_evidence=listen,
            settings=settings,
            workspace=tmp_path,
        )
    decision, sent, total = heard
    assert sent == [(decision.time, decision.text)]
    assert total == pytest.approx(1)
    assert set(evidence[-1]) == {"left", "right"}
    assert read_recording(next(tmp_path.rglob("*online*.xdf"))).decisions[0] == decision


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "target",
    [
        "bci_rt.session.processor.Processor.push",  # the acquisition thread, after the probe
        "bci_rt.session.engine.Engine.record",  # the recorder's thread
        "bci_rt.session.session.Session.watch",  # the main thread
    ],
)
def test_an_error_in_any_thread_ends_the_session_and_leaves_its_traceback(
    calibrated, tmp_path, monkeypatch, target
):
    calibrated("imagery")
    monkeypatch.setenv(log.LOGS_VARIABLE, str(tmp_path))
    calls = count()
    monkeypatch.setattr(target, lambda *arguments, **more: 1 / (next(calls) - 1) and None)
    with simulating(), pytest.raises(bci_rt.BciError, match=r"ZeroDivisionError.*bci-rt\.log.*kept in"):
        bci_rt.run("imagery", "virtual", settings=UNATTENDED, workspace=tmp_path)
    assert "Traceback" in log.path().read_text(encoding="utf-8")
