import gc
import os
import secrets
import shutil
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["BCI_RT_LSL_SESSION"] = secrets.token_hex(8)  # no test sees a real amplifier, or another test run
os.environ["HF_HUB_OFFLINE"] = "1"  # nothing is downloaded
# Users have neither of these, so test_starting.py takes them away.
os.environ["BCI_RT_SILENT"] = "1"  # speech and the alarm make no sound
os.environ["BCI_RT_MODELS"] = "off"  # no language model or voice is loaded by its name

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """The exhaustive tests run only if `-m` names them, or if single tests are named."""
    marks = config.option.markexpr
    if "exhaustive" not in marks and not any("::" in argument for argument in config.args):
        config.option.markexpr = f"({marks}) and not exhaustive" if marks else "not exhaustive"


def pytest_collection_finish():
    gc.freeze()  # or every full collection would go through all the libraries


@pytest.fixture(scope="session", autouse=True)
def _own_logs(tmp_path_factory):
    """No test writes to the user's own logs."""
    os.environ["BCI_RT_LOGS"] = str(tmp_path_factory.mktemp("logs"))


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is no part of the project."""
    folder = Path(os.environ.get("BCI_RT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public recordings are absent; BCI_RT_DATA names their folder")
    return folder


@pytest.fixture(scope="session")
def screen():
    """A virtual screen on Linux, so that no test types into, or flashes on, somebody's desktop."""
    import sys

    from bci_rt.display.screen import virtual_screen

    if sys.platform != "linux":
        yield
        return
    with virtual_screen():
        yield


@pytest.fixture(scope="session")
def calibrated_once(tmp_path_factory, worker_id):
    """Gives a workspace with a quick calibration of a protocol. All workers share it, so never change it."""
    from bci_rt.protocols import load_protocol
    from bci_rt.session.virtual import VirtualLab
    from tests.sessions import QUICK

    base = tmp_path_factory.getbasetemp()
    shared = base if worker_id == "master" else base.parent

    def workspace(name):
        pointer = shared / f"calibrated-{name}"
        if not (pointer.exists() and pointer.read_bytes()):
            folder = tmp_path_factory.mktemp(name)
            settings = QUICK[load_protocol(name, folder).settings.paradigm]
            if name == "speller-persian":
                settings = settings | {"calibration_words": ["آب"]}
            elif name.startswith("imagery-grasp"):  # it has three classes
                settings = settings | {"trials": 16}
            VirtualLab(folder, skill=1.3).calibrate(name, **settings)
            with pointer.open("ab") as file:
                file.write(bytes(folder) + b"\n")
        return Path(os.fsdecode(pointer.read_bytes().splitlines()[0]))

    return workspace


@pytest.fixture
def calibrated(calibrated_once, tmp_path):
    """Gives a virtual lab in `tmp_path` whose participant has calibrations of these protocols."""
    from bci_rt.session.virtual import VirtualLab

    def lab(*names):
        for name in names:
            shutil.copytree(calibrated_once(name), tmp_path, dirs_exist_ok=True)
        return VirtualLab(tmp_path, skill=1.3, seed=7)

    return lab


@pytest.fixture(scope="session")
def application(screen):
    from PyQt6.QtWidgets import QApplication

    application = QApplication(["tests"])
    application.setStyle("Fusion")
    yield application
    from PyQt6 import sip

    sip.delete(application)  # while its screen is still there
