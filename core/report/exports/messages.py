"""A result as messages for other orbit tools: OPM, OEM and TLE. Each carries the verdict's doubts."""

import math
from dataclasses import replace

from core.dynamics.element_sets import fit_tle, orbit_from_elements
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S
from core.earth.time import from_unix, to_unix
from core.formats.ccsds.oem import write_oem
from core.formats.ccsds.opm import write_opm
from core.formats.orbits.tle import write_tle
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.orbit import Orbit
from core.model.progress import Progress
from core.model.result import Candidate, Result
from core.report.exports import ephemerides
from core.report.numbers import percent, utc
from core.report.verdict import cautions, describe_candidate, describe_forces, verdict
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
    events = result.detected_events
    if not events:
        orbit = _last_orbit(inputs, result, None)
        return write_opm(orbit, result.object_name, inputs.object_id, comments=_comments(result))
    answer = events[-1].answer
    start_s = answer.maneuvers[0].start_s
    orbit = answer.orbit_before or _rough_orbit(inputs, result, start_s)
    epoch_s = float(from_unix(math.floor(to_unix(start_s - _LEAD_S))))
    orbit = propagate(orbit, epoch_s, epoch_s, result.forces, progress=progress).orbit_at(epoch_s)
    sigmas = "; ".join(
        f"epoch {burn.sigma_epoch_s:.3g} s, R T N {' '.join(f'{s:.3g}' for s in burn.sigma_dv_rtn_m_s)} m/s"
        for burn in answer.maneuvers
    )
    comments = _comments(
        result,
        "The state and its covariance are from before the last maneuver.",
        f"The maneuver is an estimate, whose uncertainty that covariance leaves out. One sigma: {sigmas}.",
    )
    return write_opm(orbit, result.object_name, inputs.object_id, answer.maneuvers, comments=comments)


def oem_text(inputs: Inputs, result: Result, progress: Progress) -> str:
    ephemeris = ephemerides.fitted_ephemeris(inputs, result, progress)
    comments = _comments(result, "The fitted trajectory. A new segment begins at each edge of a burn.")
    return write_oem(ephemeris, inputs.object_id, comments=comments)


def prediction_text(
    inputs: Inputs, result: Result, candidate: Candidate | None, until_s: float, progress: Progress
) -> str:
    trajectory = _predicted(_last_orbit(inputs, result, candidate), result, until_s, progress)
    remarks = ["A prediction, which assumes no further maneuver or thrust."]
    if candidate is not None:
        chance = percent(candidate.probability)
        remarks.append(f"It follows this candidate: {describe_candidate(candidate)} ({chance}).")
    if trajectory.orbit.covariance is None:
        remarks.append("The method gives no covariance for this orbit.")
    else:
        remarks.append(
            f"The covariance includes {ephemerides.SIGMA_DRAG_SHARE:.0%} of drag and "
            f"{ephemerides.SIGMA_RADIATION_SHARE:.0%} of radiation pressure, and leaves out rival candidates."
        )
    ephemeris = ephemerides.predicted_ephemeris(result.object_name, trajectory)
    return write_oem(ephemeris, inputs.object_id, comments=_comments(result, *remarks))


def tle_text(
    inputs: Inputs, result: Result, candidate: Candidate | None, until_s: float, progress: Progress
) -> tuple[str, float]:
    """With the RMS distance in metres between SGP4 and the prediction."""
    orbit = replace(_last_orbit(inputs, result, candidate), covariance=None)
    trajectory = _predicted(orbit, result, until_s, progress)
    epoch_s = float(from_unix(round(to_unix(orbit.epoch_s) / _TLE_TICK_S) * _TLE_TICK_S))
    sets, error_m = fit_tle(trajectory, epoch_s, until_s)
    return write_tle(sets, result.object_name, inputs.object_id, inputs.catalog_number), error_m


def _predicted(orbit: Orbit, result: Result, until_s: float, progress: Progress) -> Trajectory:
    if not orbit.epoch_s + 1 <= until_s <= orbit.epoch_s + _LONGEST_PREDICTION_DAYS * DAY_S:
        raise InputError(
            f"A prediction cannot end at {utc(until_s)} UTC",
            f"Give a date within a year after the last observation, which is at {utc(orbit.epoch_s)} UTC.",
        )
    partials = orbit.covariance is not None
    return propagate(orbit, orbit.epoch_s, until_s, result.forces, partials=partials, progress=progress)


def _last_orbit(inputs: Inputs, result: Result, candidate: Candidate | None) -> Orbit:
    orbit = result.orbit if candidate is None else candidate.orbit
    return orbit or _rough_orbit(inputs, result, math.inf)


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
