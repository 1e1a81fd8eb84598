import json
import subprocess
import sys
from email.header import decode_header, make_header
from urllib.parse import parse_qs, unquote, urlsplit
from xml.etree import ElementTree

import pytest

from bci_rt.communication.actions import Action, read_actions, send_alerts
from bci_rt.core.errors import BciError
from tests.lamp import Lamp

AWKWARD = 'Tea, "hot" & <sweet>/../?a=1#b {text} 100% \\ چای\r\nNext: line'


@pytest.fixture
def lamp():
    with Lamp() as server:
        yield server


def test_actions_of_version_1_reach_their_address(lamp, tmp_path):
    assert read_actions(tmp_path, "menu", pytest.fail) == []
    lamp.name_in(tmp_path)
    toggle, message = read_actions(tmp_path, "menu", pytest.fail)
    assert (toggle.carries_text, message.carries_text) == (False, True)
    toggle.send("Not for the lamp")
    (got,) = lamp.requests
    assert (got.method, got.path) == ("POST", "/api/services/light/toggle")
    assert (got.headers["Authorization"], got.headers["Content-Type"]) == (
        "Bearer s3cret",
        "application/json",
    )
    assert json.loads(got.body) == {"entity_id": "light.bedside"}
    assert "s3cret" not in repr([toggle, message])


def test_a_call_sends_only_its_own_actions(lamp, tmp_path):
    lamp.name_in(tmp_path)
    assert [action.name for action in read_actions(tmp_path, "fault", pytest.fail)] == ["Message"]
    lamp.answering.clear()  # it returns without the answer
    send_alerts(tmp_path, "call", "Help is wanted.", lambda message: None)
    assert lamp.asked.wait(30)
    assert [(got.path, got.body) for got in lamp.requests] == [("/s3cret-topic", b"Help is wanted.")]


@pytest.mark.parametrize(
    ("given", "read"),
    [
        ({"body": "{text}"}, lambda got: got.body.decode()),
        ({"body": '{"say": "{text}"}'}, lambda got: json.loads(got.body)["say"]),
        (
            {"body": "a=1&say={text}", "headers": {"content-type": "application/x-www-form-urlencoded"}},
            lambda got: parse_qs(got.body.decode())["say"][0],
        ),
        (
            {"body": "<say>{text}</say>", "headers": {"Content-Type": "text/xml"}},
            lambda got: ElementTree.fromstring(got.body).text,
        ),
        ({"url": "/?say={text}", "method": "get"}, lambda got: parse_qs(urlsplit(got.path).query)["say"][0]),
        ({"url": "/say/{text}/now"}, lambda got: unquote(got.path.split("/")[-2])),
        ({"headers": {"Title": "{text}"}}, lambda got: str(make_header(decode_header(got.headers["Title"])))),
    ],
)
def test_the_sentence_stays_text_wherever_it_is_put(lamp, given, read):
    Action(name="Say", **given | {"url": lamp.url + given.get("url", "")}).send(AWKWARD)
    (got,) = lamp.requests
    assert read(got).split() == AWKWARD.split()
    assert "Next" not in got.headers


def test_a_failure_is_told_without_the_address():
    with Lamp() as lamp:
        action = Action(name="Lamp", url=f"{lamp.url}/s3cret")
        for lamp.status in (401, 307):
            with pytest.raises(BciError, match=f"Lamp.*HTTP {lamp.status}"):
                action.send("")
        assert len(lamp.requests) == 2  # the redirect was not followed
        lamp.answering.clear()
        with pytest.raises(BciError, match="no answer"):
            action.model_copy(update={"seconds": 0.05}).send("")
    with pytest.raises(BciError, match="could not be reached") as caught:
        action.send("")
    assert "s3cret" not in str(caught.value) and caught.value.__suppress_context__


@pytest.mark.parametrize(
    ("wrong", "hint", "left"),
    [
        ("{name: A, url: s3cret}", "http://", 1),
        ("{name: A, url: 'http://{text}/s3cret'}", "host", 1),
        ("{name: A, url: 'http://127.0.0.1:s3cret'}", "host", 1),
        ("{name: A, url: 'http://127.0.0.1', headers: s3cret}", "headers", 1),
        ("{name: A, url: 'http://127.0.0.1', s3cret: 1}", "only", 1),
        ("{name: A, url: 'http://127.0.0.1', body: {token: s3cret}}", "quotes", 1),
        ("""{name: A, url: 'http://127.0.0.1', body: '{"s3cret": {text}}'}""", "JSON", 1),
        ("s3cret", "only", 1),
        ("{name: A, url: “s3cret”}", "line 2", 0),
    ],
)
def test_a_wrong_action_costs_a_warning_that_quotes_nothing(tmp_path, wrong, hint, left):
    text = f"actions:\n- {wrong}\n- {{name: Good, url: 'http://127.0.0.1'}}"
    (tmp_path / "actions.yaml").write_text(text, encoding="utf-8")
    warnings = []
    assert len(read_actions(tmp_path, "menu", warnings.append)) == left
    (warning,) = (each.replace(str(tmp_path), "") for each in warnings)
    assert "actions.yaml" in warning and hint in warning and "s3cret" not in warning


def test_the_supervisor_can_import_actions_without_numpy():
    code = "import sys, bci_rt.communication.actions; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
