from collections import Counter
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.flashing import adaptive, checkerboard, rows_and_columns, sequence

LAYOUTS = {name: SpellerSettings(layout=name).layout for name in ("published", "everyday", "persian")}
SEEDS = st.integers(0, 2**32 - 1)


def assert_spaced(groups, layout, rest=6):
    neighbours, last = layout.neighbours(), {}
    for number, group in enumerate(groups):
        for key in group:
            assert neighbours[key].isdisjoint(group)
            assert number - last.get(key, -7) > rest
            last[key] = number


@given(SEEDS)
def test_the_published_sequence_is_24_flashes_of_six(seed):
    groups = checkerboard(LAYOUTS["published"], np.random.default_rng(seed))
    assert [len(group) for group in groups] == [6] * 24


@pytest.mark.parametrize("name", LAYOUTS)
@given(SEEDS)
def test_the_checkerboards_rules_hold_within_and_between_sequences(name, seed):
    layout, rng = LAYOUTS[name], np.random.default_rng(seed)
    sequences = [checkerboard(layout, rng) for _ in range(3)]
    assert_spaced([group for sequence in sequences for group in sequence], layout)
    for groups in sequences:
        assert Counter(key for group in groups for key in group) == dict.fromkeys(layout.keys, 2)
        signatures = {tuple(key in group for group in groups) for key in layout.keys}
        assert len(signatures) == len(layout.keys)
    assert sequences[0] != sequences[1]


@given(SEEDS)
def test_adaptive_groups_keep_the_rules_whatever_the_posterior(seed):
    layout, rng = LAYOUTS["everyday"], np.random.default_rng(seed)

    def posterior():
        return dict(zip(layout.keys, rng.dirichlet([0.05] * len(layout.keys)), strict=True))

    assert_spaced(list(islice(adaptive(layout, layout.keys, posterior, rng), 50)), layout, rest=3)


def test_the_likeliest_key_flashes_often_but_with_no_rhythm():
    layout = LAYOUTS["everyday"]
    posterior = dict.fromkeys(layout.keys, 0.001) | {"Q": 0.9}
    groups = islice(adaptive(layout, layout.keys, lambda: posterior, np.random.default_rng(0)), 600)
    intervals = Counter(np.diff([number for number, group in enumerate(groups) if "Q" in group]).tolist())
    assert sorted(intervals) == [4, 5, 6, 7, 8]
    assert max(intervals.values()) < 0.3 * intervals.total()


@pytest.mark.parametrize("flashing", ["checkerboard", "rowcolumn"])
@pytest.mark.parametrize("rows", [LAYOUTS["everyday"].rows, [["A", "B"], ["C", "D"]]])
def test_the_keys_above_the_grid_flash_twice_a_sequence_too(flashing, rows):
    settings = SpellerSettings(layout={"rows": rows})
    grid = settings.layout.with_row_above(settings.added_keys())
    counts = Counter(key for group in sequence(flashing, grid, np.random.default_rng(0)) for key in group)
    assert counts == dict.fromkeys({*settings.layout.keys, "Sleep", "Menu", "Private", "Call"}, 2)


def test_rows_and_columns():
    layout = LAYOUTS["published"]
    groups = rows_and_columns(layout, np.random.default_rng(0))
    assert sorted(map(len, groups)) == [8] * 9 + [9] * 8
    assert all(row in groups for row in layout.rows)
