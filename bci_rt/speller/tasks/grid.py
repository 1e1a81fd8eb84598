"""What the calibration and the online task share: the wording, and the flashing of keys."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain, count

import numpy as np

from bci_rt.core.markers import Flash
from bci_rt.framework.task import Context, Step, Task
from bci_rt.speller import wording
from bci_rt.speller.layout import CALL, SLEEP
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.flashing import Group, Posterior, adaptive, sequence, singly
from bci_rt.speller.tasks.pages import Pages
from bci_rt.speller.views import GridView


class GridTask(Task):
    """A task that flashes keys.

    Attributes:
        grid: the layout with the added keys above it.
        sequence_length: the flashes of one sequence.
    """

    warning = wording.SEIZURES

    def __init__(self, settings: SpellerSettings, context: Context, total: int | None) -> None:
        super().__init__(context, total)
        self.flash_interval = sum(settings.stimulus_steps())
        self.use(settings)

    def use(self, settings: SpellerSettings) -> None:
        """Take the layout and the language of these settings."""
        self.settings = settings
        self.language = settings.layout.language
        self.wording = wording.TRANSLATIONS.get(self.language, {})
        self.grid = settings.layout.with_row_above(settings.added_keys())
        self.sequence_length = len(sequence(settings.flashing, self.grid, np.random.default_rng(0)))

    def how_to_choose(self) -> list[str]:
        """The instructions on what to count."""
        settings = self.settings
        faces = wording.COUNT_PICTURES if settings.image else wording.COUNT_FACES
        counting = wording.COUNT_FLASHES if settings.stimulus == "flash" else faces
        return [counting, wording.TWO_STEPS] if settings.few_choices else [counting]

    def pages(self, offered: Collection[str]) -> Pages | None:
        """None unless there are to be fewer, larger choices."""
        settings = self.settings
        return Pages(settings.layout, settings.added_keys(), offered) if settings.few_choices else None

    def dark_view(self) -> GridView:
        """The screen in sleep, whose `marked` keys are the only ones."""
        return GridView(marked=tuple(key for key in (CALL, SLEEP) if key in self.grid.keys), asleep=True)

    def groups(self, view: GridView, keys: Collection[str], posterior: Posterior) -> Iterator[Group]:
        """The groups to flash on this screen, without end: of these `keys`, where that can be chosen."""
        settings, rng = self.settings, self.context.rng
        if view.asleep:
            return singly([(key,) for key in view.marked], posterior, rng)
        if view.page:  # on a menu's few keys, groups would often hold two rivals
            return singly(view.page, posterior, rng)
        if settings.flashes_adaptively():
            return adaptive(self.grid, list(keys), posterior, rng)
        return chain.from_iterable(sequence(settings.flashing, self.grid, rng) for _ in count())

    def flash(self, view: GridView, group: Group) -> Iterator[Step]:
        """Two steps: lit, and dark."""
        lit = tuple(group)
        yield Step(replace(view, lit=lit), self.settings.flash_seconds, (Flash(lit),) if lit else ())
        yield Step(view, self.settings.gap_seconds)
