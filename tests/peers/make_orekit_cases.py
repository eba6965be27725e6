"""Writes tests/auto/orekit_cases.json: maneuvers that Orekit flies and measures, with no noise.

python tests/peers/make_orekit_cases.py

The air is DTM2000, which the product does not have. The apogee burn is Orekit's own rocket: a steady force
in an inertial direction, on a mass that falls.
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import orekit_model
from orekit_model import GCRF, GM, ITRF

# isort: split
from org.hipparchus.geometry.euclidean.threed import Vector3D
from org.hipparchus.ode.nonstiff import DormandPrince853Integrator
from org.orekit import attitudes, bodies, frames, orbits, propagation, time
from org.orekit.estimation import measurements
from org.orekit.forces import drag, maneuvers
from org.orekit.models.earth import atmosphere
from org.orekit.utils import Constants

EPOCH_S, HOUR_S = 700_012_800.0, 3600.0  # 8 March 2022, at noon
EARTH = bodies.OneAxisEllipsoid(6378137.0, 1 / 298.257223563, ITRF)
TARGET, SUN = measurements.ObservableSatellite(0), bodies.CelestialBodyFactory.getSun()
LEAST_ELEVATION_RAD, HIGHEST_SUN_RAD = np.radians([10, -12])
ROWS_A_TRACK = 5
RADARS = {"NORTH": (52.0, 7.0, 300.0), "SOUTH": (-29.0, 115.0, 250.0)}  # degrees, degrees, metres
TELESCOPES = {"ISLAND": (28.3, -16.5, 2400.0), "KAROO": (-32.4, 20.8, 1800.0)}

# Elements are a, e, i, perigee, node and true anomaly. Each burn is its start in hours, its length, its
# force in newtons, its direction in RTN, its specific impulse, and whether that direction is then held.
CASES = {
    "apogee motor": {
        "elements": (24_400e3, 0.728, 18.0, 181.0, 75.0, 170.0),
        "hours": 46,
        "sites": {**RADARS, "WEST": (19.0, -99.0, 2200.0)},
        "step_s": 60.0,
        "revisit_h": 4.0,
        "burns": [(21.75, 2100.0, 220.0, (0.03, 0.93, -0.36), 315.0, True)],
    },
    "drag make-up": {
        "elements": (6_930e3, 0.0012, 97.6, 90.0, 140.0, 10.0),
        "hours": 120,
        "sites": RADARS,
        "step_s": 20.0,
        "revisit_h": 6.0,
        "burns": [(67.3, 20.0, 1.0, (0.02, 1.0, 0.03), 220.0, False)],
    },
    "electric climb": {
        "elements": (6_830e3, 0.0008, 70.0, 30.0, 250.0, 0.0),
        "hours": 96,
        "sites": RADARS,
        "step_s": 20.0,
        "revisit_h": 1.0,
        "burns": [(31.0, 40 * HOUR_S, 0.08, (0.0, 1.0, 0.0), 1600.0, False)],
    },
    "east-west burn": {
        "elements": (42_166e3, 0.0002, 0.06, 0.0, 80.0, 280.0),
        "hours": 144,
        "sites": TELESCOPES,
        "step_s": 20.0,
        "revisit_h": 4.0,
        "optical": True,
        "burns": [(71.2, 8.0, 10.0, (0.05, -1.0, 0.02), 290.0, False)],
    },
    "skewed burn": {
        "elements": (42_166e3, 0.0002, 0.06, 0.0, 80.0, 280.0),
        "hours": 96,
        "sites": TELESCOPES,
        "step_s": 20.0,
        "revisit_h": 6.0,
        "optical": True,
        "burns": [(46.0, 35.0, 20.0, (0.4, 0.3, -0.5), 290.0, False)],
    },
    "long east-west burn": {
        "elements": (42_166e3, 0.0002, 0.06, 0.0, 80.0, 280.0),
        "hours": 96,
        "sites": TELESCOPES,
        "step_s": 20.0,
        "revisit_h": 4.0,
        "optical": True,
        "burns": [(54.0, 8 * HOUR_S, 0.014, (0.0, 1.0, 0.0), 1600.0, False)],
    },
    "inclination burn": {
        "elements": (7_180e3, 0.0011, 98.6, 90.0, 140.0, 10.0),
        "hours": 96,
        "sites": RADARS,
        "step_s": 20.0,
        "revisit_h": 9.0,
        "burns": [(68.0, 810.0, 2.574, (0.003, 0.007, 1.0), 220.0, False)],
    },
}


def date(offset_s):
    return time.AbsoluteDate.J2000_EPOCH.shiftedBy(EPOCH_S).shiftedBy(float(offset_s))


def rtn(state):
    return frames.LOFType.QSW.rotationFromInertial(state.getPVCoordinates())


def flown(start, hours, thrusters):
    kind, is_low = orbits.OrbitType.CARTESIAN, start.getA() < 8e6
    tolerances = propagation.numerical.NumericalPropagator.tolerances(1e-4, start, kind)
    propagator = propagation.numerical.NumericalPropagator(
        DormandPrince853Integrator(1e-6, 300.0, tolerances[0], tolerances[1])
    )
    propagator.setOrbitType(kind)
    propagator.setInitialState(propagation.SpacecraftState(start).withMass(orekit_model.MASS_KG))
    forces = [*orekit_model.natural_forces(70 if start.getA() < 4e7 else 12, False), *thrusters]
    if is_low:
        weather = atmosphere.data.CssiSpaceWeatherData(
            atmosphere.data.CssiSpaceWeatherData.DEFAULT_SUPPORTED_NAMES
        )
        body = drag.IsotropicDrag(orekit_model.AREA_M2, orekit_model.DRAG_COEFFICIENT)
        forces.append(drag.DragForce(atmosphere.DTM2000(weather, SUN, EARTH), body))
    for force in forces:
        propagator.addForceModel(force)
    generator = propagator.getEphemerisGenerator()
    propagator.propagate(date(hours * HOUR_S))
    return generator.getGeneratedEphemeris()


def thruster(start, start_h, duration_s, force_n, direction, specific_impulse_s, is_inertial):
    pointing, attitude = Vector3D(*direction).normalize(), attitudes.LofOffset(GCRF, frames.LOFType.QSW)
    if is_inertial:
        middle_s = start_h * HOUR_S + duration_s / 2
        coasting = flown(start, middle_s / HOUR_S + 1, []).propagate(date(middle_s))
        pointing, attitude = rtn(coasting).applyInverseTo(pointing), attitudes.FrameAlignedProvider(GCRF)
    made = maneuvers.ConstantThrustManeuver(
        date(start_h * HOUR_S), duration_s, force_n, specific_impulse_s, attitude, pointing
    )
    return made, pointing, is_inertial


def true_burn(path, made, pointing, is_inertial):
    """Delta-v summed in the turning axes, with the mass as Orekit flew it."""
    start_s, duration_s = made.getStartDate().durationFrom(date(0)), made.getDuration()
    states = [path.propagate(date(start_s + duration_s * (k + 0.5) / 200)) for k in range(200)]
    pushes = [
        np.array((rtn(state).applyTo(pointing) if is_inertial else pointing).toArray()) / state.getMass()
        for state in states
    ]
    dv_m_s = made.getThrustMagnitude() * duration_s * np.mean(pushes, axis=0)
    mass_kg = path.propagate(path.getMaxDate()).getMass()
    by_rocket_equation = (
        made.getIsp() * Constants.G0_STANDARD_GRAVITY * np.log(orekit_model.MASS_KG / mass_kg)
    )
    assert abs(np.linalg.norm(dv_m_s) / by_rocket_equation - 1) < 0.01
    return {
        "midpoint_s": start_s + duration_s / 2,
        "duration_s": duration_s,
        "dv_rtn_m_s": dv_m_s.round(7).tolist(),
        "final_mass_kg": round(mass_kg, 6),
    }


def station(name, latitude_deg, longitude_deg, height_m):
    point = bodies.GeodeticPoint(float(np.radians(latitude_deg)), float(np.radians(longitude_deg)), height_m)
    made = measurements.GroundStation(frames.TopocentricFrame(EARTH, point, name))
    for driver in (made.getPrimeMeridianOffsetDriver, made.getPolarOffsetXDriver, made.getPolarOffsetYDriver):
        driver().setReferenceDate(date(0))
    return made


def tracks(path, site, hours, step_s, revisit_h, optical):
    """Rows of the time and either right ascension and declination, or azimuth, elevation and range."""

    def elevation_rad(body, at):
        return site.getBaseFrame().getElevation(body.getPosition(at, GCRF), GCRF, at)

    def sees(time_s):
        at = date(time_s)
        is_up = elevation_rad(path, at) > LEAST_ELEVATION_RAD
        return is_up and (not optical or elevation_rad(SUN, at) < HIGHEST_SUN_RAD)

    def row(time_s):
        at, pair = date(time_s), ([0.0, 0.0], [1.0, 1.0], [1.0, 1.0])
        if optical:
            made = [measurements.AngularRaDec(site, GCRF, at, *pair, TARGET)]
        else:
            made = [
                measurements.AngularAzEl(site, at, *pair, TARGET),
                measurements.Range(site, True, at, 0.0, 1.0, 1.0, TARGET),
            ]
        found = [
            v for m in made for v in m.estimateWithoutDerivatives([path.propagate(at)]).getEstimatedValue()
        ]
        return [time_s, *(round(value, digits) for value, digits in zip(found, (9, 9, 2), strict=False))]

    time_s = 600.0
    while time_s < hours * HOUR_S - ROWS_A_TRACK * step_s:
        times_s = [time_s + k * step_s for k in range(ROWS_A_TRACK)]
        if all(map(sees, times_s)):
            yield list(map(row, times_s))
            time_s += revisit_h * HOUR_S
        time_s += 60.0


def state_of(orbit):
    coordinates = orbit.getPVCoordinates()
    return np.round([*coordinates.getPosition().toArray(), *coordinates.getVelocity().toArray()], 7).tolist()


def case(elements, hours, sites, step_s, revisit_h, burns, optical=False):
    angles_rad = map(float, np.radians(elements[2:]))
    start = orbits.KeplerianOrbit(
        *elements[:2], *angles_rad, orbits.PositionAngleType.TRUE, GCRF, date(0), GM
    )
    thrusters = [thruster(start, *burn) for burn in burns]
    path = flown(start, hours, [made for made, *_ in thrusters])
    seen = [
        {"sensor": name, "rows": rows}
        for name, place in sites.items()
        for rows in tracks(path, station(name, *place), hours, step_s, revisit_h, optical)
    ]
    seen.sort(key=lambda track: track["rows"][0][0])
    return {
        "state": state_of(start),
        "sites": sites,
        "optical": optical,
        "burns": [true_burn(path, *each) for each in thrusters],
        "last_state": state_of(path.propagate(date(max(track["rows"][-1][0] for track in seen)))),
        "tracks": seen,
    }


if __name__ == "__main__":
    lines = [f'"{name}": {json.dumps(case(**given), separators=(",", ":"))}' for name, given in CASES.items()]
    head = f'{{"orekit": "{version("orekit-jpype")}", "epoch_s": {EPOCH_S}, "cases": {{\n'
    (Path(__file__).resolve().parents[1] / "auto" / "orekit_cases.json").write_text(
        head + ",\n".join(lines) + "\n}}\n"
    )
