"""The result of one window of tracks."""

from dataclasses import replace

import numpy as np

from core.estimation.answer import remarks
from core.estimation.answer.chances import Chances
from core.estimation.answer.maneuvers import Weighed, event_of_weighed, weigh_maneuvers
from core.estimation.answer.thrust_arcs import thrust_arc_of, thrust_history
from core.estimation.events import smallest_visible_m_s
from core.estimation.explanation.context import BUDGET, Context, Record
from core.estimation.explanation.explaining import has_gross_errors
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves.noise_levels import with_finer_levels
from core.estimation.fit.least_squares import Fit
from core.estimation.results import any_maneuver, events_to_keep, fitted_result
from core.estimation.scan.posterior import Weigher
from core.estimation.scan.reduction import Scanner, reduce_fit
from core.model.result import Result
from core.model.scan import NoiseLevels

_SPENT = f"The search ended on its budget of {BUDGET} linearizations, so a better explanation may exist."
_CORRECTED = "The orbit and the residuals shown have the likely mistake undone. The inputs are unchanged."
_LEAST_KEPT_SHARE = 0.6
_MOST_COST_A_ROW, _SPARE_COST = 4.0, 60.0


def window_result(
    method: str, leaders: list[Explanation], context: Context, until_s: float = np.inf
) -> tuple[Result, Explanation]:
    """With the explanation that it reports. Maneuvers after `until_s` are left to a later window."""
    was_spent, leader = context.is_spent, _reported(leaders, context)
    weighed: list[Weighed] = []
    if not _trouble(leader):
        finer = with_finer_levels(leader, context)
        leader, weighed = weigh_maneuvers(finer if finer.fit.converged else leader, context, until_s)
    chances = Chances(context.record(leader, replacing=True), tuple(context.records.values()))
    fit, trouble = leader.fit, _trouble(leader)
    events = events_to_keep([event_of_weighed(each, leader, chances, context) for each in weighed])
    arcs = tuple(thrust_arc_of(fit, arc, chances.of_arc((arc.start_s, arc.end_s))) for arc in leader.arcs)
    readings = list(remarks.star_readings(fit))
    starry = {name: is_starry for name, is_starry, _ in readings}
    inputs = leader.start.inputs
    sensors = tuple(replace(s, star_referenced=starry.get(s.name, s.star_referenced)) for s in inputs.sensors)
    result = fitted_result(
        method, replace(inputs, sensors=sensors), fit, events, _ballistic(leader), not trouble
    )
    probability = max(any_maneuver(events), chances.of_thrust * bool(arcs))
    assumed = [each.text for each in leader.assumptions if not each.suspect]
    return replace(
        result,
        maneuver_probability=probability
        if probability >= 0.5
        else max(probability, min(chances.of_thrust, 0.5 - 1e-9)),
        thrust_arcs=arcs,
        thrust=thrust_history(fit, arcs) if any(not arc.repeat_s for arc in arcs) else None,
        suspects=chances.suspects,
        scored=chances.scored,
        set_aside=(*remarks.set_aside(fit), *remarks.storms(fit)),
        warnings=(
            *filter(None, [trouble]),
            *[_CORRECTED] * bool(leader.correction),
            *remarks.unexplained_ending(fit),
            *(() if trouble else remarks.sensor_warnings(fit)),
            *result.warnings,
            *[_SPENT] * was_spent,
        ),
        notes=(
            *result.notes,
            *assumed,
            *(note for *_, note in readings),
            *[_process_noise_note(leader, context)] * (not trouble),
        ),
    ), leader


def _reported(leaders: list[Explanation], context: Context) -> Explanation:
    """The best with thrust or the best without, by which kind is likelier in all."""
    if not (records := tuple(context.records.values())):
        return leaders[0]
    best: Record = max(records, key=lambda record: record.score)
    has_thrust = Chances(best, records).of_thrust >= 0.5
    return next((e for e in leaders if bool(e.thrust) == has_thrust and e.fit.converged), leaders[0])


def _trouble(explanation: Explanation) -> str:
    """Why this does not explain the data, with the likeliest cause; or nothing if it does."""
    fit, tracking = explanation.fit, explanation.fit.tracking
    kept = int(tracking.track_is_kept.sum())
    start = "The best fit does not explain the data, so its answer cannot be trusted."
    if tracking.kept.mean() < _LEAST_KEPT_SHARE:
        share = f"Only {kept} of the {len(tracking.track_rows)} tracks agree with one orbit"
        return f"{start} {share}, so the rest may be bad or another object's."
    if explanation.overfits:
        return (
            f"{start} It takes a maneuver for every few tracks, and that many fit anything. The likeliest "
            "causes are thrust that varies, and tracks of more than one object."
        )
    misfits = fit.cost > _MOST_COST_A_ROW * tracking.kept.sum() + _SPARE_COST
    if not fit.converged or misfits or has_gross_errors(explanation):
        return (
            f"{start} The residuals are too large for a sensor's errors, and no burn removes them. The "
            "likeliest causes are another object's orbit, a wrong site, time or unit, and varying thrust."
        )
    return ""


def _ballistic(leader: Explanation) -> Fit | None:
    return leader.fit.without_event() if leader.thrust else None


def _process_noise_note(leader: Explanation, context: Context) -> str:
    def visible_m_s(fit: Fit) -> float:
        return smallest_visible_m_s(Weigher(Scanner(reduce_fit(fit, context.window_s(leader))), leader.prior))

    fit, visible, usual = leader.fit, None, None
    if fit.arc.levels != NoiseLevels() and np.isinf(context.settings.reach_s):
        visible, usual = visible_m_s(fit), visible_m_s(fit.with_levels(NoiseLevels()))
    return remarks.process_noise_note(fit, visible, usual, context.settings.level is not None)
