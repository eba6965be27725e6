"""A full disk and Ctrl-C give one line, in a process of their own."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Ctrl-C comes while numpy loads. Some libraries turn it into an error of their own.
INTERRUPTED_START = """
import signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == "numpy":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                {then}
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from core.cli.main import main
sys.exit(main(["data"]))
"""


def python(*arguments, **settings):
    done = subprocess.run(
        [sys.executable, *arguments], stderr=subprocess.PIPE, text=True, cwd=ROOT, **settings
    )
    return done.returncode, done.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", [["data"], ["--help"]])
def test_a_full_disk_on_standard_output(arguments, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with Path("/dev/full").open("w") as full:
        status, said = python("-m", "core.cli.main", *arguments, stdout=full)
    assert (status, said.count("\n")) == (2, 1) and "No space left" in said


@pytest.mark.parametrize("then", ["raise", "raise ImportError from None"])
def test_ctrl_c_during_start_up(then):
    assert python("-c", INTERRUPTED_START.format(then=then)) == (130, "maneuver: interrupted.\n")
