import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import psutil
import pytest

from bci_rt.communication import downloads
from bci_rt.communication.model_process import start_model
from bci_rt.communication.settings import TextSettings
from bci_rt.core.errors import BciError
from tests.sessions import wait_for


@pytest.fixture
def hub(tiny_model, tmp_path, monkeypatch):
    """A server on loopback that holds the tiny model as `lab/tiny`, and an empty cache."""
    from huggingface_hub import constants

    class Files(BaseHTTPRequestHandler):
        def do_HEAD(self):
            path = tiny_model / self.path.removeprefix("/lab/tiny/resolve/main/").replace("/", "_")
            content = path.read_bytes() if path.is_file() else b""
            self.send_response(200 if content else 404)
            for name, value in (
                ("X-Repo-Commit", "a" * 40),
                ("ETag", path.stem),
                ("Content-Length", len(content)),
            ):
                self.send_header(name, value)
            self.end_headers()
            return content

        def do_GET(self):
            self.wfile.write(self.do_HEAD())

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Files) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(constants, "ENDPOINT", address)
        monkeypatch.setattr(
            constants, "HUGGINGFACE_CO_URL_TEMPLATE", address + "/{repo_id}/resolve/{revision}/{filename}"
        )
        monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
        monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.delenv(downloads.MODELS_VARIABLE)
        yield server
        server.shutdown()


def test_a_model_is_downloaded_once_with_progress(hub, monkeypatch):
    monkeypatch.setattr(downloads, "_LARGE_BYTES", 100_000)
    settings, parts = TextSettings(paradigm="test", language_model="lab/tiny", voice="none"), []
    assert downloads.missing(settings) == ["lab/tiny"]
    downloads.download(settings, lambda *told: parts.append(told))
    assert parts[-1] == ("lab/tiny", 1)
    hub.shutdown()
    assert downloads.missing(settings) == []
    assert downloads.model_source("lab/tiny", "en").fetch(None).name == "model.safetensors"


def test_a_wrong_name_is_explained(hub):
    with pytest.raises(BciError, match="lab/other could not be downloaded"):
        downloads.download(TextSettings(paradigm="test", language_model="lab/other"), print)


def test_a_live_session_runs_the_model_in_a_process_of_low_priority(tiny_model, writing, context, lowered):
    vars(context)["live"] = True
    output = writing(language_model=str(tiny_model))
    child = psutil.Process(*lowered)
    assert child in psutil.Process().children()
    wait_for(lambda: output._predictor.ready or context.warnings)
    output.keys("T")
    wait_for(lambda: not output.predicting())
    assert any(offer.startswith("THANK YOU") for offer in output.words.values())
    assert not context.warnings

    child.kill()
    wait_for(lambda: context.warnings)
    output.keys("Backspace T")
    assert not output.predicting()
    assert "THAT" in output.words.values()
    assert context.warnings == [
        "The language model is not in use (its process has ended). The word list stands in."
    ]


@pytest.mark.parametrize(
    ("model", "reason"), [("auto", "could not be downloaded"), ("no-such-folder", "config.json")]
)
def test_without_a_model_all_goes_on_with_one_note(model, reason, writing, context, monkeypatch):
    monkeypatch.setitem(os.environ, "HF_HUB_OFFLINE", "1")
    monkeypatch.setitem(os.environ, "HF_HUB_CACHE", str(context.folder / "cache"))
    monkeypatch.delenv(downloads.MODELS_VARIABLE)
    plain = writing()
    vars(context)["live"] = True
    output = writing(language_model=model)
    wait_for(lambda: context.warnings)
    for each in (plain, output):
        each.keys("H E")
        assert not each.predicting()
    assert (output.words, output.prior) == (plain.words, plain.prior)
    (note,) = context.warnings
    assert reason in note


def test_persian_has_the_word_list_and_one_note(monkeypatch):
    monkeypatch.delenv(downloads.MODELS_VARIABLE)
    notes = []
    assert start_model("auto", "fa", notes.append) is None
    assert start_model("none", "fa", notes.append) is None
    assert len(notes) == 1
