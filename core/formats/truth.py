"""What a simulation really did, as JSON."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from core.earth.time import format_times
from core.formats import values
from core.formats.content import Reading
from core.formats.names import Identity
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.inputs import Ephemeris, Truth
from core.model.orbit import Burn, Orbit, Spacecraft, ThrustProfile

FORMAT = "maneuver-analyst-truth"


def write_truth(truth: Truth, object_name: str) -> str:
    orbit, thrust, true_path = truth.orbit, truth.thrust, truth.ephemeris
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": 1,
        "object": object_name,
        "orbit": {
            "epoch": _stamps(orbit.epoch_s)[0],
            "position_m": orbit.position_m,
            "velocity_m_s": orbit.velocity_m_s,
            "spacecraft": asdict(orbit.spacecraft),
        },
        "maneuvers": [
            {"epoch": _stamps(burn.epoch_s)[0], "duration_s": burn.duration_s, "dv_rtn_m_s": burn.dv_rtn_m_s}
            for burn in truth.burns
        ],
    }
    if thrust is not None:
        document["thrust"] = {
            "epochs": _stamps(thrust.time_s),
            "acceleration_m_s2": thrust.acceleration_m_s2,
            "in_rtn": thrust.in_rtn,
        }
    if true_path is not None:
        document["ephemeris"] = {
            "epochs": _stamps(true_path.time_s),
            "position_m": true_path.position_m,
            "velocity_m_s": true_path.velocity_m_s,
            "segment_starts": true_path.segment_starts,
        }
    entries = (
        f' "{key}": {json.dumps(value, default=lambda array: array.tolist())}'
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _stamps(time_s: Floats | float) -> list[str]:
    return [text + "Z" for text in format_times(time_s, "UTC", 6)]


def read_truth(document: dict[str, Any], reading: Reading) -> None:
    try:
        name = str(document["object"])
        truth = _truth(document, name)
    except (KeyError, TypeError, ValueError, OverflowError, AttributeError, InputError) as error:
        problem = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The truth is damaged: {problem}", "Simulate again, or leave it out.") from error
    reading.of(Identity(name)).truth = truth
    reading.frames["GCRF"] = reading.time_scales["UTC"] = None
    reading.counts.update({"true orbits": 1, "true burns": len(truth.burns)})


def _truth(document: dict[str, Any], name: str) -> Truth:
    given = document["orbit"]
    sizes = {key: float(_array(value)) for key, value in given["spacecraft"].items() if key != "assumed"}
    craft = Spacecraft(**sizes, assumed=bool(given["spacecraft"].get("assumed")))
    state = _array([given["position_m"], given["velocity_m_s"]], 2, 3)
    orbit = Orbit(float(_times([given["epoch"]])[0]), state[0], state[1], None, craft)
    burns = tuple(
        Burn(
            float(_times([burn["epoch"]])[0]),
            _array(burn["dv_rtn_m_s"], 3),
            float(_array(burn["duration_s"])),
        )
        for burn in document["maneuvers"]
    )
    thrust = true_path = None
    if given := document.get("thrust"):
        time_s = _times(given["epochs"])
        thrust = ThrustProfile(
            time_s, _array(given["acceleration_m_s2"], len(time_s), 3), bool(given["in_rtn"])
        )
    if given := document.get("ephemeris"):
        time_s = _times(given["epochs"])
        velocity_m_s = (
            None if given["velocity_m_s"] is None else _array(given["velocity_m_s"], len(time_s), 3)
        )
        starts = tuple(sorted({0, *(int(row) for row in given["segment_starts"] if 0 < row < len(time_s))}))
        true_path = Ephemeris(
            name, time_s, _array(given["position_m"], len(time_s), 3), velocity_m_s, starts, craft
        )
    return Truth(orbit, burns, thrust, true_path)


def _times(texts: list[str]) -> Floats:
    time_s = values.times(texts, "UTC", [0] * len(texts))
    if not len(time_s) or np.any(np.diff(time_s) < 0):
        raise ValueError("its epochs are absent or out of order")
    return time_s


def _array(given: Any, *shape: int) -> Floats:
    array = np.array(given, float).reshape(shape)
    if not np.all(np.abs(array) < 1e15):
        raise ValueError("a number is absurd or not finite")
    return array
