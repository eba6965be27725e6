"""What a fit learnt and left out, in words."""

from collections.abc import Iterator

import numpy as np

from core.earth.time import format_utc
from core.estimation import priors
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.process_noise import recent_ap
from core.model.kinds import Kind
from core.model.result import SetAside

_STORM_AP, _AP_STEP_S = 80.0, 3 * priors.HOUR_S
_TELLING_BLEND_SIGMA = 0.35
_WORTH_SAYING = 1.15
_MOST_NAMED = 3


def process_noise_note(fit: Fit, visible_m_s: float | None, usual_m_s: float | None, is_fixed: bool) -> str:
    """With the smallest burn that shows at these levels, and at the usual ones."""
    forces, levels = fit.arc.forces, fit.arc.levels
    parts = [f"drag by {100 * priors.DRAG_SHARE * levels.drag:.0f} % in quiet weather"] * forces.drag
    parts += [
        f"radiation pressure by {float(f'{100 * priors.RADIATION_SHARE * levels.radiation:.2g}'):g} %"
    ] * forces.radiation_pressure
    parts += [
        f"the other forces by {1e3 * priors.GRAVITY_M_S_PER_ROOT_DAY[1] * levels.gravity:.2g} mm/s in a day"
    ]
    note = f"The process noise {'as set' if is_fixed else 'learnt from the data'} varies {_listed(parts)}."
    if visible_m_s is None or usual_m_s is None or not np.isfinite(visible_m_s):
        return note
    note += f" The smallest transverse burn that would show is then {_millimetres(visible_m_s)} mm/s"
    differs = max(visible_m_s / usual_m_s, usual_m_s / visible_m_s) > _WORTH_SAYING
    return note + f", against {_millimetres(usual_m_s)} mm/s at the usual levels" * differs + "."


def _millimetres(speed_m_s: float) -> str:
    return f"{float(f'{1e3 * speed_m_s:.2g}'):g}"


def sensor_warnings(fit: Fit) -> Iterator[str]:
    """One for each kind of measurement and of error, with the largest among its sensors."""
    tracking = fit.tracking
    names, faults = (
        tracking.model.observations.sensor_names,
        (
            ("floor", "are noisier than stated, by up to {} times"),
            ("offset", "have an offset in each track, of up to {} times the stated noise"),
            ("drift", "drift during each track, by up to {} times the stated noise"),
            ("curvature", "are correlated in time, by up to {} times the stated noise"),
        ),
    )
    for kind in dict.fromkeys(each.kind for each in tracking.noise):
        sensors, found = [], []
        for field, fault in faults:
            ratios = {}
            for each in (each for each in tracking.noise if each.kind == kind and getattr(each, field)):
                stated = np.median(
                    tracking.sigma[tracking.channel == names.index(each.sensor) * len(Kind) + kind]
                )
                ratios[each.sensor] = float(np.hypot(getattr(each, field) / stated, field == "floor"))
            if ratios and max(ratios.values()) > (_WORTH_SAYING if field == "floor" else 0):
                sensors += list(ratios)
                found.append(fault.format(f"{float(f'{max(ratios.values()):.2g}'):g}"))
        if found:
            sensors = list(dict.fromkeys(sensors))
            whose = _listed(sensors) if len(sensors) <= _MOST_NAMED else f"{len(sensors)} sensors"
            said = f"The {Kind(kind).label} residuals of {whose} {_listed(found)}."
            yield f"{said} The error bars allow for that."


def star_readings(fit: Fit) -> Iterator[tuple[str, bool | None, str]]:
    """Each telescope that does not say whether it reduces against stars, what the data say, and a note."""
    names = fit.tracking.undeclared
    picking = np.eye(len(fit.parameters))[fit.arc.biases][fit.arc.bias_count - len(names) :]
    for name, row in zip(names, picking, strict=True):
        is_starry = bool(row @ fit.parameters > 0)
        if fit.covariance_of(row[None])[0, 0] > _TELLING_BLEND_SIGMA**2:
            note = f"The data cannot tell whether the angles of {name} are star-referenced"
            yield name, None, f"{note}, so the error bars allow for both."
        else:
            note = f"{name} does not say whether its angles are star-referenced. Both were fitted, and"
            yield name, is_starry, f"{note} {'star-referenced' if is_starry else 'plain'} angles were used."


def set_aside(fit: Fit) -> Iterator[SetAside]:
    tracking, last_kept_s = fit.tracking, fit.tracking.time_s[fit.tracking.kept].max()
    for number, rows in tracking.track_rows.items():
        time_s = tracking.time_s[rows[~tracking.kept[rows]]]
        if not len(time_s):
            continue
        miss = f"The track lies {np.sqrt(np.mean(fit.residual[rows] ** 2)):.3g}σ off"
        if len(time_s) < len(rows):
            reason = "Outliers: far from both the orbit and the rest of their track."
        elif time_s[-1] < last_kept_s:
            reason = f"{miss} while later tracks agree with the orbit: it is bad, or another object's."
        else:
            reason = f"{miss}, and no burn explains it."
        yield SetAside(
            tracking.described(number)[0], float(time_s[0]), float(time_s[-1]), len(time_s), reason
        )


def storms(fit: Fit) -> Iterator[SetAside]:
    """Stretches in which the air may have changed the orbit as a small burn would."""
    time_s = np.arange(fit.arc.start_s, fit.arc.end_s, _AP_STEP_S)
    ap = recent_ap(time_s) * fit.arc.forces.drag
    stormy = np.flatnonzero(ap >= _STORM_AP)
    for run in np.split(stormy, np.flatnonzero(np.diff(stormy) > 2) + 1) if len(stormy) else ():
        reason = f"A geomagnetic storm (ap {ap[run].max():.0f}) made drag uncertain, which is not a maneuver."
        yield SetAside(
            "drag", float(time_s[run[0]]), min(float(time_s[run[-1]]) + _AP_STEP_S, fit.arc.end_s), 0, reason
        )


def unexplained_ending(fit: Fit) -> Iterator[str]:
    tracking = fit.tracking
    after = np.flatnonzero(tracking.track_is_kept).max() + 1
    if numbers := list(tracking.track_rows)[after:]:
        sensor, start_s, _ = tracking.described(numbers[0])
        which = f"track ({sensor}, {format_utc(start_s, 0)}) fits"
        if len(numbers) > 1:
            which = f"{len(numbers)} tracks, from {format_utc(start_s, 0)} on, fit"
        yield (
            f"The last {which} neither the orbit nor any plausible burn. Bad data or another object would "
            "explain that, but a maneuver is not ruled out."
        )


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
