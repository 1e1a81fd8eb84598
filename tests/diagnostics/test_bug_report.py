import unicodedata
from importlib.metadata import version
from types import SimpleNamespace

import pytest

from bci_rt.acquisition import discovery
from bci_rt.acquisition.description import describe
from bci_rt.core import log
from bci_rt.diagnostics import doctor
from bci_rt.options import Options
from bci_rt.recordings.workspace import Workspace

HEADER = """<info><name>Unicorn of Zoë Baker</name><type>EEG</type><channel_count>2</channel_count>
<nominal_srate>250</nominal_srate><channel_format>float32</channel_format><source_id>UN-2024.07.31</source_id>
<hostname>bakers-laptop</hostname><desc><subject><name>Rosalind</name></subject><channels>
<channel><label>Cz</label><unit>microvolts</unit></channel><channel><label>Pz</label></channel>
</channels></desc></info>"""


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Gives the report's text. The user is hfarahani, and the workspace has three participants."""
    monkeypatch.setenv(log.LOGS_VARIABLE, str(tmp_path / "logs"))
    monkeypatch.setenv("LOGNAME", "hfarahani")
    monkeypatch.setattr(doctor, "_CHECKS", {"Python": doctor._python})
    found = [SimpleNamespace(description=describe(HEADER), eeg=True)]
    monkeypatch.setattr(discovery, "find_streams", lambda workspace: found)
    for participant in ("Zoë Baker", "مریم", "P7"):
        Workspace(tmp_path).recording_folder(participant).mkdir(parents=True)

    def write():
        result = doctor.diagnose(Options(tmp_path), tmp_path / "report.txt")
        assert result["bug_report"] in result["summary"]
        return (tmp_path / result["bug_report"]).read_text(encoding="utf-8")

    return write


def test_it_has_versions_checks_headers_and_tracebacks_but_no_typed_text(report):
    typed = "my pin is 92731"
    try:
        describe(None)
    except TypeError as error:
        log.explained(error, "The session")
    try:
        int(typed)
    except ValueError as error:
        log.explained(error, "The voice")
    text = report()
    wanted = [f"numpy {version('numpy')}", "Python (ok)", "Unicorn of … (EEG): 2 channels, 250 Hz", "Cz, Pz"]
    for each in [*wanted, 'File "bci_rt/acquisition/description.py", line', "ValueError: invalid literal"]:
        assert each in text.replace("\\", "/")
    for private in ("92731", "Rosalind", "bakers-laptop", "UN-2024", "Baker"):
        assert private not in text


@pytest.mark.parametrize(
    ("line", "private"),
    [
        ("Cannot write /mnt/other lab/recordings/Ian McKay/typed-en.txt: disk full", "McKay"),
        (r"Cannot open C:\Users\Ian McKay\bci\a.xdf", "McKay"),
        (r"Cannot open \\server\McKay\a.xdf", "McKay"),
        ("No such file: calibrations/Ian McKay/speller.npz", "McKay"),
        ("path=~/McKay/words.txt", "McKay"),
        ('  File "/home/mckay/bci-rt/.venv/lib/python3.11/site-packages/mne/io.py", line 3, in f', "mckay"),
        (r'  File "C:\Users\mckay\decoders\for_mckay.py", line 3 in fit', "mckay"),
        ("the session of " + unicodedata.normalize("NFD", "ZOË BAKER") + " failed", "BAKER"),
        ("speller-مریم-online", "مریم"),
        ("sub-P7_task-speller", "P7"),
        ("no permission for hfarahani2", "farahani"),
        ("POST https://ntfy.example/our-topic?auth=abc failed", "our-topic"),
        ("Authorization: Bearer opensesame", "opensesame"),
        ("refused tk_AgQdq7mVBoFD37zQVN29RhuMzNIz2", "AgQdq7"),
    ],
)
def test_what_a_library_has_printed_into_the_log_loses_all_that_is_private(report, line, private):
    log.write("a library", f"began\n{line}\nended")
    text = report()
    assert private not in text and "began" in text and "ended" in text


def test_it_is_written_although_lsl_is_broken_and_replaces_no_file(report, monkeypatch, tmp_path):
    monkeypatch.setattr(discovery, "find_streams", lambda workspace: 1 / 0)
    (tmp_path / "report.txt").write_text("mine")
    assert "They cannot be listed (ZeroDivisionError" in report()
    assert (tmp_path / "report.txt").read_text() == "mine"
