import subprocess
import sys

import pytest

from bci_rt.communication.text_file import RECENT_BYTES, TextFile


@pytest.fixture
def path(tmp_path):
    return tmp_path / "typed-en.txt"


def saved(path, *texts):
    """The file after these saves, and its warnings."""
    file = TextFile(path, (warnings := []).append)
    for text in texts:
        file.save(text)
    file.close()
    return file, warnings


def test_only_the_end_of_a_large_file_is_read_and_changed(path):
    earlier = "سلام دوست من\r\n".encode() * 100_001
    path.write_bytes(b"\xff" + earlier + "آب".encode())
    inode = path.stat().st_ino
    file, warnings = saved(path, "آب م", "آ", "آن\n")
    assert (file.unfinished, warnings) == ("آب", [])
    assert RECENT_BYTES / 3 < len(file.earlier) < RECENT_BYTES
    assert (path.read_bytes(), path.stat().st_ino) == (b"\xff" + earlier + "آن\n".encode(), inode)


def test_an_endless_line_is_continued_from_its_last_words(path):
    path.write_text("WORD " * 5000 + "END")
    file, _ = saved(path)
    assert file.unfinished.startswith("WORD ") and file.unfinished.endswith("END")
    assert len(file.unfinished) < 1100


@pytest.mark.parametrize(
    "content",
    [
        "سلام\nAB".encode().replace(b"A", b"A\xff"),
        "سلام\nAB".encode() + "م".encode()[:1],
        "سلام\nAB\0\0\0".encode(),
        "سلام\r\nAB".encode("utf-16"),
    ],
)
def test_a_damaged_file_is_used_and_kept_and_troubles_no_later_session(path, content):
    path.write_bytes(content)
    file, warnings = saved(path, "ABC")
    assert (file.earlier, file.unfinished) == ("سلام\n", "AB")
    assert path.name in warnings[0]
    assert path.with_name("typed-en-original.txt").read_bytes() == content
    assert path.read_text("utf-8") == "سلام\nABC"
    assert saved(path, "ABCD")[1] == []


def test_what_another_program_wrote_meanwhile_is_not_erased(path):
    path.write_text("AB")
    file = TextFile(path, print)
    path.write_text("A note")
    file.save("A")
    file.close()
    assert path.read_text() == "A note\nA"


def test_a_folder_in_its_place_costs_warnings_only(path):
    path.mkdir()
    reading, writing = saved(path, "A", "AB")[1]
    assert "cannot be read" in reading and "cannot be saved" in writing


_FULL_DISK = """
import os, resource, sys
from pathlib import Path
from bci_rt.communication.text_file import TextFile

file = TextFile(Path(sys.argv[1]), lambda warning: print(warning, flush=True))
for limit, text in [(5, "آب"), (5, "آب م"), (5, "آب می"), (6, "آب میخ"), (99, "آب میخو")]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, 99))
    file.save(text)
    file._worker.submit(int).result()
os._exit(0)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files, as POSIX can")
def test_a_full_disk_costs_one_warning_and_no_key_even_if_the_session_is_killed_later(path):
    done = subprocess.run(
        [sys.executable, "-B", "-c", _FULL_DISK, path], capture_output=True, text=True, check=True
    )
    (warning,) = done.stdout.splitlines()
    assert "cannot be saved" in warning
    assert path.read_text("utf-8") == "آب میخو"
