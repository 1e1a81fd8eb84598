import numpy as np
import pytest

from bci_rt.communication import gpt2
from bci_rt.core.errors import BciError


def plainly(w, tokens):
    """The paper's equations, one position and one head at a time, with nothing remembered."""

    def norm(x, name):
        return (x - x.mean()) / np.sqrt(x.var() + 1e-5) * w[f"{name}.weight"] + w[f"{name}.bias"]

    def dense(x, name):
        return x @ w[f"{name}.weight"] + w[f"{name}.bias"]

    xs = [w["wte.weight"][t].astype(float) + w["wpe.weight"][i] for i, t in enumerate(tokens)]
    for h in ("h.0", "h.1"):
        qkv = np.array([dense(norm(x, f"{h}.ln_1"), f"{h}.attn.c_attn").reshape(3, 4, 4) for x in xs])
        for i in range(len(xs)):
            scores = [np.exp(qkv[: i + 1, 1, head] @ qkv[i, 0, head] / 2) for head in range(4)]
            mixed = [s @ qkv[: i + 1, 2, head] / s.sum() for head, s in enumerate(scores)]
            xs[i] = xs[i] + dense(np.concatenate(mixed), f"{h}.attn.c_proj")
            u = dense(norm(xs[i], f"{h}.ln_2"), f"{h}.mlp.c_fc")
            xs[i] = xs[i] + dense(u / 2 * (1 + np.tanh(0.7978846 * (u + 0.044715 * u**3))), f"{h}.mlp.c_proj")
    odds = np.exp(w["lm_head.weight"] @ norm(xs[-1], "ln_f"))
    return odds / odds.sum()


@pytest.mark.parametrize("remembered", [1000, 3])
def test_branches_and_remembered_tokens_change_no_probability(random_model, monkeypatch, remembered):
    monkeypatch.setattr(gpt2, "_REMEMBERED_TOKENS", remembered)
    monkeypatch.setattr(gpt2, "_REMEMBERED_OUTPUTS", remembered)
    folder, weights = random_model
    model, rng = gpt2.Gpt2(folder), np.random.default_rng(1)
    for count in (1, 2, 5, 14, 3, 1):
        sequences = [tuple(rng.integers(3, size=rng.integers(1, 7)).tolist()) for _ in range(count)]
        for tokens, chances in zip(sequences, model.next_token(sequences), strict=True):
            assert chances == pytest.approx(plainly(weights, tokens), rel=1e-3)


def test_another_kind_of_model_is_refused(tmp_path):
    (tmp_path / "config.json").write_text('{"model_type": "llama"}')
    with pytest.raises(BciError, match="GPT-2 family"):
        gpt2.Gpt2(tmp_path)
