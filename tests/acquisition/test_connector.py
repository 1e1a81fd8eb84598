"""The listener is plain pylsl, and the boards are BrainFlow's own."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pylsl
import pytest

from bci_rt.acquisition import connector, lsl
from bci_rt.acquisition.board_driver import BoardLostError, Driver
from bci_rt.acquisition.boards import BOARDS, BoardSource
from bci_rt.core.child import Failed
from bci_rt.core.errors import BciError
from bci_rt.diagnostics.signal import list_streams
from bci_rt.options import Options
from bci_rt.recordings.read import read_recording
from tests.sessions import wait_for

pytest.importorskip("brainflow")


@contextmanager
def serving(source, notes):
    lsl.configure()
    stop = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        served = pool.submit(connector.connect, source, stop, notes.append)
        try:
            yield served
        finally:
            stop.set()


def inlet_of(name):
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=60)[0], recover=False)
    inlet.open_stream(20)
    return inlet


def pulled(inlet, count):
    return map(np.array, zip(*(inlet.pull_sample(30) for _ in range(count)), strict=True))


@pytest.mark.parametrize("board", BOARDS, ids=lambda board: board.name)
def test_our_list_of_boards_agrees_with_brainflow(board):
    source = BoardSource(board.name, port="unopened")
    labels = source.labels(Driver(source, print).sites)
    assert labels == (board.sites.split() or [f"Ch{n + 1}" for n in range(board.channels)])
    assert len(labels) == board.channels


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (BoardSource("cytn"), "no EEG board named 'cytn'.*cyton"),
        (BoardSource("CYTON_BOARD"), "needs its serial port"),
        (BoardSource("cyton", port="absent-port"), "does not answer.*Check the port"),
        (BoardSource("cyton", port="absent-port", sites="C3, Cz"), "8 EEG channels, and 2 sites"),
        (BoardSource("ganglion", port="absent-port", sites="T3 t7 - -"), "T7 is given twice"),
        (BoardSource("playback"), "needs a file"),
        (BoardSource("playback", file="absent.csv"), "Cannot read"),
    ],
)
def test_mistakes(source, message):
    with pytest.raises(BciError, match=message):
        connector.connect(source, threading.Event(), print)


@pytest.mark.live
def test_the_synthetic_board_is_found_with_its_labels_rate_and_times(tmp_path):
    child = connector.connector_process(BoardSource("synthetic"), None, (messages := []).append)
    try:
        (stream,) = wait_for(lambda: list_streams(Options(workspace=tmp_path)))
        before = pylsl.local_clock()
        inlet = inlet_of("brainflow-synthetic")
        _, stamps = pulled(inlet, 50)
        assert before < stamps[-1] <= pylsl.local_clock() + 0.001
        info = inlet.info(20)
    finally:
        child.close(30)
    assert (stream["channels"], stream["rate"], stream["eeg"]) == (16, 250, True)
    assert "Serving" in messages[0].text and not any(isinstance(each, Failed) for each in messages)
    assert info.get_channel_labels() == BOARDS[-1].sites.split()
    assert set(info.get_channel_units()) == {"microvolts"}


@pytest.mark.live
@pytest.mark.parametrize("origin", ["noise", "p300"])
def test_a_played_file_arrives_sample_for_sample(tmp_path, request, origin):
    eeg = np.random.default_rng(0).normal(0, 20, (100, 8))
    if origin == "p300":
        path = min((request.getfixturevalue("real_data") / "p300-gtec").iterdir())
        eeg = read_recording(path).samples.data[2000:2250, :8]
    rows = np.zeros((len(eeg), 24))
    rows[:, 1:9], rows[:, 22], rows[[10, 60], 23] = eeg, 1.6e9 + np.arange(len(eeg)) / 250, (1, 2)
    np.savetxt(tmp_path / "cyton.csv", rows, "%.9f", "\t")
    source = BoardSource(
        "playback", sites="fz,C3,Cz,C4,Pz,PO7,Oz,-", file=str(tmp_path / "cyton.csv"), like="cyton"
    )
    with serving(source, []) as served:
        markers = inlet_of("brainflow-playback-markers")
        inlet = inlet_of("brainflow-playback")
        values, stamps = pulled(inlet, len(eeg))
        codes, times = pulled(markers, 3)
    np.testing.assert_allclose(values, eeg[:, :7], rtol=1e-6, atol=1e-8)
    np.testing.assert_allclose(np.diff(stamps), 1 / 250, atol=1e-6)
    assert codes[:, 0].tolist() == ["1", "2", "eof"] and times.tolist() == stamps[[10, 60, -1]].tolist()
    assert served.result()["samples"] == len(eeg) and served.result()["channels"][0] == "Fz"


@pytest.mark.live
def test_a_lost_board_is_opened_again_on_the_same_stream(monkeypatch):
    drivers, notes, really_open = [], [], Driver.open

    def open_but_not_the_second_time(driver):
        drivers.append(driver)
        if len(drivers) == 2:
            raise BoardLostError("It is out of reach.")
        really_open(driver)

    monkeypatch.setattr(Driver, "open", open_but_not_the_second_time)
    monkeypatch.setattr(connector, "_RETRY_SECONDS", 0.01)
    with serving(BoardSource("synthetic", name="flaky"), notes) as served:
        inlet = inlet_of("flaky")
        inlet.pull_sample(30)
        drivers[0]._board.stop_stream()
        monkeypatch.setattr(connector, "_LOST_SECONDS", 0.3)
        wait_for(lambda: "The board is back." in notes)
        back = pylsl.local_clock()
        wait_for(lambda: inlet.pull_sample(30)[1] > back, seconds=60)
    assert served.result()["reconnections"] >= 1 and "It is out of reach. Trying again." in notes
