"""The neural language model: whether it is right, and whether it answers in time.

The check against the reference implementation needs the extra `reference`, with PyTorch and transformers.
"""

import time
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.communication.gpt2 import Gpt2
from bci_rt.communication.model_process import ModelProcess
from bci_rt.communication.prediction import Conversation
from bci_rt.communication.settings import AUTO
from bci_rt.communication.text_output import PREDICTION_SECONDS
from bci_rt.core.errors import BciError
from scripts.benchmarks.cached_model import model_folder
from scripts.benchmarks.typing_rate import SENTENCES

_TEXT = " ".join(SENTENCES[:6])


def against_reference(folder: Path) -> dict[str, Any]:
    """The largest differences from Hugging Face's transformers, over all tokens at every place of a text."""
    if not (find_spec("torch") and find_spec("transformers")):
        return {"reference": "not checked: install the extra 'reference'"}
    import torch
    import transformers

    tokens = transformers.AutoTokenizer.from_pretrained(folder)(_TEXT)["input_ids"]
    with torch.no_grad():
        logits = transformers.GPT2LMHeadModel.from_pretrained(folder).eval()(torch.tensor([tokens])).logits
    theirs, model = logits[0].softmax(-1).numpy(), Gpt2(folder)
    beginnings = [tuple(tokens[: n + 1]) for n in range(len(tokens))]
    ours = np.concatenate([model.next_token(beginnings[n : n + 4]) for n in range(0, len(tokens), 4)])
    return {
        "reference": f"transformers {transformers.__version__}, {len(tokens)} tokens",
        "probability_difference_max": float(np.abs(ours - theirs).max()),
        "log_probability_difference_max": float(np.abs(np.log(ours) - np.log(theirs)).max()),
    }


def answer_times() -> dict[str, float]:
    """From asking the model's process to its first and its last answer, after every letter of a text."""
    notes: list[str] = []
    began, model = time.monotonic(), ModelProcess(AUTO, "en", notes.append)
    first, last = [], []
    try:
        while not model.ready:
            if notes:
                raise BciError(notes[0])
            time.sleep(0.01)
        loading = time.monotonic() - began
        for query in filter(None, (Conversation("en").query(_TEXT[:n], str) for n in range(len(_TEXT)))):
            asked = time.monotonic()
            model.ask(query)
            while model.working() and model.answer() is None:
                time.sleep(0.002)
            first.append(time.monotonic() - asked)
            while model.working():
                time.sleep(0.002)
            last.append(time.monotonic() - asked)
    finally:
        model.close()
    return {
        "loading_seconds": loading,
        "answer_seconds_median": float(np.median(last)),
        "answer_seconds_max": max(last),
        "first_answer_in_time": float(np.mean(np.array(first) < PREDICTION_SECONDS)),
        "last_answer_in_time": float(np.mean(np.array(last) < PREDICTION_SECONDS)),
    }


def measure() -> dict[str, Any]:
    folder = model_folder()
    return answer_times() | against_reference(folder)
