"""Large libraries that few labs need, which are installed when they are first wanted."""

import importlib
import shutil
import subprocess
import sys
from importlib.util import find_spec

from bci_rt.core.child import detached
from bci_rt.core.errors import BciError
from bci_rt.core.paths import bundled

_TIMEOUT_SECONDS = 1800


def has_extra(name: str) -> bool:
    """Whether the extra `name`, such as `brainflow`, is installed. It is named after its module."""
    return find_spec(name) is not None


def install_extra(name: str) -> None:
    """Install the pinned version of an extra beside bci-rt, unless it is there. This may take minutes."""
    if has_extra(name):
        return
    uv = None if find_spec("pip") else shutil.which("uv")
    installer = (
        [uv, "pip", "install", "--python", sys.executable] if uv else [sys.executable, "-m", "pip", "install"]
    )
    pins = bundled(f"requirements-{name}.txt")
    try:
        subprocess.run(
            [*installer, "--quiet", "--no-deps", "-r", str(pins)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_TIMEOUT_SECONDS,
            check=True,
            **detached(),
        )
    except (OSError, subprocess.SubprocessError) as error:
        said = (getattr(error, "stderr", None) or b"").decode(errors="replace").strip() or str(error)
        raise BciError(
            f"'{name}' could not be installed ({said.splitlines()[-1]}). That needs the internet, and the "
            f"right to write in {sys.prefix}."
        ) from error
    importlib.invalidate_caches()
