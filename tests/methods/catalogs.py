"""Element histories made up, or made worse as catalogs are."""

import json
from dataclasses import replace

import numpy as np
from sgp4.api import WGS72, Satrec

from core.earth.constants import DAY_S, EARTH_GM_M3_S2
from core.earth.time import parse_time
from core.methods.element_history.channels import mean_orbits, taken
from core.model.inputs import ElementSets

START_S = parse_time("2015-01-01T00:00:00")
FAULTS = ("noise", "wild sets", "gaps", "lag", "overshoot")


def made_history(days, burns=(), geostationary=False, decay_m_s_day=3e-4, seed=0, rise=None):
    """About a set a day, carried by SGP4's own secular rates. Burns are (day, transverse, normal) in m/s.

    Drag varies with the Sun's rotation. A geostationary object feels the equator, the Sun and the Moon.
    `rise(day, height in m)` adds so many m/s a day along the track.
    """
    random = np.random.default_rng(seed)
    motion, inclination = (7.29212e-5, 0.02) if geostationary else (1.04e-3, np.radians(98.6))
    node, latitude, day, rows = 1.0, 0.8, 0.0, []
    set_days = np.arange(days) + random.uniform(0, 0.6, days)
    for until, *dv_m_s in sorted([*((each,) for each in set_days), *map(tuple, burns)]):
        axis_m, step = np.cbrt(EARTH_GM_M3_S2 / motion**2), until - day
        if geostationary:
            rise_m_s = (-4e-3 + 3e-4 * np.sin(day / 2.2)) * step
            inclination += 4e-5 * (1 + 0.6 * np.sin(day / 29) + 0.5 * np.sin(day / 2.2)) * step
        else:
            rise_m_s = -decay_m_s_day * (1 + 0.4 * np.sin(day / 4.3)) * step
        rise_m_s += rise(day + step / 2, axis_m - 6378e3) * step if rise else 0.0
        record = Satrec()
        midway = motion - 1.5 * rise_m_s / axis_m
        record.sgp4init(WGS72, "i", 0, 0.0, 0.0, 0, 0, 1e-4, 0.0, inclination, 0.0, midway * 60, node)
        node += record.nodedot * step * 1440
        latitude += (record.mdot + record.argpdot) * step * 1440
        motion, day = motion - 3 * rise_m_s / axis_m, until
        if dv_m_s:
            tilt = dv_m_s[1] / (motion * axis_m)
            turn = tilt * np.sin(latitude) / np.sin(inclination)
            inclination, motion = inclination + tilt * np.cos(latitude), motion - 3 * dv_m_s[0] / axis_m
            node, latitude = node + turn, latitude - turn * np.cos(inclination)
        else:
            rows.append([START_S + day * DAY_S, motion, 1e-4, inclination, node, 0.0, latitude, 0.0])
    sets = ElementSets(*np.array(rows).T)
    axis_m, scale = np.cbrt(EARTH_GM_M3_S2 / motion**2), 10 if geostationary else 1
    sets = _shifted(sets, axis_m, *(scale * np.array([[1e-4], [10.0]]) * random.standard_normal((2, days))))
    angles = {name: getattr(sets, name) for name in ("inclination_rad", "node_rad", "mean_anomaly_rad")}
    return replace(sets, **{k: np.radians(np.degrees(v).round(4) % 360) for k, v in angles.items()})


def with_faults(sets, faults, seed=0):
    """Noise is 1 mm/s and 200 m in low orbit, and ten times that in geostationary orbit."""
    random = np.random.default_rng(seed)
    axis_m = np.cbrt(EARTH_GM_M3_S2 / np.median(sets.mean_motion_rad_s) ** 2)
    if "lag" in faults:
        sets = _refitted(sets, axis_m, window_s=7 * DAY_S, degree=1)
    if "overshoot" in faults:
        sets = _refitted(sets, axis_m, window_s=7 * DAY_S, degree=2)
    count = len(sets.epoch_s)
    sigmas = np.full(count, 1.0 * ("noise" in faults))
    if "wild sets" in faults:
        outlying = random.random(count) < 0.03
        sigmas[outlying] = 10 ** random.uniform(0.7, 2.7, outlying.sum())
    errors = sigmas * random.standard_normal((4, count)) * (10 if axis_m > 3e7 else 1)
    tilt_rad = 100 * errors[2:] / axis_m * np.minimum(100 * np.sin(sets.inclination_rad), 1)
    sets = replace(
        _shifted(sets, axis_m, 1e-3 * errors[0], 200 / 3 * errors[1]),
        inclination_rad=np.abs(sets.inclination_rad + tilt_rad[0]),
        node_rad=sets.node_rad + tilt_rad[1],
    )
    if "gaps" in faults:  # a third of the sets, and a week in every hundred days
        in_season = (sets.epoch_s + random.uniform(0, 100 * DAY_S)) % (100 * DAY_S) > 7 * DAY_S
        sets = taken(sets, in_season & (random.random(count) > 1 / 3))
    return sets


def gone_stale(sets, burns, most_days, seed=0):
    """After each (day, transverse, _) burn the sets go on showing the old orbit for a while."""
    axis_m = np.cbrt(EARTH_GM_M3_S2 / np.median(sets.mean_motion_rad_s) ** 2)
    for (day, dv_m_s, _), days in zip(burns, np.random.default_rng(seed).random(len(burns)), strict=True):
        since_s = sets.epoch_s - START_S - day * DAY_S
        unseen_m_s = dv_m_s * ((since_s > 0) & (since_s < days**2 * most_days * DAY_S))
        sets = _shifted(sets, axis_m, -unseen_m_s, -unseen_m_s * since_s)
    return sets


def displaced(sets, which, level_m_s, phase_m):
    """With some sets in another orbit. `phase_m` is a third of the distance by which it lies behind."""
    axis_m = np.cbrt(EARTH_GM_M3_S2 / np.median(sets.mean_motion_rad_s) ** 2)
    return _shifted(sets, axis_m, which * level_m_s, which * phase_m)


def _shifted(sets, axis_m, level_m_s, phase_m):
    return replace(
        sets,
        mean_motion_rad_s=sets.mean_motion_rad_s - 3 * level_m_s / axis_m,
        mean_anomaly_rad=sets.mean_anomaly_rad - 3 * phase_m / axis_m,
    )


def _refitted(sets, axis_m, window_s, degree):
    """As a catalog that fits each set to the days before it, without or with a drag term."""
    orbits = mean_orbits(sets)
    back = np.linspace(-1, 0, 29)
    phases_m = np.interp(orbits.time_s + window_s * back[:, None], orbits.time_s, orbits.phase_m)
    phase_m, slope_m = np.polynomial.polynomial.polyfit(back, phases_m - orbits.phase_m, degree)[:2]
    whole = orbits.time_s > orbits.time_s[0] + window_s
    return taken(_shifted(sets, axis_m, slope_m / window_s - orbits.level_m_s, phase_m), whole)


def logged_case(folder):
    """The element sets' file, the logged epochs, and the span that the log covers."""
    truth = json.loads((folder / "truth.json").read_text())
    epochs_s = np.array([parse_time(burn["epoch"]) for burn in truth["maneuvers"]])
    return folder / truth["files"][0], epochs_s, tuple(map(parse_time, truth["logged"]))
