"""Orekit wrote these messages (tests/peers/make_orekit_messages.py), across a leap second."""

import json
from pathlib import Path

import numpy as np
import pytest

OREKIT = json.loads(Path(__file__).with_name("orekit_messages.json").read_text())


@pytest.mark.parametrize("name", OREKIT["messages"])
def test_every_frame_and_time_scale_gives_the_same_orbit(read, name):
    inputs = read(OREKIT["messages"][name])
    if inputs.orbits:
        (orbit,) = inputs.orbits
        time_s, states, covariance = [orbit.epoch_s], orbit.state[None], orbit.covariance
    else:
        rows = inputs.ephemeris
        time_s, covariance = rows.time_s, rows.covariance[0]
        states = np.hstack([rows.position_m, rows.velocity_m_s])
    expected = np.array(OREKIT["states"])[: len(time_s)]
    # Orekit's TDB is a two-term series, and its UT1 comes from another table.
    tolerance_s = 1e-4 if "TDB" in name or "UT1" in name else 1e-6
    assert np.abs(np.subtract(time_s, OREKIT["time_s"][: len(time_s)])).max() < tolerance_s
    # Orekit's TEME leaves out the measured corrections to nutation. Ours is astropy's.
    tolerance_m = 1.0 if "TEME" in name else 0.1
    assert np.abs(states - expected)[:, :3].max() < tolerance_m
    assert np.abs(states - expected)[:, 3:].max() < tolerance_m * 2e-3
    sigmas = np.sqrt(np.diag(OREKIT["covariance"]))
    assert np.abs((covariance - OREKIT["covariance"]) / np.outer(sigmas, sigmas)).max() < 1e-5
