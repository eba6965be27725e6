"""What a sensor did not declare, and which can pass for burns: its biases, its clock, its reduction."""

from dataclasses import replace
from typing import Any

import numpy as np

from core.estimation.fit.extra_columns import ExtraColumns
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.tracking import Tracking
from core.methods.auto.start import Start
from core.model.inputs import Inputs
from core.model.observations import Kind

_ODDS = 0.01
_CLOCK_SIGMA_S, _BIAS_IN_NOISES = 0.3, 20.0
_LEAST_CLOCK_TRACKS, _LEAST_BIAS_TRACKS = 3, 6
_TELLING_BLEND_SIGMA = 0.33  # the two readings of a telescope's angles are then six sigmas apart

# By sensor and field of `Sensor`: the sigma under which a bias is to be solved for.
Doubts = dict[tuple[str, str], float]
_WORDS = {
    "sigma_bias_time_s": "time tags",
    "sigma_bias_range_m": "ranges",
    "sigma_bias_range_rate_m_s": "range rates",
    "sigma_bias_angle_rad": "angles",
}


def with_biases_doubted(start: Start, fit: Fit, burns_cost: float, log_evidence: float) -> Start | None:
    """With undeclared biases to be solved for, if that beats an account of this evidence.

    The fit may cover only the first rows.
    """
    if not (doubts := _open_doubts(start.inputs, fit.tracking)):
        return None
    every = Tracking.of(_doubting(start.inputs, doubts), start.later_orbits)
    every = every.take(np.arange(len(every)) < len(fit.tracking))
    keys = [(bias.sensor, _field(bias.kind)) for bias in every.model.biases]
    new = [index for index, key in enumerate(keys) if key in doubts]
    columns = every.compare(fit.linearization.trajectory, np.zeros(every.bias_count)).by_bias[:, new]
    trials = [
        (ExtraColumns(each, columns), cost) for each, cost in ((fit, burns_cost), (fit.without_event(), 0.0))
    ]
    extra, cost = max(trials, key=lambda trial: trial[0].weighed().log_evidence - trial[1])
    if not (chosen := _worth_their_odds(extra)):
        return None
    best = extra.weighed(chosen=chosen)
    # A bias that only softens the misfit of one bad track is not that track's cause.
    if (
        best.log_evidence - cost + len(chosen) * np.log(_ODDS) < log_evidence
        or best.cost > 2 * fit.tracking.kept.sum()
    ):
        return None
    found = {keys[new[index]]: doubts[keys[new[index]]] for index in chosen}
    named = " and the ".join(f"{_WORDS[field]} of {name}" for name, field in found)
    note = f"The {named} look offset, which can pass for a burn, so the offset was solved for."
    return replace(start, inputs=_doubting(start.inputs, found)).noting(note)


def with_reductions_declared(start: Start, fit: Fit) -> Start:
    """The fit blends both readings of each telescope that does not say whether it reduces against stars."""
    for name, blend, sigma in _blends(fit):
        if sigma > _TELLING_BLEND_SIGMA:
            start = start.noting(
                f"The data cannot tell whether the angles of {name} are star-referenced, "
                "so the error bars allow for both."
            )
            continue
        sensors = tuple(
            replace(s, star_referenced=bool(blend > 0)) if s.name == name else s for s in start.inputs.sensors
        )
        start = replace(start, inputs=replace(start.inputs, sensors=sensors)).noting(
            f"{name} does not say whether its angles are star-referenced. Both were fitted, and "
            f"{'star-referenced' if blend > 0 else 'plain'} angles were used, as they fit better."
        )
    return start


def _blends(fit: Fit) -> list[tuple[str, float, float]]:
    names = fit.tracking.undeclared
    picking = np.eye(len(fit.parameters))[fit.arc.biases][-len(names) :]
    return list(
        zip(names, picking @ fit.parameters, np.sqrt(np.diag(fit.covariance_of(picking))), strict=True)
    )


def _worth_their_odds(extra: ExtraColumns) -> list[int]:
    """One at a time, since of two sensors that disagree either may be the biased one."""
    chosen: list[int] = []
    evidence = extra.weighed(chosen=chosen).log_evidence
    while others := [index for index in range(extra.columns.shape[1]) if index not in chosen]:
        better, index = max((extra.weighed(chosen=[*chosen, index]).log_evidence, index) for index in others)
        if better + np.log(_ODDS) < evidence:
            break
        chosen, evidence = [*chosen, index], better
    return chosen


def _open_doubts(inputs: Inputs, tracking: Tracking) -> Doubts:
    """A few tracks cannot tell a bias from a burn before them, so only sensors with enough are doubted."""
    seen, doubts = tracking.model.observations, {}
    for sensor in (sensor for sensor in inputs.sensors if sensor.name in seen.sensor_names):
        own = seen.sensor == seen.sensor_names.index(sensor.name)
        tracks = len(np.unique(seen.track[own]))
        if tracks >= _LEAST_CLOCK_TRACKS:
            doubts[sensor.name, _field(None)] = _CLOCK_SIGMA_S
        for kind in np.unique(seen.kind[own]).tolist() if tracks >= _LEAST_BIAS_TRACKS else ():
            noise = float(np.median(tracking.model.sigma[own & (seen.kind == kind)]))
            doubts[sensor.name, _field(Kind(kind))] = _BIAS_IN_NOISES * noise
    by_name = {sensor.name: sensor for sensor in inputs.sensors}
    return {
        (name, field): sigma for (name, field), sigma in doubts.items() if not getattr(by_name[name], field)
    }


def _field(kind: Kind | None) -> str:
    of_kind = {
        None: "sigma_bias_time_s",
        Kind.RANGE: "sigma_bias_range_m",
        Kind.RANGE_RATE: "sigma_bias_range_rate_m_s",
    }
    return of_kind.get(kind, "sigma_bias_angle_rad")


def _doubting(inputs: Inputs, doubts: Doubts) -> Inputs:
    def changes(name: str) -> dict[str, Any]:
        return {field: sigma for (owner, field), sigma in doubts.items() if owner == name}

    return replace(
        inputs, sensors=tuple(replace(sensor, **changes(sensor.name)) for sensor in inputs.sensors)
    )
