"""An ephemeris alone, as a result."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.dynamics.effects import burn_effect, is_geosynchronous
from core.dynamics.elements import period_s
from core.dynamics.interpolation import ephemeris_states
from core.dynamics.mean_elements import mean_elements
from core.dynamics.propagation import propagate
from core.earth.constants import EARTH_GM_M3_S2
from core.earth.frames import rtn_axes
from core.earth.reference_data import coverage_warnings
from core.earth.time import format_utc
from core.estimation.events import unconfirmed
from core.estimation.results import any_maneuver
from core.methods.auto import METHOD
from core.methods.auto.ephemeris.burns import STANDING_OUT, Finding, findings, smallest_visible_m_s
from core.methods.auto.ephemeris.velocity_residuals import (
    VelocityResiduals,
    orbit_beside_gap,
    orbit_of,
    step_angles_rad,
    velocity_residuals_of,
    without_fragments,
)
from core.methods.auto.tracks import analyze_tracks
from core.model.arrays import Flags, Floats
from core.model.elements import ElementHistory
from core.model.errors import AnalysisError, InputError, PropagationError
from core.model.inputs import LONGEST_STEP_RAD, Ephemeris, Inputs
from core.model.observations import Kind
from core.model.orbit import Orbit
from core.model.progress import Progress
from core.model.result import Candidate, Event, Residuals, Result, SetAside
from core.model.scan import BurnPrior

_LEAST_STEPS = 12
_NO_BURN_FITS = "The ephemeris departs from our forces here, in a way that no one burn explains."
_RESTS_ON_FORCES = (
    "So few rows cannot show how far the producer's forces differ from ours, and a difference would pass for "
    "this burn."
)
_MOST_GAPS = 12
_MOST_POINTS = 600
_PUSHING_DRAG_FACTOR = -1.0
_COARSE_FORCES, _NO_ORBIT = 1e-4, 5e-3  # of gravity; the Earth's flattening is about 1e-3


def analyze_ephemeris(inputs: Inputs, prior: BurnPrior, progress: Progress) -> Result:
    assert inputs.ephemeris is not None
    ephemeris = without_fragments(inputs.ephemeris)
    step_rad = step_angles_rad(ephemeris.time_s, ephemeris.position_m)
    short = (step_rad < LONGEST_STEP_RAD) & (step_rad > 0)
    if short.sum() < max(_LEAST_STEPS, len(step_rad) / 2) or step_rad[short].sum() < LONGEST_STEP_RAD:
        return _as_orbits(inputs, ephemeris, prior, progress)
    residuals = velocity_residuals_of(ephemeris, progress.part(0, 0.7))
    events, set_aside, left_m_s, kept = [], [], residuals.residual_m_s.copy(), residuals.known.copy()
    for found in findings(residuals, prior, ephemeris.spacecraft):
        progress.report(0.8, "Fitting the burns")
        span_s = float(residuals.time_s[found.rows.start - 1]), float(residuals.time_s[found.rows.stop])
        if found.probability >= 0.5 and not found.fits:
            kept[found.rows] = False
            set_aside.append(
                SetAside(ephemeris.object_name, *span_s, len(found.explained_m_s), _NO_BURN_FITS)
            )
        elif found.probability >= 0.5:
            events.append(_event(found, span_s, residuals, ephemeris, prior))
            left_m_s[found.rows] -= found.explained_m_s
        else:
            kept[found.rows] = False
            chance = f"{100 * found.probability:.0f} %" if found.probability >= 0.01 else "under 1 %"
            reason = f"The ephemeris is not smooth here, but a burn is unlikely ({chance})."
            set_aside.append(SetAside(ephemeris.object_name, *span_s, len(found.explained_m_s), reason))
    across, warnings = _across_gaps(inputs, ephemeris, residuals, prior, progress.part(0.85, 1))
    if misfits := [part for part in set_aside if part.reason == _NO_BURN_FITS]:
        longest = max(misfits, key=lambda part: part.count)
        when = f"from {format_utc(longest.start_s, 0)} to {format_utc(longest.end_s, 0)}"
        when += " and elsewhere" * (len(misfits) > 1)
        warnings.append(
            f"The ephemeris follows neither our forces nor one burn {when}. "
            "Its producer may have changed model there; a maneuver is not ruled out."
        )
    events = sorted([*events, *across], key=lambda event: event.window_s)
    if _rises_steadily(residuals, left_m_s, kept):
        warnings.append(
            "Over most of the ephemeris the orbit rises where drag should lower it. That is steady thrust, "
            "which the burns listed do not include."
        )
    misfit = _misfit_share_of_gravity(residuals)
    if misfit > _COARSE_FORCES:
        warnings.append(
            f"The ephemeris departs from our forces by {misfit:.2%} of gravity all along, so small burns "
            "cannot show. Check its frame, its units and its time scale, and how it was made."
        )
    visible_m_s = smallest_visible_m_s(residuals, prior)
    radial, transverse, normal = 1000 * np.median(residuals.sigma_m_s[residuals.known], axis=0)
    note = (
        f"The noise was estimated from the ephemeris: each step departs from our forces by {radial:.2g} mm/s "
        f"radially, {transverse:.2g} along the track and {normal:.2g} across it."
    )
    waypoints = [
        orbit_of(ephemeris, when_s) for when_s in residuals.time_s[:: max(len(residuals.time_s) // 200, 1)]
    ]
    return Result(
        method=METHOD.name,
        object_name=inputs.object_name,
        maneuver_probability=max(any_maneuver(events), _chance_of_hidden_burn(visible_m_s, prior)),
        explained=misfit < _NO_ORBIT,
        events=tuple(events),
        orbit=orbit_of(ephemeris, ephemeris.time_s[-1]),
        initial_orbit=waypoints[0],
        waypoints=tuple(waypoints[1:]),
        forces=residuals.forces,
        residuals=_residuals(ephemeris, residuals, left_m_s, kept),
        residuals_ballistic=_residuals(ephemeris, residuals, residuals.residual_m_s, kept)
        if events
        else None,
        smallest_visible_m_s=visible_m_s,
        set_aside=tuple(set_aside),
        elements=_elements(ephemeris, residuals),
        warnings=(
            *warnings,
            *coverage_warnings(residuals.time_s[0], residuals.time_s[-1], residuals.forces.drag),
        ),
        notes=(*inputs.notes, note),
    )


def _rises_steadily(residuals: VelocityResiduals, left_m_s: Floats, kept: Flags) -> bool:
    """A factor on a drag that is lost in the noise says nothing, so the speed gained must stand out too."""
    gained_m_s = np.sum(left_m_s[kept, 1] + residuals.drag_m_s[kept])
    noise_m_s = np.linalg.norm(residuals.sigma_m_s[kept, 1])
    return bool(residuals.drag_factor < _PUSHING_DRAG_FACTOR and gained_m_s > STANDING_OUT * noise_m_s)


def _misfit_share_of_gravity(residuals: VelocityResiduals) -> float:
    step_s = np.gradient(residuals.time_s)[residuals.known]
    gravity_m_s2 = EARTH_GM_M3_S2 / np.sum(residuals.states[residuals.known, :3] ** 2, axis=1)
    return float(
        np.median(np.linalg.norm(residuals.residual_m_s[residuals.known], axis=1) / step_s / gravity_m_s2)
    )


def _chance_of_hidden_burn(visible_m_s: float, prior: BurnPrior) -> float:
    """The prior's chance of a burn too small to show."""
    smallest, largest = np.log([prior.smallest_m_s, prior.largest_m_s])
    odds = prior.odds * np.clip((np.log(visible_m_s) - smallest) / max(largest - smallest, 1e-9), 0, 1)
    return float(min(odds / (1 + odds), 0.49))


def _event(
    found: Finding,
    span_s: tuple[float, float],
    residuals: VelocityResiduals,
    ephemeris: Ephemeris,
    prior: BurnPrior,
) -> Event:
    burn = found.maneuver

    def propagated(from_s: float, to_s: float) -> Orbit:
        return propagate(orbit_of(ephemeris, from_s), to_s, to_s, residuals.forces, partials=False).orbit_at(
            to_s
        )

    candidate = Candidate((burn,), 1.0)
    with suppress(PropagationError):
        before, after = propagated(span_s[0], burn.start_s), propagated(span_s[1], burn.end_s)
        left = (residuals.residual_m_s[found.rows] - found.explained_m_s) / residuals.sigma_m_s[found.rows]
        wrms, last = float(np.sqrt(np.mean(left**2))), orbit_of(ephemeris, span_s[1])
        candidate = Candidate((burn,), 1.0, wrms, before, after, last, effect=burn_effect(before, [burn]))
    return Event(span_s, found.probability, (candidate,), landscape=found.landscape, prior=prior)


def _as_orbits(inputs: Inputs, ephemeris: Ephemeris, prior: BurnPrior, progress: Progress) -> Result:
    """Rows too few or too far apart for velocity residuals are taken as so many orbits."""
    times_s = np.unique(ephemeris.time_s)
    if ephemeris.velocity_m_s is None or len(times_s) < 2:
        raise InputError(
            "The ephemeris has too few rows a revolution to show a burn",
            "Give at least a dozen rows and six a revolution, or at least two rows with velocities.",
        )
    orbits = tuple(orbit_of(ephemeris, when_s) for when_s in times_s)
    result = analyze_tracks(replace(inputs, ephemeris=None, orbits=orbits), prior, progress)
    events = [
        replace(unconfirmed(event), scan=None, notes=(_RESTS_ON_FORCES,))
        if event.detected
        else replace(event, scan=None)
        for event in result.events
    ]
    return replace(result, events=tuple(events), maneuver_probability=any_maneuver(events))


def _across_gaps(
    inputs: Inputs, ephemeris: Ephemeris, residuals: VelocityResiduals, prior: BurnPrior, progress: Progress
) -> tuple[list[Event], list[str]]:
    """The orbits on the two sides of a gap give the burn that links them, if they need one."""
    gaps = np.flatnonzero(step_angles_rad(residuals.time_s, residuals.states[:, :3]) >= LONGEST_STEP_RAD)
    events, unsearched = [], list(gaps[_MOST_GAPS:])
    for gap in gaps[:_MOST_GAPS]:
        try:
            ends = ((gap, gap - 1), (gap + 1, gap + 2))
            orbits = tuple(orbit_beside_gap(ephemeris, residuals, row, inner) for row, inner in ends)
            result = analyze_tracks(Inputs(inputs.object_name, orbits=orbits), prior, progress.muted())
        except AnalysisError:
            unsearched.append(gap)
            continue
        note = "This burn lies in a gap of the ephemeris, and rests on the orbits at its two ends."
        events += [replace(event, scan=None, notes=(note, *result.notes)) for event in result.detected_events]
        unsearched += [gap] * (not result.explained)
    first = unsearched and format_utc(residuals.time_s[min(unsearched)], 0)
    warning = f"A burn is not ruled out in {len(unsearched)} of the ephemeris's gaps, the first from {first}."
    return events, [warning] * bool(unsearched)


def _residuals(
    ephemeris: Ephemeris, residuals: VelocityResiduals, left_m_s: Floats, kept: Flags
) -> Residuals:
    """How far each row lies from the path through its two neighbours."""
    rows = np.flatnonzero(residuals.known)
    before_s, after_s = np.diff(residuals.time_s)[rows - 1], np.diff(residuals.time_s)[rows]
    to_m = -rtn_axes(residuals.states[rows]) * (before_s * after_s / (before_s + after_s))[:, None, None]
    value_m = np.einsum("nij,nj->ni", to_m, left_m_s[rows])
    sigma_m = np.linalg.norm(to_m * residuals.sigma_m_s[rows, None], axis=-1)
    count, kind = value_m.size, np.tile([Kind.POSITION_X, Kind.POSITION_Y, Kind.POSITION_Z], len(rows))
    time_s, sensor = np.repeat(residuals.time_s[rows], 3), np.zeros(count, int)
    return Residuals(
        (ephemeris.object_name,),
        np.arange(count),
        time_s,
        sensor,
        kind,
        value_m.ravel(),
        sigma_m.ravel(),
        np.repeat(kept[rows], 3),
    )


def _elements(ephemeris: Ephemeris, residuals: VelocityResiduals) -> ElementHistory | None:
    revolution_s, time_s = period_s(residuals.states[0]), residuals.time_s
    ends = np.array([*ephemeris.segment_starts[1:], len(ephemeris.time_s)]) - 1
    hole = ephemeris.time_s[ends[:-1] + 1] - ephemeris.time_s[ends[:-1]] > 1
    holes_s = np.concatenate([time_s[~residuals.known], ephemeris.time_s[ends[:-1][hole]]])
    step_s = max(revolution_s / 2, (time_s[-1] - time_s[0]) / _MOST_POINTS)
    inner_s = np.arange(time_s[0], time_s[-1], step_s)
    inner_s = inner_s[np.abs(inner_s[:, None] - holes_s).min(axis=1) > 1.01 * revolution_s]
    with suppress(InputError):
        if len(inner_s):
            history = mean_elements(lambda when_s: ephemeris_states(ephemeris, when_s), inner_s, revolution_s)
            stationary = is_geosynchronous(float(np.median(history.semi_major_axis_m)))
            longitude_rad = history.longitude_rad
            return replace(
                history,
                longitude_rad=np.unwrap(longitude_rad) if stationary and longitude_rad is not None else None,
            )
    return None
