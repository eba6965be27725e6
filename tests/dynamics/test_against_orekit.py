"""Against the flights that tests/peers/make_orekit_flights.py saved. `pytest -s` prints each distance."""

import json
from pathlib import Path

import numpy as np
import pytest

from core.dynamics.propagation import propagate
from core.model.orbit import Burn, ForceModel, Orbit

FLIGHTS = json.loads(Path(__file__).with_name("orekit_flights.json").read_text())["flights"]


@pytest.mark.parametrize("flight", FLIGHTS, ids=lambda flight: flight["name"])
def test_we_fly_where_orekit_does(flight):
    epoch_s, state, flown = flight["epoch_s"], np.array(flight["state"], float), np.array(flight["flown"])
    burns = [
        Burn(epoch_s + after_s, np.array(dv), length_s) for after_s, dv, length_s in flight.get("burns", ())
    ]
    forces, time_s = ForceModel(flight["degree"], drag=flight.get("drag", False)), epoch_s + flown[:, 0]
    trajectory = propagate(Orbit(epoch_s, state[:3], state[3:]), epoch_s, time_s[-1], forces, burns=burns)

    worst_m = np.linalg.norm(trajectory.states(time_s)[:, :3] - flown[:, 1:4], axis=1).max()
    drag_m = np.linalg.norm(trajectory.partials(time_s)[:, :3, 6], axis=1).max()
    print(f"{flight['name']}: {worst_m:.2f} m apart, with drag worth {drag_m:.0f} m")
    assert (
        worst_m
        < (1.0 if np.linalg.norm(state[:3]) < 8e6 and "molniya" not in flight["name"] else 10.0)
        + 0.03 * drag_m
    )
