"""What the online task tells the participant and the operator, apart from the keys and the text."""

from collections.abc import Sequence

from bci_rt.communication.output import TextOutput
from bci_rt.core.events import Decision
from bci_rt.speller import wording


def most_urgent(output: TextOutput, switch_waiting: bool) -> str:
    """What the participant most needs to know, in English; empty if there is nothing."""
    notices = {
        wording.SPEECH_FAILED: output.sound_failed,
        wording.SWITCH_AGAIN: switch_waiting,
        wording.PRIVATE: output.private,
    }
    return next((notice for notice, applies in notices.items() if applies), "")


def trouble(undecided: Sequence[Decision]) -> str:
    """For the operator, when several attempts in a row have chosen no key."""
    if len(undecided) < 2:
        return ""
    if undecided[-1].confidence >= 0.5:
        cause = "The participant seems to be trying. Check the electrodes, or offer fewer, larger choices."
    else:
        cause = "The participant may be looking away."
    return f"Nothing has been typed in {len(undecided)} attempts. {cause}"
