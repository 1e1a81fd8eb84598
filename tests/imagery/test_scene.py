from unittest.mock import Mock

import pytest

from bci_rt.display.scene import WIDTH
from bci_rt.imagery import wording
from bci_rt.imagery.scene import BAR, ImageryScene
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


def drawn(view, evidence, **settings):
    ImageryScene(settings).draw(canvas := Mock(), view, evidence)
    return canvas


def boxes(view, evidence):
    return [call.args for call in drawn(view, evidence).box.call_args_list]


def test_the_bar_rises_with_the_cued_class_and_looks_the_same_for_each():
    left = boxes(Imagine("left", feedback=True), {"left": 0.75, "right": 0.25})
    assert left == boxes(Imagine("right", feedback=True), {"left": 0.25, "right": 0.75})
    assert left == boxes(Imagine("left", elapsed=0.5), {})  # as in a calibration
    ((x, _, width, height, _),) = (box for box in left if box[-1] == BAR)
    assert (x + width / 2, height) == (WIDTH / 2, 0.75 * width)


def test_without_a_cue_the_likelier_class_is_shown():
    canvas = drawn(Imagine("any", feedback=True), {"left": 0.2, "right": 0.8})
    assert canvas.text.call_args.args[0] == "Right hand"


@pytest.mark.parametrize(("language", "hand"), [("en", "right hand"), ("fa", "دست راست")])
def test_grasping_says_which_hand(language, hand):
    for cue in ("close", "open"):
        canvas = drawn(Imagine(cue), {}, classes=["close", "open", "rest"], language=language)
        assert hand in canvas.text.call_args.args[0]


def test_every_text_has_its_persian():
    texts = [text for name, text in vars(wording).items() if name.isupper() and isinstance(text, str)]
    english = {*texts, *wording.CAPTIONS.values(), *wording.ANSWER_WORDS.values()}
    english -= {*wording.CAPTIONS, *wording.ANSWER_WORDS}
    assert english == wording.TRANSLATIONS["fa"].keys()
    assert all(text.count("{}") == wording.TRANSLATIONS["fa"][text].count("{}") for text in english)
