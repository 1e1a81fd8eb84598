import random

import pytest

from bci_rt.communication.composer import Composer, open_word
from bci_rt.communication.keys import KeySet
from bci_rt.core.paths import bundled
from bci_rt.core.yamlfile import read_yaml
from bci_rt.speller.tasks.copying import CopySpelling

LAYOUTS = {
    path.stem: KeySet(read_yaml(path)["rows"].split(), read_yaml(path)["language"])
    for path in sorted((bundled("paradigms") / "layouts").glob("*.yaml"))
}


@pytest.mark.parametrize(
    ("pressed", "text"),
    [
        ("H E Word1 .", "HELLO. "),
        ("H E Word1 Backspace", "HE"),
        ("H E Word1 ' S", "HELLO'S"),
        ("Word1 : Word1 - Word1 HalfSpace", "HELLO:HELLO-HELLO\u200c"),
        ("Word1 Space A", "HELLO A"),
        ("Word1 Space . 5", "HELLO .5"),
        ("M E @ E X . C O M", "ME@EX.COM"),
        ("W W W . E X . C O M", "WWW.EX.COM"),
        ("E X . Space C O M", "EX.COM"),
        ("N O ? ! I . A . B", "NO?! I. A.B"),
        ("' H E Word1", "'HELLO "),
        (". 5 Space 3 . 5", ".5 3.5"),
        ("A Space B C DeleteWord", "A "),
        ("A Space B DeleteWord Backspace", "A B"),
        ("Backspace DeleteWord Speak Shift", ""),
    ],
)
def test_what_the_keys_do_to_the_text(pressed, text):
    composer = Composer("", auto_space=True)
    for key in pressed.split():
        composer.press(key, {"Word1": "HELLO"})
    assert composer.text == text


def random_text(keys, rng):
    signs = [c for c in keys.by_character if not c.isalnum()]
    return "".join(
        rng.choice(rng.choice([signs, ". ", list(keys.by_character)])) for _ in range(rng.randint(1, 14))
    )


def offers_toward(goal, text, rng):
    """Completions that follow the goal for a few characters, as far as the text has."""
    ahead = [goal[len(text) : len(text) + rng.randint(1, 4)].strip() for _ in range(2)]
    return {f"Word{n}": open_word(text) + rest for n, rest in enumerate(ahead, 1) if rest}


@pytest.mark.parametrize("auto_space", [True, False])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_whatever_the_keys_can_spell_can_be_typed_exactly(layout, auto_space):
    keys, rng = LAYOUTS[layout], random.Random(0)
    for _ in range(500):
        goal, composer = random_text(keys, rng), Composer("", auto_space)
        for _ in range(2 * len(goal)):
            offers = offers_toward(goal, composer.text, rng) if auto_space else {}
            key = composer.next_key(goal, keys, offers)
            assert key in (*keys.by_character.values(), *offers, "")
            composer.press(key, offers)
        assert composer.text in (goal, goal + " ")
        if composer.space_joins and composer.text != goal:
            composer.press("Space", {})
            assert composer.text == goal


@pytest.mark.parametrize("layout", LAYOUTS)
def test_backspace_undoes_any_key(layout):
    keys, rng = LAYOUTS[layout], random.Random(0)
    often = [".", "Space", "Word1", "Speak", "DeleteWord", "Enter"]
    for _ in range(100):
        composer, states = Composer("", auto_space=True), []
        for _ in range(30):
            key = rng.choice(rng.choice([often, [key for key in keys.names if key != "Backspace"]]))
            state = (composer.text, composer.spaced, composer.unsaid())
            edit = composer.press(key, {"Word1": open_word(composer.text) + "X"})
            if edit.added or edit.erased:
                states.append(state)
        while states:
            composer.press("Backspace", {})
            assert (composer.text, composer.spaced, composer.unsaid()) == states.pop()


@pytest.mark.parametrize("corrections", [True, False])
def test_copy_spelling_ends_with_its_text_or_after_a_cue_for_each_key(corrections):
    keys, rng = LAYOUTS["everyday"], random.Random(0)
    for goal in [
        "A.B",
        "ME@EXAMPLE.COM",
        ".5 MG",
        "EXAMPLE.COM",
        *(random_text(keys, rng) for _ in range(200)),
    ]:
        for errors in (0, 0.2):
            copy, composer = CopySpelling(goal, keys, corrections), Composer("", auto_space=True)
            for _ in range(20 * len(goal) if corrections and errors else 2 * len(goal)):
                if copy.finished():
                    break
                cue = copy.wanted(composer, offers := offers_toward(goal, composer.text, rng))
                composer.press(rng.choice(keys.names) if rng.random() < errors else cue, offers)
                copy.advance()
            assert copy.finished()
            assert composer.text in (goal, goal + " ") or (errors and not corrections)
