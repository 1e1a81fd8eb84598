"""Protocols: a paradigm and its settings, from a YAML file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.core.paths import bundled
from bci_rt.core.yamlfile import check, find_yaml, read_yaml, yaml_names
from bci_rt.framework.paradigm import Paradigm
from bci_rt.framework.settings import Settings
from bci_rt.registry import PARADIGMS, paradigm_named


@dataclass(frozen=True)
class Protocol:
    name: str
    settings: Settings

    @property
    def paradigm(self) -> Paradigm[Any]:
        return paradigm_named(self.settings.paradigm)


def protocol_names(workspace: Path) -> list[str]:
    return sorted(yaml_names([workspace / "paradigms", bundled("paradigms")]))


def load_protocol(
    name: str, workspace: Path, overrides: Mapping[str, Any] | None = None, demo: bool = False
) -> Protocol:
    """The protocol of this name or path, with its `demo` section if asked for, and then `overrides`.

    Validators find the files that a setting names in the context's `folders`.
    """
    folders = [workspace / "paradigms", workspace, bundled("paradigms")]
    path = find_yaml(name, folders, "protocol")
    values, demo_values = _read(path, folders, ())
    if "paradigm" not in values:
        raise BciError(f"{path}: 'paradigm' is missing. Add 'paradigm:' with one of {', '.join(PARADIGMS)}.")
    paradigm = paradigm_named(str(values["paradigm"]), str(path))
    overrides = overrides or {}
    if overrides.get("paradigm", values["paradigm"]) != values["paradigm"]:
        raise BciError("--set cannot change 'paradigm'. Name a protocol of that paradigm instead.")
    values = {**values, **(demo_values if demo else {}), **overrides}
    origins = dict.fromkeys(overrides, f"The settings of {path.stem}")
    context = {"folders": [path.parent, Path.cwd(), *folders]}
    return Protocol(path.stem, check(paradigm.settings, values, str(path), origins, context))


def saved_protocol(name: str, settings: Mapping[str, Any], source: str) -> Protocol:
    """The protocol stored in a recording or a calibration."""
    return Protocol(
        name, check(paradigm_named(str(settings.get("paradigm")), source).settings, settings, source)
    )


def _read(
    path: Path, folders: list[Path], children: tuple[Path, ...]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A file's settings and its demo section, each laid over those of the protocol that it `extends`."""
    values = read_yaml(path)
    demo = values.pop("demo", None) or {}
    if not isinstance(demo, dict):
        raise BciError(f"{path}: 'demo' must hold indented settings.")
    if (parent := values.pop("extends", None)) is None:
        return values, demo
    children = (*children, path.resolve())
    base = find_yaml(str(parent), [path.parent, *folders], "protocol")
    if base.resolve() in children:  # a lab's protocol may extend the bundled one of the same name
        base = find_yaml(str(parent), folders[-1:], "protocol")
    if base.resolve() in children or len(children) > 8:
        raise BciError(f"{path}: 'extends' leads in a circle, or through more than 8 files. Remove it.")
    base_values, base_demo = _read(base, folders, children)
    return base_values | values, base_demo | demo
