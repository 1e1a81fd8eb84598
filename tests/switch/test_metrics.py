import json
from dataclasses import replace

import numpy as np
import pytest

from bci_rt.core.events import Marker
from bci_rt.framework.run import Run
from bci_rt.switch import metrics
from bci_rt.switch.settings import SwitchSettings

TIMES = np.arange(600) / 10


def tally(markers, fires, span=(0, 60)):
    run = Run("", [], 10, None, [Marker(*marker) for marker in markers], span)
    timeline = metrics.Timeline(run, TIMES, np.zeros(600, bool), 10, SwitchSettings(refractory=0.9))
    return timeline.tally(np.isin(TIMES, fires).astype(float), 0.5, 0.1)


def test_counts_by_event():
    figures = tally([(10, "cue:move"), (20, "cue:move"), (30, "cue:hand")], [5, 11.5, 13, 20.5, 32]).figures()
    assert figures["latencies"] == [1.5, None]
    expected = {"hits": 1, "intents": 2, "tpr": 0.5, "false_per_minute": 4, "fpr": 4 / 60, "latency": 1.5}
    assert {key: figures[key] for key in expected} == pytest.approx(expected)
    assert figures["idle_minutes"] == pytest.approx(55 / 60, abs=0.01)


def test_one_activation_serves_one_cue():
    assert tally([(10, "cue:move"), (11, "cue:move")], [12.5]).latencies == (2.5, None)


def test_a_trial_cut_by_a_pause_or_by_the_end_is_void():
    result = tally([(10, "cue:move"), (11, "pause"), (11.5, "resume"), (59.5, "cue:move")], [12])
    assert (result.latencies, result.false) == ((), 0)


def test_free_use_is_not_scored():
    result = tally([(1, "cue:idle"), (10, "free"), (40, "cue:idle")], [5, 20, 30, 50])
    assert (result.false, result.seconds) == (2, 30)


def test_the_margins_of_a_fold_are_not_scored():
    result = tally([(20, "cue:move")], [5, 22, 30, 50], span=(20, 40))
    assert (result.hits, result.false, result.seconds) == (1, 1, 20)


def test_scores_runs_with_and_without_cues(model, make_run):
    settings = SwitchSettings()
    outcomes = [metrics.test(model, settings, make_run(1, moves=moves)) for moves in (5, 0)]
    both, rest = (
        json.loads(json.dumps(metrics.score(o, settings), allow_nan=False)) for o in (outcomes, outcomes[1:])
    )
    assert (both["hits"], both["intents"], rest["intents"], rest["false_per_minute"]) == (5, 5, 0, 0)
    assert both["roc"][0]["fpr"] > 0.5
    assert both["roc"][-1] == {"threshold": 1, "tpr": 0, "fpr": 0, "false_per_minute": 0}


def test_says_why_free_use_has_no_score(model, make_run):
    run = replace(make_run(1, moves=2), markers=[Marker(2, "free")])
    assert (
        "free use" in metrics.score([metrics.test(model, SwitchSettings(), run)], SwitchSettings())["summary"]
    )
