"""The Piper voice in a process of its own: the session's end, and the program."""

import base64
import json
import logging
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.communication.downloads import voice_source
from bci_rt.core.child import Child, Failed, Gone, Parent
from bci_rt.core.priority import lower_priority

_REMEMBERED = 200
_QUIET = 0.01


@dataclass(frozen=True)
class _Synthesise:
    """An `urgent` text goes before those that wait."""

    text: str
    urgent: bool


@dataclass(frozen=True)
class _Ready:
    pass


@dataclass(frozen=True)
class Speech:
    """`samples` is float32 at `rate` Hz, in Base64."""

    text: str
    rate: int
    samples: str

    def array(self) -> np.ndarray:
        return np.frombuffer(base64.b64decode(self.samples), np.float32)


class PiperProcess:
    """Turns texts into speech, and remembers the latest. `failed` is told the reason if it cannot."""

    def __init__(self, setting: str, language: str, failed: Callable[[str], None]) -> None:
        self._failed = failed
        self.ready = self._ended = False
        self._speeches: OrderedDict[str, Speech] = OrderedDict()
        self._changed = threading.Condition()
        self._process = Child(f"{__name__}:synthesise", self._receive, [setting, language])
        lower_priority(self._process.pid)

    def prepare(self, text: str, urgent: bool = False) -> None:
        """Have `text` synthesised; if it is `urgent`, before the texts that are waiting."""
        if text not in self._speeches:
            self._process.send(_Synthesise(text, urgent))

    def speech(self, text: str, patience: float) -> Speech | None:
        """The speech of `text`, if it is there within `patience` seconds."""
        self.prepare(text, urgent=True)
        with self._changed:
            self._changed.wait_for(lambda: text in self._speeches or not self.ready, patience)
            if text in self._speeches:
                self._speeches.move_to_end(text)
            return self._speeches.get(text)

    def close(self) -> None:
        self._ended = True
        self._process.close(patience=0)  # it has nothing to save

    def _receive(self, message: _Ready | Speech | Failed | Gone) -> None:
        with self._changed:
            self.ready = not isinstance(message, Failed | Gone)
            if isinstance(message, Speech):
                self._speeches[message.text] = message
                if len(self._speeches) > _REMEMBERED:
                    self._speeches.popitem(last=False)
            self._changed.notify_all()
        if not (self.ready or self._ended):
            self._ended = True
            self._failed(message.cause if isinstance(message, Failed) else "its process has ended")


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


def synthesise(parent: Parent, setting: str, language: str) -> None:
    logging.disable()  # Piper's messages hold parts of the text, and would reach the log
    source = voice_source(setting, language)
    assert source
    voice = load_voice(source.fetch(lambda name, part: None))
    parent.send(_Ready())
    waiting: OrderedDict[str, None] = OrderedDict()
    while True:
        while not (waiting and parent.orders.empty()):
            if isinstance(order := parent.orders.get(), Gone):
                return
            waiting[order.text] = None
            if order.urgent:
                waiting.move_to_end(order.text, last=False)
        text = waiting.popitem(last=False)[0]
        parts = [chunk.audio_float_array for chunk in voice.synthesize(text)]
        samples = np.concatenate([*parts, np.zeros(1)]).astype(np.float32)
        audible = samples[np.argmax(np.abs(samples) > _QUIET) :]  # a prompt must start at once
        parent.send(Speech(text, voice.config.sample_rate, base64.b64encode(audible.tobytes()).decode()))
