"""Writes tests/dynamics/orekit_flights.json, so that the tests need no Java.

python tests/peers/make_orekit_flights.py
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import orekit_model

DAY_S = 86400.0
EQUINOX_2023_S = 732_000_000.0  # 13 March, when geostationary satellites are eclipsed
SUN_SYNCHRONOUS = [-1487203.766, 893331.871, -6976524.315, -2408.6072402, 6895.2838612, 1396.3269664]
STATION = [6790e3, 0, 0, 0, 4760, 6005]
GEOSTATIONARY = [3957593.885, 41979410.412, -224.428, -3060.9212773, 288.3265725, 2.9168381]
BURNS = [  # midpoint from the epoch, delta-v in RTN, duration
    (30_000.0, [0.3, 1.0, -2.0], 0.0),
    (130_000.0, [-0.2, 0.5, 2.4], 800.0),
]
FLIGHTS = {
    "sun-synchronous": {"state": SUN_SYNCHRONOUS, "degree": 70},
    "400 km": {"state": STATION, "degree": 70},
    "400 km, backward": {"state": STATION, "degree": 30, "days": -5},
    "sun-synchronous, with burns": {"state": SUN_SYNCHRONOUS, "degree": 30, "burns": BURNS},
    "medium": {"state": [26560e3, 0, 0, 10, 2222, 3173], "degree": 12},
    "geostationary": {"state": GEOSTATIONARY, "degree": 12},
    "geostationary, with burns": {
        "state": GEOSTATIONARY,
        "degree": 12,
        "burns": [BURNS[0], (2e5, [0, 1, 3], 2e4)],
    },
    "transfer": {"state": [-40517522.9, -10003079.9, 166792.8, 762.559, -1474.468, 55.43], "degree": 70},
    "molniya": {"state": [0, -3100e3, -6190e3, 10020, 0, 0], "degree": 30},
    "400 km, with drag": {"state": STATION, "degree": 30, "drag": True, "days": 2},
    "transfer, with drag": {
        "state": [-40517522.9, -10003079.9, 166792.8, 762.559, -1474.468, 55.43],
        "degree": 30,
        "drag": True,
        "days": 2,
    },
}


def daily_states(state, degree, days=5, burns=(), drag=False):
    forces = orekit_model.natural_forces(degree, drag)
    outputs_s = np.sign(days) * np.arange(1, abs(days) + 1) * DAY_S
    edges_s = {middle_s + side * length_s / 2 for middle_s, _, length_s in burns for side in (-1, 1)}
    now_s, states = 0.0, {}
    for next_s in sorted({*outputs_s, *edges_s}, key=abs):
        thrust = [
            orekit_model.thrust_force(np.divide(dv, length_s))
            for middle_s, dv, length_s in burns
            if abs((now_s + next_s) / 2 - middle_s) < length_s / 2
        ]
        state = orekit_model.fly(state, EQUINOX_2023_S + now_s, EQUINOX_2023_S + next_s, forces + thrust)
        for middle_s, dv, length_s in burns:
            if middle_s == next_s and not length_s:
                state = orekit_model.after_impulse(state, dv)
        now_s, states[next_s] = next_s, state.round(7).tolist()
    return [[time_s, *states[time_s]] for time_s in outputs_s.tolist()]


if __name__ == "__main__":
    flights = [
        json.dumps({"name": name, "epoch_s": EQUINOX_2023_S, **flight, "flown": daily_states(**flight)})
        for name, flight in FLIGHTS.items()
    ]
    text = f'{{"orekit": "{version("orekit-jpype")}", "flights": [\n' + ",\n".join(flights) + "\n]}\n"
    (Path(__file__).resolve().parents[1] / "dynamics" / "orekit_flights.json").write_text(text)
