import numpy as np

from scripts.benchmarks.typing_rate import SENTENCES, find_people, find_sentences, levers
from scripts.benchmarks.typist import Scores, speller_settings, type_text


def test_each_lever_can_type_every_character_and_all_together_are_fastest():
    rng = np.random.default_rng(0)
    scores = Scores(rng.normal(4.5, 3, 500), rng.normal(-4.5, 3, 500))
    rare = "".join(sorted({c for c in "".join(SENTENCES) if not c.isalpha()} - set(" .,?!")))
    for protocol, changes in levers().values():
        speller_settings(protocol, **changes).typeable(rare, "text")
    results = [type_text(*lever, "That is it", scores) for lever in levers().values()]
    assert min(result["accuracy"] for result in results) > 0.9
    rates = [result["characters_per_minute"] for result in results]
    assert 2.5 < rates[0] < 3.3  # 18.5 s a key
    assert rates[-1] == max(rates) > 3 * rates[0]


def test_the_typist_pays_for_overlooked_offers():
    rng = np.random.default_rng(0)
    scores = Scores(rng.normal(4.5, 3, 500), rng.normal(-4.5, 3, 500))
    perfect, blind = (type_text("speller", {}, "About that", scores, overlooked=share) for share in (0, 1))
    assert perfect["characters_per_minute"] > 1.5 * blind["characters_per_minute"] > 0


def test_every_pair_of_recordings_and_the_given_sentences_are_taken(tmp_path):
    for name in (
        "a/s1-train.fif",
        "a/s1-test.fif",
        "a/s1-later.fif",
        "a/s2-train.fif",
        "b/s1-train.xdf",
        "b/s1-test.xdf",
    ):
        (path := tmp_path / f"p300-{name}").parent.mkdir(exist_ok=True)
        path.touch()
    assert {name: test.name for name, (_, test) in find_people(tmp_path).items()} == {
        "s1": "s1-test.fif",
        "p300-b/s1": "s1-test.xdf",
    }
    assert find_sentences(tmp_path) == SENTENCES
    (tmp_path / "sentences.txt").write_text("It’s  fine.\r\n\r\nIt costs €5.\r\n", encoding="utf-8-sig")
    assert find_sentences(tmp_path) == ["It’s fine."]
