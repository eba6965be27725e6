"""From a history of element sets to a timeline of maneuvers and a budget."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.dynamics.element_sets import orbit_from_elements
from core.earth.constants import DAY_S
from core.earth.time import format_utc
from core.methods.element_history import FEWEST_SETS, catalog, weighing
from core.methods.element_history.budget import budget_of, ramps_and_holds
from core.methods.element_history.channels import MeanOrbits, mean_orbits, taken
from core.methods.element_history.events import events_of
from core.methods.element_history.evidence import level_chart, plane_chart, possible_table
from core.methods.element_history.pattern import pattern_of
from core.methods.element_history.ramps import Ramp, find_ramps
from core.methods.element_history.survey import LAUNCH_S, Coast, Known, chances, coasts_between
from core.methods.element_history.weighing import Chance, Weights
from core.model.arrays import Floats
from core.model.elements import ElementHistory
from core.model.errors import InputError, PropagationError
from core.model.inputs import ElementSets, Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Event, Result

VISIBLE_SIGMAS = 10.0
LONE_FACTOR = 4.0  # the only burn of a history must be this much larger, since it must also prove an engine
ENOUGH_SETS = 60
SURE = 0.9
NEAR_CIRCULAR = 0.1
LONG_GAP_S = 30 * DAY_S
UNSEEN_CHANCE = 0.01  # of a maneuver that left no break


@dataclass(frozen=True, eq=False)
class Survey:
    """What is measured before any weighing. `searched` are the distinct sets before a re-entry."""

    distinct: ElementSets
    searched: ElementSets
    orbits: MeanOrbits
    ramps: list[Ramp]
    coasts: list[Coast]


def run(inputs: Inputs, options: Options, progress: Progress) -> Result:
    assert inputs.element_sets is not None
    survey = survey_of(inputs.element_sets, progress.part(0.0, 0.9))
    progress.report(0.9, "Timing the maneuvers")
    return result_of(inputs, survey, options["smallest_m_s"])


def survey_of(sets: ElementSets, progress: Progress) -> Survey:
    searched = distinct = _enough(catalog.distinct_sets(sets))
    if (aloft := catalog.before_reentry(distinct)) >= FEWEST_SETS:
        searched = taken(distinct, np.arange(aloft))
    orbits = mean_orbits(taken(searched, ~catalog.outlying(mean_orbits(searched))))
    ramps = find_ramps(orbits)
    return Survey(distinct, searched, orbits, ramps, coasts_between(orbits, ramps, progress))


def result_of(
    inputs: Inputs,
    survey: Survey,
    smallest_m_s: float,
    weights: tuple[Weights, Weights] = (weighing.STEPS, weighing.TILTS),
) -> Result:
    orbits, coasts, sets = survey.orbits, survey.coasts, survey.orbits.sets
    weighed = chances(coasts, smallest_m_s, _known(inputs, survey), weights)
    found = [pair for coast, each in zip(coasts, weighed, strict=True) for pair in events_of(coast, *each)]
    found.sort(key=lambda pair: pair[0].answer.maneuvers[0].epoch_s)
    events = tuple(event for event, _ in found if event.detected)
    possible = [(event, chance) for event, chance in found if not event.detected]
    burns = [event.answer.maneuvers[0] for event in events]
    labels = [event.answer.effect.label if event.answer.effect else "" for event in events]
    budget, arcs = budget_of(orbits.time_s, ramps_and_holds(orbits, survey.ramps, burns), burns)

    orbit, smallest_visible_m_s, charts = None, None, [plane_chart(orbits)]
    latest = sets if survey.searched is survey.distinct else survey.distinct
    with suppress(PropagationError):  # the last set of a decayed object
        orbit = orbit_from_elements(latest, float(latest.epoch_s[-1]))
    if coasts:
        visible_m_s = VISIBLE_SIGMAS * np.concatenate([_sigmas_m_s(coast) for coast in coasts])
        smallest_visible_m_s = max(float(np.quantile(visible_m_s, 0.9)), smallest_m_s)
        smallest_visible_m_s *= 1.0 if events or arcs else LONE_FACTOR
        charts.insert(0, level_chart(coasts, burns, visible_m_s))
    return Result(
        "element-history",
        inputs.object_name,
        max([UNSEEN_CHANCE, *(event.probability for event, _ in found), *(arc.probability for arc in arcs)]),
        events,
        orbit=orbit,
        smallest_visible_m_s=smallest_visible_m_s,
        elements=ElementHistory(
            sets.epoch_s,
            orbits.semi_major_axis_m,
            sets.eccentricity,
            sets.inclination_rad,
            orbits.longitude_rad,
        ),
        pattern=pattern_of(burns, labels, float(sets.epoch_s[0]), float(sets.epoch_s[-1])),
        charts=tuple(charts),
        tables=(possible_table(possible),) if possible else (),
        warnings=_warnings(survey, possible),
        notes=_notes(inputs, survey),
        thrust_arcs=arcs,
        budget=budget,
    )


def _enough(sets: ElementSets) -> ElementSets:
    if len(sets.epoch_s) < FEWEST_SETS:
        raise InputError(
            f"Only {len(sets.epoch_s)} of the element sets are distinct and hours apart, and learning their "
            f"noise takes {FEWEST_SETS}",
            "Add a longer TLE or OMM history.",
        )
    return sets


def _known(inputs: Inputs, survey: Survey) -> Known:
    """The year in the international designator tells whether the history may begin soon after launch."""
    first_s, time_s = float(survey.distinct.epoch_s[0]), survey.orbits.time_s
    years = {format_utc(at_s, 0)[:4] + "-" for at_s in (first_s - LAUNCH_S, first_s)}
    spent = ramps_and_holds(survey.orbits, survey.ramps, ())
    held_s = [(time_s[each.first], time_s[each.last]) for each in spent if each.kind == "inclination held"]
    return Known(first_s if inputs.object_id[:5] in years else None, bool(spent), held_s)


def _sigmas_m_s(coast: Coast) -> Floats:
    """Of a step that begins in each gap, and that the catalog takes a few sets to show."""
    before = np.arange(len(coast.orbits.time_s) - 1)
    return coast.track.speed.sigmas(before, np.minimum(before + 5, len(before))).min(axis=0)


def _notes(inputs: Inputs, survey: Survey) -> tuple[str, ...]:
    assert inputs.element_sets is not None
    given, distinct, searched = (
        len(s.epoch_s) for s in (inputs.element_sets, survey.distinct, survey.searched)
    )
    used = len(survey.orbits.time_s) - sum(coast.strays for coast in survey.coasts)
    return (
        f"Of {given:,} element sets, {given - distinct:,} repeat another or come within hours of a later "
        f"one, and {searched - used:,} are outliers or another object's. {used:,} were searched.",
        "Burns with no settled element set between them are reported as one, by their sum.",
    )


def _warnings(survey: Survey, possible: list[tuple[Event, Chance]]) -> tuple[str, ...]:
    sets, time_s, warnings = survey.orbits.sets, survey.orbits.time_s, []
    latest_s = survey.distinct.epoch_s[-1]
    if (eccentricity := np.median(sets.eccentricity)) > NEAR_CIRCULAR:
        warnings.append(
            f"The sizes are those for a circular orbit, and this one's eccentricity is {eccentricity:.2f}: "
            "a burn at perigee reads too large, and one at apogee too small."
        )
    if latest_s > survey.searched.epoch_s[-1]:
        warnings.append(
            f"After {format_utc(time_s[-1], 0)[:10]} the object is about to re-enter. Drag would hide a burn "
            f"below {catalog.REENTRY_HEIGHT_M / 1e3:.0f} km, so those element sets were not searched."
        )
    elif latest_s > time_s[-1]:
        warnings.append(
            f"The latest element set, of {format_utc(latest_s, 0)}, departs from the orbit before it. "
            "The next set will tell a maneuver from an outlying set."
        )
    elif possible and possible[-1][0].status == "provisional":
        warnings.append("The latest element sets may show a maneuver. A few more will tell.")
    if clear := [event for event, chance in possible if chance.alone >= SURE]:
        dates = ", ".join(format_utc(event.answer.maneuvers[0].epoch_s, 0)[:10] for event in clear[-3:])
        warnings.append(
            f"Clear steps that the history as a whole puts down to the catalog are under Possible maneuvers, "
            f"with the reason: {'the latest are of ' * (len(clear) > 3)}{dates}."
        )
    if len(time_s) < ENOUGH_SETS:
        warnings.append(
            f"{len(time_s)} element sets say little of their own noise, so small burns may be missed."
        )
    gaps_s = np.diff(time_s)
    if long := np.count_nonzero(gaps_s > LONG_GAP_S):
        warnings.append(
            f"The history has {'a gap' if long == 1 else f'{long} gaps'} of over {LONG_GAP_S / DAY_S:.0f} "
            f"days, in which burns may hide. The longest lasts {gaps_s.max() / DAY_S:.0f} days from "
            f"{format_utc(time_s[gaps_s.argmax()], 0)[:10]}."
        )
    return tuple(warnings)
