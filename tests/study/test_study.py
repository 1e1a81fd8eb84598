import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from joblib import parallel_config
from scipy import stats

import bci_rt
from bci_rt.core.errors import BciError
from bci_rt.options import Options
from bci_rt.study.study import evaluate_rows, run_study
from bci_rt.study.table import Row
from tests.reports.test_report import Page
from tests.sessions import QUICK

HEADER = "participant,condition,protocol,files,test,settings\n"


def study(folder, *lines, **more):
    (folder / "study.csv").write_text(HEADER + "\n".join(lines), encoding="utf-8")
    return run_study(folder / "study.csv", Options(folder), **{"jobs": 1} | more)


def test_rows_get_the_figures_of_evaluate_and_a_bad_one_costs_no_other(calibrated, tmp_path):
    lab = calibrated("speller")
    (training,) = tmp_path.rglob("*.xdf")
    tests = {}
    for who, skill in (("<b>P1", 0.4), ("=P2", 0.8)):
        lab.person = replace(lab.person, skill=skill)
        tests[who] = lab.run("speller", text="HI", **QUICK["speller"], stopping="fixed")
    (tmp_path / "broken.xdf").write_bytes(b"XDF:")
    result = study(
        tmp_path,
        *(
            f"{who},{decoder},speller,recordings/*/*-calibration-*,{live['recording']},decoder={decoder}"
            for decoder in ("default", "fld")
            for who, live in tests.items()
        ),
        "P3,fld,speller,broken.xdf",
        f"P4,fld,speller,{training},recordings/*/*",
    )
    rows = result["rows"]
    alone = bci_rt.evaluate("speller", [training], test=rows[3]["test"], settings={"decoder": "fld"})
    assert rows[3]["auc"] == alone["auc"]
    assert rows[3]["live_accuracy"] == tests["=P2"]["accuracy"]
    assert "broken.xdf" in rows[4]["error"] and "tested on itself" in rows[5]["error"]
    assert [(each["condition"], each["participants"]) for each in result["conditions"]] == [
        ("default", 2),
        ("fld", 2),
    ]
    first, aucs = result["comparisons"][0], [row["auc"] for row in rows[:4]]
    assert (first["a"], first["b"], first["measure"]) == ("default", "fld", "auc")
    assert first["p"] == pytest.approx(stats.ttest_rel(aucs[:2], aucs[2:]).pvalue)

    page = Page(Path(result["report"]))
    assert "b" not in page.tags and "img" in page.tags
    assert all(text in page.text for text in ("<b>P1", "default minus fld", "broken.xdf", "Simulated"))
    lines = list(csv.DictReader(Path(result["csv"]).read_text(encoding="utf-8-sig").splitlines()))
    assert [float(line["auc"]) for line in lines[:4]] == aucs
    assert lines[1]["participant"] == "'=P2" and lines[4]["error"]


def test_online_recordings_are_scored_by_their_live_decisions(calibrated, tmp_path):
    lab = calibrated("switch")
    sessions = [lab.run("switch", **QUICK["switch"], seed=seed) for seed in (1, 2)]
    shutil.rmtree(tmp_path / "calibrations")
    rows = [
        Row("P1", "one", "switch", [Path(sessions[0]["recording"])]),
        Row("P1", "both", "switch", [Path(each["recording"]) for each in sessions]),
        Row("P1", "mixed", "switch", sorted(tmp_path.rglob("*.xdf"))),
        Row("P1", "other", "speller", [Path(sessions[0]["recording"])]),
    ]
    one, both, mixed, other = evaluate_rows(rows, Options(tmp_path), jobs=1)["rows"]
    assert (one["scored"], one["tpr"], one["hits"]) == ("live", sessions[0]["tpr"], sessions[0]["hits"])
    assert both["intents"] == 6
    assert both["tpr"] == pytest.approx((sessions[0]["tpr"] + sessions[1]["tpr"]) / 2)
    assert "mixes online recordings" in mixed["error"]
    assert "is a session of 'switch'" in other["error"]


def test_a_session_in_several_recordings_counts_once(calibrated, tmp_path, monkeypatch):
    monkeypatch.setattr("bci_rt.session.session.RECORDING_SECONDS", 12)
    result = calibrated("speller").run("speller", seconds=30, **QUICK["speller"])
    parts = [Path(name) for name in result["recordings"]]
    rows = [Row("P1", "all", "speller", parts), Row("P1", "first", "speller", parts[:1])]
    whole, first = evaluate_rows(rows, Options(tmp_path), jobs=1)["rows"]
    assert (whole["sessions"], whole["selections"]) == (1, result["selections"])
    assert "early part of a long session" in first["error"]


def test_rows_in_parallel_keep_their_order_and_report_progress(tmp_path):
    rows = [Row(f"P{n}", "a", "speller", [tmp_path / f"{n}.xdf"]) for n in range(3)]
    shares = []
    options = Options(tmp_path, progress=lambda what, share: shares.append(share))
    with parallel_config("threading"):  # processes would each take seconds to start
        result = evaluate_rows(rows, options, jobs=2)
    assert all(f"{n}.xdf" in row["error"] for n, row in enumerate(result["rows"]))
    assert shares == pytest.approx([0, 1 / 3, 2 / 3, 1])


def test_with_no_good_row_nothing_is_written(tmp_path):
    with pytest.raises(BciError, match=r"No row .* Line 2: No file matches"):
        study(tmp_path, "P1,a,speller,absent*")
    assert [path.name for path in tmp_path.iterdir()] == ["study.csv"]
