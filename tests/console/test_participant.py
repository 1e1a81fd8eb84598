"""What the console keeps and shows for each participant, and what it asks before a session."""

import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from bci_rt.acquisition.boards import BoardSource
from bci_rt.communication.phrases import read_phrase_book, write_phrase_book
from bci_rt.console.job import Job, stream_arguments
from bci_rt.console.memory import Choices, Typed, recall, remember
from bci_rt.core.errors import BciError
from bci_rt.recordings.calibration import load_calibration, save_calibration

pytestmark = pytest.mark.live
FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def started(monkeypatch):
    """The arguments of each command that the console would have started."""
    commands = []

    def start(workspace, arguments, *more):
        commands.append(arguments)
        raise BciError("Far enough.")

    monkeypatch.setattr(Job, "start", start)
    return commands


def turn_to(person, participant):
    person.choose(person.console.participants.chosen, participant)
    person.wait(lambda: person.console.protocols.ready)
    return person.console.protocols.settings


def test_stream_settings_and_phrases_are_remembered_for_each_participant(operator, tmp_path):
    for who in ("P01", "P02"):
        (tmp_path / "recordings" / who).mkdir(parents=True)
    first = operator()
    form, phrases = turn_to(first, "P01"), first.console.phrases
    first.console.streams.restore("Our amplifier", "openbci")
    form.fields["stimulus"].setCurrentText("flash")
    first.fill(form.more, "sequences=7")
    usual = phrases.lines.toPlainText()
    assert usual and not phrases.problems.text()
    phrases.lines.setPlainText("Please turn me over onto my left side\n" + "\n".join("ABCDEFGHIJKL"))
    assert "hard to read" in phrases.problems.text() and "has no key" in phrases.problems.text()
    phrases.pages.setCurrentRow(1)
    phrases.lines.setPlainText("Maryam\n\n")
    assert turn_to(first, "P02").overrides() == {}
    assert phrases.lines.toPlainText() == usual
    first.leave()
    assert read_phrase_book(tmp_path / "recordings/P01").names == ["Maryam"]

    second = operator()
    assert turn_to(second, "P01").overrides() == {"stimulus": "flash", "sequences": "7"}
    assert stream_arguments(second.console.streams.chosen()) == [
        "--stream=Our amplifier",
        "--hardware=openbci",
    ]
    assert second.console.phrases.lines.toPlainText().startswith("Please turn me")


def test_choices_of_version_1_open_and_a_damaged_file_says_so(tmp_path):
    path = tmp_path / "recordings/P01/console.json"
    path.parent.mkdir(parents=True)
    shutil.copy(FIXTURES / "console-v1.json", path)
    board = BoardSource("cyton", port="COM3", sites="C3 Cz C4 - - - - -")
    typed = Typed(fields={"stimulus": "flash"}, more="sequences=7")
    expected = Choices(
        stream="obci_eeg1", hardware="openbci", board=board, protocol="speller", settings={"speller": typed}
    )
    assert recall(tmp_path, "P01") == expected
    path.write_text('{"version": 2}')
    with pytest.raises(BciError, match="newer"):
        recall(tmp_path, "P01")


def test_it_asks_before_running_with_a_calibration_that_does_not_fit(operator, calibrated, tmp_path, started):
    calibrated("speller")
    remember(tmp_path, "virtual", Choices(stream="Our amplifier"))
    person = operator()
    form = turn_to(person, "virtual")
    person.press("run")
    person.wait(lambda: started)
    (path,) = tmp_path.rglob("*.npz")
    assert started.pop()[-1] == f"--calibration={path}"

    form.fields["stimulus"].setCurrentText("flash")
    for answer, commands in (
        ("Cancel", []),
        ("Run with it anyway", ["run"]),
        ("Calibrate now", ["calibrate"]),
    ):
        person.press("run")
        assert "stimulus was emoji in that calibration, and is flash now" in person.dialog().text()
        person.answer(answer)
        assert [arguments[0] for arguments in started] == commands
        started.clear()

    person.fill(form.fields["confidence"], "2")
    person.press("run")
    person.wait(lambda: "'confidence' cannot be '2'" in person.console.message.text())


def test_the_files_tab_shows_results_and_their_trend(operator, calibrated, tmp_path):
    calibrated("speller")
    (path,) = tmp_path.rglob("*.npz")
    today = load_calibration(path)
    weak = {"good": False, "text": "Not good enough.", "figures": {"auc": 0.6}}
    earlier = save_calibration(replace(today, created="2020-01-02T10:00:00+00:00", verdict=weak), path.parent)
    shutil.copy(FIXTURES / "imagery-v1.xdf", tmp_path / "recordings/virtual")
    earlier.with_name("broken.npz").write_bytes(b"PK")
    person = operator()
    turn_to(person, "virtual")
    files = person.console.files
    person.wait(lambda: files.calibrations.topLevelItemCount() == 3)

    def cells(tree, index):
        return [tree.topLevelItem(index).text(column) for column in range(1, tree.columnCount())]

    assert cells(files.calibrations, 0)[:4] == ["speller (simulated)", "emoji", "default", "good"]
    assert cells(files.calibrations, 1)[3] == "not good enough"
    assert re.fullmatch("AUC.* 0.600", cells(files.calibrations, 1)[4])
    assert cells(files.calibrations, 2)[2] == "cannot be read"
    assert cells(files.recordings, 1)[:3] == ["imagery (simulated)", "", "online"]
    assert "ccuracy" in cells(files.recordings, 1)[3]
    assert files.trend_shown.currentText().startswith("speller, calibration: AUC")
    assert files.trend.getData()[1].tolist() == [0.6, today.verdict["figures"]["auc"]]


def test_it_opens_with_the_last_participant_and_says_what_to_do_next(operator, calibrated, tmp_path):
    for who in ("P01", "zed"):
        (tmp_path / "recordings" / who).mkdir(parents=True)
        os.utime(tmp_path / "recordings" / who, (0, 0))
    calibrated("speller")
    whole = (FIXTURES / "speller-v1.xdf").read_bytes()
    (tmp_path / "recordings/virtual/speller-online-29990101-000000.xdf").write_bytes(whole[: len(whole) // 2])
    person = operator()
    said = person.console.message.text
    assert person.console.participants.chosen.currentText() == "virtual"
    person.wait(lambda: "press “Run online”" in said() and "was interrupted" in said())
    turn_to(person, "P01")
    assert "press “Calibrate”" in said() and "interrupted" not in said()


def test_pages_of_phrases_are_edited_without_losing_what_the_participant_saves(operator, tmp_path):
    folder = tmp_path / "recordings/P01"
    folder.mkdir(parents=True)
    first, *others = read_phrase_book(folder).topics_in("en")
    person = operator()
    turn_to(person, "P01")
    tab = person.console.phrases

    def participant_saves(*sentences):
        write_phrase_book(folder, read_phrase_book(folder).model_copy(update={"saved": {"en": [*sentences]}}))

    tab.add.click()
    person.fill(tab.title, first)
    assert "no other page" in tab.problems.text()
    person.fill(tab.title, "Garden")
    tab.lines.setPlainText("Water the roses.\nPain: 8")
    participant_saves("Old.", "Wrong.")
    tab.pages.setCurrentRow(2)
    tab.lines.setPlainText("Old.")
    participant_saves("New.", "Old.", "Wrong.")
    tab.pages.setCurrentRow(3)
    tab.remove.click()
    person.answer("Remove it")
    person.choose(tab.language, "فارسی")
    tab.pages.setCurrentRow(3)
    tab.lines.setPlainText("سلام")
    tab.save()
    book = read_phrase_book(folder)
    assert list(book.topics["en"]) == [*others, "Garden"]
    assert book.topics["en"]["Garden"] == ["Water the roses.", "Pain: 8"]
    assert book.saved == {"en": ["New.", "Old."]}
    assert next(iter(book.topics["fa"].values())) == ["سلام"] and len(book.topics["fa"]) == len(others) + 1


def test_the_speller_alone_is_offered_with_no_calibration(operator, tmp_path, started):
    remember(tmp_path, "P01", Choices(stream="Our amplifier"))
    person = operator()
    person.press("run")
    person.answer("Begin with no calibration")
    assert started == [["run", "speller", "--participant=P01", "--stream=Our amplifier", "--no-calibration"]]
    person.choose(person.console.protocols.chosen, "switch-board")
    person.wait(lambda: person.console.protocols.ready)
    person.press("run")
    assert {button.text() for button in person.dialog().buttons()} == {"Calibrate now", "Cancel"}
