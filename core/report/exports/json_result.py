"""A result as JSON. `resources/schema/result.schema.json` describes every key."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from core.dynamics.places import places_of_burns_rad
from core.earth.time import format_utc
from core.model.approaches import Approach, Screening
from core.model.elements import Budget, Pattern
from core.model.inputs import Inputs
from core.model.orbit import Orbit
from core.model.result import Candidate, Comparison, Event, Maneuver, Result
from core.model.thrust import ThrustArc, ThrustEstimates, ThrustHistory
from core.report.agreement import agreement
from core.report.approaches import ambiguity_matters, approaches_sentence
from core.report.numbers import iso_stamps
from core.report.rivals import alternatives, explanation_of, ranking, status_of
from core.report.statistics import result_wrms
from core.report.verdict import cautions, verdict
from core.version import VERSION

FORMAT_VERSION = 1
Document = dict[str, Any]


def result_json(
    result: Result,
    inputs: Inputs | None = None,
    comparison: Comparison | None = None,
    screening: Screening | None = None,
) -> str:
    document = {"format_version": FORMAT_VERSION, "product_version": VERSION, **_result(result)}
    if inputs is not None:
        document["object_id"] = inputs.object_id
        document["sources"] = [
            {"path": s.path, "sha256": s.sha256, "format": s.format} for s in inputs.sources
        ]
    if comparison is not None:
        document["comparison"] = {
            "agreement": agreement(comparison),
            "results": [_result(other) for other in comparison.results],
            "failures": [{"method": method, "reason": reason} for method, reason in comparison.failures],
        }
    if screening is not None:
        document["close_approaches"] = _screening(screening)
    return json.dumps(_plain(document), indent=1, allow_nan=False) + "\n"


def _result(result: Result) -> Document:
    document: Document = {
        "object": result.object_name,
        "method": result.method,
        "options": result.options,
        "verdict": verdict(result),
        "explained": result.explained,
        "warnings": cautions(result),
        "notes": result.notes,
        "maneuver_probability": _probability(result.maneuver_probability),
        "maneuvers": [
            _burn(burn)
            | {
                "status": status_of(event, result),
                "alternatives": list(map(_burn, alternatives(event, burn))),
            }
            for event in result.detected_events
            for burn in event.answer.maneuvers
        ],
        "wrms": result_wrms(result),
        "kept_share": result.residuals.kept_share if result.residuals else None,
        "error_scale": result.error_scale,
        "smallest_visible_m_s": result.smallest_visible_m_s,
        "orbit": _orbit(result.orbit),
        "events": [_event(event) for event in result.events],
        "set_aside": [
            {
                "sensor": part.sensor,
                **_span(part.start_s, part.end_s),
                "count": part.count,
                "reason": part.reason,
            }
            for part in result.set_aside
        ],
        "run_time_s": result.run_time_s,
        "thrust_arcs": [_thrust_arc(arc) for arc in result.thrust_arcs],
        "suspects": [asdict(suspect) for suspect in result.suspects],
        "scored_explanations": [asdict(each) | {"terms": dict(each.terms)} for each in result.scored],
    }
    if result.budget is not None:
        document["budget"] = _budget(result.budget)
    if result.thrust_arcs:
        document["thrust"] = _thrust_of_arcs(result.thrust_arcs)
    if result.thrust is not None:
        document |= _thrust(result.thrust)
    if result.pattern is not None:
        document["pattern"] = _pattern(result.pattern)
    return document


def _burn(burn: Maneuver) -> Document:
    return {
        "epoch": format_utc(burn.epoch_s),
        "sigma_epoch_s": burn.sigma_epoch_s,
        "duration_s": burn.duration_s,
        "sigma_duration_s": burn.sigma_duration_s,
        "dv_rtn_m_s": burn.dv_rtn_m_s,
        "sigma_dv_rtn_m_s": burn.sigma_dv_rtn_m_s,
        "dv_covariance_m2_s2": burn.dv_covariance,
        "probability": _probability(burn.probability),
        "unobservable": burn.unobservable,
    }


def _event(event: Event) -> Document:
    return {
        **_span(*event.window_s),
        "probability": _probability(event.probability),
        "status": event.status,
        "explanations": {kind: _probability(chance) for kind, chance in event.explanations},
        "candidates": [_candidate(candidate) for candidate in event.candidates],
        "rivals": [
            {"number": rival.rank + 1, "probability": rival.probability, "candidates": rival.members}
            for rival in (*ranking(event).shown, *ranking(event).unlikely)
        ],
        "least_dv_m_s": event.least_dv_m_s,
        "adopted": event.adopted,
        "adoption_note": event.adoption_note,
        "notes": event.notes,
    }


def _candidate(candidate: Candidate) -> Document:
    effect = candidate.effect
    return {
        "explanation": explanation_of(candidate),
        "probability": _probability(candidate.probability),
        "wrms": candidate.wrms,
        "hand_picked": candidate.hand_picked,
        "burns": [_burn(burn) for burn in candidate.maneuvers],
        "places_in_orbit_rad": places_of_burns_rad(candidate),
        "effect": effect
        and {
            "label": effect.label,
            "semi_major_axis_m": effect.semi_major_axis_m,
            "eccentricity": effect.eccentricity,
            "inclination_rad": effect.inclination_rad,
            "longitude_drift_rad_s": effect.longitude_drift_rad_s,
        },
    }


def _orbit(orbit: Orbit | None) -> Document | None:
    if orbit is None:
        return None
    return {
        "epoch": format_utc(orbit.epoch_s),
        "position_m": orbit.position_m,
        "velocity_m_s": orbit.velocity_m_s,
        "covariance": orbit.covariance,
    }


def _thrust(thrust: ThrustHistory) -> Document:
    return {
        "thrust": {
            "order": thrust.order,
            "spans": [_span(*span_s) for span_s in thrust.spans_s],
            "total_dv_m_s": thrust.accumulated_dv_m_s[-1],
            "sigma_total_dv_m_s": thrust.sigma_total_dv_m_s,
        },
        "filtered": _estimates(thrust.filtered),
        "smoothed": _estimates(thrust.smoothed),
    }


def _thrust_of_arcs(arcs: tuple[ThrustArc, ...]) -> Document:
    return {
        "order": 0,
        "spans": [_span(arc.start_s, arc.end_s) for arc in arcs],
        "total_dv_m_s": sum(arc.total_dv_m_s for arc in arcs),
        "sigma_total_dv_m_s": math.hypot(*(arc.sigma_total_dv_m_s for arc in arcs)),
    }


def _thrust_arc(arc: ThrustArc) -> Document:
    fields = asdict(arc)
    return _span(fields.pop("start_s"), fields.pop("end_s")) | fields


def _estimates(estimates: ThrustEstimates) -> list[Document]:
    return [
        {
            "epoch": stamp,
            "position_m": estimates.position_m[row],
            "velocity_m_s": estimates.velocity_m_s[row],
            "acceleration_m_s2": estimates.acceleration_m_s2[row],
            "sigma_acceleration_m_s2": estimates.sigma_acceleration_m_s2[row],
        }
        for row, stamp in enumerate(iso_stamps(estimates.time_s))
    ]


def _budget(budget: Budget) -> Document:
    fields = asdict(budget)
    controls = [_span(each.pop("start_s"), each.pop("end_s")) | each for each in fields["controls"]]
    return fields | {"controls": controls}


def _due(fields: Document) -> Document:
    due_s = fields.pop("next_due_s")
    return fields | {"next_due": None if due_s is None else format_utc(due_s)}


def _pattern(pattern: Pattern) -> Document:
    return {
        "usual_interval_s": pattern.usual_interval_s,
        "usual_size_m_s": pattern.usual_size_m_s,
        "dv_per_year_m_s": pattern.dv_per_year_m_s,
        "next_due": None if pattern.next_due_s is None else format_utc(pattern.next_due_s),
        "unusual_events": pattern.unusual,
        "kinds": [_due(asdict(kind)) for kind in pattern.kinds],
    }


def _screening(screening: Screening) -> Document:
    asked = screening.asked
    return {
        **(_span(*screening.span_s) if screening.span_s else {}),
        "summary": approaches_sentence(screening),
        "ambiguity_matters": ambiguity_matters(screening),
        "within_m": asked.within_m,
        "hard_body_radius_m": asked.hard_body_radius_m,
        "neighbours_screened": screening.screened,
        "unscreened_probability": screening.unscreened,
        "explanations": [
            {
                "label": outlook.label,
                "rival": outlook.rival,
                "probability": outlook.probability and _probability(outlook.probability),
                "approaches": list(map(_approach, outlook.approaches)),
            }
            for outlook in screening.outlooks
        ],
        "notes": screening.notes,
    }


def _approach(approach: Approach) -> Document:
    fields = asdict(approach)
    return {"epoch": format_utc(fields.pop("time_s")), "sigma_epoch_s": fields.pop("sigma_time_s")} | fields


def _probability(value: float) -> float:
    """A sum of shares may pass 1 by a rounding error."""
    return float(np.clip(value, 0.0, 1.0))


def _span(start_s: float, end_s: float) -> Document:
    return {"start": format_utc(start_s), "end": format_utc(end_s)}


def _plain(value: Any) -> Any:
    """Python's own types, with null for a number that JSON cannot hold."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
