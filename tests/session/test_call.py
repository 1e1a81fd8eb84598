"""A call for help sounds until it is answered, whatever the task does."""

from dataclasses import replace
from pathlib import Path

from bci_rt.core.commands import AnswerCall, Pause
from bci_rt.core.events import Decision
from bci_rt.recordings.read import read_recording


def test_the_alarm_outlasts_a_pause_and_goes_out_as_a_decision(calibrated):
    lab, heard, seen = calibrated("switch"), [], []
    lab.options = replace(lab.options, on_decision=heard.append)
    script = {
        4: lambda runner: runner.context.call_for_help(lab.now),
        5: lambda runner: lab.options.commands.put(Pause()),
        7: lambda runner: lab.options.commands.put(AnswerCall()),
    }

    def play(runner, device):
        script.pop(int(lab.elapsed), lambda runner: None)(runner)
        now = (
            runner.status().calling,
            runner.alarm.sounding,
            "alarm" in getattr(lab.step.view, "warning", ""),
        )
        if now not in seen[-1:]:
            seen.append(now)

    lab.on_tick = play
    result = lab.run("switch", seconds=6)
    assert seen[:3] == [(False, False, False), (True, True, False), (True, True, True)]
    assert seen[-1] == (False, False, False)
    assert [decision.text for decision in heard] == ["call:help"]
    assert read_recording(Path(result["recording"])).decisions == heard


def test_the_operator_sees_a_call_but_no_keys_while_the_participant_types_in_private(calibrated):
    lab, statuses = calibrated("switch"), []

    def play(runner, device):
        if not statuses:
            for kind, value in (("key", "A"), ("private", "on"), ("key", "1")):
                runner.engine.publish(Decision(lab.now, kind, value, 1.0))
            runner.context.call_for_help(lab.now)
        statuses.append(runner.status())

    lab.on_tick = play
    lab.run("switch", seconds=0.5)
    assert [decision.text for decision in statuses[-1].decisions] == ["key:A", "private:on", "call:help"]
    assert statuses[-1].evidence == {}
