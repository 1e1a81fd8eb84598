"""A call for help sounds until it is answered, whatever the task does."""

from dataclasses import replace
from pathlib import Path

import pytest

from bci_rt.core.commands import AnswerCall, Pause
from bci_rt.core.events import Decision
from bci_rt.recordings.log import entries
from bci_rt.recordings.read import read_recording


@pytest.mark.parametrize("answered", [True, False])
def test_the_alarm_outlasts_a_pause_and_the_recording_says_whether_it_was_answered(calibrated, answered):
    lab, heard, seen = calibrated("switch"), [], []
    lab.options = replace(lab.options, on_decision=heard.append)
    script = {
        4: lambda session: session.task.call_for_help(lab.now),
        5: lambda session: session.obey(Pause()),
    }
    if answered:
        script[7] = lambda session: lab.options.commands.put(AnswerCall())

    def play(session, device):
        script.pop(int(lab.elapsed), lambda session: None)(session)
        if (now := (session.banner(session.status()).calling, lab.alarm.calling)) not in seen[-1:]:
            seen.append(now)

    lab.on_tick = play
    result = lab.run("switch-board", seconds=6)
    recording = read_recording(Path(result["recording"]))
    assert seen[:3] == [(False, False), (True, False), (True, True)]
    assert seen[-1] == (not answered, not answered)
    assert recording.decisions == heard and [decision.text for decision in heard] == ["call:help"]
    assert result["unanswered_calls"] == recording.logged("end")["result"]["unanswered_calls"] == 1 - answered
    waits = [entry["time"] - heard[0].time for entry in entries(recording.log, "answered")]
    assert waits == pytest.approx([3] if answered else [], abs=0.3)


def test_the_operator_sees_a_call_but_no_keys_while_the_participant_types_in_private(calibrated):
    lab, statuses = calibrated("switch"), []

    def play(runner, device):
        if not statuses:
            for kind, value in (("key", "A"), ("private", "on"), ("key", "1")):
                runner.engine.publish(Decision(lab.now, kind, value, 1.0))
            runner.task.call_for_help(lab.now)
        statuses.append(runner.status())

    lab.on_tick = play
    lab.run("switch", seconds=0.5)
    assert [decision.text for decision in statuses[-1].decisions] == ["key:A", "private:on", "call:help"]
    assert statuses[-1].evidence == {}
