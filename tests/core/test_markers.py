import pytest

from bci_rt.core import commands, markers
from bci_rt.core.events import Decision
from bci_rt.core.obstacles import Obstacle
from bci_rt.core.wire import decode, encode
from bci_rt.framework.status import Status


@pytest.mark.parametrize(
    ("event", "text"),
    [
        (markers.Pause(), "pause"),
        (markers.Done(3), "done:3"),
        (markers.Cue(":"), "cue::"),
        (markers.Flash(("A", ":", "Word1")), "flash:A : Word1"),
        (markers.Threshold(0.8), "threshold:0.8"),
        (markers.Patch(lit=False), "patch:off"),
        (commands.Heard("Tea: yes?\nچای"), "heard:Tea: yes?\nچای"),
    ],
)
def test_each_event_reads_back_from_its_text(event, text):
    assert event.text == text
    assert type(event).of(event.at(1.0)) == event
    assert markers.Break.of(text) is None


@pytest.mark.parametrize("text", ["threshold:nan", "threshold:2", "threshold", "halt", ""])
def test_a_malformed_command_is_none(text):
    assert commands.read_command(text) is None


def test_a_message_comes_back_typed_and_a_file_gives_only_the_classes_allowed():
    status = Status(
        obstacles=(Obstacle.STREAM,), decisions=(Decision(1.0, "key", "ی", 0.5),), evidence={"A": 1.0}
    )
    assert decode(encode(status)) == status
    assert decode(encode(status)).obstacles[0] is Obstacle.STREAM
    with pytest.raises(ValueError, match="not expected"):
        decode(encode(status), [Status])
