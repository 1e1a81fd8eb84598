"""The Piper voice in a process of its own: the session's end, and the program."""

import base64
import json
import threading
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.communication.background import BackgroundProcess, Parent, serve
from bci_rt.communication.downloads import voice_source
from bci_rt.communication.sound import Sound

_REMEMBERED = 200
_QUIET = 0.01


class PiperProcess:
    """Turns texts into sounds, and remembers the latest. `failed` is told the reason if it cannot."""

    def __init__(self, setting: str, language: str, failed: Callable[[str], None]) -> None:
        self._failed = failed
        self.ready = False
        self._sounds: OrderedDict[str, Sound] = OrderedDict()
        self._changed = threading.Condition()
        self._process = BackgroundProcess(__name__, [setting, language], self._receive)

    def prepare(self, text: str, urgent: bool = False) -> None:
        """Have `text` synthesised; if it is `urgent`, before the texts that are waiting."""
        if text not in self._sounds:
            self._process.send([text, urgent])

    def sound(self, text: str, patience: float) -> Sound | None:
        """The sound of `text`, if it is there within `patience` seconds."""
        self.prepare(text, urgent=True)
        with self._changed:
            self._changed.wait_for(lambda: text in self._sounds or not self.ready, patience)
            if text in self._sounds:
                self._sounds.move_to_end(text)
            return self._sounds.get(text)

    def close(self) -> None:
        self._process.close()

    def _receive(self, kind: str, content: Any) -> None:
        with self._changed:
            self.ready = kind != "failed"
            if kind == "sound":
                text, rate, samples = content
                self._sounds[text] = Sound(np.frombuffer(base64.b64decode(samples), np.float32), rate)
                if len(self._sounds) > _REMEMBERED:
                    self._sounds.popitem(last=False)
            self._changed.notify_all()
        if kind == "failed":
            self._failed(content)


def load_voice(path: Path) -> Any:
    """A `PiperVoice` that uses one thread, where Piper's own loader would take every core."""
    import onnxruntime
    from piper import PiperConfig, PiperVoice

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    return PiperVoice(
        config=PiperConfig.from_dict(json.loads(Path(f"{path}.json").read_text(encoding="utf-8"))),
        session=onnxruntime.InferenceSession(str(path), options, providers=["CPUExecutionProvider"]),
    )


def _synthesise(parent: Parent, setting: str, language: str) -> None:
    source = voice_source(setting, language)
    assert source
    voice = load_voice(source.fetch(lambda name, part: None))
    parent.send("ready", None)
    waiting: OrderedDict[str, None] = OrderedDict()
    while True:
        while not (waiting and parent.requests.empty()):
            text, urgent = parent.requests.get()
            waiting[text] = None
            if urgent:
                waiting.move_to_end(text, last=False)
        text = waiting.popitem(last=False)[0]
        parts = [chunk.audio_float_array for chunk in voice.synthesize(text)]
        samples = np.concatenate([*parts, np.zeros(1)]).astype(np.float32)
        audible = samples[np.argmax(np.abs(samples) > _QUIET) :]  # a prompt must start at once
        parent.send("sound", [text, voice.config.sample_rate, base64.b64encode(audible.tobytes()).decode()])


if __name__ == "__main__":
    serve(_synthesise)
