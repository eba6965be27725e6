"""A result as messages for other orbit tools: OPM, OEM and TLE. Each carries the verdict's doubts."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.dynamics.element_sets import fit_tle, orbit_from_elements
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S
from core.earth.time import from_unix, to_unix
from core.formats.ccsds.oem import write_oem
from core.formats.ccsds.opm import write_opm
from core.formats.orbits.tle import write_tle
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.orbit import Orbit
from core.model.progress import Progress
from core.model.result import Candidate, Maneuver, Result
from core.model.thrust import ThrustArc
from core.report.burns import describe_candidate
from core.report.exports import ephemerides
from core.report.numbers import utc
from core.report.rivals import latest_orbit
from core.report.verdict import cautions, describe_forces, verdict
from core.version import VERSION

_LEAD_S = 60.0  # a propagator may miss a burn at the very instant that it starts from
_LONGEST_PREDICTION_DAYS = 366
_TLE_TICK_S = 0.864  # an epoch that a TLE's eight decimals of a day hold exactly
_ASCII = str.maketrans(
    {
        "±": "+/-",
        "σ": " sigma",
        "Δ": "delta-",
        "µ": "u",
        "²": "2",
        "°": " deg",
        "×": "x",
        "″": " arcsec",
        "−": "-",
    }
    | {chr(ord("①") + index): f"({index + 1})" for index in range(9)}
)


def opm_text(inputs: Inputs, result: Result, progress: Progress) -> str:
    events, arcs = result.detected_events, result.thrust_arcs
    spans_s = [(arc.start_s, arc.end_s) for arc in arcs]
    spans_s += [(event.answer.maneuvers[0].start_s, event.answer.maneuvers[-1].end_s) for event in events]
    if not spans_s:
        orbit = _last_orbit(inputs, result, None)
        return write_opm(orbit, result.object_name, inputs.object_id, comments=_comments(result))
    start_s = max(spans_s)[0]
    # A state in the midst of thrust would lose part of it.
    for begins_s, ends_s in sorted(spans_s, reverse=True):
        start_s = min(begins_s, start_s) if ends_s > start_s - _LEAD_S else start_s
    epoch_s = float(from_unix(math.floor(to_unix(start_s - _LEAD_S))))
    burns = ephemerides.all_burns(result)
    known = next((e.answer.orbit_before for e in events if e.answer.maneuvers[0].start_s == start_s), None)
    if known is None and inputs.element_sets is None:
        known = ephemerides.fitted_orbit_near(result, epoch_s)
    known = known or _rough_orbit(inputs, result, start_s)
    earlier, later = ([b for b in burns if (b.start_s > epoch_s) == is_later] for is_later in (False, True))
    between = [burn for burn in earlier if burn.end_s > known.epoch_s]
    between += [burn for burn in later if burn.start_s < known.epoch_s]
    orbit = propagate(known, epoch_s, epoch_s, result.forces, burns=between, progress=progress).orbit_at(
        epoch_s
    )
    sigmas = [
        f"epoch {burn.sigma_epoch_s:.3g} s, R T N {_three(burn.sigma_dv_rtn_m_s)} m/s"
        for burn in later
        if isinstance(burn, Maneuver)
    ]
    sigmas += [
        f"thrust R T N {_three(arc.sigma_acceleration_rtn_m_s2)} m/s²"
        for arc in arcs
        if arc.start_s > epoch_s
    ]
    comments = _comments(
        result,
        "The state and its covariance are from before the last maneuver.",
        "The maneuver is an estimate, whose uncertainty that covariance leaves out. "
        f"One sigma: {'; '.join(sigmas)}.",
    )
    return write_opm(orbit, result.object_name, inputs.object_id, later, comments=comments)


def oem_text(inputs: Inputs, result: Result, progress: Progress) -> str:
    ephemeris = ephemerides.fitted_ephemeris(inputs, result, progress)
    comments = _comments(result, "The fitted trajectory. A new segment begins at each edge of a burn.")
    return write_oem(ephemeris, inputs.object_id, comments=comments)


def prediction_text(
    inputs: Inputs,
    result: Result,
    candidate: Candidate | None,
    until_s: float,
    thrust_continues: bool,
    progress: Progress,
) -> str:
    orbit, arcs = _last_orbit(inputs, result, candidate), _continuing(result, thrust_continues)
    trajectory = _predicted(orbit, result, arcs, until_s, progress)
    if arcs:
        remarks = ["A prediction, which assumes that the thrust goes on as it was, and no other maneuver."]
    elif _continuing(result, True):
        remarks = [
            "A prediction, which assumes that the thrust stopped with the data, and no further maneuver."
        ]
    else:
        remarks = ["A prediction, which assumes no further maneuver or thrust."]
    if candidate is not None:
        remarks.append(f"It follows this candidate: {describe_candidate(candidate)}.")
    varied = []
    if trajectory.orbit.covariance is None:
        remarks.append("The method gives no covariance for this orbit.")
    else:
        remarks.append(
            f"The covariance includes {ephemerides.SIGMA_DRAG_SHARE:.0%} of drag and "
            f"{ephemerides.SIGMA_RADIATION_SHARE:.0%} of radiation pressure, and leaves out rival candidates."
        )
        remarks += ["It includes the uncertainty of the thrust's acceleration too."] * bool(arcs)
        bare = replace(orbit, covariance=None)
        varied = [_predicted(bare, result, each, until_s, progress.muted()) for each in _one_sigma_off(arcs)]
    ephemeris = ephemerides.predicted_ephemeris(result.object_name, trajectory, varied)
    return write_oem(ephemeris, inputs.object_id, comments=_comments(result, *remarks))


def tle_text(
    inputs: Inputs,
    result: Result,
    candidate: Candidate | None,
    until_s: float,
    thrust_continues: bool,
    progress: Progress,
) -> tuple[str, float]:
    """With the RMS distance in metres between SGP4 and the prediction."""
    orbit = replace(_last_orbit(inputs, result, candidate), covariance=None)
    trajectory = _predicted(orbit, result, _continuing(result, thrust_continues), until_s, progress)
    epoch_s = float(from_unix(round(to_unix(orbit.epoch_s) / _TLE_TICK_S) * _TLE_TICK_S))
    sets, error_m = fit_tle(trajectory, epoch_s, until_s)
    return write_tle(sets, result.object_name, inputs.object_id, inputs.catalog_number), error_m


def _continuing(result: Result, thrust_continues: bool) -> list[ThrustArc]:
    return [arc for arc in result.thrust_arcs if arc.ongoing and thrust_continues]


def _one_sigma_off(arcs: list[ThrustArc]) -> Iterator[list[ThrustArc]]:
    """The arcs, with one component of one acceleration changed at a time."""
    for changed in arcs:
        for step_m_s2 in np.diag(changed.sigma_acceleration_rtn_m_s2):
            off = replace(changed, acceleration_rtn_m_s2=changed.acceleration_rtn_m_s2 + step_m_s2)
            yield [off if arc is changed else arc for arc in arcs]


def _three(values: Floats) -> str:
    return " ".join(f"{value:.3g}" for value in values)


def _predicted(
    orbit: Orbit, result: Result, arcs: list[ThrustArc], until_s: float, progress: Progress
) -> Trajectory:
    if not orbit.epoch_s + 1 <= until_s <= orbit.epoch_s + _LONGEST_PREDICTION_DAYS * DAY_S:
        raise InputError(
            f"A prediction cannot end at {utc(until_s)} UTC",
            f"Give a date within a year after the last observation, which is at {utc(orbit.epoch_s)} UTC.",
        )
    partials = orbit.covariance is not None
    burns = [burn for arc in arcs for burn in arc.firings(until_s) if burn.end_s > orbit.epoch_s]
    return propagate(
        orbit, orbit.epoch_s, until_s, result.forces, burns=burns, partials=partials, progress=progress
    )


def _last_orbit(inputs: Inputs, result: Result, candidate: Candidate | None) -> Orbit:
    return latest_orbit(result, candidate) or _rough_orbit(inputs, result, math.inf)


def _rough_orbit(inputs: Inputs, result: Result, before_s: float) -> Orbit:
    if inputs.element_sets is None or result.residuals is not None:
        raise InputError(
            f"Method {result.method} gave no orbit to export here", "Run the automatic method to fit one."
        )
    return orbit_from_elements(inputs.element_sets, before_s)


def _comments(result: Result, *remarks: str) -> list[str]:
    lines = [f"Maneuver Analyst {VERSION}, method {result.method}.", verdict(result), *remarks]
    lines += [f"Warning: {caution}" for caution in cautions(result)]
    if result.forces is not None:
        lines.append(f"Forces: {describe_forces(result.forces)}.")
    return [line.translate(_ASCII) for line in lines]
