import os
import secrets
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["BCI_RT_LSL_SESSION"] = secrets.token_hex(8)  # no test sees a real amplifier, or another test run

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
