"""A history cut into ramps and coasts, with the breaks of each coast measured and weighed."""

from dataclasses import dataclass

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history import FEWEST_SETS, weighing
from core.methods.element_history.breaks import Breaks
from core.methods.element_history.channels import MeanOrbits
from core.methods.element_history.normal import SMALLEST_M_S, PlaneTrack, Tilt, follow_plane, tilts
from core.methods.element_history.phase import PhaseTrack
from core.methods.element_history.ramps import Ramp
from core.methods.element_history.settling import AGREEING_SIGMAS, SLACK_S
from core.methods.element_history.transverse import Step, follow_track, transverse_steps
from core.methods.element_history.weighing import Chance, Weights
from core.model.arrays import Flags, Floats
from core.model.progress import Progress

LONGEST_STRAY_S, MOST_STRAY_BREAKS = 30 * DAY_S, 3
STRAY_SIGMAS, RETURNED_SHARE = 10.0, 0.15
# For this long, a catalog confuses the objects of one launch. The odds of a break are then at most the first
# figure, or the second if its two orbits meet at the history's start, as those from one dispenser do.
LAUNCH_S, LAUNCH_ODDS, DEPLOYED_ODDS = 60 * DAY_S, 3.0, 0.1
DEPLOYED_S = 0.5 * DAY_S
# To hold an inclination takes a dozen burns a year or more, against the Sun's and Moon's pull.
# The histories that the weights come from have a plane change every four years.
KEEPING_ODDS, UNDOING_COSINE = 50.0, 0.7


@dataclass(frozen=True, eq=False)
class Coast:
    """Sets with no ramp among them. `strays` counts those left out as another object's."""

    orbits: MeanOrbits
    track: PhaseTrack
    plane: PlaneTrack
    steps: list[Step]
    tilts: list[Tilt]
    strays: int


@dataclass(frozen=True)
class Known:
    """What a history shows besides breaks. `launch_s` is its start, if that may be soon after launch."""

    launch_s: float | None
    has_engine: bool
    inclination_held_s: list[tuple[float, float]]


def coasts_between(orbits: MeanOrbits, ramps: list[Ramp], progress: Progress) -> list[Coast]:
    count = len(orbits.time_s)
    firsts, lasts = [0, *(ramp.last for ramp in ramps)], [*(ramp.first for ramp in ramps), count - 1]
    return [
        _coast(orbits.taken(np.arange(first, last + 1)), progress.part(first / count, last / count))
        for first, last in zip(firsts, lasts, strict=True)
        if last + 1 - first >= FEWEST_SETS or not ramps
    ]


def _coast(orbits: MeanOrbits, progress: Progress) -> Coast:
    track, breaks = follow_track(orbits, progress.part(0.0, 0.3))
    stray = _strays(track, breaks)
    if stray.any() and (~stray).sum() >= FEWEST_SETS:
        orbits = orbits.taken(~stray)
        track, breaks = follow_track(orbits, progress.part(0.3, 0.5))
    plane, tilted = follow_plane(orbits, progress.part(0.5, 1.0))
    steps, strays = transverse_steps(orbits, track, breaks), len(stray) - len(orbits.time_s)
    return Coast(orbits, track, plane, steps, tilts(orbits, plane, tilted), strays)


def _strays(track: PhaseTrack, breaks: Breaks) -> Flags:
    """Sets between a step and its return to both the old speed and the old phase.

    Two burns that cancel would leave the object displaced. Three could bring it back, with no jump in phase.
    """
    time_s, alone = track.speed.time_s, track.across(breaks.before, breaks.after)
    stray, size_m_s = np.zeros(len(time_s), bool), np.abs(alone.step_m_s)
    untimely = alone.miss_sigmas(alone.unchanged_s - SLACK_S, alone.changed_s, SLACK_S) > AGREEING_SIGMAS
    for later in range(1, min(MOST_STRAY_BREAKS + 1, len(breaks))):
        both = track.across(breaks.before[:-later], breaks.after[later:])
        away_s, away_m_s = alone.changed_s[later:] - alone.changed_s[:-later], size_m_s[:-later]
        returned = (
            (np.minimum(alone.sigmas[:-later], alone.sigmas[later:]) > STRAY_SIGMAS)
            & (untimely[:-later] | untimely[later:])
            & (away_s < LONGEST_STRAY_S)
            & (np.abs(both.step_m_s) < RETURNED_SHARE * np.minimum(away_m_s, size_m_s[later:]))
            & (np.abs(both.ahead_m) < RETURNED_SHARE * away_m_s * away_s)
        )
        for k in np.flatnonzero(returned):
            stray[breaks.before[k] + 1 : breaks.after[k + later]] = True
    return stray


def chances(
    coasts: list[Coast], smallest_m_s: float, known: Known, weights: tuple[Weights, Weights]
) -> list[tuple[list[Chance], list[Chance]]]:
    """For each coast, those of its steps and of its tilts."""
    steps = [
        (coast.orbits.time_s[step.before], step.crossing_s, 1.0, abs(step.dv_m_s), *step.evidence)
        for coast in coasts
        for step in coast.steps
    ]
    tilted = [
        (tilt.onset_s[0], np.inf, _keeping_odds(coast.orbits, tilt, known), tilt.size_m_s, *tilt.evidence)
        for coast in coasts
        for tilt in coast.tilts
    ]
    own, capped = [], []
    for rows, least_m_s, weighed in zip((steps, tilted), (0.0, SMALLEST_M_S), weights, strict=True):
        table = np.reshape(rows, (len(rows), len(weighed.of_evidence) + 3))
        time_s, crossing_s, prior, size_m_s = table[:, :4].T
        own.append(prior * weighing.own_odds(table[:, 4:], size_m_s, max(smallest_m_s, least_m_s), weighed))
        capped.append(np.minimum(own[-1], _most_odds(time_s, crossing_s, known.launch_s)))
    overall = weighing.probabilities(list(zip(capped, weights, strict=True)), known.has_engine)
    of_steps, of_tilts = (map(_chance, *each) for each in zip(overall, own, capped, strict=True))
    return [
        ([next(of_steps) for _ in coast.steps], [next(of_tilts) for _ in coast.tilts]) for coast in coasts
    ]


def _keeping_odds(orbits: MeanOrbits, tilt: Tilt, known: Known) -> float:
    natural_m_s = orbits.turned_m_s[tilt.after] - orbits.turned_m_s[tilt.before]
    undoes = -natural_m_s @ tilt.step_m_s > UNDOING_COSINE * np.linalg.norm(natural_m_s) * tilt.size_m_s
    held = any(start_s <= tilt.onset_s[1] <= end_s for start_s, end_s in known.inclination_held_s)
    return KEEPING_ODDS if undoes and held else 1.0


def _most_odds(time_s: Floats, crossing_s: Floats, launch_s: float | None) -> Floats:
    if launch_s is None:
        return np.full(len(time_s), np.inf)
    early = np.where(crossing_s < launch_s + DEPLOYED_S, DEPLOYED_ODDS, LAUNCH_ODDS)
    return np.where(time_s < launch_s + LAUNCH_S, early, np.inf)


def _chance(probability: float, own_odds: float, capped_odds: float) -> Chance:
    alone = own_odds / (1 + own_odds)
    doubt = "Too like the catalog's glitches"
    if capped_odds < own_odds:
        doubt = "Soon after launch, when catalogs mix objects up"
    elif alone >= 0.5:
        doubt = "Too few other breaks of this history are burns"
    return Chance(float(probability), float(alone), doubt)
