"""The GPT-2 transformer (Radford et al., 2019) in NumPy, for inference only."""

import json
from collections import OrderedDict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file
from scipy.special import softmax

from bci_rt.core.errors import BciError

Tokens = tuple[int, ...]

_REMEMBERED_TOKENS = 1000
_REMEMBERED_OUTPUTS = 100
_FEW_TOKENS = 10
_BLOCK_ROWS = 32


class Gpt2:
    """Gives the distribution of the next token after each of several token sequences.

    The sequences form a tree, of which each node is computed once and remembered. All new nodes
    pass through the layers together, since a pass costs mostly the time to read the weights.

    Args:
        folder: holds `config.json` and `model.safetensors`, as Hugging Face stores them.
    """

    def __init__(self, folder: Path) -> None:
        config = json.loads((folder / "config.json").read_text(encoding="utf-8"))
        if (config.get("model_type"), config.get("activation_function", "gelu_new")) != ("gpt2", "gelu_new"):
            raise BciError("only models of the GPT-2 family can be run")
        self._weights = {
            name.removeprefix("transformer."): np.ascontiguousarray(
                array.T if ".c_" in name else array,  # layers are stored as (inputs, outputs)
                dtype=np.float32,
            )
            for name, array in load_file(folder / "model.safetensors").items()
            if not name.endswith((".attn.bias", ".attn.masked_bias"))  # stored masks
        }
        self._layers, self._heads = int(config["n_layer"]), int(config["n_head"])
        self._epsilon = float(config.get("layer_norm_epsilon", 1e-5))
        self.max_tokens, self._width = self._weights["wpe.weight"].shape
        self.vocabulary = len(self._weights["wte.weight"])
        self.first_token = int(config["bos_token_id"])
        """The token with which every text begins."""
        self._states: OrderedDict[Tokens, tuple[np.ndarray, np.ndarray]] = OrderedDict()
        """Of each sequence's last token: its keys and values (layers, 2 × width), and its output (width,)."""
        self._outputs: OrderedDict[Tokens, np.ndarray] = OrderedDict()

    def next_token(self, sequences: Sequence[Tokens]) -> list[np.ndarray]:
        """For each sequence of 1 to `max_tokens` tokens, probabilities of shape (vocabulary,)."""
        if wanted := [tokens for tokens in dict.fromkeys(sequences) if tokens not in self._outputs]:
            nodes = list(dict.fromkeys(tokens[: n + 1] for tokens in wanted for n in range(len(tokens))))
            known = [node for node in nodes if node in self._states]
            if new := [node for node in nodes if node not in self._states]:
                self._compute(known, new)
            hidden = np.stack([self._states[tokens][1] for tokens in wanted])
            embedding = self._weights.get("lm_head.weight", self._weights["wte.weight"])
            self._outputs.update(zip(wanted, softmax(_product(hidden, embedding), axis=1), strict=True))
            _keep_recent(self._states, nodes, _REMEMBERED_TOKENS)
        found = [self._outputs[tokens] for tokens in sequences]
        _keep_recent(self._outputs, sequences, _REMEMBERED_OUTPUTS)
        return found

    def _compute(self, known: list[Tokens], new: list[Tokens]) -> None:
        """Add the states of the `new` nodes. Each attends to its ancestors, in either list, and to itself."""
        weights, width = self._weights, self._width
        mask = np.array(
            [[0 if node[: len(other)] == other else -np.inf for other in known + new] for node in new],
            dtype=np.float32,
        )
        memory = np.empty((len(known) + len(new), self._layers, 2 * width), dtype=np.float32)
        for row, node in enumerate(known):
            memory[row] = self._states[node][0]
        x = weights["wte.weight"][[node[-1] for node in new]]
        x += weights["wpe.weight"][[len(node) - 1 for node in new]]
        for layer in range(self._layers):
            block = f"h.{layer}"
            projected = self._linear(self._norm(x, f"{block}.ln_1"), f"{block}.attn.c_attn")
            memory[len(known) :, layer] = projected[:, width:]
            query, key, value = (
                part.reshape(len(part), self._heads, -1).swapaxes(0, 1)
                for part in (projected[:, :width], memory[:, layer, :width], memory[:, layer, width:])
            )
            attention = softmax(query @ key.swapaxes(1, 2) / (width / self._heads) ** 0.5 + mask, axis=2)
            x += self._linear((attention @ value).swapaxes(0, 1).reshape(-1, width), f"{block}.attn.c_proj")
            inner = self._linear(self._norm(x, f"{block}.ln_2"), f"{block}.mlp.c_fc")
            x += self._linear(_gelu(inner), f"{block}.mlp.c_proj")
        for node, own, hidden in zip(new, memory[len(known) :], self._norm(x, "ln_f"), strict=True):
            self._states[node] = own.copy(), hidden

    def _linear(self, x: np.ndarray, name: str) -> np.ndarray:
        return _product(x, self._weights[f"{name}.weight"]) + self._weights[f"{name}.bias"]

    def _norm(self, x: np.ndarray, name: str) -> np.ndarray:
        standard = (x - x.mean(axis=1, keepdims=True)) / np.sqrt(x.var(axis=1, keepdims=True) + self._epsilon)
        return standard * self._weights[f"{name}.weight"] + self._weights[f"{name}.bias"]


def _product(x: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """`x` (tokens, inputs) times the transpose of `matrix` (outputs, inputs).

    BLAS first copies a large matrix, but not a small one. For a few tokens, blocks are twice as fast.
    """
    if not 1 < len(x) <= _FEW_TOKENS:
        return x @ matrix.T
    whole = len(matrix) - len(matrix) % _BLOCK_ROWS
    blocks = matrix[:whole].reshape(-1, _BLOCK_ROWS, x.shape[1]) @ x.T
    return np.ascontiguousarray(np.concatenate([blocks.reshape(whole, len(x)), matrix[whole:] @ x.T]).T)


def _gelu(x: np.ndarray) -> np.ndarray:
    return 0.5 * x * (1 + np.tanh((2 / np.pi) ** 0.5 * (x + 0.044715 * x * x * x)))


def _keep_recent(cache: OrderedDict, used: Sequence[Tokens], size: int) -> None:
    for key in used:
        cache.move_to_end(key)
    while len(cache) > size:
        cache.popitem(last=False)
