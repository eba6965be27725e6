"""The set-up script's decisions. Nothing is installed: the commands are recorded instead of run."""

import importlib.util
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="system packages are Linux's concern")
ABSENT = {"libnot-on-any-machine.so.1": "libabsent1", "libc.so.6": "libc6"}


@pytest.fixture
def bootstrap(monkeypatch):
    path = Path(__file__).resolve().parents[2] / "packaging" / "bootstrap.py"
    spec = importlib.util.spec_from_file_location("bootstrap", path)
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    script.commands = []

    def call(command, **_):
        script.commands.append([str(word) for word in command])
        return int(command[0] == "sudo")  # as when it wants a password

    monkeypatch.setattr(script.subprocess, "call", call)
    monkeypatch.setattr(script.shutil, "which", lambda name: name)
    monkeypatch.setattr(script, "install", lambda _: None)
    return script


def test_root_gets_only_the_missing_libraries_installed(bootstrap, monkeypatch):
    monkeypatch.setattr(bootstrap.os, "geteuid", lambda: 0)
    assert bootstrap.provide_libraries(ABSENT)
    assert {"install", "libabsent1"} <= set(bootstrap.commands[-1])
    assert "libc6" not in bootstrap.commands[-1]


def test_anyone_else_is_told_the_command(bootstrap, monkeypatch, capsys):
    monkeypatch.setattr(bootstrap.os, "geteuid", lambda: 1000)
    assert not bootstrap.provide_libraries(ABSENT)
    assert "sudo apt-get install libabsent1" in capsys.readouterr().out
    assert not any("install" in command for command in bootstrap.commands)


@pytest.mark.parametrize(
    ("display", "libraries", "program"),
    [(True, True, "maneuver-gui"), (True, False, "maneuver"), (False, True, "maneuver")],
)
def test_the_example_runs_on_the_command_line_where_no_window_can_open(
    bootstrap, monkeypatch, capsys, display, libraries, program
):
    monkeypatch.setattr(bootstrap, "has_display", lambda: display)
    monkeypatch.setattr(bootstrap, "provide_libraries", lambda _: libraries)
    assert bootstrap.run_example() == 0
    bytecode, engine, command = bootstrap.commands
    assert bytecode[1:3] == ["-m", "compileall"]
    assert engine[1:] == ["-m", "core.analysis.warm_up"]
    assert Path(command[0]).name == program
    assert ("--pdf" in command) == ("command line" in capsys.readouterr().out) == (program == "maneuver")
