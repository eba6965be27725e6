"""Have Orekit parse our exports and fly the OPM, and save what it found as tests/report/orekit_exports.json.

python -m tests.report.exported FOLDER             # in the product's environment
python tests/peers/make_orekit_exports.py FOLDER   # in one with Java and Orekit
"""

import json
import sys
from pathlib import Path

import numpy as np
import orekit_model as model
from org.orekit.data import DataSource
from org.orekit.files.ccsds.ndm import ParserBuilder
from org.orekit.propagation.analytical.tle import TLE, TLEPropagator
from org.orekit.time import AbsoluteDate

FIXTURE = Path(__file__).resolve().parents[1] / "report" / "orekit_exports.json"
DEGREE = 20


def seconds(date):
    return date.durationFrom(AbsoluteDate.J2000_EPOCH)


def state_of(coordinates):
    return [*coordinates.getPosition().toArray(), *coordinates.getVelocity().toArray()]


def flown_opm(path, end_s):
    """Uses nothing but what Orekit's parser read: the state, and each burn's ignition, length and frame."""
    opm = ParserBuilder().withMu(model.GM).buildOpmParser().parseMessage(DataSource(str(path)))
    orbit, forces = opm.generateCartesianOrbit(), model.natural_forces(DEGREE, with_drag=False)
    state, now_s = np.array(state_of(orbit.getPVCoordinates(model.GCRF))), seconds(orbit.getDate())
    for burn in opm.getManeuvers():
        assert str(burn.getReferenceFrame().asOrbitRelativeFrame().getLofType()).startswith("QSW")
        ignition_s, length_s = seconds(burn.getEpochIgnition()), burn.getDuration()
        dv_m_s = np.array(burn.getDV().toArray())
        state, now_s = model.fly(state, now_s, ignition_s, forces), ignition_s + length_s
        if length_s:
            state = model.fly(state, ignition_s, now_s, [*forces, model.thrust_force(dv_m_s / length_s)])
        else:
            state = model.after_impulse(state, dv_m_s)
    return {
        "text": path.read_text().splitlines(),
        "variance_x_m2": opm.getData().getCovarianceBlock().getCovarianceMatrix().getEntry(0, 0),
        "end_s": end_s,
        "end_state": model.fly(state, now_s, end_s, forces).tolist(),
    }


def parsed_oem(path):
    oem = ParserBuilder().withMu(model.GM).buildOemParser().parseMessage(DataSource(str(path)))
    segments = list(oem.getSegments())
    (satellite,) = oem.getSatellites().values()
    between_s = (seconds(segments[-1].getStart()) + seconds(segments[-1].getStop())) / 2 + 17.0
    between = satellite.getPropagator().propagate(AbsoluteDate.J2000_EPOCH.shiftedBy(between_s))
    return {
        "segments_s": [[seconds(part.getStart()), seconds(part.getStop())] for part in segments],
        "states": sum(len(part.getCoordinates()) for part in segments),
        "covariances": sum(len(part.getCovarianceMatrices()) for part in segments),
        "between_s": between_s,
        "between_state": state_of(between.getPVCoordinates(model.GCRF)),
    }


def flown_tle(path, time_s):
    propagator = TLEPropagator.selectExtrapolator(TLE(*path.read_text().splitlines()[-2:]))
    reached = propagator.propagate(AbsoluteDate.J2000_EPOCH.shiftedBy(time_s))
    return {"time_s": time_s, "state": state_of(reached.getPVCoordinates(model.GCRF))}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    found = {name: parsed_oem(folder / name) for name in ("fitted.oem", "predicted.oem")}
    found["maneuver.opm"] = flown_opm(folder / "maneuver.opm", found["fitted.oem"]["segments_s"][-1][1])
    found["predicted.tle"] = flown_tle(folder / "predicted.tle", found["predicted.oem"]["between_s"])
    FIXTURE.write_text(json.dumps(found, indent=1) + "\n")
