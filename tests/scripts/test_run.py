import ast
import os
import signal
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest
import yaml

from scripts import run
from scripts.installer import environment, interpreter, shell, system
from tests.systems import posix_only, pretend

ROOT = Path(__file__).parents[2]


def test_set_up_needs_only_the_standard_library_of_python_3_10():
    for path in (ROOT / "scripts/run.py", *ROOT.glob("scripts/installer/*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 10))))
        names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        names += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
        assert {name.split(".")[0] for name in names} <= {"scripts", *sys.stdlib_module_names} - {"tomllib"}


@pytest.mark.parametrize(
    ("command", "extras"),
    [
        ("demo", []),
        ("console", []),
        ("connect", ["brainflow"]),
        ("lint", ["dev"]),
        ("test", ["brainflow", "dev"]),
        ("exhaustive", ["brainflow", "dev"]),
    ],
)
def test_a_command_brings_only_what_it_needs(monkeypatch, command, extras):
    installed, packages = [], []
    monkeypatch.setattr(interpreter, "make_environment", lambda folder: None)
    monkeypatch.setattr(environment, "install", installed.extend)
    monkeypatch.setattr(system, "install_packages", packages.extend)
    monkeypatch.setattr(environment, "install_validator", lambda: packages.append("validator"))
    run.set_up([command])
    assert installed == extras
    assert ("validator" in packages) == (command == "exhaustive")
    assert ("openbox" in packages) == ("xdotool" in packages) == (command in ("test", "exhaustive"))


@pytest.mark.parametrize(
    ("platform", "pythons", "chosen"),
    [
        ("linux", {sys.executable: "3.13", "python3.12": "3.12"}, [sys.executable]),
        ("linux", {sys.executable: "3.10", "python3.11": "3.11"}, ["python3.11"]),
        ("win32", {sys.executable: "3.14", "py -3.12": "3.12"}, ["py", "-3.12"]),
        ("darwin", {sys.executable: "3.14"}, None),
    ],
)
def test_a_python_that_serves_is_found(monkeypatch, platform, pythons, chosen):
    pretend(monkeypatch, interpreter, platform)
    monkeypatch.setattr(interpreter, "output", lambda *words: pythons.get(" ".join(words[:-2]), ""))
    assert interpreter.find_python() == chosen


def test_this_python_serves_and_a_missing_one_does_not(tmp_path):
    assert interpreter.serves(sys.executable)
    assert not interpreter.serves(tmp_path / "python")


def test_without_such_a_python_uv_fetches_one_or_the_message_says_what_to_do(monkeypatch, tmp_path):
    commands, online = [], True
    monkeypatch.setattr(interpreter, "find_python", lambda: None)
    monkeypatch.setattr(interpreter, "fetched_uv", lambda: nullcontext("uv"))
    monkeypatch.setattr(interpreter, "succeeds", lambda *words: commands.append(words) or online)
    interpreter.make_environment(tmp_path)
    assert commands[0][:2] + commands[0][-3:] == ("uv", "venv", "--python", "3.12", tmp_path)
    online = False
    with pytest.raises(SystemExit, match=r"could not be fetched.*Install a 64-bit Python 3.11 to 3.13"):
        interpreter.make_environment(tmp_path)


@pytest.fixture
def installers(monkeypatch, tmp_path):
    """An empty .venv; gives the commands that would have filled it. The program `broken-uv` fails."""
    commands = []

    def succeeds(*words, **variables):
        if "install" in words:
            commands.append(list(map(str, words)))
        return words[0] != "broken-uv"

    for name, value in {
        "VENV": tmp_path,
        "PYTHON": Path(sys.executable),
        "make_environment": lambda folder: None,
        "fetched_uv": lambda python: nullcontext("uv"),
        "output": lambda *words: "global.extra-index-url='file:///wheels'",
        "succeeds": succeeds,
        "must": succeeds,
    }.items():
        monkeypatch.setattr(environment, name, value)
    return commands


def test_each_group_of_pins_is_installed_once(installers):
    for extras in ([], [], ["dev"], ["dev"], []):
        environment.install(extras)
    files = [[word for word in command if word.endswith(".txt")] for command in installers]
    assert files == [["requirements.txt"], ["requirements-dev.txt"]]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("fetched_uv", lambda python: nullcontext(None)),
        ("fetched_uv", lambda python: nullcontext("broken-uv")),
        ("output", lambda *words: "global.index-url='https://mirror.example/simple'"),
    ],
)
def test_pip_installs_where_uv_fails_or_the_lab_has_a_mirror(installers, monkeypatch, name, value):
    monkeypatch.setattr(environment, name, value)
    environment.install([])
    assert {"pip", "--no-deps", "--ignore-requires-python", "requirements.txt"} <= set(installers[-1])
    assert ["uv"] not in [command[:1] for command in installers]


def test_windows_keeps_its_programs_in_scripts(monkeypatch):
    pretend(monkeypatch, shell, "win32")
    assert shell.program(Path(".venv"), "python") == Path(".venv/Scripts/python.exe")


@posix_only
def test_after_ctrl_c_on_windows_a_session_has_time_to_save_and_nothing_more_starts():
    session = """
import sys, time
try:
    print("running", flush=True)
    time.sleep(100)
except KeyboardInterrupt:
    time.sleep(0.5)
    print("saved")
"""
    code = f"""
import signal, sys, types
from scripts import run
signal.signal(signal.SIGINT, signal.default_int_handler)
run.sys = types.SimpleNamespace(platform="win32")
sys.exit(run.run_all([[sys.executable, "-c", {session!r}], [sys.executable, "-c", "print('next')"]]))
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=ROOT, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as script:
        assert script.stdout.readline() == "running\n"
        os.killpg(script.pid, signal.SIGINT)
        assert (script.stdout.read(), script.wait()) == ("saved\n", 130)


def test_the_workflow_runs_the_demo_and_the_tests_on_three_systems():
    job = yaml.safe_load((ROOT / ".github/workflows/tests.yml").read_text())["jobs"]["test"]
    assert {name.split("-")[0] for name in job["strategy"]["matrix"]["system"]} == {
        "ubuntu",
        "windows",
        "macos",
    }
    assert {"python scripts/run.py demo", "python scripts/run.py test"} <= {
        s.get("run") for s in job["steps"]
    }
