import os
import secrets
import shutil
from functools import cache
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["BCI_RT_LSL_SESSION"] = secrets.token_hex(8)  # no test sees a real amplifier, or another test run
os.environ["BCI_RT_SILENT"] = "1"  # speech and the alarm make no sound
os.environ["BCI_RT_MODELS"] = "off"  # no language model or voice is downloaded

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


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
def _calibrated_once(tmp_path_factory):
    from bci_rt.session.virtual import VirtualLab
    from tests.sessions import QUICK

    @cache
    def workspace(name):
        folder = tmp_path_factory.mktemp(name)
        VirtualLab(folder, skill=1.3).calibrate(name, **QUICK[name])
        return folder

    return workspace


@pytest.fixture
def calibrated(_calibrated_once, tmp_path):
    """Gives a virtual lab in `tmp_path` whose participant has calibrations of these paradigms."""
    from bci_rt.session.virtual import VirtualLab

    def lab(*names):
        for name in names:
            shutil.copytree(_calibrated_once(name), tmp_path, dirs_exist_ok=True)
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
