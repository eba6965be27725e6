"""Close approaches to neighbours after the last maneuver, under each rival and under no maneuver."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from core.analysis.approaches.encounter import approach_at, least_distances
from core.analysis.approaches.explanations import NO_MANEUVER, Explanations
from core.analysis.approaches.neighbours import Course, course_of, with_neighbours
from core.analysis.approaches.paths import Path, Span
from core.analysis.exporting import default_until_s
from core.dynamics.elements import eccentricity_vector, perigee_radius_m
from core.earth.constants import DAY_S
from core.formats.names import Identity
from core.formats.questions import listed
from core.model.approaches import MOST_DAYS, Approach, Neighbour, Neighbourhood, Outlook, Screening
from core.model.arrays import Floats
from core.model.errors import AnalysisError, InputError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress
from core.model.result import Result
from core.report.numbers import utc

__all__ = ["screen", "with_neighbours"]

_HEIGHT_MARGIN_M = 100e3  # beyond the swing of osculating apsides, and most errors of height
_HEIGHT_SAMPLES = 8
_WEIGHED_WITHIN = 10.0  # times the distance asked for: so far out, 3σ may still reach it
_MOST_REMARKS = 6


def screen(inputs: Inputs, result: Result, asked: Neighbourhood, progress: Progress = SILENT) -> Screening:
    """Lists what may come within the distance asked for, and to compare, each explanation's nearest
    approach to the same neighbours. With none so near, it lists the nearest of all.
    """
    if (last := result.orbit) is None:
        return Screening(asked, notes=(f"Method {result.method} gives no orbit here. Run auto to fit one.",))
    until_s = default_until_s(result) if asked.until_s is None else asked.until_s
    if not last.epoch_s < until_s <= last.epoch_s + MOST_DAYS * DAY_S:
        raise InputError(
            f"Close approaches cannot be sought until {utc(until_s)} UTC",
            f"Give a date within {MOST_DAYS} days after the data, which end at {utc(last.epoch_s)} UTC.",
        )
    explanations = Explanations.of(inputs, result, last, until_s, progress.part(0.0, 0.3))
    span_s, explained = explanations.span_s, explanations.paths()
    if not any(outlook.possible for outlook, _ in explained):
        note = "The orbit after the maneuver cannot be fitted, or propagated so far. Try an earlier date."
        return Screening(asked, span_s, notes=(note,))
    heights_m = _heights_m([path for _, path in explained], span_s)
    found: dict[str, list[list[Approach]]] = {}
    remarks: dict[str, list[str]] = defaultdict(list)
    screened, obstacle = 0, "" if result.explained else "the fit does not explain the data"
    for done, neighbour in enumerate(asked.neighbours):
        progress.report(0.3 + 0.7 * done / len(asked.neighbours), f"Screening {neighbour.name}")
        if _is_itself(neighbour, inputs):
            remarks["is the object itself, and was left out."].append(neighbour.name)
            continue
        try:
            course = course_of(neighbour, span_s, progress.muted())
            low_m, high_m = _heights_m([course.path], course.spans_s[0])
            if max(low_m - heights_m[1], heights_m[0] - high_m) < asked.within_m + _HEIGHT_MARGIN_M:
                found[neighbour.name] = [
                    _approaches(*each, course, neighbour.name, asked, obstacle) for each in explained
                ]
        except AnalysisError as error:
            remarks[f"was not screened. {error}"].append(neighbour.name)
            continue
        screened += 1
        if course.remark:
            remarks[f"{course.remark}."].append(neighbour.name)

    shown = _worth_showing(found, asked.within_m)
    outlooks = tuple(
        replace(outlook, approaches=tuple(sorted((a for n in shown for a in found[n][k]), key=_time_s)))
        for k, (outlook, _) in enumerate(explained)
    )
    notes = _notes(remarks) + explanations.assumptions
    if all(outlook.label != NO_MANEUVER for outlook in outlooks):
        notes.append("The orbit with no maneuver is left out: it is too old, or cannot be propagated so far.")
    unscreened = max(1 - sum(outlook.probability or 0.0 for outlook in outlooks), 0.0)
    return Screening(asked, span_s, outlooks, screened, unscreened, result.explained, (*notes, *asked.notes))


def _approaches(
    outlook: Outlook, own: Path, course: Course, name: str, asked: Neighbourhood, obstacle: str
) -> list[Approach]:
    minima = [least_distances(own, course.path, span_s) for span_s in course.spans_s]
    time_s, miss_m = map(np.concatenate, zip(*minima, strict=True))
    starts_s, ends_s = zip(*course.spans_s, strict=True)
    is_nearest = np.arange(len(miss_m)) == miss_m.argmin()
    reach_m = asked.within_m * (_WEIGHED_WITHIN if outlook.possible else 1.0)
    is_near = (miss_m <= reach_m) & ~np.isin(time_s, starts_s)
    approaches = []
    for row in np.flatnonzero(is_nearest | is_near):
        at_s = float(time_s[row])
        edge = "they are already parting at the start" * (at_s in starts_s)
        edge += "they are still closing at the end" * (at_s in ends_s)
        approach = approach_at(at_s, own, course.path, name, asked.hard_body_radius_m, obstacle or edge)
        if is_nearest[row] or approach.may_be_within(asked.within_m):
            approaches.append(replace(approach, sigma_time_s=None) if edge else approach)
    return approaches


def _worth_showing(found: dict[str, list[list[Approach]]], within_m: float) -> list[str]:
    every = [each for by_outlook in found.values() for approaches in by_outlook for each in approaches]
    near = [each for each in every if each.may_be_within(within_m)]
    return list(dict.fromkeys(each.neighbour for each in near or sorted(every, key=lambda a: a.miss_m)[:1]))


def _heights_m(paths: list[Path], span_s: Span) -> Floats:
    """The least radius of perigee and the greatest of apogee."""
    states = np.vstack([path.states(np.linspace(*span_s, _HEIGHT_SAMPLES)) for path in paths])
    eccentricity = np.minimum(np.linalg.norm(eccentricity_vector(states), axis=1), 1 - 1e-9)
    perigee_m = perigee_radius_m(states)
    return np.array([perigee_m.min(), (perigee_m * (1 + eccentricity) / (1 - eccentricity)).max()])


def _is_itself(neighbour: Neighbour, inputs: Inputs) -> bool:
    """By the most telling name that both have: many rocket bodies share their common one."""
    own = Identity(inputs.object_name, inputs.object_id, inputs.catalog_number).keys
    return bool(own and neighbour.keys) and (own[0] in neighbour.keys or neighbour.keys[0] in own)


def _notes(remarks: dict[str, list[str]]) -> list[str]:
    notes = [f"{'Each of ' * (len(names) > 1)}{listed(names)} {remark}" for remark, names in remarks.items()]
    if rest := sum(map(len, list(remarks.values())[_MOST_REMARKS:])):
        return [*notes[:_MOST_REMARKS], f"Further neighbours not screened over the whole span: {rest:,}."]
    return notes


def _time_s(approach: Approach) -> float:
    return approach.time_s
