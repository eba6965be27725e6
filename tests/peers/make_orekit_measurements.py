"""Writes tests/measurements/orekit_measurements.json, so that the tests need no Java.

python tests/peers/make_orekit_measurements.py
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from orekit_model import GCRF, GM, ITRF

# isort: split
from org.hipparchus.geometry.euclidean.threed import Vector3D
from org.orekit import bodies, frames, orbits, time, utils
from org.orekit.estimation import measurements
from org.orekit.estimation.measurements import modifiers
from org.orekit.models.earth import ITURP834AtmosphericRefraction, troposphere
from org.orekit.propagation.analytical import KeplerianPropagator

EPOCH_S = 668_106_436.0
OFFSETS_S = [0.0, 120.0, 240.0, 330.0]
COUNT_S = 60.0
SITES = {"HOME": (40.0, 11.5, 900.0), "AWAY": (37.8, 16.6, 100.0)}  # degrees, degrees, metres
EARTH = bodies.OneAxisEllipsoid(6378137.0, 1 / 298.257223563, ITRF)
TARGET, ORBITER = measurements.ObservableSatellite(0), measurements.ObservableSatellite(1)


def date(offset_s):
    return time.AbsoluteDate.J2000_EPOCH.shiftedBy(EPOCH_S).shiftedBy(float(offset_s))


def station(name):
    latitude, longitude, height_m = SITES[name]
    point = bodies.GeodeticPoint(float(np.radians(latitude)), float(np.radians(longitude)), height_m)
    made = measurements.GroundStation(frames.TopocentricFrame(EARTH, point, name))
    for driver in (
        made.getPrimeMeridianOffsetDriver(),
        made.getPolarOffsetXDriver(),
        made.getPolarOffsetYDriver(),
    ):
        driver.setReferenceDate(date(0))
    return made


HOME, AWAY = station("HOME"), station("AWAY")


def passing(radius_m, aside_m, pole, speed_share):
    up = np.add(HOME.getBaseFrame().getPosition(date(0), GCRF).toArray(), aside_m)
    along = np.cross(pole, up)
    speed_m_s = speed_share * np.sqrt(GM / radius_m)
    return [*(radius_m * up / np.linalg.norm(up)), *(speed_m_s * along / np.linalg.norm(along))]


def flight(state):
    coordinates = utils.PVCoordinates(Vector3D(*map(float, state[:3])), Vector3D(*map(float, state[3:])))
    return KeplerianPropagator(orbits.CartesianOrbit(coordinates, GCRF, date(0), GM))


def measured(target, orbiter, offset_s):
    def value(make, at_s=offset_s, modifier=None):
        measurement = make(date(at_s))
        if modifier is not None:
            measurement.addModifier(modifier)
        states = [each.propagate(date(at_s)) for each in (target, orbiter)]
        return list(measurement.estimateWithoutDerivatives(states).getEstimatedValue())

    pair = [0.0, 0.0], [1.0, 1.0], [1.0, 1.0]
    ranges = {
        "one-way": (lambda at: measurements.Range(HOME, False, at, 0.0, 1.0, 1.0, TARGET), 1.0),
        "two-way": (lambda at: measurements.Range(HOME, True, at, 0.0, 1.0, 1.0, TARGET), 1.0),
        "three-way": (lambda at: measurements.BistaticRange(AWAY, HOME, at, 0.0, 1.0, 1.0, TARGET), 0.5),
        "from orbit": (
            lambda at: measurements.InterSatellitesRange(ORBITER, TARGET, True, at, 0.0, 1.0, 1.0),
            1.0,
        ),
    }

    def celestial(at):
        return measurements.AngularRaDec(HOME, GCRF, at, *pair, TARGET)

    def horizontal(at):
        return measurements.AngularAzEl(HOME, at, *pair, TARGET)

    def link(name, shift_s=0.0):
        make, share = ranges[name]
        measurement = make(date(offset_s + shift_s))
        flights = (orbiter, target) if name == "from orbit" else (target,)
        states = [each.propagate(date(offset_s + shift_s)) for each in flights]
        return share * measurement.estimateWithoutDerivatives(states).getEstimatedValue()[0]

    def rate(name):
        """Orekit's own range rate leaves out terms of v/c, so this differences its range at five points."""
        return float(np.dot([1, -8, 8, -1], [link(name, shift_s) for shift_s in (-1, -0.5, 0.5, 1)]) / 6)

    height_m = SITES["HOME"][2]
    delay = modifiers.RangeTroposphericDelayModifier(troposphere.ModifiedSaastamoinenModel.getStandardModel())
    bending = modifiers.AngularRadioRefractionModifier(ITURP834AtmosphericRefraction(height_m))
    return {
        "celestial": value(celestial),
        "star-referenced": value(celestial, modifier=modifiers.AberrationModifier()),
        "horizontal": value(horizontal),
        "refracted": value(horizontal, modifier=bending),
        "delayed": value(ranges["two-way"][0], modifier=delay)[0],
        "range": {name: link(name) for name in ranges},
        "rate": {name: rate(name) for name in ranges},
        "counted": {name: (link(name) - link(name, -COUNT_S)) / COUNT_S for name in ranges},
    }


def main():
    orbiter = passing(9.0e6, [0, 0, 0], [1.0, 0.0, 0.3], 1.02)
    targets = {
        "low": passing(7.2e6, [3e5, -4e5, 2e5], [0.0, 0.2, 1.0], 1.0),
        "high": passing(4.0e7, [3e6, 1e6, -4e6], [0.1, 0.0, 1.0], 0.7),
    }
    document = {
        "made_by": f"orekit-jpype {version('orekit-jpype')}, Keplerian motion",
        "epoch_s": EPOCH_S,
        "offsets_s": OFFSETS_S,
        "count_s": COUNT_S,
        "sites": SITES,
        "orbiter": orbiter,
        "targets": {
            name: {
                "state": state,
                "measured": [measured(flight(state), flight(orbiter), at) for at in OFFSETS_S],
            }
            for name, state in targets.items()
        },
    }
    path = Path(__file__).parents[1] / "measurements" / "orekit_measurements.json"
    path.write_text(json.dumps(document, indent=1) + "\n")


if __name__ == "__main__":
    main()
