"""What the banner says when a command has ended."""

from collections.abc import Mapping
from typing import Any

from bci_rt.console.alerts import Alert, Level
from bci_rt.framework.status import Status


def outcome(command: str, result: Mapping[str, Any], last: Status) -> Alert:
    """From the JSON `result` of a command, and the `last` status that it gave."""
    match command:
        case "calibrate" | "train":
            return Alert(result["verdict"], Level.GOOD if result["good"] else Level.BAD)
        case "export":
            return Alert(f"Exported as {result['output']}", Level.GOOD)
        case "doctor":
            findings = [
                f"{check['check']}: {check['finding'].rstrip('.')}. {check['remedy']}"
                for check in result["checks"]
                if check["remedy"]
            ]
            level = Level.BAD if not result["passed"] else Level.WARNING if findings else Level.GOOD
            return Alert("\n".join((result["summary"], *findings)), level)
        case _:
            text = f"{result['summary']} The recording and its report are under Files."
            return Alert(text, Level.GOOD if last.decisions else Level.WARNING)
