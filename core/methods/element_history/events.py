"""Steps along the track and tilts of the plane, put together as maneuvers."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.dynamics.effects import burn_label
from core.methods.element_history.channels import MeanOrbits
from core.methods.element_history.normal import Side, Tilt, sides
from core.methods.element_history.phase import PhaseTrack
from core.methods.element_history.transverse import Step, step_beside
from core.model.elements import Effect
from core.model.result import Candidate, Event, Landscape, Maneuver

LEAST_PROBABILITY = 0.2  # a break that is less likely to be a burn goes unmentioned
SETS_TO_CONFIRM = 5
LEAST_RIVAL = 0.005
_ONE_SIGMA = (0.1587, 0.5, 0.8413)


def events_of(orbits: MeanOrbits, track: PhaseTrack, steps: list[Step], tilts: list[Tilt]) -> list[Event]:
    """In time order, however unlikely. Every step lies within the break of some tilt."""
    events = [_event(orbits, step, tilt) for step, tilt in _paired(track, steps, tilts)]
    return sorted(events, key=lambda event: event.answer.maneuvers[0].epoch_s)


def _paired(track: PhaseTrack, steps: list[Step], tilts: list[Tilt]) -> Iterator[tuple[Step, Tilt]]:
    for tilt in tilts:
        within = [step for step in steps if tilt.before <= step.before < tilt.after]
        within.sort(key=lambda step: abs(2 * tilt.changed - step.before - step.after - 1))
        if within:
            yield within[0], tilt
            untilted = replace(tilt, step_m_s=np.zeros(2), probability=0.0)
            yield from ((step, untilted) for step in within[1:])
        elif tilt.probability >= LEAST_PROBABILITY:
            yield step_beside(track, tilt.before, tilt.changed, tilt.after), tilt


def _event(orbits: MeanOrbits, step: Step, tilt: Tilt) -> Event:
    probability = float(max(step.probability, tilt.probability))
    early_s, epoch_s, late_s = map(float, step.timing.quantiles_s(*_ONE_SIGMA))
    sigma_epoch_s = (late_s - early_s) / 2
    if tilt.probability >= LEAST_PROBABILITY:
        ways, sigma_normal_m_s = sides(orbits, tilt, epoch_s, sigma_epoch_s), tilt.sigma_m_s
    else:  # a tilt that is lost in the noise only bounds the normal part
        ways, sigma_normal_m_s = [Side(0.0, epoch_s, 1.0)], max(tilt.sigma_m_s, tilt.size_m_s)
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


def _effect(orbits: MeanOrbits, step: Step, tilt: Tilt, burn: Maneuver) -> Effect:
    axis_m = float(orbits.semi_major_axis_m[step.before])
    motion_rad_s = float(orbits.mean_motion_rad_s[step.before])
    raised_m = 2 * step.dv_m_s / motion_rad_s
    turn_rad = orbits.plane_axis_rad[tilt.after]
    about_node_m_s = tilt.step_m_s[0] * math.cos(turn_rad) - tilt.step_m_s[1] * math.sin(turn_rad)
    eccentricity = orbits.sets.eccentricity
    return Effect(
        burn_label(axis_m, raised_m, burn.dv_rtn_m_s),
        raised_m,
        float(eccentricity[step.after] - eccentricity[step.before]),
        float(about_node_m_s / (motion_rad_s * axis_m)) if burn.dv_rtn_m_s[2] else 0.0,
        None if orbits.longitude_rad is None else -3 * step.dv_m_s / axis_m,
    )
