"""From a history of element sets to a timeline of maneuvers."""

from contextlib import suppress

import numpy as np

from core.dynamics.element_sets import orbit_from_elements
from core.earth.constants import DAY_S
from core.earth.time import format_utc
from core.methods.element_history import FEWEST_SETS
from core.methods.element_history.channels import distinct_sets, mean_orbits, taken
from core.methods.element_history.events import LEAST_PROBABILITY, events_of
from core.methods.element_history.evidence import level_chart, possible_table
from core.methods.element_history.normal import tilts
from core.methods.element_history.pattern import pattern_of
from core.methods.element_history.phase import PhaseTrack
from core.methods.element_history.series import outlier_misses
from core.methods.element_history.transverse import follow_track, transverse_steps
from core.model.arrays import Floats
from core.model.elements import ElementHistory
from core.model.errors import InputError, PropagationError
from core.model.inputs import ElementSets, Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Event, Result

VISIBLE_SIGMAS = 10.0
ENOUGH_SETS = 60
NEAR_CIRCULAR = 0.1
THRUSTING_M_S2, LOW_PERIOD_S = 0.02 / DAY_S, 4 * 3600.0
LONG_GAP_S = 30 * DAY_S
UNSEEN_CHANCE = 0.01  # of a maneuver that left no break


def run(inputs: Inputs, options: Options, progress: Progress) -> Result:
    assert inputs.element_sets is not None
    distinct = _enough(distinct_sets(inputs.element_sets))
    first_look = mean_orbits(distinct).along_track
    outlying = outlier_misses(first_look.time_s, first_look.level_m_s, first_look.level_floor_m_s) != 0
    orbits = mean_orbits(taken(distinct, ~outlying))
    sets = orbits.sets

    track, breaks = follow_track(orbits, progress.part(0.0, 0.35))
    steps = transverse_steps(track, breaks, options["smallest_m_s"])
    likely = np.array([step.probability >= LEAST_PROBABILITY for step in steps], bool)
    tilted = tilts(orbits.plane, breaks.taken(likely), options["smallest_m_s"], progress.part(0.35, 0.9))
    progress.report(0.9, "Timing the maneuvers")
    found = events_of(orbits, track, [s for s in steps if s.probability >= LEAST_PROBABILITY], tilted)
    events = tuple(event for event in found if event.detected)
    possible = [event for event in found if not event.detected]
    burns = [event.answer.maneuvers[0] for event in events]

    climbing = _climbing(track)
    orbit = None
    with suppress(PropagationError):  # the last set of a decayed object
        orbit = orbit_from_elements(sets, float(sets.epoch_s[-1]))
    return Result(
        "element-history",
        inputs.object_name,
        max([UNSEEN_CHANCE, *(event.probability for event in found)]),
        events,
        explained=bool(events or not climbing),
        orbit=orbit,
        smallest_visible_m_s=max(_smallest_visible_m_s(track), options["smallest_m_s"]),
        elements=ElementHistory(
            sets.epoch_s,
            orbits.semi_major_axis_m,
            sets.eccentricity,
            sets.inclination_rad,
            orbits.longitude_rad,
        ),
        pattern=pattern_of(burns, float(sets.epoch_s[0]), float(sets.epoch_s[-1])),
        charts=(level_chart(track.speed, burns, VISIBLE_SIGMAS * _sigmas_m_s(track)),),
        tables=(possible_table(possible),) if possible else (),
        warnings=climbing + _warnings(sets, distinct.epoch_s[-1], possible),
        notes=(
            f"Of {len(inputs.element_sets.epoch_s):,} element sets, "
            f"{len(inputs.element_sets.epoch_s) - len(outlying):,} repeat another or come within hours of a "
            f"later one, and {outlying.sum():,} are outliers. The other {len(sets.epoch_s):,} were used.",
            "Burns with no settled element set between them are reported as one, by their sum.",
        ),
    )


def _enough(sets: ElementSets) -> ElementSets:
    if len(sets.epoch_s) < FEWEST_SETS:
        raise InputError(
            f"Only {len(sets.epoch_s)} of the element sets are distinct and hours apart, and learning their "
            f"noise takes {FEWEST_SETS}",
            "Add a longer TLE or OMM history.",
        )
    return sets


def _sigmas_m_s(track: PhaseTrack) -> Floats:
    """Of a step in each gap."""
    before = np.arange(len(track.speed.time_s) - 1)
    return track.speed.sigmas(before, before + 1).min(axis=0)


def _smallest_visible_m_s(track: PhaseTrack) -> float:
    """A transverse burn of this size would have shown in nine gaps of ten."""
    return float(VISIBLE_SIGMAS * np.quantile(_sigmas_m_s(track), 0.9))


def _climbing(track: PhaseTrack) -> tuple[str, ...]:
    """A warning of steady thrust, which is taken out with the natural drift. Nature raises no low orbit."""
    speed = track.speed
    rising = (speed.rate > THRUSTING_M_S2) & ~speed.broken
    if track.period_s > LOW_PERIOD_S or rising.sum() < FEWEST_SETS:
        return ()
    gaps_s = np.diff(speed.time_s)[rising]
    return (
        f"The orbit rises steadily for {gaps_s.sum() / DAY_S:.0f} days from "
        f"{format_utc(speed.time_s[rising.argmax()], 0)[:10]}, by {speed.rate[rising] @ gaps_s:.1f} m/s. "
        "That takes thrust, which is not among the maneuvers listed.",
    )


def _warnings(sets: ElementSets, latest_s: float, possible: list[Event]) -> tuple[str, ...]:
    time_s, warnings = sets.epoch_s, []
    if (eccentricity := np.median(sets.eccentricity)) > NEAR_CIRCULAR:
        warnings.append(
            f"The sizes are those for a circular orbit, and this one's eccentricity is {eccentricity:.2f}: "
            "a burn at perigee reads too large, and one at apogee too small."
        )
    if latest_s > time_s[-1]:
        warnings.append(
            f"The latest element set, of {format_utc(latest_s, 0)}, departs from the orbit before it. "
            "The next set will tell a maneuver from an outlying set."
        )
    elif possible and possible[-1].status == "provisional":
        warnings.append("The latest element sets may show a maneuver. A few more will tell.")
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
