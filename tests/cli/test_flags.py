"""Scripts depend on these flags. More may be added, and none may go."""

import re

import pytest

from core.cli.main import main

METHODS = """
    method smallest-burn largest-burn direction odds use-announced
    variant screening pointing-deg orbit-error-m
    criterion wrms-ratio wrms-limit expected-sigma-m-s expected-radial-m-s expected-transverse-m-s
    expected-normal-m-s expected-radial-sigma-m-s expected-transverse-sigma-m-s expected-normal-sigma-m-s
    primary-threshold secondary-threshold look-back-h dynamics step-min wrms-margin-percent confirming-tracks
    window-tracks lag-tracks
    order axes time-scale-s scale-m-s2 process-noise plain baseline smoother compare-orders
    smallest-m-s
"""
REPORT = "pdf title author organization marking paper sections"
SCENARIO = """
    scenario days burn thrust interval track-length revisit observe field-of-view least-elevation sensor-error
    noise-scale no-horizon no-field-of-view no-earth-in-the-way no-darkness no-sunlight seed
"""
PROMISED = {
    "analyze": f"""
        compare rerun notes object same-object column two-way exclude exclude-tracks
        save json opm oem prediction tle csv until candidate {REPORT} {METHODS}
    """,
    "inspect": "column",
    "simulate": f"out {SCENARIO}",
    "monte-carlo": f"runs jobs json {SCENARIO} {REPORT} {METHODS}",
    "batch": f"out jobs scheduler {METHODS}",
    "data": "update mirror",
}


@pytest.mark.parametrize("command", PROMISED)
def test_each_command_keeps_its_flags(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")  # so that no flag is broken at a hyphen
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(PROMISED[command].split()) <= set(re.findall(r"--([a-z0-9-]+)", capsys.readouterr().out))
