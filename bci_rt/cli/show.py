"""Results, on standard output."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

_COLOURS = {
    "good": "green",
    "ok": "green",
    "mains": "yellow",
    "noisy": "yellow",
    "warning": "yellow",
} | dict.fromkeys(("flat", "railed", "failed"), "red")
_FILES = {
    "recording": "Recording",
    "calibration": "Calibration",
    "learned_calibration": "Learned calibration",
    "text_file": "Text file",
    "report": "Report",
    "csv": "CSV",
    "bug_report": "Bug report",
    "output": "Output",
    "profile_file": "Profile file",
}


def show(command: str, result: Mapping[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(plain(result)))
        return
    console = Console(highlight=False, markup=False, emoji=False)
    if command == "inspect":
        for line in _inspection(result):
            console.print(line, soft_wrap=True)
        return
    if command == "streams":
        keys = ("name", "type", "channels", "rate", "host", "id", "profile")
        nothing = (
            "No streams. Start a connector or `bci-rt simulate`; for another computer add --peer HOST or "
            "--lan."
        )
        console.print(table(keys, result["streams"]) if result["streams"] else nothing)
    elif command == "check":
        console.print(quality_table(result))
    elif command == "doctor":
        console.print(table(("check", "state", "finding", "remedy"), result["checks"]))
    elif "boards" in result:
        console.print(table(("name", "title", "channels", "link", "sites"), result["boards"]))
    elif "decoders" in result:
        failed = ["error"] if any("error" in row for row in result["decoders"]) else []
        console.print(table(["decoder", *result["columns"], *failed], result["decoders"]))
        return
    for line in _outcome(result):
        console.print(line, soft_wrap=True)


def quality_table(result: Mapping[str, Any]) -> Table:
    return table(("label", "state", "microvolts", "mains_microvolts", "remedy"), result["channels"])


def _outcome(result: Mapping[str, Any]) -> Iterable[str]:
    yield from (result[key] for key in ("summary", "verdict") if key in result)
    if result.get("ended", "finished") != "finished":
        yield f"The session was ended by {result['ended']}."
    if result.get("accuracy_by_repetition") and "verdict" not in result:
        yield "Accuracy by repetition: " + " ".join(
            f"{share:.2f}" for share in result["accuracy_by_repetition"]
        )
    if timing := result.get("timing"):
        sync = "" if timing["synced"] else " (no vertical sync: unverified)"
        yield "Display: {late_frames} late frames of {frames} at {refresh:g} Hz{}.".format(sync, **timing)
    yield from (f"{title}: {result[key]}" for key, title in _FILES.items() if result.get(key))


def _inspection(result: Mapping[str, Any]) -> Iterable[str]:
    for key, value in result.items():
        if key == "events" and len(value) > 20:
            kinds: Counter[str] = Counter()
            for label, count in value.items():
                kinds[f"{label.partition(':')[0]}:…" if ":" in label else label] += count
            value = dict(kinds.most_common(30))
        if key in ("settings", "figures", "notes") or value is None or value in ([], {}):
            continue
        if isinstance(value, dict):
            value = ", ".join(
                f"{label} {'× ' if key == 'events' else ''}{item}" for label, item in value.items()
            )
        elif isinstance(value, list):
            value = f"({len(value)}) {' '.join(map(str, value[:300]))}"
        yield (
            f"{key.replace('_', ' '):>14}  {value:g}"
            if isinstance(value, float)
            else f"{key.replace('_', ' '):>14}  {value}"
        )


def table(keys: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Table:
    grid = Table(box=None, header_style="bold")
    for key in keys:
        grid.add_column(key.replace("_", " "), overflow="fold")
    for row in rows:
        cells = (
            ""
            if row.get(key) is None
            else f"{row[key]:.4g}"
            if isinstance(row[key], float)
            else str(row[key])
            for key in keys
        )
        grid.add_row(*(Text(cell, _COLOURS.get(cell, "")) for cell in cells))
    return grid


def plain(value: Any) -> Any:
    """Strict JSON: no NumPy types, and null for what is not a number."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
