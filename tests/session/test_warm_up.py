import subprocess
import sys

_SESSIONS = """
import sys
from pathlib import Path
from numba.core.dispatcher import Dispatcher
from bci_rt.session.virtual import VirtualLab

def loaded():
    ours = [module for name, module in sys.modules.items() if name.startswith("bci_rt")]
    kernels = [each for module in ours for each in vars(module).values() if isinstance(each, Dispatcher)]
    return {*sys.modules, *(f"{k.__name__}{types}" for k in kernels for types in k.signatures)}

def look(stage, device):
    if stage.timeline.state in ("instructions", "finished"):
        seen.setdefault(stage.timeline.state, loaded())

lab = VirtualLab(Path())
lab.on_tick = look
sessions = [
    (lab.calibrate, "speller", {"calibration_words": ["HAT", "A"], "pause_seconds": 0.5}),
    (lab.run, "speller", {"text": "HI"}),
    (lab.run, "switch", {"prompts": 1, "idle_seconds": 0}),
    (lab.run, "imagery", {"online_trials": 1}),
]
for begin, name, settings in sessions:
    seen = {}
    begin(name, **settings)
    print(sorted(seen["finished"] - seen["instructions"]))
"""


def test_nothing_is_imported_or_compiled_after_the_first_screen(calibrated, tmp_path):
    calibrated("imagery", "switch")
    done = subprocess.run(
        [sys.executable, "-c", _SESSIONS], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.stdout.splitlines() == ["[]"] * 4, done.stderr
