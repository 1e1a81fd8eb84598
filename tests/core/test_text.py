import os

import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.text import read_optional, read_text, write_new, write_whole
from tests.mutation import outcomes

TEXT = "name: سلام µV\nnext: 2\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_editor_gives_the_same_text(tmp_path, encoding, newline):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "a", 1000) == TEXT


def test_messages_name_the_cause(tmp_path):
    (tmp_path / "a").write_bytes("a\nµV".encode("cp1252"))
    with pytest.raises(BciError, match=r"line 2.*UTF-8"):
        read_text(tmp_path / "a", 4)
    with pytest.raises(BciError, match="limit of 3 bytes"):
        read_text(tmp_path / "a", 3)
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(BciError, match="Cannot read"):
            read_text(path, 10)
    with pytest.raises(BciError, match="Cannot write"):
        write_whole(tmp_path / "a" / "b", "text")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_mutated_text(tmp_path, encoding):
    texts = outcomes(lambda path: read_text(path, 1000), tmp_path / "a", TEXT.encode(encoding), 300)
    assert not any("\r" in text for text in texts)


@pytest.mark.parametrize("links", [True, False])
def test_a_new_file_replaces_none(tmp_path, monkeypatch, links):
    def refuse(*_):
        raise PermissionError

    if not links:
        monkeypatch.setattr(os, "link", refuse)
    for text in "abc":
        write_new(tmp_path / "x.txt", text)
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {
        "x.txt": "a",
        "x-2.txt": "b",
        "x-3.txt": "c",
    }


@pytest.mark.parametrize(
    ("content", "text", "warned"),
    [
        ("café\r\nمادر".encode("utf-16"), "café\nمادر", False),
        ("café Zoë".encode("cp1252"), "café Zoë", True),
        ("مادر پدر".encode("cp1256"), "مادر پدر", True),
        ("مادر ".encode() + b"\xff" + "پدر".encode(), "مادر پدر", True),
        (b"HELLO" * 20 + "مادر".encode() * 5, "مادر" * 5, True),
        (None, "", True),
    ],
)
def test_an_optional_file_gives_what_can_be_read_and_a_warning_by_name(tmp_path, content, text, warned):
    path, warnings = tmp_path / "words.txt", []
    assert read_optional(path, 40, warnings.append) == ""
    path.write_bytes(content) if content else path.mkdir()
    assert read_optional(path, 40, warnings.append) == text
    assert ["words.txt" in each for each in warnings] == ([True] if warned else [])
    assert not content or path.read_bytes() == content
