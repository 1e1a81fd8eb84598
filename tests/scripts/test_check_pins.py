import zipfile

import pytest

from scripts.check_pins import SYSTEMS, missing_wheels


@pytest.mark.parametrize(
    ("tag", "served"),
    [
        ("py3-none-any", set(SYSTEMS)),
        ("cp312-cp312-win_amd64", {"Windows x64"}),
        ("cp311-cp311-win_amd64", set()),
        ("cp312-cp312-macosx_11_0_arm64", {"Apple Silicon"}),
        ("cp312-cp312-macosx_15_0_arm64", set()),
        ("cp312-cp312-macosx_11_0_x86_64", set()),
        ("cp39-abi3-manylinux_2_28_x86_64", {"Linux x64"}),
    ],
)
def test_a_pin_passes_only_where_its_wheel_fits(tmp_path, tag, served):
    with zipfile.ZipFile(tmp_path / f"toolbox-1.0-{tag}.whl", "w") as wheel:
        wheel.writestr(
            "toolbox-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: toolbox\nVersion: 1.0\n"
        )
    local = ("--no-index", "--no-cache", "--find-links", str(tmp_path))
    assert {name for name in SYSTEMS if not missing_wheels(["toolbox==1.0"], name, "3.12", *local)} == served
