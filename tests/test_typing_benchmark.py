import numpy as np

from scripts.benchmarks.typing_rate import SENTENCES, levers
from scripts.benchmarks.typist import Scores, type_text


def test_each_lever_can_type_every_character_and_all_together_are_fastest():
    rng = np.random.default_rng(0)
    scores = Scores(rng.normal(4.5, 3, 500), rng.normal(-4.5, 3, 500))
    rare = "".join(sorted({c for c in "".join(SENTENCES) if not c.isalpha()} - set(" .,?!")))
    results = [type_text(*lever, f"The {rare} is there", scores) for lever in levers().values()]
    assert min(result["accuracy"] for result in results) > 0.9
    rates = [result["characters_per_minute"] for result in results]
    assert 2.5 < rates[0] < 3.3  # 18.5 s a key
    assert rates[-1] == max(rates) > 3 * rates[0]
