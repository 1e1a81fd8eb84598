"""Speech."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

from bci_rt.communication import speech, system_voice
from bci_rt.communication.settings import VoiceSettings
from tests.sessions import wait_for

_SYNTHESISER = """
import pathlib, sys, time
text, log = sys.stdin.read(), pathlib.Path(sys.argv[1])
def note(line):
    with log.open("a") as file:
        print(line, file=file)
note("began " + text)
while text.startswith("Long") and not log.with_name("go").exists():
    time.sleep(0.01)
note("ended " + text)
sys.exit(text == "Broken")
"""
_PIPER = """
import types, numpy
class PiperConfig:
    from_dict = dict
class PiperVoice:
    def __init__(self, config, session):
        self.config = types.SimpleNamespace(sample_rate=48000)
    def synthesize(self, text):
        yield types.SimpleNamespace(audio_float_array=numpy.r_[numpy.zeros(999), numpy.full(len(text), 0.5)])
"""
_RUNTIME = (
    "from unittest.mock import Mock\nSessionOptions = InferenceSession = disable_telemetry_events = Mock()"
)


@pytest.fixture
def speaking(loudspeaker, context, tmp_path, monkeypatch):
    """Makes a live voice, whose system synthesiser only keeps a `log()`."""
    log, voices = tmp_path / "log", []
    log.touch()
    monkeypatch.setattr(
        system_voice, "speech_command", lambda *_: [sys.executable, "-S", "-c", _SYNTHESISER, log]
    )

    def make(live=True, **settings):
        vars(context)["live"] = live
        voices.append(voice := speech.Voice("en", VoiceSettings(paradigm="test", **settings), context))
        voice.log = lambda: log.read_text().splitlines()
        return voice

    yield make
    for voice in voices:
        voice.close()


def test_a_prompt_is_cut_short_but_a_sentence_is_not(speaking, tmp_path):
    voice = speaking()
    voice.prompt("Long prompt")
    wait_for(voice.log)
    voice.say("LONG SENTENCE")
    wait_for(lambda: len(voice.log()) == 2)
    voice.prompt("Overtaken")
    voice.prompt("Last")
    assert voice.busy
    (tmp_path / "go").touch()
    wait_for(lambda: "ended Last" in voice.log())
    assert voice.log()[:4] == [
        "began Long prompt",
        "began Long sentence",
        "ended Long sentence",
        "began Last",
    ]
    assert not voice.busy and not voice.failed


def test_failed_speech_is_known_until_speech_works_again(speaking, context):
    voice = speaking()
    for text, failed in (("Broken", True), ("Broken", True), ("Fine", False)):
        voice.say(text)
        wait_for(lambda: not voice.busy)
        assert voice.failed == failed
    assert len(context.warnings) == 1


def test_on_a_virtual_clock_speech_is_silent_and_instant(speaking):
    voice = speaking(live=False)
    voice.say("Long")
    voice.prompt("Next")
    assert not voice.busy
    voice.close()
    assert (voice.spoken, voice.prompted, voice.log()) == (["Long"], "Next", [])


def test_piper_speaks_and_the_system_stands_in_for_it(speaking, loudspeaker, tmp_path, monkeypatch):
    for name, content in {
        "piper.py": _PIPER,
        "onnxruntime.py": _RUNTIME,
        "v.onnx": "",
        "v.onnx.json": "{}",
    }.items():
        (tmp_path / name).write_text(content)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=";" if sys.platform == "win32" else ":")
    monkeypatch.setattr(speech, "_SENTENCE_PATIENCE", 100)
    voice = speaking(voice=str(tmp_path / "v.onnx"))
    wait_for(lambda: voice._piper.ready)
    voice.say("Hello")
    wait_for(lambda: not voice.busy)
    assert np.concatenate(loudspeaker.played).tolist() == [0.5] * 5 + [0]  # without the silence before it
    loudspeaker.broken = True
    voice.say("Again")
    voice.close()
    assert voice.log() == ["began Again", "ended Again"]


def test_a_voice_that_is_not_there_costs_one_note(speaking, context):
    voice = speaking(voice="no-such-voice.onnx")
    wait_for(lambda: context.warnings)
    voice.say("Hello")
    voice.close()
    assert voice.log()[-1] == "ended Hello"
    assert len(context.warnings) == 1


@pytest.mark.skipif(not shutil.which("espeak-ng") or sys.platform != "linux", reason="needs espeak-ng")
@pytest.mark.parametrize(("language", "text"), [("en", "--help me, please"), ("fa", "سلام دوست من")])
def test_the_synthesiser_makes_sound_of_any_text(language, text):
    line = [*system_voice.speech_command(language), "--stdout"]
    sound = subprocess.run(line, input=text.encode(), capture_output=True, check=True).stdout
    assert sound.startswith(b"RIFF")
    assert len(sound) > 20_000
