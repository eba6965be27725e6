"""Steps along the track and tilts of the plane, put together as maneuvers."""

import math
from collections.abc import Sequence

import numpy as np

from core.dynamics.effects import burn_label
from core.earth.constants import DAY_S
from core.methods.element_history.channels import MeanOrbits
from core.methods.element_history.normal import Side, Tilt, sides
from core.methods.element_history.survey import Coast
from core.methods.element_history.transverse import Step, step_beside
from core.methods.element_history.weighing import Chance
from core.model.elements import Effect
from core.model.result import Candidate, Event, Landscape, Maneuver

EARLIER_S, LATER_S = 2 * DAY_S, DAY_S  # how far a step may lie from a tilt's onset
SETS_TO_CONFIRM = 5
LEAST_RIVAL = 0.005
_ONE_SIGMA = (0.1587, 0.5, 0.8413)


def events_of(
    coast: Coast, of_steps: Sequence[Chance], of_tilts: Sequence[Chance]
) -> list[tuple[Event, Chance]]:
    """Every break that is worth a mention, in time order. A step and a tilt at one time are one maneuver."""
    steps = dict(zip(coast.steps, of_steps, strict=True))
    found = []
    for tilt, chance in zip(coast.tilts, of_tilts, strict=True):
        if chance.is_notable:
            step = _step_with(coast, tilt, steps)
            along = steps.pop(step, chance)
            if along.probability >= 0.5 > chance.probability:  # a doubtful tilt must not swell a sure step
                found.append((_event(coast, step, None, along.probability), along))
            else:
                likelier = max(chance, along, key=lambda each: each.probability)
                found.append((_event(coast, step, tilt, likelier.probability), likelier))
    found += [(_event(coast, step, None, c.probability), c) for step, c in steps.items() if c.is_notable]
    return sorted(found, key=lambda pair: pair[0].answer.maneuvers[0].epoch_s)


def _step_with(coast: Coast, tilt: Tilt, steps: dict[Step, Chance]) -> Step:
    """The nearest step whose epoch suits the tilt, or else what the track did across the tilt."""
    earliest_s, latest_s = tilt.onset_s[0] - EARLIER_S, tilt.onset_s[1] + LATER_S
    notable = [step for step, chance in steps.items() if chance.is_notable]
    if suited := [step for step in notable if earliest_s < step.epoch_s < latest_s]:
        return min(suited, key=lambda step: abs(step.epoch_s - tilt.onset_s[0]))
    is_own = not any(step.before < tilt.after and step.after > tilt.before for step in notable)
    return step_beside(coast.track, tilt.before, tilt.after, tilt.onset_s, is_own)


def _event(coast: Coast, step: Step, tilt: Tilt | None, probability: float) -> Event:
    orbits = coast.orbits
    early_s, epoch_s, late_s = map(float, step.timing.quantiles_s(*_ONE_SIGMA))
    sigma_epoch_s = (late_s - early_s) / 2
    if tilt is not None:
        ways, sigma_normal_m_s = sides(orbits, tilt, epoch_s, sigma_epoch_s), tilt.sigma_m_s
    else:
        ways = [Side(0.0, epoch_s, 1.0)]
        sigma_normal_m_s = coast.plane.bound_m_s(orbits.time_s[step.before], orbits.time_s[step.after])
    inside = step.timing.share_between(epoch_s - 3 * sigma_epoch_s, epoch_s + 3 * sigma_epoch_s)

    candidates = []
    for side in (way for way in ways if way.probability >= LEAST_RIVAL):
        dv_m_s = np.array([0.0, step.dv_m_s, side.dv_m_s])
        sigmas_m_s = np.array([np.linalg.norm(dv_m_s), step.sigma_m_s, sigma_normal_m_s])
        burn = Maneuver(
            side.epoch_s,
            dv_m_s,
            sigma_epoch_s=sigma_epoch_s,
            dv_covariance=np.diag(sigmas_m_s**2),
            probability=probability * inside * side.probability,
            unobservable=("duration", "radial"),
        )
        candidates.append(
            Candidate((burn,), inside * side.probability, effect=_effect(orbits, step, tilt, burn))
        )

    timing, notes = step.timing, []
    if len(candidates) > 1:
        notes.append(
            "A normal burn of the other sign, half a revolution away, tilts the plane in the same way."
        )
    dv_rows_m_s = np.tile(candidates[0].maneuvers[0].dv_rtn_m_s, (len(timing.epoch_s), 1))
    following = len(orbits.sets.epoch_s) - step.after
    return Event(
        (float(timing.epoch_s[0]), float(timing.epoch_s[-1])),
        probability,
        tuple(candidates),
        "confirmed" if following >= SETS_TO_CONFIRM else "provisional",
        landscape=Landscape(timing.epoch_s, timing.density_per_s, timing.miss_sigmas, dv_rows_m_s),
        notes=tuple(notes),
    )


def _effect(orbits: MeanOrbits, step: Step, tilt: Tilt | None, burn: Maneuver) -> Effect:
    axis_m = float(orbits.semi_major_axis_m[step.before])
    motion_rad_s = float(orbits.mean_motion_rad_s[step.before])
    raised_m, about_node_m_s = 2 * step.dv_m_s / motion_rad_s, 0.0
    if tilt is not None:
        turn_rad = orbits.plane_axis_rad[tilt.after]
        about_node_m_s = tilt.step_m_s[0] * math.cos(turn_rad) - tilt.step_m_s[1] * math.sin(turn_rad)
    return Effect(
        burn_label(axis_m, raised_m, burn.dv_rtn_m_s),
        raised_m,
        float(orbits.free_eccentricity[step.after] - orbits.free_eccentricity[step.before]),
        float(about_node_m_s / (motion_rad_s * axis_m)),
        None if orbits.longitude_rad is None else -3 * step.dv_m_s / axis_m,
    )
