"""The switch board with a simulated weak switch: yes and no, idle hours, and spelling. All is simulated."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.switch import wording
from bci_rt.switch.board.goal import bare
from bci_rt.switch.board.keys import CALL, Mode
from bci_rt.switch.board.reliability import Reliability
from scripts.benchmarks.cached_model import CachedModel, model_folder
from scripts.benchmarks.switch_simulation import WEAK_SWITCH, BoardSession, RowColumnScanner, SimulatedSwitch

_PLAIN: dict[str, Any] = {"language_prior": False, "completions": False}
"""For runs that spell nothing, and so need no word list."""
_GIVE_UP_SECONDS = 600
_SECONDS_A_CHARACTER = 120
"""A sentence that takes longer than this counts as not written, with its time."""
_MISJUDGED = replace(WEAK_SWITCH, hit_rate=0.8, false_per_minute=0.3, delay=2.2, spread=0.35)


def answers(folder: Path, count: int, assumed: Reliability | None = None) -> dict[str, float]:
    """Yes and no in turn. A call, a phrase or no answer in ten minutes is wrong."""
    right, seconds = 0, []
    for seed in range(count):
        wish, answer = (("Yes", wording.ANSWER_YES), ("No", wording.ANSWER_NO))[seed % 2]
        session = BoardSession(folder, seed, wish, assumed=assumed, **_PLAIN)
        session.run(_GIVE_UP_SECONDS, lambda session: session.spoken or session.calls)
        session.task.close()
        right += session.spoken == [answer]
        seconds.append(session.now)
    return {
        "right": right / count,
        "median_seconds": float(np.median(seconds)),
        "p90_seconds": float(np.quantile(seconds, 0.9)),
    }


def quiet_hours(
    folder: Path,
    count: int,
    mode: Mode = Mode.HOME,
    assumed: Reliability | None = None,
    switch: Reliability = WEAK_SWITCH,
) -> int:
    """In how many idle hours, begun awake in `mode`, nothing was spoken and no alarm was raised."""
    quiet = 0
    for seed in range(count):
        settings = {} if mode is Mode.LETTERS else _PLAIN
        session = BoardSession(folder / f"{mode}-{seed}", seed, switch=switch, assumed=assumed, **settings)
        session.task.mode = mode
        session.run(3600)
        session.task.close()
        quiet += not (session.spoken or session.calls)
    return quiet


def seconds_to_wake(folder: Path, count: int) -> float:
    """The median, from the user's first try."""
    seconds = []
    for seed in range(count):
        session = BoardSession(folder, seed, "Yes", asleep=True, **_PLAIN)
        session.run(_GIVE_UP_SECONDS, lambda session: session.task.mode is Mode.HOME)
        session.task.close()
        seconds.append(session.now - session.user.SECONDS_BETWEEN_WAKINGS)
    return float(np.median(seconds))


def seconds_to_call(folder: Path, count: int, mode: Mode) -> float:
    """The median, from the start of `mode` to the alarm. In sleep, the first try comes after 8 s."""
    seconds = []
    for seed in range(count):
        session = BoardSession(
            folder / "calls", seed, script=[CALL], **({} if mode is Mode.LETTERS else _PLAIN)
        )
        session.task.mode = mode
        session.run(_GIVE_UP_SECONDS, lambda session: session.calls)
        session.task.close()
        seconds.append(session.now)
    return float(np.median(seconds))


def board_rate(folder: Path, sentences: list[str], **settings: Any) -> float:
    """Characters a minute, from the main menu until the right sentence is spoken. Nothing is learnt."""
    characters, seconds = 0, 0.0
    for seed, sentence in enumerate(sentences):
        session = BoardSession(folder, seed, text=sentence, **settings)
        session.run(_GIVE_UP_SECONDS + _SECONDS_A_CHARACTER * len(sentence))
        session.task.close()
        characters += len(sentence) * session.task.finished()
        seconds += session.now
    return 60 * characters / seconds


def neural_rate(folder: Path, sentences: list[str]) -> float | None:
    """The same with the neural language model; None if that cannot be had."""
    try:
        return board_rate(folder, sentences, predictor=CachedModel(model_folder()))
    except BciError:
        return None


def best_row_column(sentences: list[str], hours: float) -> tuple[RowColumnScanner, float]:
    """The best of a grid of scanners, tuned on these very sentences, and its rate in a fresh, longer run."""
    text = " ".join(sentences) * 100
    characters = "".join(character for character, _ in Counter(text).most_common())

    def rate(scanner: RowColumnScanner, seed: int, hours: float) -> float:
        switch = SimulatedSwitch(WEAK_SWITCH, np.random.default_rng(seed))
        return scanner.characters_per_minute(text, switch, 3600 * hours)

    grid = product((1.4, 1.7, 2.0, 2.4, 2.8), (4, 5, 6, 7), (2, 3, 4), (0, 2))
    scanners = sorted(
        (RowColumnScanner(characters, *each) for each in grid), key=lambda s: -rate(s, 0, hours)
    )
    best = max(scanners[:8], key=lambda scanner: rate(scanner, 1, 5 * hours))
    return best, rate(best, 2, 10 * hours)


def measure(data: Path | None = None) -> dict[str, Any]:
    theirs = data / "sentences.txt" if data else None
    path = theirs if theirs and theirs.exists() else Path(__file__).with_name("sentences.txt")
    lines = map(bare, path.read_text(encoding="utf-8").splitlines())
    sentences = [line for line in lines if re.fullmatch("[A-Z' ]+", line)]
    scanner, baseline = best_row_column(sentences, hours=6)
    with TemporaryDirectory() as name:
        folder = Path(name)
        rate = board_rate(folder, sentences)
        return {
            "simulated": True,
            "switch": asdict(WEAK_SWITCH),
            "yes_or_no": answers(folder, 400),
            "yes_or_no_misjudged": answers(folder, 400, _MISJUDGED),
            "quiet_hours_of_100": quiet_hours(folder, 100),
            "quiet_hours_of_100_misjudged": quiet_hours(folder, 100, assumed=_MISJUDGED),
            "quiet_hours_of_20_from_letters": quiet_hours(folder, 20, Mode.LETTERS),
            "quiet_hours_of_20_by_false_rate": {
                rate: quiet_hours(
                    folder, 20, Mode.HOME, WEAK_SWITCH, replace(WEAK_SWITCH, false_per_minute=rate)
                )
                for rate in (2, 5)
            },
            "median_seconds_to_wake": seconds_to_wake(folder, 100),
            "median_seconds_to_call": {
                str(mode): seconds_to_call(folder, 40, mode)
                for mode in (Mode.HOME, Mode.LETTERS, Mode.ASLEEP)
            },
            "sentences": len(sentences),
            "characters_per_minute": rate,
            "characters_per_minute_without_completions": board_rate(folder, sentences, completions=False),
            "characters_per_minute_neural": neural_rate(folder, sentences[::3]),
            "row_column_characters_per_minute": baseline,
            "row_column_scanner": asdict(scanner),
            "over_row_column": rate / baseline,
        }
