"""Page one, which stands alone: the verdict, the burn, its effect, how sure and why, and any warning."""

from dataclasses import replace

import numpy as np

from core.model.chart import Chart
from core.model.inputs import Inputs
from core.model.observations import Kind
from core.model.result import Event, Maneuver, Result
from core.report import charts, numbers
from core.report.agreement import agreement
from core.report.habits import describe_pattern
from core.report.landscape_framing import linear_probability, suits_linear
from core.report.numbers import capitalized, counted, duration, listed, percent, speed, utc
from core.report.pdf.document import Block, Facts, Verdict, Warnings, present
from core.report.pdf.findings import FEW_EVENTS, Findings
from core.report.rivals import EXPLANATION_NAMES, rival_minima
from core.report.statistics import result_wrms
from core.report.verdict import (
    NOT_SURE,
    cautions,
    describe_candidate,
    describe_effect,
    describe_epoch,
    describe_odds,
    describe_sensitivity,
    firmness,
    verdict,
)

Rows = list[tuple[str, str]]

_MOST_RIVALS = 2
_MOST_SENSORS = 4
_WHAT_TO_CHECK = (
    "The sensors' sites, noise and biases; the files' frames, time scales and units; and whether every track "
    "is of this object."
)
_MOST_WARNING_LINES, _CHARACTERS_A_LINE = 11, 105


def summary_blocks(findings: Findings) -> tuple[Block, ...]:
    result, events = findings.result, findings.result.detected_events
    if not result.explained:
        rows = [("How sure", NOT_SURE), ("What to check", _WHAT_TO_CHECK)]
    elif findings.is_long_arc:
        rows = _many_burns(result)
    elif events:
        rows = _burns(events[0]) + _confidence(events[0]) + [("Why", _evidence(findings, events[0]))]
    elif findings.is_thrusting:
        rows = _thrust(result)
    else:
        rows = _no_burn(result)
    if len(events) != 1 or not result.explained:
        rows.append(("Fit", _fit(result)))
    if events and result.explained and result.pattern is not None:
        rows.append(("Pattern", describe_pattern(result.pattern)))
    if findings.comparison is not None:
        rows.append(("Other methods", agreement(findings.comparison)))
    rows.append(("Data", describe_data(findings.inputs)))
    facts = Facts(tuple(row for row in rows if row[1]))
    warnings, later = divided_warnings(result)
    if later:
        warnings += (f"{capitalized(counted(len(later), 'more warning'))} on the next page.",)
    return present(Verdict(verdict(result), firmness(result)), Warnings(warnings), facts)


def divided_warnings(result: Result) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those that page one has room for, and the rest."""
    warnings = cautions(result)
    lines = np.cumsum([1.4 + len(warning) // _CHARACTERS_A_LINE for warning in warnings])
    shown = max(int(np.sum(lines <= _MOST_WARNING_LINES)), 1)
    return (warnings, ()) if len(warnings) <= shown + 1 else (warnings[:shown], warnings[shown:])


def lead_chart(findings: Findings) -> Chart | None:
    """The one figure that best shows why the verdict is what it is."""
    inputs, result, event = findings.inputs, findings.result, findings.event
    if not result.explained and (chart := charts.residual_chart(result.residuals)):
        return chart
    if findings.is_long_arc:
        return charts.timeline_chart(result, inputs)
    if findings.is_thrusting and not result.maneuvers:
        return charts.thrust_chart(result, inputs)
    if event is not None and not findings.lists_candidates:
        event = replace(event, candidates=())
    if event is not None and (chart := charts.landscape_chart(event, inputs, charts.close_up(event))):
        return linear_probability(chart) if suits_linear(event) else chart
    return (
        charts.thrust_chart(result, inputs)
        or charts.residual_chart(result.residuals)
        or charts.elements_chart(result)
        or charts.coverage_chart(inputs)
    )


def describe_data(inputs: Inputs) -> str:
    parts = []
    seen = inputs.included_observations()
    if len(seen):
        names = [seen.sensor_names[index] for index in np.unique(seen.sensor)]
        sensors = listed(names) if len(names) <= _MOST_SENSORS else counted(len(names), "sensor")
        kinds = listed([Kind(int(kind)).label for kind in np.unique(seen.kind)])
        tracks = counted(len(np.unique(seen.track)), "track")
        parts.append(f"{counted(len(seen), 'measurement')} of {kinds} in {tracks} from {sensors}")
    if inputs.ephemeris is not None:
        parts.append(f"an ephemeris of {counted(len(inputs.ephemeris.time_s), 'state')}")
    if inputs.element_sets is not None:
        parts.append(counted(len(inputs.element_sets.epoch_s), "element set"))
    if inputs.orbits:
        parts.append(counted(len(inputs.orbits), "known orbit"))
    simulated = " The data are simulated." * (inputs.truth is not None)
    return f"{capitalized('; '.join(parts))}.{simulated}" if parts else ""


def data_span(inputs: Inputs) -> str:
    times_s = [inputs.included_observations().time_s, np.array([orbit.epoch_s for orbit in inputs.orbits])]
    times_s += [inputs.ephemeris.time_s] if inputs.ephemeris is not None else []
    times_s += [inputs.element_sets.epoch_s] if inputs.element_sets is not None else []
    known_s = np.concatenate(times_s)
    if not len(known_s):
        return ""
    return " to ".join(dict.fromkeys(map(numbers.utc_date, (known_s.min(), known_s.max()))))


def _burns(event: Event, label: str = "Burn") -> Rows:
    answer, rows = event.answer, []
    for number, burn in enumerate(answer.maneuvers, 1):
        name = f"{label} {number}" if len(answer.maneuvers) > 1 else label
        rows += [(name, f"{describe_epoch(burn)}{_length(burn)}"), ("Δv (1σ)", _components(burn))]
    return rows + ([("Effect", describe_effect(answer.effect, answer.maneuvers))] if answer.effect else [])


def _length(burn: Maneuver) -> str:
    if "duration" in burn.unobservable:
        return "; the data cannot tell its length"
    if burn.duration_s == 0:
        return ", modelled as an impulse"
    return f" at its midpoint, lasting {duration(burn.duration_s, burn.sigma_duration_s)}"


def _components(burn: Maneuver) -> str:
    unit = numbers.speed_unit(burn.size_m_s)
    parts = (
        f"{axis} {numbers.in_unit(dv, sigma, unit)}"
        for axis, dv, sigma in zip(numbers.AXES, burn.dv_rtn_m_s, burn.sigma_dv_rtn_m_s, strict=True)
    )
    hidden = listed([axis for axis in numbers.AXES if axis in burn.unobservable])
    return f"{capitalized(', '.join(parts))} {unit.name}" + (f"; unobservable: {hidden}" if hidden else "")


def _confidence(event: Event) -> Rows:
    chances = listed([percent(burn.probability) for burn in event.answer.maneuvers])
    epochs = "this epoch" if len(event.answer.maneuvers) == 1 else "these epochs in turn"
    sure = f"{percent(event.probability)} that it maneuvered and, if it did, {chances} for {epochs}."
    if event.explanations:
        ranked = sorted(event.explanations, key=lambda pair: -pair[1])
        kinds = (f"{EXPLANATION_NAMES[kind]} {percent(chance)}" for kind, chance in ranked)
        sure += f" By kind: {', '.join(kinds)}."
    rivals = rival_minima(event)
    unit = numbers.speed_unit(event.answer.maneuvers[0].size_m_s)
    named = [
        f"{utc(rival.epoch_s, rival.sigma_epoch_s)}, "
        f"{numbers.in_unit(rival.size_m_s, None, unit)} {unit.name} ({percent(rival.probability)})"
        for rival in rivals[:_MOST_RIVALS]
    ]
    named += [f"and {counted(len(rivals) - _MOST_RIVALS, 'other')}"] * (len(rivals) > _MOST_RIVALS)
    return [("How sure", sure), ("Rival epochs", f"{'; '.join(named)}." if named else "")]


def _evidence(findings: Findings, event: Event) -> str:
    tracks = findings.inputs.included_observations().tracks()
    burns = event.answer.maneuvers
    before = sum(track.end_s < burns[0].start_s for track in tracks)
    after = sum(track.start_s > burns[-1].end_s for track in tracks)
    around = (
        f"The maneuver has {counted(before, 'track')} before it and {counted(after, 'track')} after."
        if tracks
        else ""
    )
    return f"{_fit(findings.result)} {around}".strip()


def _fit(result: Result) -> str:
    if (wrms := result_wrms(result)) is None:
        return ""
    fitted = numbers.significant(wrms)
    thrusting = result.thrust is not None and bool(result.thrust.spans_s)
    said = f"The weighted RMS of the residuals is {fitted}"
    if result.residuals_ballistic is not None and (len(result.detected_events) == 1 or thrusting):
        ballistic = result.residuals_ballistic
        # Over the rows that the answer keeps: a fit with no burn rejects the very data that show one.
        same = np.isin(ballistic.id, result.residuals.id[result.residuals.kept]) if result.residuals else None
        weighted = (ballistic.value / ballistic.sigma)[ballistic.kept if same is None else same]
        if len(weighted):
            without = numbers.significant(float(np.sqrt(np.mean(weighted**2))))
            said += f" with the maneuver and {without} without it"
    said += "; noise alone would give 1."
    if result.residuals is not None and (left_out := int(np.sum(~result.residuals.kept))):
        said += f" The fit leaves out {left_out:,} of {len(result.residuals.kept):,} measurements."
    return said


def _many_burns(result: Result) -> Rows:
    events = result.detected_events
    sure = f"The least certain has a probability of {percent(min(event.probability for event in events))}."
    if (expected_false := sum(1 - event.probability for event in events)) >= 0.05:
        sure += f" By their probabilities, about {expected_false:.1f} of the {len(events)} are false alarms."
    if len(events) <= FEW_EVENTS:
        rows = [(f"Maneuver {number}", _in_brief(event)) for number, event in enumerate(events, 1)]
    else:
        largest = max(events, key=lambda event: sum(burn.size_m_s for burn in event.answer.maneuvers))
        rows = _burns(events[-1], "Last burn")
        rows += [] if largest is events[-1] else [("Largest", _in_brief(largest))]
    return [*rows, ("How sure", sure)]


def _in_brief(event: Event) -> str:
    answer = event.answer
    effect = f" {describe_effect(answer.effect, answer.maneuvers)}" if answer.effect else ""
    return f"{describe_candidate(answer)} ({describe_odds(event)}).{effect}"


def _thrust(result: Result) -> Rows:
    thrust = result.thrust
    assert thrust is not None
    spans = [f"{utc(start_s, 120)} to {utc(end_s, 120)}" for start_s, end_s in thrust.spans_s]
    shown = spans if len(spans) <= 3 else [*spans[:2], f"and {counted(len(spans) - 2, 'more span')}"]
    peak = float(np.linalg.norm((thrust.curve or thrust.smoothed).acceleration_rtn_m_s2, axis=1).max())
    total = speed(float(thrust.accumulated_dv_m_s[-1]), thrust.sigma_total_dv_m_s)
    return [
        ("Thrusting (UTC)", "; ".join(shown)),
        ("Δv (1σ)", f"{total}, with an acceleration of up to about {numbers.rough_acceleration(peak)}"),
        ("How sure", f"{percent(result.maneuver_probability)} that it was not coasting."),
    ]


def _no_burn(result: Result) -> Rows:
    hiding = (
        "A smaller burn. So could a larger one near either end of the data, or across the track, since those "
        "leave less trace."
    )
    if result.smallest_visible_m_s is None or not np.isfinite(result.smallest_visible_m_s):
        hiding = describe_sensitivity(result)
    return [
        ("How sure", f"{percent(1 - result.maneuver_probability)} that there was no maneuver in these data."),
        ("What could hide", hiding),
    ]
