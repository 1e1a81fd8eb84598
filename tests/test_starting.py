"""Every shipped protocol starts as users start it: with its defaults, in real time, in a real window.

The tests' environment variables are taken away. Only the loudspeaker and the system's synthesiser are
stand-ins, and the language model and the voice are either tiny or out of reach.
"""

import json
import os
import shutil
import socket
import sys
from importlib import import_module
from pathlib import Path

import pytest

from bci_rt.communication import downloads, model_process, piper_process
from bci_rt.communication.settings import AUTO
from bci_rt.core import log
from bci_rt.core.commands import Continue, Stop
from bci_rt.core.errors import BciError
from bci_rt.display.screen import virtual_screen
from bci_rt.framework.status import State
from bci_rt.options import Options
from bci_rt.protocols import load_protocol, protocol_names
from bci_rt.session import commands
from tests.communication.conftest import tiny_model  # noqa: F401
from tests.sessions import simulating
from tests.systems import linux_only

pytestmark = [pytest.mark.live, linux_only]  # elsewhere it would fill the developer's screen

PROTOCOLS = protocol_names(Path(__file__).parent)
CALIBRATED_AS = {"imagery-answers": "imagery", "switch-board": "switch", "switch-board-persian": "switch"}
LOUDSPEAKER = """
import time
class PortAudioError(Exception): pass
class RawOutputStream:
    latency = 0
    def __init__(self, rate, **options): self.rate = rate
    def write(self, block): time.sleep(len(block) / 4 / self.rate)
    def start(self): pass
    def close(self): pass
def query_devices(kind): return {"default_samplerate": 8000}
def check_output_settings(**settings): pass
def play(*sound, **options): pass
"""


def tiny_voice():
    """An ONNX model with a Piper voice's inputs, whose sound is the numbers of the phonemes."""

    def field(number, value):
        """Of a protocol buffer. All numbers and lengths here are below 128."""
        if isinstance(value, int):
            return bytes([number << 3, value])
        return bytes([number << 3 | 2, len(value)]) + value

    def tensor(name, element):
        return field(1, name) + field(2, field(1, field(1, element)))

    real, whole = 1, 7
    to_real = field(1, b"to") + field(3, real) + b"\xa0\x01\x02"  # the attribute's type is INT
    cast = field(1, b"input") + field(2, b"output") + field(4, b"Cast") + field(5, to_real)
    inputs = {b"input": whole, b"input_lengths": whole, b"scales": real}
    graph = field(1, cast) + field(2, b"g") + field(12, tensor(b"output", real))
    graph += b"".join(field(11, tensor(*each)) for each in inputs.items())
    settings = {
        "num_symbols": 4,
        "num_speakers": 1,
        "audio": {"sample_rate": 8000},
        "espeak": {"voice": "en"},
    }
    settings["phoneme_id_map"] = {phoneme: [number] for number, phoneme in enumerate("_^$ ")}
    return [json.dumps(settings).encode(), field(1, 8) + field(7, graph) + field(8, field(2, 13))]


def put_in_cache(cache, source, contents):
    repository = cache / f"models--{source.repository.replace('/', '--')}"
    files = {f"snapshots/0/{name}": content for name, content in zip(source.files, contents, strict=True)}
    for name, content in (files | {"refs/main": b"0"}).items():
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        (repository / name).write_bytes(content)


@pytest.fixture(scope="module")
def _laboratory():
    with virtual_screen(480, 270), simulating():
        yield


@pytest.fixture
def computer(_laboratory, tmp_path_factory, monkeypatch):
    """A user's computer with no network: the hub is a port of ours that refuses. Gives its empty cache."""
    folder = tmp_path_factory.mktemp("computer")
    (folder / "sounddevice.py").write_text(LOUDSPEAKER)
    (folder / "espeak-ng").write_text("#!/bin/sh\ncat >/dev/null\n")
    (folder / "espeak-ng").chmod(0o755)
    for variable in ("PATH", "PYTHONPATH"):
        monkeypatch.setenv(variable, str(folder), prepend=os.pathsep)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    del sys.modules["sounddevice"]
    assert Path(import_module("sounddevice").__file__).parent == folder
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(folder / "cache"))
    with socket.socket() as hub:
        hub.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{hub.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("HF_HUB_CACHE", str(folder / "cache"))
        monkeypatch.setenv(log.LOGS_VARIABLE, str(folder / "logs"))
        for variable in ("BCI_RT_MODELS", "BCI_RT_SILENT", "HF_HUB_OFFLINE"):
            monkeypatch.delenv(variable)
        yield folder / "cache"
    assert "Traceback" not in (logged := log.path().read_text() if log.path().exists() else ""), logged


@pytest.fixture
def children(monkeypatch):
    """The language models and voices that are started. At their low priority they might hardly run here."""
    started = []

    def recorded(kind):
        return lambda *arguments: started.append(kind(*arguments)) or started[-1]

    monkeypatch.setattr(model_process, "ModelProcess", recorded(model_process.ModelProcess))
    monkeypatch.setattr("bci_rt.communication.speech.PiperProcess", recorded(piper_process.PiperProcess))
    for module in (model_process, piper_process):
        monkeypatch.setattr(module, "lower_priority", lambda process: None)
    return started


def start(command, name, workspace, until=lambda: True):
    """Begins at the instructions, and stops after a second of the task. Gives the result and the notes."""
    running, notes = [], []

    def operate(status):
        if status.state == State.INSTRUCTIONS:
            options.commands.put(Continue())
        if status.state == State.RUNNING:
            running.append(status)
            if len(running) >= 10 and until():
                options.commands.put(Stop())

    options = Options(workspace, note=notes.append, status=operate, seconds=150, stream_wait=60)
    changes = {"wait_for_key": True, "countdown": 1}  # with a real amplifier it waits by default
    protocol = load_protocol(name, workspace, changes)
    return command(protocol, "virtual", options), "\n".join(notes)


@pytest.fixture
def workspace(name, calibrated_once, tmp_path):
    return shutil.copytree(calibrated_once(CALIBRATED_AS.get(name, name)), tmp_path / "workspace")


def by_default(*names):
    return [name if name in names else pytest.param(name, marks=pytest.mark.exhaustive) for name in PROTOCOLS]


@pytest.mark.parametrize("name", PROTOCOLS)
def test_it_runs_without_a_network(name, workspace, computer):
    result, notes = start(commands.run, name, workspace)
    assert result["ended"] == "the operator", notes
    assert result["timing"]["frames"] > 0


@pytest.mark.parametrize("name", by_default("speller"))
def test_it_runs_with_a_language_model_and_a_voice(name, workspace, computer, children, tiny_model):  # noqa: F811
    model = downloads.model_source(AUTO, "en")
    put_in_cache(computer, model, [(tiny_model / file).read_bytes() for file in model.files])
    put_in_cache(computer, downloads.voice_source(AUTO, "en"), tiny_voice())

    def all_work():
        voices = [child for child in children if isinstance(child, piper_process.PiperProcess)]
        return all(child.ready for child in children) and all(voice.speech("Yes", 0) for voice in voices)

    result, notes = start(commands.run, name, workspace, until=all_work)
    assert result["ended"] == "the operator", notes
    assert "not in use" not in notes
    assert len(children) >= {"speller": 2, "switch-board": 1}.get(name, 0)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", PROTOCOLS)
def test_it_calibrates_without_a_network(name, computer, tmp_path):
    with pytest.raises(BciError, match="stopped by the operator"):
        start(commands.calibrate, name, tmp_path)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["speller"])
def test_no_damaged_optional_file_prevents_a_session(name, workspace, computer):
    damaged = {
        "phrases.yaml": b"- Pain: 8\n",
        "words.txt": "Zoë\n".encode("cp1252"),
        "typed-en.txt": b"Hi \xff",
    }
    for file, content in damaged.items():
        (workspace / "recordings/virtual" / file).write_bytes(content)
    result, notes = start(commands.run, name, workspace)
    assert result["ended"] == "the operator", notes
    assert all(file in notes for file in damaged), notes
