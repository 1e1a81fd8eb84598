from unittest.mock import Mock

import pytest

from bci_rt.display.scene import GOOD, WIDTH
from bci_rt.imagery.scene import ImageryScene
from bci_rt.imagery.views import Imagine


@pytest.mark.parametrize("classes", [["left", "right"], ["hand", "foot"], ["close", "open", "rest"]])
def test_every_cue_has_a_picture_of_its_own(classes):
    scene, pictures = ImageryScene({"classes": classes}), set()
    for cue in [*classes, "any"]:
        scene.draw(canvas := Mock(), Imagine(cue), {})
        pictures.add(canvas.picture.call_args.args[1](60, 60).tobytes())
    assert len(pictures) == len(classes) + 1


def test_a_class_without_a_picture_is_shown_as_a_word():
    scene, canvas = ImageryScene({"classes": ["tongue", "feet"]}), Mock()
    for view in scene.rehearsal():
        scene.draw(canvas, view, {})
    assert {"Tongue", "Feet"} <= {call.args[0] for call in canvas.text.call_args_list}


def test_the_bar_grows_towards_the_likelier_class():
    ImageryScene({}).draw(canvas := Mock(), Imagine("left", feedback=True), {"left": 0.75, "right": 0.25})
    ((left, _, width, _, _),) = (call.args for call in canvas.box.call_args_list if call.args[-1] == GOOD)
    assert (left + width, width) == (WIDTH / 2, 140)
