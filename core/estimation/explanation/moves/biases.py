"""Solves for a sensor's undeclared bias or clock error, and tries its troposphere the other way."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from core.estimation import priors
from core.estimation.explanation.context import WORTHWHILE, Context
from core.estimation.explanation.model import Assumption, Explanation
from core.estimation.explanation.moves.relax import relaxed
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.linearization import Linearization
from core.estimation.fit.tracking import Tracking
from core.model.arrays import Floats
from core.model.kinds import Kind, is_celestial
from core.model.observations import Sensor

_LEAST_TRACKS = 3  # fewer cannot tell a bias from a burn before them
_MOST_ASSUMED = 5
_CLOCK_STEP_S = 1 / 128
_PROMISING = 3.0  # nats short of its odds, which learnt noise may hide
_NOUNS = {"rad": "angles", "m": "ranges", "m/s": "range rates"}

# An assumption, with the fields that it changes in each sensor.
Change = tuple[Assumption, dict[str, dict[str, Any]]]


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    for _ in range(_MOST_ASSUMED):
        # Learnt offsets would hide a bias that is common to them.
        fit = explanation.fit
        gains = [*_bias_gains(explanation, fit), *_troposphere_gains(explanation, fit)]
        gains = [
            (gain + np.log(change[0].odds), change)
            for gain, change in gains
            if change[0] not in explanation.assumptions
        ]
        if not gains or (best := max(gains, key=lambda pair: pair[0]))[0] < -_PROMISING:
            return
        yield (trial := relaxed(_changed(explanation, best[1]), context, more_thrust=False))
        if trial.score < explanation.score + WORTHWHILE:
            return
        explanation = trial


def _bias_gains(explanation: Explanation, fit: Fit) -> Iterator[tuple[float, Change]]:
    """For each sensor; and for all that measure one quantity, whose cause may be on the satellite."""
    tracking, names = fit.tracking, fit.tracking.model.observations.sensor_names
    sensor, kind = np.divmod(tracking.channel, len(Kind))
    columns: dict[tuple[str, str], dict[str, tuple[float, Floats]]] = {}
    by_clock = None
    for described in (each for each in explanation.start.inputs.sensors if each.name in names):
        own = tracking.observed & (sensor == names.index(described.name))
        kinds = [Kind(each) for each in np.unique(kind[own]).tolist()]
        for quantity in dict.fromkeys(each.quantity for each in kinds):
            if quantity.sigma_bias and not getattr(described, quantity.sigma_bias):
                rows = np.column_stack([own & (kind == each) for each in kinds if each.quantity is quantity])
                sigma = priors.BIAS_IN_NOISES * float(np.median(tracking.sigma[rows.any(axis=1)]))
                found = columns.setdefault((quantity.sigma_bias, _NOUNS.get(quantity.unit, "values")), {})
                found[described.name] = sigma, rows * (sigma / tracking.sigma)[:, None]
        if kinds and not described.sigma_bias_time_s and all(each.has_site for each in kinds):
            by_clock = _by_clock(explanation) if by_clock is None else by_clock
            found = columns.setdefault(("sigma_bias_time_s", "time tags"), {})
            found[described.name] = priors.CLOCK_SIGMA_S, (by_clock * own)[:, None]
    for (field, noun), found in columns.items():
        for group in [*([name] for name in found), *[list(found)] * (len(found) > 2)]:
            stacked = np.hstack([found[name][1] for name in group])
            if (
                len(np.unique(tracking.track[stacked.any(axis=1) & tracking.kept]))
                >= _LEAST_TRACKS * len(group) ** 0.5
            ):
                whose = group[0] if len(group) == 1 else "every sensor"
                text = (
                    f"The {noun} of {whose} look offset, which can pass for a burn, so that was solved for."
                )
                changes = {name: {field: found[name][0]} for name in group}
                yield _log_gain(fit, stacked), (Assumption(text, priors.BIAS_ODDS), changes)


def _by_clock(explanation: Explanation) -> Floats:
    late = {s.name: {"bias_time_s": s.bias_time_s + _CLOCK_STEP_S} for s in explanation.start.inputs.sensors}
    return _shift(explanation, late) * priors.CLOCK_SIGMA_S / _CLOCK_STEP_S


def _troposphere_gains(explanation: Explanation, fit: Fit) -> Iterator[tuple[float, Change]]:
    """For each sensor on the ground, and for all that say the same."""
    names, sensor = fit.tracking.model.observations.sensor_names, fit.tracking.channel // len(Kind)
    grounded = [s for s in explanation.start.inputs.sensors if s.site is not None and s.name in names]
    if not grounded:
        return
    shift = _shift(explanation, {s.name: {"raw_atmosphere": not s.raw_atmosphere} for s in grounded})
    alike = ([s for s in grounded if s.raw_atmosphere == raw] for raw in (False, True))
    for group in [*([s] for s in grounded), *(group for group in alike if len(group) > 1)]:
        own = np.isin(sensor, [names.index(s.name) for s in group])
        information, pull = _projected(fit, (shift * own)[:, None])
        state = "with no troposphere" if group[0].raw_atmosphere else "with the troposphere still in them"
        text = (
            f"The data of {', '.join(s.name for s in group)} were fitted both ways, and fit better {state}."
        )
        changes = {s.name: {"raw_atmosphere": not s.raw_atmosphere} for s in group}
        # Where the troposphere is too faint to show, there is nothing to try.
        if information[0, 0] > 1:
            odds = priors.TROPOSPHERE_ODDS
            if is_celestial(fit.tracking.channel[own] % len(Kind)).all():
                odds = priors.REFRACTION_IN_ASTROMETRY_ODDS
            yield float(pull[0] - information[0, 0] / 2), (Assumption(text, odds), changes)


def _shift(explanation: Explanation, changes: dict[str, dict[str, Any]]) -> Floats:
    """Of each row's computed value, in sigmas, under these changes to the sensors."""
    model = explanation.fit.linearization
    tracking = _tracking(explanation, _sensors(explanation, changes))
    return model.comparison.residual - model.path.compare(tracking, model.bias_sigmas).residual


def _projected(fit: Fit, columns: Floats) -> tuple[Floats, Floats]:
    """The information on more parameters, and the residuals' pull on them, beside all of the fit's own."""
    whitened = fit.whitening(columns)
    mimicked = solve_triangular(
        fit.root[:-1, :-1], fit.whitened[: len(whitened), :-1].T @ whitened, trans="T"
    )
    return whitened.T @ whitened - mimicked.T @ mimicked, fit.whitened_residual[: len(whitened)] @ whitened


def _log_gain(fit: Fit, columns: Floats) -> float:
    information, pull = _projected(fit, columns)
    precision = information + np.eye(len(pull))
    return float(pull @ np.linalg.solve(precision, pull) - np.linalg.slogdet(precision)[1]) / 2


def _sensors(explanation: Explanation, changes: dict[str, dict[str, Any]]) -> tuple[Sensor, ...]:
    return tuple(replace(s, **changes.get(s.name, {})) for s in explanation.start.inputs.sensors)


def _tracking(explanation: Explanation, sensors: tuple[Sensor, ...]) -> Tracking:
    return explanation.fit.tracking.with_sensors(sensors, explanation.start.inputs.observer_ephemerides)


def _changed(explanation: Explanation, change: Change) -> Explanation:
    start, model, sensors = explanation.start, explanation.fit.linearization, _sensors(explanation, change[1])
    tracking = _tracking(explanation, sensors)
    linearization = Linearization.of(replace(model.arc, bias_count=tracking.bias_count), tracking, model.path)
    start = replace(start, inputs=replace(start.inputs, sensors=sensors))
    return replace(
        explanation, start=start, fit=Fit(tracking, linearization.with_thrust(model.thrust))
    ).assuming(change[0])
