from queue import SimpleQueue

import numpy as np
import pytest
from PIL import Image

from bci_rt.display.messages import Failed, Gone, Started
from bci_rt.display.remote import Display
from bci_rt.display.scene import WIDTH
from bci_rt.framework.task import Context
from bci_rt.protocols import load_protocol
from bci_rt.speller.screen.scene import cells
from tests.sessions import UNATTENDED


@pytest.mark.live
@pytest.mark.parametrize(
    ("name", "stimulus"),
    [pytest.param("speller-published", "flash", marks=pytest.mark.exhaustive), ("speller-persian", "emoji")],
)
def test_the_pixels_that_change_are_the_keys_that_the_marker_names(screen, tmp_path, name, stimulus):
    changes = UNATTENDED | {
        "stimulus": stimulus,
        "window_size": [640, 360],
        "sequences": 1,
        "pause_seconds": 0.5,
    }
    protocol = load_protocol(name, tmp_path, changes)
    task = protocol.paradigm.calibration_task(protocol.settings, Context(np.random.default_rng(0), tmp_path))
    steps = [step for step, _ in zip(task.trial(), range(50), strict=False)]
    events = SimpleQueue()
    settings = protocol.settings.model_dump(mode="json")
    display = Display(protocol.paradigm.scene, settings, events.put, tmp_path / "shot", every_step=True)
    for number, step in enumerate(steps):
        display.show(step.order(number))
    while not (isinstance(event := events.get(timeout=120), Started) and event.number == len(steps) - 1):
        assert not isinstance(event, Failed | Gone), event
    display.close()

    def pixels(number):
        with Image.open(next(tmp_path.glob(f"shot-{number:04d}-*"))) as image:
            return np.asarray(image, dtype=int)

    for number in range(1, 49, 2):
        changed = np.abs(pixels(number) - pixels(number + 1)).max(axis=2) > 40
        lit = set()
        for key, cell in cells(protocol.settings.layout, protocol.settings.added_keys()).items():
            left, top, across, down = np.round(np.array(cell) * changed.shape[1] / WIDTH).astype(int)
            if changed[top + 2 : top + down - 2, left + 2 : left + across - 2].mean() > 0.05:
                lit.add(key)
        assert lit == set(str(steps[number].markers[0]).removeprefix("flash:").split())
