import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

from bci_rt.core.obstacles import Alarm, Obstacle, advice
from bci_rt.supervisor import siren as module
from tests.sessions import wait_for

RATE = 8000


@pytest.fixture
def room(monkeypatch):
    """A siren, and a PortAudio that like the real one lists its devices only as it starts."""
    room = SimpleNamespace(plugged=False, listed=False, played=[], spoken=[])

    def query_devices(kind):
        if not room.listed:
            raise OSError("no default device")
        return {"default_samplerate": RATE}

    def stream(rate, **options):
        def write(block):
            room.played.append(block)
            time.sleep(0.001)

        return SimpleNamespace(write=write, start=lambda: None, close=lambda: None, latency=0)

    portaudio = SimpleNamespace(query_devices=query_devices, RawOutputStream=stream, _terminate=lambda: None)
    portaudio._initialize = lambda: setattr(room, "listed", room.plugged)
    monkeypatch.setitem(sys.modules, "sounddevice", portaudio)
    monkeypatch.delenv("BCI_RT_SILENT")
    monkeypatch.setattr(module, "_RETRY_SECONDS", 0.01)
    monkeypatch.setattr(module, "speak_by_system", lambda text, *more: room.spoken.append(text))
    room.siren = module.Siren()
    yield room
    room.siren.close()


def test_a_call_finds_a_loudspeaker_that_is_plugged_in_later(room):
    wait_for(lambda: room.siren.failed)
    room.siren.alarm = Alarm(calling=True, obstacle=Obstacle.CAP, sounding=True)
    wait_for(lambda: "Help is needed here." in room.spoken)
    room.plugged = True
    wait_for(lambda: 2 * module.CALL(RATE) in b"".join(room.played))
    assert not room.siren.failed


def test_a_fault_has_a_sound_of_its_own_and_is_told_in_words(room):
    room.plugged, room.siren.language = True, "fa"
    room.siren.alarm = Alarm(obstacle=Obstacle.STREAM, sounding=True)
    assert wait_for(lambda: room.spoken)[0] == advice(Obstacle.STREAM, "fa")
    assert module.FAULT(RATE) in b"".join(room.played)
    call, fault = (np.frombuffer(each(RATE), np.float32) for each in (module.CALL, module.FAULT))
    pitches = [np.abs(np.fft.rfft(each)).argmax() * RATE / len(each) for each in (call, fault)]
    assert pitches[1] < 0.6 * pitches[0]
    assert all(0.7 < np.abs(each).max() <= 1 for each in (call, fault))
