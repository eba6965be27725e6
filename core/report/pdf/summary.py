"""Page one, which stands alone: three plain sentences, any warning, and the figures behind them."""

from dataclasses import replace

import numpy as np

from core.model.chart import Chart
from core.model.inputs import Inputs
from core.model.observations import Kind
from core.model.result import Event, Maneuver, Result
from core.model.thrust import ThrustHistory
from core.report import charts, numbers
from core.report.agreement import agreement
from core.report.approaches import approaches_sentence
from core.report.burns import MOST_TOLD, describe_effect, spent_m_s
from core.report.habits import describe_past, habit_rows
from core.report.landscape_framing import linear_probability, suits_linear
from core.report.numbers import Unit, capitalized, counted, listed
from core.report.pdf.document import Block, Facts, Summary, Warnings, present
from core.report.pdf.findings import FEW_EVENTS, Findings
from core.report.plain import plain_summary
from core.report.statistics import result_wrms
from core.report.thrust_arcs import is_thrusting
from core.report.verdict import (
    NOT_SURE,
    cautions,
    describe_answer,
    describe_correction,
    describe_sensitivity,
    figures,
    firmness,
)

Rows = list[tuple[str, str]]

_MOST_SENSORS = 4
_WHAT_TO_CHECK = (
    "The sensors' sites, noise and biases; the files' frames, time scales and units; and whether every track "
    "is of this object."
)
_MOST_WARNING_LINES, _CHARACTERS_A_LINE = 7, 105


def summary_blocks(findings: Findings) -> tuple[Block, ...]:
    result, events = findings.result, findings.result.detected_events
    rows = [
        (label, f"{text} {describe_correction(result)}".strip() if label == "Inputs" else text)
        for label, text in figures(result, findings.unit)
    ]
    if not result.explained:
        rows += [("Caution", NOT_SURE), ("What to check", _WHAT_TO_CHECK)]
    elif findings.is_long_arc:
        rows += _many_burns(result, findings.unit)
    elif events:
        rows += [*_burns(events[0], findings.unit), ("Evidence", _evidence(findings, events[0]))]
        rows.append(("Why this one", findings.reasons.sentence if findings.reasons else ""))
    elif result.thrust is not None and findings.is_thrusting:
        rows += _thrust(result.thrust)
    elif not findings.is_thrusting:
        rows += _no_burn(result)
    if len(events) != 1 or not result.explained:
        rows.append(("Fit", _fit(result)))
    rows += [*habit_rows(result), ("Prior", describe_past(result))]
    if findings.screening is not None:
        rows.append(("Neighbours", approaches_sentence(findings.screening)))
    if findings.comparison is not None:
        rows.append(("Other methods", agreement(findings.comparison)))
    rows.append(("Data", describe_data(findings.inputs)))
    facts = Facts(tuple(row for row in rows if row[1]))
    warnings, later = divided_warnings(result)
    if later:
        warnings += (f"{capitalized(counted(len(later), 'more warning'))} on the next page.",)
    return present(
        Summary(plain_summary(result, findings.best_pass), firmness(result)), Warnings(warnings), facts
    )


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
    if findings.is_thrusting and not result.maneuvers and (chart := charts.thrust_chart(result, inputs)):
        return chart
    if event is not None and not findings.lists_candidates:
        event = replace(event, candidates=())
    if event and (chart := charts.landscape_chart(event, inputs, charts.close_up(event), measures=("chi2",))):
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


def _burns(event: Event, unit: Unit | None) -> Rows:
    """The table of candidates has the components of a longer series."""
    answer, burns = event.answer, event.answer.maneuvers
    rows = [
        (
            f"Δv{f' {number}' * (len(burns) > 1)} (1σ)",
            _components(burn, unit or numbers.speed_unit(burn.size_m_s)),
        )
        for number, burn in enumerate(burns if len(burns) <= MOST_TOLD else (), 1)
    ]
    return rows + ([("Effect", describe_effect(answer.effect, burns))] if answer.effect else [])


def _components(burn: Maneuver, unit: Unit) -> str:
    parts = (
        f"{axis} {numbers.in_unit(dv, sigma, unit)}"
        for axis, dv, sigma in zip(numbers.AXES, burn.dv_rtn_m_s, burn.sigma_dv_rtn_m_s, strict=True)
    )
    return f"{capitalized(', '.join(parts))} {unit.name}"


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
    said = f"The weighted RMS of the residuals is {fitted}"
    if result.residuals_ballistic is not None and (len(result.detected_events) == 1 or is_thrusting(result)):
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


def _many_burns(result: Result, unit: Unit | None) -> Rows:
    events = result.detected_events
    rows = _burns(events[-1], unit)
    if len(events) <= FEW_EVENTS:
        rows += [
            (f"Maneuver {number}", describe_answer(event, unit))
            for number, event in enumerate(events[:-1], 1)
        ]
    elif (largest := max(events, key=lambda event: spent_m_s(event.answer))) is not events[-1]:
        rows.append(("Largest", describe_answer(largest, unit)))
    if (false := sum(1 - event.probability for event in events)) >= 0.05:
        rows.append(("False alarms", f"By their probabilities, about {false:.1f} of the {len(events)}."))
    return rows


def _thrust(thrust: ThrustHistory) -> Rows:
    spans = [numbers.span(*span_s, numbers.TO_THE_MINUTE_S) for span_s in thrust.spans_s]
    shown = spans if len(spans) <= 3 else [*spans[:2], f"and {counted(len(spans) - 2, 'more span')}"]
    peak = float(np.linalg.norm((thrust.curve or thrust.smoothed).acceleration_rtn_m_s2, axis=1).max())
    return [
        ("Spans (UTC)", "; ".join(shown) * (len(spans) > 1)),
        ("Acceleration", f"Up to about {numbers.rough_acceleration(peak)}."),
    ]


def _no_burn(result: Result) -> Rows:
    hiding = (
        "A smaller burn. So could a larger one near either end of the data, or across the track, since those "
        "leave less trace."
    )
    if result.smallest_visible_m_s is None or not np.isfinite(result.smallest_visible_m_s):
        hiding = describe_sensitivity(result)
    return [("What could hide", hiding)]
