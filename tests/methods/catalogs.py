"""Element histories made worse in the ways that catalogs are, and a score against an operator's log."""

import json
from dataclasses import fields, replace

import numpy as np

from core.earth.constants import DAY_S, EARTH_GM_M3_S2
from core.earth.time import parse_time
from core.methods.element_history.channels import mean_orbits
from core.model.inputs import ElementSets

FAULTS = ("noise", "wild sets", "gaps", "lag", "overshoot")


def taken(sets, which):
    return ElementSets(*(getattr(sets, field.name)[which] for field in fields(ElementSets)[:8]))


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
        wild = random.random(count) < 0.03
        sigmas[wild] = 10 ** random.uniform(0.7, 2.7, wild.sum())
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


def _shifted(sets, axis_m, level_m_s, phase_m):
    return replace(
        sets,
        mean_motion_rad_s=sets.mean_motion_rad_s - 3 * level_m_s / axis_m,
        mean_anomaly_rad=sets.mean_anomaly_rad - 3 * phase_m / axis_m,
    )


def _refitted(sets, axis_m, window_s, degree):
    """As a catalog that fits each set to the days before it, without or with a drag term."""
    channel = mean_orbits(sets).along_track
    back = np.linspace(-1, 0, 29)
    phases_m = np.interp(channel.time_s + window_s * back[:, None], channel.time_s, channel.phase_m)
    phase_m, slope_m = np.polynomial.polynomial.polyfit(back, phases_m - channel.phase_m, degree)[:2]
    whole = channel.time_s > channel.time_s[0] + window_s
    return taken(_shifted(sets, axis_m, slope_m / window_s - channel.level_m_s, phase_m), whole)


def logged_case(folder):
    """The element sets' file, the logged epochs, and the span that the log covers."""
    truth = json.loads((folder / "truth.json").read_text())
    epochs_s = np.array([parse_time(burn["epoch"]) for burn in truth["maneuvers"]])
    return folder / truth["files"][0], epochs_s, tuple(map(parse_time, truth["logged"]))


def f1_score(found_s, logged_s, span_s):
    """Burns under a day apart are one event, which a report within 36 hours finds."""
    event = np.cumsum(np.diff(logged_s, prepend=logged_s[0]) >= DAY_S)
    burns = np.bincount(event)
    reports, false = np.zeros_like(burns), 0
    for epoch_s in found_s:
        nearest = np.argmin(np.abs(logged_s - epoch_s))
        if abs(logged_s[nearest] - epoch_s) < 1.5 * DAY_S and reports[event[nearest]] < burns[event[nearest]]:
            reports[event[nearest]] += 1
        else:
            false += span_s[0] < epoch_s < span_s[1]
    found = np.count_nonzero(reports)
    return 2 * found / (found + false + len(burns))
