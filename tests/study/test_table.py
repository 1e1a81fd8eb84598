import csv
import io

import openpyxl
import pytest

from bci_rt.core.errors import BciError
from bci_rt.study.table import Row, read_table

HEADER = "participant,condition,protocol,files,test,settings\n"
CELLS = [
    ["Participant", "Condition ", "protocol", "files", "test", "settings"],
    ["Zoë", "emoji", "speller", "data\\a*", "data/b 1.edf", "window=[0.5,3.5]; events=T1=left,T2=right"],
    ["zoë", "Emoji", "speller", "data/a1.edf; data/a2.edf", "", "text='A;B'"],
]


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "study [1]"
    (folder / "data").mkdir(parents=True)
    for name in ("a1.edf", "a2.edf", "a1.html", "b 1.edf"):
        (folder / "data" / name).touch()
    return folder


def read(folder, content):
    (folder / "table.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(folder / "table.csv", lambda note: None)


def saved(encoding, delimiter, above=""):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([[*row, "", ""] for row in [*CELLS, [""] * 6]])
    return (above + text.getvalue()).encode(encoding)


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in CELLS:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        saved("utf-8", ","),
        saved("utf-8-sig", ";"),
        saved("cp1252", ";", "sep=;\r\n"),
        saved("utf-16", "\t", "Our study\r\n\r\n"),
        workbook(),
    ],
    ids=["plain", "semicolons", "code page", "Unicode text", "workbook"],
)
def test_a_table_reads_the_same_however_it_was_saved(folder, content):
    first, second = read(folder, content)
    files = [folder / "data/a1.edf", folder / "data/a2.edf"]
    settings = {"window": ["0.5", "3.5"], "events": {"T1": "left", "T2": "right"}}
    assert first == Row("Zoë", "emoji", "speller", files, [folder / "data/b 1.edf"], settings, first.line)
    assert second == Row("Zoë", "emoji", "speller", files, [], {"text": "A;B"}, first.line + 1)


def test_a_wildcard_skips_the_report_and_the_text_of_a_session(folder):
    for name in ("online.xdf", "online.txt", "online.html", "openbci.txt"):
        (folder / name).touch()
    (row,) = read(folder, HEADER + "P1,a,speller,o*")
    assert [path.name for path in row.files] == ["online.xdf", "openbci.txt"]


def test_settings_typed_without_quotes_keep_their_commas(folder):
    (row,) = read(folder, HEADER + "P1,a,imagery,data/a1.edf,,window=[0.5,3.5]; seed=1")
    assert row.settings == {"window": ["0.5", "3.5"], "seed": "1"}


def test_each_bad_row_says_what_is_wrong_with_it(folder):
    lines = {
        "P1,a,speller,data/a1.edf": None,
        "P1,A,speller,data/a1.edf,,": "repeats line 2",
        "P2,a,speller,data/c*": "No file matches 'data/c*'",
        ",a,speller,data/a1.edf": "'participant' is empty",
        "P3,a,speller,data/a1.edf,,fld": "cannot take 'fld'",
        "P4,a,speller,data/a1.edf,data/a2.edf,,x=1": "more cells than the header",
    }
    for row, problem in zip(read(folder, HEADER + "\n".join(lines)), lines.values(), strict=True):
        assert problem in row.problem if problem else row.problem is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no header"),
        (HEADER, "has no rows"),
        ("participant,condition,files\nP1,a,x", "no column 'protocol'"),
        (HEADER.replace("test", "tests") + "P1,a,speller,x", "Name it 'test'"),
        (b"PK\x03\x04 cut short", "cannot be read as an Excel workbook"),
    ],
)
def test_a_table_that_cannot_be_used_says_why(folder, content, message):
    with pytest.raises(BciError, match=message):
        read(folder, content)
