from typing import Literal

import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.yamlfile import Checked, check, find_yaml, parse_mapping, parse_yaml, read_yaml, yaml_names
from tests.mutation import outcomes


class Part(Checked):
    size: int = 1


class Model(Checked):
    rate: float = 1.0
    window: tuple[float, float] = (0, 1)
    keys: tuple[str, ...] = ()
    mode: Literal["fast", "slow"] = "fast"
    loud: bool = False
    part: Part = Part()
    parts: tuple[Part, ...] = ()


GOOD = """rate: 2.5  # Hz
window: [0.5, 3.5]
keys: [NO, ON, 0, '#', 010, ~, "\\u0633"]
mode: slow
loud: yes
part: &a {size: 3}
parts:
  - *a
  - {<<: *a}
"""


def load(text):
    return check(Model, parse_mapping(text, "a.yaml"), "a.yaml")


def test_the_model_decides_what_is_text():
    model = load(GOOD)
    assert model.keys == ("NO", "ON", "0", "#", "010", "~", "س")
    assert (model.rate, model.loud, model.parts) == (2.5, True, (Part(size=3),) * 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rate: 2,5", "with a point: 2.5"),
        ("window: [0,5, 3,5]", "with a point"),
        ("rat: 2", "Did you mean 'rate'"),
        ("part: {sise: 2}", "Did you mean 'size'"),
        ("parts: [{sise: 2}]", "Did you mean 'size'"),
        ("mode: fats", "Did you mean 'fast'"),
        ("rate: .nan", "'rate' cannot be"),
        ("rate: 1\nrate: 2", "line 2: 'rate' is given twice"),
        ("part:\n\tsize: 2", "line 2.*tabs"),
        ("keys: #", "has no value"),
        ("keys: [“A”, B]", "line 1.*curly"),
        ('keys: ["\\ud800"]', "names no character"),
        ("- a", "key: value"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(BciError, match=message):
        load(text)


def test_accents_are_composed():
    assert load("keys: [e\u0301]").keys == ("é",)


def test_blanks_pasted_from_a_web_page_are_blanks():
    assert load("part:\n\xa0\xa0size:\xa02\nkeys: [A,\xa0B]") == Model(part=Part(size=2), keys=("A", "B"))


LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 20}]\n" for i in range(9))


@pytest.mark.parametrize("text", [LAUGHS, "[" * 200_000, "&a [*a]", "&a {<<: *a}", "- " * 5000], ids=range(5))
def test_limits(text):
    with pytest.raises(BciError, match="limit"):
        parse_yaml(text, "a.yaml")


def test_files_are_found_by_name_but_not_hidden_ones(tmp_path):
    for name in ("a.yaml", "B.YML", "._a.yaml", "c.yaml.bak"):
        (tmp_path / name).touch()
    assert set(yaml_names([tmp_path])) == {"a", "B"}
    for name in ("c", "x" * 5000 + ".yaml"):
        with pytest.raises(BciError, match="There is no"):
            find_yaml(name, [tmp_path], "protocol")


def test_mutated_yaml(tmp_path):
    models = outcomes(lambda p: check(Model, read_yaml(p), "a"), tmp_path / "a.yaml", GOOD.encode(), 1000)
    assert all(Model.model_validate_json(model.model_dump_json()) == model for model in models)
