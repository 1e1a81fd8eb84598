"""Typed objects as lines of JSON, for messages between our own processes. Nothing saved uses this."""

import json
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from importlib import import_module
from typing import Any

_TYPE = "__type__"


def encode(message: object) -> bytes:
    """A dataclass of JSON values, tuples, enumerations and further dataclasses, as one line."""
    return json.dumps(_plain(message), default=lambda value: value.item()).encode() + b"\n"


def decode(line: bytes, allowed: Sequence[type] | None = None) -> Any:
    """What `encode` wrote, with sequences as tuples outside dictionaries.

    What comes from a file, and not from a pipe, names the `allowed` classes; any other raises ValueError.
    """
    known = {_path(kind): kind for kind in allowed or ()}

    def rebuilt(values: dict[str, Any]) -> Any:
        if (path := values.pop(_TYPE, None)) is None:
            return values
        if allowed is not None and path not in known:
            raise ValueError(f"{path} is not expected here")
        kind = known.get(path) or _imported(path)
        return kind(**{name: _frozen(value) for name, value in values.items()})

    return json.loads(line, object_hook=rebuilt)


def _path(kind: type) -> str:
    return f"{kind.__module__}:{kind.__name__}"


def _plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return {_TYPE: _path(type(value)), "value": value.value}
    if is_dataclass(value):
        named = {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
        return {_TYPE: _path(type(value)), **named}
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


@cache
def _imported(path: str) -> Any:
    module, _, name = path.partition(":")
    return getattr(import_module(module), name)
