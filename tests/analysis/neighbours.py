"""Neighbours made to pass an object at a known time and distance."""

import numpy as np

from core.analysis.revising import with_fits
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.earth.frames import rtn_axes
from core.formats.ccsds.opm import write_opm
from core.model.orbit import Orbit, Spacecraft
from core.report.rivals import contending

COVARIANCE = np.diag([30.0] * 3 + [0.002] * 3) ** 2


def crossing(orbit, time_s, above_m, angle_deg=10.0, covariance=COVARIANCE):
    """At this time it is straight above the object, in a plane at this angle to the object's."""
    state = propagate(orbit, time_s, time_s).states(time_s)
    radial, along, normal = rtn_axes(state).T
    angle = np.radians(angle_deg)
    turn = (state[3:] @ along) * ((np.cos(angle) - 1) * along + np.sin(angle) * normal)
    return Orbit(time_s, state[:3] + above_m * radial, state[3:] + turn, covariance, Spacecraft())


def write_threat_to_second_rival(analysis, path, name="SAT-B"):
    """1.2 km from it, two days after the data. Returns that time."""
    rivals = contending(analysis.result.events[0])
    orbit = with_fits(analysis.inputs, analysis.result, 0, rivals[1:2]).events[0].candidates[rivals[1]].orbit
    time_s = round(orbit.epoch_s + 2 * DAY_S)
    path.write_text(write_opm(crossing(orbit, time_s, 1200.0, angle_deg=60.0), name), "utf-8")
    return time_s
