"""YAML that people type: read within limits, and checked with messages that say what to change.

Every scalar is read as text, and the model that it is checked against decides what is a number
or a truth value. So a key named `NO`, `ON` or `0` stays what it is.
"""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from bci_rt.core.errors import BciError, choices
from bci_rt.core.text import read_text

MAX_BYTES = 256_000
MAX_DEPTH = 12
MAX_VALUES = 20_000
"""Counted with every alias expanded."""


class Checked(BaseModel):
    """Base of all that is read from YAML: no unknown keys, no NaN, no later change."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


M = TypeVar("M", bound=BaseModel)


def find_yaml(name: str, folders: list[Path], what: str) -> Path:
    """The file meant by a path, or by a name in the first of `folders` that has it."""
    if name.lower().endswith((".yaml", ".yml")):
        for path in (Path(name), *(folder / name for folder in folders)):
            if os.path.isfile(path):  # which, unlike Path.is_file, takes any name
                return path
        raise BciError(f"There is no {what} file {name}. Check the path.")
    known = yaml_names(folders)
    if name not in known:
        raise BciError(f"There is no {what} named '{name}'. {choices(name, sorted(known))}")
    return known[name]


def yaml_names(folders: list[Path]) -> dict[str, Path]:
    """The YAML files in `folders` by name; an earlier folder wins."""
    paths = (path for folder in reversed(folders) for path in sorted(folder.glob("[!.]*"), reverse=True))
    return {path.stem: path for path in paths if path.suffix.lower() in (".yaml", ".yml")}


def read_yaml(path: Path) -> dict[str, Any]:
    return parse_mapping(read_text(path, MAX_BYTES), str(path))


def parse_mapping(text: str, source: str) -> dict[str, Any]:
    content = parse_yaml(text, source)
    if not isinstance(content, dict):
        raise BciError(f"{source} must hold lines of the form 'key: value'.")
    return content


def parse_yaml(text: str, source: str) -> Any:
    """Text, lists and dictionaries; None for an empty value or a plain `null`."""
    text = text.replace("\xa0", " ")  # as pasted from a web page
    try:
        depth = 0
        for count, event in enumerate(yaml.parse(text, yaml.BaseLoader)):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            _within_limits(depth, count, source)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{source}, line {mark.line + 1}" if mark else source
        problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        raise BciError(
            f"{where}: not valid YAML ({problem}). Indent with spaces, not tabs, "
            "and put quotes around text with # : , * & ! % or @."
        ) from error
    except (ValueError, OverflowError) as error:
        raise BciError(f"{source}: a backslash escape names no character. Use single quotes.") from error

    values = 0

    def build(node: yaml.Node, depth: int) -> Any:
        nonlocal values
        values += 1
        _within_limits(depth, values, source)
        if isinstance(node, yaml.ScalarNode):
            return None if node.style is None and node.value in ("", "null") else _text(node, source)
        if isinstance(node, yaml.SequenceNode):
            return [build(item, depth + 1) for item in node.value]
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in node.value:
            where = f"{source}, line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise BciError(f"{where}: a key must be plain text.")
            if key.value in mapping:
                raise BciError(f"{where}: '{key.value}' is given twice. Remove one.")
            if key.value == "<<" and isinstance(value, yaml.MappingNode):
                merged |= build(value, depth + 1)
            else:
                mapping[_text(key, source)] = build(value, depth + 1)
        return merged | mapping

    return None if root is None else build(root, 0)


def _text(node: yaml.ScalarNode, source: str) -> str:
    where = f"{source}, line {node.start_mark.line + 1}"
    if node.style is None and re.fullmatch("[“„‘].+[”“’]", node.value):
        raise BciError(f"{where}: {node.value[:40]} has curly quotes. Type straight ones.")
    try:
        text = node.value.encode("utf-16", "surrogatepass").decode("utf-16")  # joins escaped pairs
        return unicodedata.normalize("NFC", text)
    except UnicodeDecodeError as error:
        raise BciError(f"{where}: a backslash escape names no character. Use single quotes.") from error


def _within_limits(depth: int, values: int, source: str) -> None:
    if depth > MAX_DEPTH:
        raise BciError(f"{source} is nested deeper than the limit of {MAX_DEPTH} levels. Flatten it.")
    if values > MAX_VALUES:
        raise BciError(f"{source} holds more than the limit of {MAX_VALUES:,} values, aliases expanded.")


def check(
    model: type[M],
    values: Mapping[str, Any],
    source: str,
    origins: Mapping[str, str] | None = None,
    context: Any = None,
) -> M:
    """`values` as a `model`. A message blames `source`, or `origins[key]` for a key from elsewhere."""
    try:
        return model.model_validate(values, context=context)
    except ValidationError as error:
        problems = [_explain(model, problem, source, origins or {}) for problem in error.errors()[:5]]
        raise BciError("\n".join(dict.fromkeys(problems))) from error


def _model_in(annotation: Any) -> type[BaseModel] | None:
    """The model that a field holds: itself, or as the item of a list or an option."""
    if hasattr(annotation, "model_fields"):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _explain(
    model: type[BaseModel], problem: Mapping[str, Any], source: str, origins: Mapping[str, str]
) -> str:
    reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if not problem["loc"]:
        return f"{source}: {reason}."
    top = str(problem["loc"][0])
    key = ".".join(str(part) for part in problem["loc"] if isinstance(part, str))
    source = origins.get(top, source)
    given = str(problem["input"])[:80]
    if problem["type"] == "extra_forbidden":
        for part in problem["loc"][:-1]:
            if part in model.model_fields:
                model = _model_in(model.model_fields[part].annotation) or model
        allowed: Iterable[str] = model.model_fields
        return f"{source}: there is no setting '{key}'. {choices(str(problem['loc'][-1]), allowed)}"
    if problem["type"] == "missing":
        return f"{source}: '{key}' is missing or incomplete. Add it."
    if problem["type"] == "literal_error":
        allowed = re.findall(r"'([^']*)'", problem["ctx"]["expected"])
        return f"{source}: '{key}' cannot be '{given}'. {choices(given, allowed)}"
    if problem["input"] is None:
        return f"{source}: '{key}' has no value. Give one, in quotes if it begins with #."
    if problem["type"] == "float_parsing" and re.fullmatch(r"-?\d+,\d+", given):
        reason = f"Write decimals with a point: {given.replace(',', '.')}"
    elif problem["type"] in ("list_type", "tuple_type"):
        reason = "It must be a list in square brackets, with commas between the items"
    elif problem["type"] == "too_long" and re.search(r"\d', '\d", given):
        reason += ". Write decimals with a point, not a comma"
    return f"{source}: '{key}' cannot be '{given}'. {reason.replace('Input should', 'It must')}."
