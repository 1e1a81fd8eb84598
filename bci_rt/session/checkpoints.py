"""Saving what the decoder has learned while the session runs, so that a crash loses only minutes of it."""

from concurrent.futures import Executor, Future
from pathlib import Path

from bci_rt.core.log import explained
from bci_rt.framework.decoder import Model
from bci_rt.session.calibration import LoadedCalibration
from bci_rt.session.engine import Engine
from bci_rt.session.learning import keep_learned

_EVERY_SECONDS = 120.0


class Checkpoints:
    """The work is done on the `executor`, and a failure costs a warning."""

    def __init__(self, engine: Engine, executor: Executor) -> None:
        self._engine, self._executor = engine, executor
        self._saving: Future[None] | None = None
        self._saved_at = engine.clock()
        self._newest: Path | None = None
        self._learned: tuple[LoadedCalibration | None, Model | None] = (None, None)
        """The last snapshot, saved or not, and the calibration from which it grew."""

    @property
    def idle(self) -> bool:
        return self._saving is None or self._saving.done()

    def keep_up(self) -> None:
        """Save every two minutes, if anything has been decided meanwhile."""
        engine = self._engine
        if (
            engine.clock() > self._saved_at + _EVERY_SECONDS
            and self.idle
            and engine.decided_at > self._saved_at
        ):
            self._save()

    def finish(self) -> Path | None:
        """Save once more, and give the newest calibration that was saved."""
        self._save()
        if self._saving:
            self._saving.result()
        return self._newest

    def calibrations(self) -> list[LoadedCalibration]:
        """Those from which fresh decoders go on: the ones in use, or what the first has become."""
        engine, (source, model) = self._engine, self._learned
        first, *others = engine.calibrations
        if source is first and model and not first.left_out:
            first = first.having_learned(model).without((), engine.feed.amplifier, engine.options)
        return [first, *others]

    def _save(self) -> None:
        engine, self._saved_at = self._engine, self._engine.clock()
        if not engine.calibrations:
            return
        learned, loaded, recording = engine.snapshot(0), engine.calibrations[0], engine.path

        def save() -> None:
            try:
                if model := learned():
                    self._learned = (loaded, model)
                    where = (engine.options.workspace, engine.plan.participant)
                    self._newest = keep_learned(loaded, model, recording, *where) or self._newest
            except Exception as error:
                engine.warn(
                    f"what the decoder has learned could not be saved. {explained(error, 'Learning')}"
                )

        self._saving = self._executor.submit(save)
