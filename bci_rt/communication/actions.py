"""Keys that act: HTTP requests that a helper has named in the participant's `actions.yaml`.

An address or a header may hold a secret, so no message here quotes one. Redirects are not followed and no
proxy is used: a request goes to the address in the file, and nowhere else. The supervisor imports this
module, so it must not import NumPy.
"""

import base64
import html
import http.client
import json
import re
import ssl
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal, Self
from urllib.parse import quote, quote_plus, unquote, urlsplit

from pydantic import Field, ValidationError, field_validator, model_validator

from bci_rt.core.errors import BciError
from bci_rt.core.permissions import make_private
from bci_rt.core.text import read_optional
from bci_rt.core.worker import start_worker
from bci_rt.core.yamlfile import MAX_BYTES, Checked, parse_yaml

ACTIONS_VERSION = 1
ACTIONS_NAME = "actions.yaml"
TEXT = "{text}"
"""Stands for the sentence in an action's address, headers and body."""

Trigger = Literal["menu", "call", "fault"]


class Action(Checked):
    """One request.

    Attributes:
        labels: what the menu shows in place of `name`, by the code of the language.
        when: what sends it: its key in the menu, a call for help, or a fault signal.
        seconds: the time limit.
    """

    name: str = Field(min_length=1, max_length=60)
    labels: dict[str, str] = {}
    url: str = Field(repr=False)
    method: Literal["GET", "POST", "PUT", "PATCH", "DELETE"] = "POST"
    headers: dict[str, str] = Field(default={}, repr=False)
    body: str = Field(default="", repr=False)
    when: list[Trigger] = ["menu"]
    seconds: float = Field(default=5, gt=0, le=60)

    @field_validator("method", mode="before")
    @classmethod
    def _in_capitals(cls, given: Any) -> Any:
        return given.upper() if isinstance(given, str) else given

    @field_validator("when", mode="before")
    @classmethod
    def _one_is_a_list(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @field_validator("url")
    @classmethod
    def _is_an_address(cls, url: str) -> str:
        try:
            parts = urlsplit(url)
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid or re.search(r"[\s{}]", parts.netloc):
            raise ValueError(f"It must begin with http:// or https:// and a host, which cannot hold {TEXT}")
        return url

    @field_validator("headers")
    @classmethod
    def _are_headers(cls, headers: dict[str, str]) -> dict[str, str]:
        if not all(re.fullmatch(r"[A-Za-z0-9_-]+", name) for name in headers):
            raise ValueError("A header's name can hold only letters, digits and hyphens")
        return {name.title(): value for name, value in headers.items()}

    @model_validator(mode="after")
    def _text_stays_a_string(self) -> Self:
        if "json" in self.content_type and self.body:
            try:
                json.loads(self.body)
            except ValueError:
                raise ValueError(f"Its body is not valid JSON. Put {TEXT} within double quotes") from None
        return self

    @property
    def content_type(self) -> str:
        looks_like_json = re.match(r'\s*(\{\s*["}]|\[\s*[{"])', self.body)
        guessed = "application/json" if looks_like_json else "text/plain; charset=utf-8"
        return self.headers.get("Content-Type", guessed).lower()

    @property
    def carries_text(self) -> bool:
        return any(TEXT in part for part in (self.url, self.body, *self.headers.values()))

    def send(self, text: str) -> None:
        """Make the request, with `text` escaped for each place where it stands.

        Raises BciError unless the answer is a success. Each wait on the network is held to the time limit,
        so call it off any thread that must not wait.
        """
        address = urlsplit(self.url)
        assert address.hostname
        kind = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
        target = (address.path or "/") + (f"?{address.query}" if address.query else "")
        escaped = quote(text, safe="").replace(".", "%2E")
        target = escaped.join(quote(part, safe="/?&=%:@+,;!$'()*") for part in target.split(TEXT))
        headers = {"Content-Type": self.content_type} if self.body else {}
        if address.username:
            account = unquote(f"{address.username}:{address.password or ''}")
            headers["Authorization"] = f"Basic {base64.b64encode(account.encode()).decode()}"
        headers |= {name: _header(value.replace(TEXT, text)) for name, value in self.headers.items()}
        body = self.body.replace(TEXT, self._for_body(text)).encode()
        try:
            connection = kind(address.hostname, address.port or kind.default_port, timeout=self.seconds)
            try:
                connection.request(self.method, target, body or None, headers)
                status = connection.getresponse().status
            finally:
                connection.close()
        except TimeoutError:
            raise self.failure(f"no answer came in {self.seconds:g} s") from None
        except ssl.SSLError:
            raise self.failure("a secure connection could not be made") from None
        except (OSError, ValueError, http.client.HTTPException):
            raise self.failure("its address could not be reached") from None
        if not 200 <= status < 300:
            raise self.failure(f"the answer was HTTP {status}")

    def failure(self, reason: str) -> BciError:
        return BciError(f"The action “{self.name}” failed: {reason}. Check the network, and {ACTIONS_NAME}.")

    def _for_body(self, text: str) -> str:
        if "json" in self.content_type:
            return json.dumps(text)[1:-1]
        if "urlencoded" in self.content_type:
            return quote_plus(text)
        return html.escape(text) if re.search("xml|html", self.content_type) else text


def _header(value: str) -> str:
    """One line, encoded as in RFC 2047 unless it is printable ASCII."""
    line = " ".join(value.split())
    if line.isascii() and line.isprintable():
        return line
    return f"=?UTF-8?B?{base64.b64encode(line.encode()).decode()}?="


def read_actions(folder: Path, trigger: Trigger, warn: Callable[[str], None]) -> list[Action]:
    """The actions in a participant's folder that `trigger` sends. One that is wrong costs a warning."""
    path = folder / ACTIONS_NAME
    if not path.exists():
        return []
    make_private(path)
    try:
        content = parse_yaml(read_optional(path, MAX_BYTES, warn), ACTIONS_NAME) or {}
    except BciError as error:
        where = f"{found[0]}," if (found := re.search(r", line \d+", str(error))) else ""
        warn(f"{path}{where} is not valid YAML, so no action works. Put straight quotes around the text.")
        return []
    listed = content.get("actions") or [] if isinstance(content, dict) else None
    if not isinstance(listed, list) or content.keys() - {"version", "actions"}:
        warn(f"{path} must hold only 'version:' and a list under 'actions:', so no action works.")
        return []
    if content.get("version") not in (None, str(ACTIONS_VERSION)):
        warn(f"{path} is not of version {ACTIONS_VERSION}, so no action works. Update bci-rt.")
        return []
    actions = []
    for number, given in enumerate(listed, 1):
        try:
            actions.append(Action.model_validate(given))
        except ValidationError as error:
            warn(f"{path}: action {number} is left out. {_explain(error)}")
    return [action for action in actions if trigger in action.when]


def _explain(error: ValidationError) -> str:
    """Unlike `yamlfile.check`, this does not quote what was given."""
    problem = error.errors()[0]
    name = problem["loc"][0] if problem["loc"] else None
    if problem["type"] in ("extra_forbidden", "model_type"):
        return f"An action can have only {', '.join(Action.model_fields)}, each with a colon."
    if name == "body":
        return "Put single quotes around its body."
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "It must")
    return f"See its '{name}'. {reason}." if name else f"{reason}."


def send_alerts(
    folder: Path, trigger: Literal["call", "fault"], text: str, warn: Callable[[str], None]
) -> None:
    """Send the actions of a call or of a fault signal, each on a thread of its own, and return at once.

    `text` says what has happened, and stands in for the sentence.
    """
    for action in read_actions(folder, trigger, warn):
        start_worker("action", partial(action.send, text), lambda error: warn(str(error)))
