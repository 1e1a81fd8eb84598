import pytest

from bci_rt.core.errors import BciError
from bci_rt.protocols import load_protocol, protocol_names
from tests.mutation import outcomes


@pytest.mark.parametrize("demo", [False, True])
def test_every_bundled_protocol_loads(tmp_path, demo):
    names = protocol_names(tmp_path)
    assert {load_protocol(name, tmp_path, demo=demo).settings.paradigm for name in names} == {
        "speller",
        "imagery",
        "switch",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("extends: speller\nsequnces: 3", "no setting 'sequnces'. Did you mean 'sequences'. Allowed"),
        ("extends: speller\nstimulus: emoij", "'stimulus' cannot be 'emoij'. Did you mean 'emoji'"),
        ("extends: speller\nconfidence: 0,9", "with a point: 0.9"),
        ("extends: speller\ntext: ß€", "the layout lacks"),
        ("extends: speller\nimage: nothing.png", "path of a picture"),
        ("extends: switch\ndecoder: cq-pcvn", "Did you mean 'cq-pcvm'"),
        ("paradigm: spelling", "Did you mean 'speller'"),
        ("paradigm: speller\nversion: 2", "'version' cannot be '2'"),
        ("sequences: 3", "'paradigm' is missing"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_remedy(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(BciError, match=rf"mine\.yaml.*{message}"):
        load_protocol("mine", tmp_path)


def test_a_labs_protocol_may_extend_the_bundled_one_of_its_name(tmp_path):
    (tmp_path / "speller.yaml").write_text("extends: speller\nsequences: 9\nconfidence: 0.9")
    settings = load_protocol("speller", tmp_path, {"confidence": "0.99"}).settings
    assert (settings.sequences, settings.confidence) == (9, 0.99)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_keys_stay_text_in_a_layout_from_notepad(tmp_path, encoding):
    (tmp_path / "keys.yaml").write_text("rows:\r\n- [NO, ON, 0]\r\n- ['#', 007, null1]", encoding, newline="")
    rows = load_protocol("speller", tmp_path, {"layout": "keys.yaml"}).settings.layout.rows
    assert rows == [["NO", "ON", "0"], ["#", "007", "null1"]]


def test_mutated_protocols(tmp_path):
    original = b"paradigm: speller\nlayout: {rows: [A B, C D]}\nsequences: 3\ntext: AB\ndemo: {seed: 1}\n"
    loaded = outcomes(lambda path: load_protocol(str(path), tmp_path), tmp_path / "p.yaml", original, 250)
    assert {protocol.settings.paradigm for protocol in loaded} == {"speller"}
