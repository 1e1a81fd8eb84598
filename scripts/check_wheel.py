"""Builds the wheel, installs it outside the checkout, and uses it in an empty folder.

The dependencies are borrowed from the running environment. With --demo the whole demo runs too.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

_PROBE = """
import sys
from pathlib import Path
import bci_rt
from bci_rt.acquisition.profiles import load_profile, profile_names
from bci_rt.protocols import load_protocol, protocol_names
from bci_rt.session.virtual import VirtualLab

here, checkout = Path(), Path(sys.argv[1])
assert checkout not in Path(bci_rt.__file__).parents, bci_rt.__file__
kinds = {"paradigms": (protocol_names, load_protocol), "hardware": (profile_names, load_profile)}
for folder, (names, load) in kinds.items():
    assert names(here) == sorted(path.stem for path in (checkout / folder).glob("*.yaml")), folder
    for name in names(here):
        load(name, here)
print(VirtualLab(here).calibrate("speller", calibration_words=["HI"], sequences=4)["calibration"])
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", name, str(ROOT)]
        subprocess.run(
            build, check=True, stdout=subprocess.DEVNULL
        )  # the wheel is made from the source archive
        (wheel,) = scratch.glob("*.whl")
        environment, empty = scratch / "venv", scratch / "empty"
        venv.create(environment)
        empty.mkdir()
        paths = sysconfig.get_paths("venv", vars={"base": environment, "platbase": environment})
        python, command = (str(Path(paths["scripts"]) / each) for each in ("python", "bci-rt"))
        clean = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

        def use(*arguments: str) -> str:
            return subprocess.run(
                arguments, check=True, cwd=empty, env=clean, stdout=subprocess.PIPE, text=True
            ).stdout

        use(
            sys.executable,
            "-m",
            "pip",
            "--python",
            python,
            "install",
            "--quiet",
            "--no-deps",
            "--no-index",
            str(wheel),
        )
        (Path(paths["purelib"]) / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
        use(command, "report", use(python, "-c", _PROBE, str(ROOT)).strip())
        if "--demo" in sys.argv:
            print(use(command, "demo"))
        print(f"{wheel.name} works outside the checkout.")


if __name__ == "__main__":
    main()
