import json
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
from safetensors.numpy import save_file

from bci_rt.communication.keys import KeySet
from bci_rt.communication.settings import TextSettings
from bci_rt.communication.text_output import TextOutput
from bci_rt.core.events import Decision
from bci_rt.framework.task import Context

BIGRAMS = {
    ":": {" Thank": 0.6, " I": 0.3},
    " Thank": {" you": 0.95},
    " you": {".": 0.8, " chink": 0.1},
    " I": {" like": 0.5, "'": 0.4},
    "'": {"m": 0.95},
    "m": {" like": 0.9},
    " like": {" tea": 0.3, " zeb": 0.6},
    " zeb": {"u": 0.7, "r": 0.2},
    "r": {"a": 0.95},
    "a": {".": 0.95},
    "u": {".": 0.95},
    " tea": {" chink": 0.95},
    " chink": {".": 0.95},
    " Tehran": {".": 0.95},
}
"""What the tiny model knows: the chance of a token after the one before."""


def write_model(folder, width, layers, heads, weights):
    """A GPT-2 folder. `weights(name, shape)` gives each array."""
    shapes = {"wpe.weight": (256, width), "ln_f.weight": (width,), "ln_f.bias": (width,)}
    shapes |= dict.fromkeys(("wte.weight", "lm_head.weight"), (len(PIECES), width))
    sizes = {"attn.c_attn": (1, 3), "attn.c_proj": (1, 1), "mlp.c_fc": (1, 4), "mlp.c_proj": (4, 1)}
    for layer in range(layers):
        shapes |= {f"h.{layer}.ln_{n}.{part}": (width,) for n in (1, 2) for part in ("weight", "bias")}
        for name, (inputs, outputs) in sizes.items():
            shapes[f"h.{layer}.{name}.weight"] = (inputs * width, outputs * width)
            shapes[f"h.{layer}.{name}.bias"] = (outputs * width,)
    arrays = {name: np.ascontiguousarray(weights(name, shape), np.float32) for name, shape in shapes.items()}
    save_file(arrays, folder / "model.safetensors")
    config = {"model_type": "gpt2", "n_layer": layers, "n_head": heads, "bos_token_id": 0}
    (folder / "config.json").write_text(json.dumps(config))
    return arrays


def _byte_level(piece):
    return piece.replace(" ", "Ġ").replace("\n", "Ċ")


_PRINTED = [*range(33, 127), *range(161, 173), *range(174, 256 + 68)]
_PREFIXES = sorted({_byte_level(p)[:n] for p in BIGRAMS for n in range(2, len(p) + 1)})
PIECES = [*map(chr, _PRINTED), *_PREFIXES]


@pytest.fixture(scope="session")
def tiny_model(tmp_path_factory):
    """A folder with a GPT-2 whose layer does nothing, and whose output is the table `BIGRAMS`."""
    folder, size = tmp_path_factory.mktemp("model"), len(PIECES)
    table = np.zeros((size, size))
    for piece, following in BIGRAMS.items():
        for after, chance in following.items():
            table[PIECES.index(_byte_level(piece)), PIECES.index(_byte_level(after))] = chance
    table += (1 - table.sum(axis=1, keepdims=True)) / size
    spread = np.sqrt(np.eye(size)[0].var() + 1e-5)
    given = {"wte.weight": np.eye(size), "lm_head.weight": np.log(table).T}
    given |= {"ln_f.weight": np.full(size, spread), "ln_f.bias": np.full(size, 1 / size)}
    write_model(folder, size, 1, 1, lambda name, shape: given.get(name, np.zeros(shape)))
    bytewise = {"type": "ByteLevel", "add_prefix_space": False, "trim_offsets": True, "use_regex": True}
    model = {
        "type": "BPE",
        "vocab": {piece: token for token, piece in enumerate(PIECES)},
        "merges": [[piece[:-1], piece[-1]] for piece in _PREFIXES],
    }
    tokenizer = {"version": "1.0", "added_tokens": [], "pre_tokenizer": bytewise, "decoder": bytewise}
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer | {"model": model}))
    return folder


@pytest.fixture(autouse=True)
def lowered(monkeypatch):
    """The processes whose priority would have been lowered. On a busy machine they would hardly run."""
    processes = []
    for module in ("model_process", "piper_process"):
        monkeypatch.setattr(f"bci_rt.communication.{module}.lower_priority", processes.append)
    return processes


@pytest.fixture
def random_model(tmp_path):
    rng = np.random.default_rng(0)
    return tmp_path, write_model(tmp_path, 16, 2, 4, lambda name, shape: rng.normal(0, 0.4, shape))


@pytest.fixture(scope="session")
def keys():
    commands = "Space Backspace DeleteWord Enter Speak Private Word1 Word2 Word3 Word4 Phrase1 Phrase2"
    return KeySet([*"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.,?!'@/:-", *commands.split()], "en")


@pytest.fixture
def context(tmp_path):
    """It collects what is `published`, and the `warnings`."""
    published, warnings = [], []
    context = Context(np.random.default_rng(0), tmp_path, publish=published.append, warn=warnings.append)
    vars(context).update(published=published, warnings=warnings)
    return context


@pytest.fixture
def writing(keys, context):
    """Makes a TextOutput with these settings, whose `keys("H I Speak")` returns what those keys say."""
    made = []

    def make(predictor=None, copying=False, keys=keys, **settings):
        settings = TextSettings(paradigm="test", **settings)
        output = TextOutput(keys, settings, context, copying, predictor)
        output.keys = lambda names: [
            said for key in names.split() if (said := output.press(Decision(0, "key", key, 1)))
        ]
        made.append(output)
        return output

    yield make
    for output in made:
        output.close()


@pytest.fixture
def loudspeaker(monkeypatch):
    """Stands in for PortAudio. It keeps the blocks that were `played`, and fails while it is `broken`."""
    device = SimpleNamespace(played=[], broken=False, open=threading.Event())

    class OutputStream:
        latency = 0

        def __init__(self, rate, **options):
            if device.broken:
                raise OSError("unplugged")

        def write(self, block):
            device.played.append(np.frombuffer(block, np.float32))
            time.sleep(0.002)

        start, close = device.open.set, device.open.clear

    module = SimpleNamespace(
        RawOutputStream=OutputStream,
        _terminate=lambda: None,
        _initialize=lambda: None,
        query_devices=lambda kind: {"default_samplerate": 48e3},
    )
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    monkeypatch.delenv("BCI_RT_SILENT")
    return device
