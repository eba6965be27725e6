"""Writes tests/analysis/orekit_approaches.json, so that the tests need no Java.

Two objects are set on a near collision and propagated back. From there Orekit finds every least distance,
carries both covariances to the nearest, and gives Patera's probability of collision.

python tests/peers/make_orekit_approaches.py
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import orekit_model
from make_orekit_flights import DAY_S, EQUINOX_2023_S, GEOSTATIONARY, SUN_SYNCHRONOUS
from orekit_model import GCRF, GM, Vector3D
from org.hipparchus.linear import MatrixUtils
from org.hipparchus.ode.nonstiff import DormandPrince853Integrator
from org.orekit import frames, orbits, propagation, time
from org.orekit.propagation import events
from org.orekit.ssa.collision.shorttermencounter.probability.twod import Patera2005

DEGREE, RADIUS_M = 12, 20.0
CARTESIAN, MEAN = orbits.OrbitType.CARTESIAN, orbits.PositionAngleType.MEAN
ENCOUNTERS = {  # the state, the angle between the planes, the offset in RTN, and sigmas of the first states
    "low, head on": (SUN_SYNCHRONOUS, 150.0, [40.0, 60.0, -30.0], (3.0, 0.003)),
    "low, glancing": (SUN_SYNCHRONOUS, 8.0, [-25.0, 300.0, 10.0], (3.0, 0.002)),
    "geostationary, inclined": (GEOSTATIONARY, 10.0, [150.0, -400.0, 0.0], (30.0, 0.002)),
}


def date(time_s):
    return time.AbsoluteDate.J2000_EPOCH.shiftedBy(float(time_s))


def propagated(state, covariance, forces):
    """Two days of ephemeris, and the provider of its covariance."""
    orbit = orbits.CartesianOrbit(orekit_model.coordinates(state), GCRF, date(EQUINOX_2023_S), GM)
    tolerances = propagation.numerical.NumericalPropagator.tolerances(1e-7, orbit, CARTESIAN)
    propagator = propagation.numerical.NumericalPropagator(
        DormandPrince853Integrator(1e-6, 60.0, tolerances[0], tolerances[1])
    )
    propagator.setOrbitType(CARTESIAN)
    propagator.setInitialState(propagation.SpacecraftState(orbit))
    for force in forces:
        propagator.addForceModel(force)
    matrix = MatrixUtils.createRealDiagonalMatrix(np.diag(covariance).tolist())
    provider = propagation.StateCovarianceMatrixProvider(
        "covariance",
        "transition",
        propagator.setupMatricesComputation("transition", None, None),
        propagation.StateCovariance(matrix, orbit.getDate(), GCRF, CARTESIAN, MEAN),
    )
    propagator.addAdditionalDataProvider(provider)
    generator = propagator.getEphemerisGenerator()
    propagator.propagate(date(EQUINOX_2023_S + 2 * DAY_S))
    return generator.getGeneratedEphemeris(), provider


def encounter(state, angle_deg, offset_rtn_m, sigmas):
    forces = orekit_model.natural_forces(DEGREE, with_drag=False)[:-1]  # nor radiation pressure
    position, velocity = np.split(np.array(state, float), 2)
    radial, normal = (each / np.linalg.norm(each) for each in (position, np.cross(position, velocity)))
    along, angle = np.cross(normal, radial), np.radians(angle_deg)
    turned = velocity + (velocity @ along) * ((np.cos(angle) - 1) * along + np.sin(angle) * normal)
    other = [*(position + np.array(offset_rtn_m) @ [radial, along, normal]), *turned]
    starts = [orekit_model.fly(s, EQUINOX_2023_S + DAY_S, EQUINOX_2023_S, forces) for s in (state, other)]
    covariance = np.diag(np.repeat(sigmas, 3) ** 2)
    (own, own_provider), (theirs, their_provider) = (propagated(s, covariance, forces) for s in starts)

    logger = events.EventsLogger()
    detector = events.ExtremumApproachDetector(theirs).withMaxCheck(60.0).withThreshold(1e-7)
    own.addEventDetector(logger.monitorDetector(detector.withHandler(events.handlers.ContinueOnEvent())))
    own.propagate(date(EQUINOX_2023_S + 1), date(EQUINOX_2023_S + 2 * DAY_S - 1))
    own.clearEventsDetectors()
    pairs = [
        (own.propagate(event.getDate()), theirs.propagate(event.getDate()))
        for event in logger.getLoggedEvents()
        if event.isIncreasing()
    ]
    distances_m = [Vector3D.distance(a.getPosition(), b.getPosition()) for a, b in pairs]
    a, b = pairs[int(np.argmin(distances_m))]
    to_rtn = frames.LOFType.QSW.rotationFromInertial(a.getPVCoordinates())
    apart = b.getPosition().subtract(a.getPosition())
    moving = b.getPVCoordinates().getVelocity().subtract(a.getPVCoordinates().getVelocity())
    chance = Patera2005().compute(
        a.getOrbit(),
        own_provider.getStateCovariance(a),
        b.getOrbit(),
        their_provider.getStateCovariance(b),
        RADIUS_M,
    )
    return {
        "states": [each.tolist() for each in starts],
        "sigmas": sigmas,
        "minima": [
            [round(one.getDate().durationFrom(date(EQUINOX_2023_S)), 5), round(distance_m, 3)]
            for (one, _), distance_m in zip(pairs, distances_m, strict=True)
        ],
        "miss_rtn_m": list(to_rtn.applyTo(apart).toArray()),
        "velocity_rtn_m_s": list(to_rtn.applyTo(moving).toArray()),
        "probability": chance.getValue(),
    }


if __name__ == "__main__":
    shared = {"epoch_s": EQUINOX_2023_S, "degree": DEGREE, "radius_m": RADIUS_M}
    rows = [json.dumps({"name": name, **shared, **encounter(*given)}) for name, given in ENCOUNTERS.items()]
    text = f'{{"orekit": "{version("orekit-jpype")}", "encounters": [\n' + ",\n".join(rows) + "\n]}\n"
    (Path(__file__).resolve().parents[1] / "analysis" / "orekit_approaches.json").write_text(text)
