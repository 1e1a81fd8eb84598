"""The speller's screen, drawn with Pillow in place of a window."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageDraw

from bci_rt.display.scene import BACKGROUND, HEIGHT, WIDTH
from bci_rt.display.text import width
from bci_rt.speller.screen.scene import TOP, SpellerScene, cells
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.pages import menu_page
from bci_rt.speller.views import GridView

SETTINGS = SpellerSettings()
BOXES = cells(SETTINGS.layout, SETTINGS.added_keys())
SCALE = 0.25


class Picture:
    def __init__(self, view, **settings):
        self.image, self.texts, self.pictures = Image.new("RGB", (400, 225), BACKGROUND), [], []
        scene(**settings).draw(self, view, {})
        self.pixels = np.asarray(self.image, dtype=int)

    def box(self, left, top, across, down, colour):
        ImageDraw.Draw(self.image).rectangle(
            [SCALE * v for v in (left, top, left + across, top + down)], colour
        )

    def text(self, text, x, y, size, colour=None, align=None):
        self.texts += [(y, text, size)] if text else []

    def picture(self, key, paint, x, y, across, down):
        self.pictures.append(key)
        image = paint(round(SCALE * across), round(SCALE * down))
        self.image.paste(image, (round(SCALE * (x - across / 2)), round(SCALE * (y - down / 2))), image)


@cache
def scene(**settings):
    return SpellerScene(SpellerSettings(**settings).model_dump(mode="json"))


def within(*keys):
    mask = np.zeros((round(SCALE * HEIGHT), round(SCALE * WIDTH)), dtype=bool)
    for key in keys:
        left, top, across, down = np.round(SCALE * np.array(BOXES[key])).astype(int)
        mask[top : top + down + 1, left : left + across + 1] = True
    return mask


def test_asleep_all_is_dark_but_two_keys_which_flash_gently():
    view = GridView(marked=("Call", "Sleep"), typed="A secret", asleep=True)
    dark, lit = Picture(view), Picture(replace(view, lit=("Sleep",)))
    assert not lit.pixels[~within("Call", "Sleep")].any() and not lit.texts
    assert "stimulus" not in lit.pictures
    change = (lit.pixels - dark.pixels).max(axis=2)
    assert 60 < np.median(change[within("Sleep")]) < 160 and not change[~within("Sleep")].any()


@pytest.mark.parametrize("menu", [False, True])
def test_call_flashes_in_the_same_place_and_never_with_the_face(menu):
    view = GridView(page=menu_page(["Item1", "Back"], False, True), menu=True) if menu else GridView()
    lit = Picture(replace(view, lit=("Call",)))
    changed = (lit.pixels != Picture(view).pixels).any(axis=2)
    assert changed[within("Call")].mean() > 0.5 and not changed[~within("Call")].any()
    assert "stimulus" not in lit.pictures
    assert "stimulus" in Picture(replace(view, lit=("Item1" if menu else "A",))).pictures


@pytest.mark.parametrize("few_choices", [False, True])
def test_another_language_mirrors_the_menu_and_has_its_own_pictures(few_choices):
    page = menu_page(["Item1", "Back"], few_choices, True)
    view = GridView(page=page, menu=True, offers={"Item1": "x", "Back": "y"}, marked=("Item1",))
    english, persian = (Picture(replace(view, language=code), few_choices=few_choices) for code in ("", "fa"))
    assert (english.pixels[55, 15] == persian.pixels[55, -15]).all()
    assert (english.pixels[55, 15] != persian.pixels[55, 15]).any()
    assert set(english.pictures).isdisjoint(persian.pictures)


def test_the_text_has_several_lines_and_nothing_overlaps_or_reaches_the_keys():
    typed = "Yesterday\n" + "a long sentence " * 5 + "ends"
    earlier, first, second = (text for _, text, _ in sorted(Picture(GridView(typed=typed)).texts))
    assert f"{earlier}\n{first} {second}" == typed + "_"
    crowded = GridView("Prompt", "One\nTwo", "Just said: " + "word " * 99, "W" * 400)
    lines = sorted(Picture(crowded).texts)
    assert len(lines) == 5 and lines[-1][1].endswith("W_") and lines[-1][0] < TOP - 20
    assert min(np.diff([y for y, _, _ in lines])) >= 32
    assert max(width(text, size) for _, text, size in lines) < BOXES["Menu"][0] - 40
