"""What the calibration and the online task share: the wording, and the flashing of keys."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from bci_rt.core.markers import Flash
from bci_rt.framework.task import Context, Step, Task
from bci_rt.speller import wording
from bci_rt.speller.flashing import Group, sequence
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.views import GridView


class GridTask(Task):
    warning = wording.SEIZURES

    def __init__(self, settings: SpellerSettings, context: Context, total: int | None) -> None:
        super().__init__(context, total)
        self.settings = settings
        self.language = settings.layout.language
        self.wording = wording.TRANSLATIONS.get(self.language, {})

    def sequences(self, count: int) -> Iterator[Group]:
        for _ in range(count):
            yield from sequence(self.settings.flashing, self.settings.layout, self.context.rng)

    def flashes(self, view: GridView, groups: Iterable[Group]) -> Iterator[Step]:
        """Two steps for each group: lit, and dark."""
        for group in map(tuple, groups):
            yield Step(
                replace(view, lit=group), self.settings.flash_seconds, (Flash(group),) if group else ()
            )
            yield Step(view, self.settings.gap_seconds)
