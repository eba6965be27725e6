"""Normal burns: the plane's tilt gives the size, and the direction of the tilt the place in the orbit."""

import math
from dataclasses import dataclass

import numpy as np

from core.methods.element_history.breaks import Breaks, find_breaks
from core.methods.element_history.catalog import thinned
from core.methods.element_history.channels import ANGLE_ROUNDING_RAD, MeanOrbits, wrapped
from core.methods.element_history.natural import oblateness_rates
from core.methods.element_history.robust import lasting, student
from core.methods.element_history.series import ElementSeries, outlier_misses
from core.methods.element_history.weighing import likeness
from core.model.arrays import Floats, Ints
from core.model.progress import Progress

SIZE_FLOOR = 0.03  # the share of a tilt that mean elements cannot be trusted for
SMALLEST_M_S = 0.1
CLEAR_SIGMAS = 4.5
LASTING_SETS, WANDER_SETS = (10, 30), 200
RECURRING = 1.5  # a likeness
CLOSE_GAPS = 1
TELLING_SHARE = 0.75  # a weaker leaning towards one sign is chance
CROSSINGS = np.arange(-50, 51)


@dataclass(frozen=True, eq=False)
class Tilt:
    """The plane's step between the sets `before` and `after`, about its two axes.

    It began to show between the times of `onset_s`.
    """

    before: int
    after: int
    onset_s: tuple[float, float]
    step_m_s: Floats
    sigma_m_s: float
    evidence: Floats  # what `weighing.TILTS` weighs

    @property
    def size_m_s(self) -> float:
        return math.hypot(*self.step_m_s)


@dataclass(frozen=True)
class Side:
    """A burn that gives a tilt: towards the orbit's pole, or away from it half a revolution later."""

    dv_m_s: float
    epoch_s: float
    probability: float


@dataclass(frozen=True, eq=False)
class PlaneTrack:
    """The plane's two axes, at about a set a day: so a tilt that creeps in over a week spans few gaps."""

    orbits: MeanOrbits
    axes: tuple[ElementSeries, ...]

    def across(self, before: Ints, after: Ints) -> tuple[Floats, Floats]:
        """Steps and their sigmas (breaks, 2)."""
        measured = [axis.across(before, after) for axis in self.axes]
        sigmas_m_s = np.hypot(
            np.column_stack([m.sigma for m in measured]), self.node_doubt_m_s(before, after)
        )
        return np.column_stack([m.step for m in measured]), sigmas_m_s

    def node_doubt_m_s(self, before: Ints, after: Ints) -> Floats:
        """A transverse burn changes the node's rate by 7 Δv / v of itself, at a time that lag blurs."""
        orbits, inclination_rad = self.orbits, self.orbits.sets.inclination_rad[before]
        motion, eccentricity = orbits.mean_motion_rad_s[before], orbits.sets.eccentricity[before]
        node_rate = oblateness_rates(motion, eccentricity, np.cos(inclination_rad))[1]
        raised_m_s, span_s = (each[after] - each[before] for each in (orbits.level_m_s, orbits.time_s))
        return np.outer(7 * raised_m_s * node_rate * np.sin(inclination_rad) * span_s / 2, [0, 1])

    def bound_m_s(self, start_s: float, end_s: float) -> float:
        """How large a normal part a burn between these times may have had, unseen."""
        time_s = self.orbits.time_s
        before = np.clip(np.searchsorted(time_s, [start_s], "right") - 1, 0, len(time_s) - 2)
        after = np.clip(np.searchsorted(time_s, [end_s]), before + 1, len(time_s) - 1)
        step_m_s, sigmas_m_s = self.across(before, after)
        return float(max(np.linalg.norm(step_m_s), np.sqrt(np.mean(sigmas_m_s**2))))


def follow_plane(orbits: MeanOrbits, progress: Progress) -> tuple[PlaneTrack, Breaks]:
    daily = thinned(orbits)
    floor_m_s = 2 * ANGLE_ROUNDING_RAD * 2 * np.pi * daily.axis_m / daily.period_s
    axes = [
        _followed(daily.time_s, level_m_s, floor_m_s, progress.part(k / 2, (k + 1) / 2))
        for k, level_m_s in enumerate(daily.plane_m_s.T)
    ]
    breaks = _gathered(Breaks.of_runs(axes[0].broken | axes[1].broken))
    return PlaneTrack(daily, tuple(axis.with_broken(breaks.gaps(len(daily.time_s))) for axis in axes)), breaks


def tilts(orbits: MeanOrbits, plane: PlaneTrack, breaks: Breaks) -> list[Tilt]:
    """With the numbers that the sets have in `orbits`."""
    step_m_s, sigmas_m_s = plane.across(breaks.before, breaks.after)
    size_m_s = np.linalg.norm(step_m_s, axis=1) + 1e-12
    evidence = _evidence(plane, breaks, step_m_s, sigmas_m_s)
    flat_m_s = np.column_stack([axis.flat for axis in plane.axes])
    number = np.searchsorted(orbits.time_s, plane.orbits.time_s).tolist()
    found = []
    for k, (before, after) in enumerate(zip(breaks.before.tolist(), breaks.after.tolist(), strict=True)):
        gone = (flat_m_s[before : after + 1] - flat_m_s[before]) @ step_m_s[k] / size_m_s[k] ** 2
        onset_s = _onset_s(plane.orbits.time_s[before : after + 1], gone)
        sigma = math.hypot(np.sqrt(np.mean(sigmas_m_s[k] ** 2)), SIZE_FLOOR * size_m_s[k])
        found.append(Tilt(number[before], number[after], onset_s, step_m_s[k], sigma, evidence[k]))
    return found


def _evidence(plane: PlaneTrack, breaks: Breaks, step_m_s: Floats, sigmas_m_s: Floats) -> Floats:
    """A catalog's plane wanders for weeks, in small jumps. A burn must stand out from that wander, and last.

    Steps that recur in one direction are station keeping if they are anything, and are no part of the wander.
    """
    alike = likeness(step_m_s)
    recurring_m_s, count = step_m_s * (alike > RECURRING)[:, None], len(plane.orbits.time_s)
    starts = np.arange(0, count - 3, 2)
    near_m_s, far_m_s, wander_m_s = np.empty((3, len(breaks), 2))
    for k, axis in enumerate(plane.axes):
        level_m_s = axis.flat - np.cumsum(np.bincount(breaks.after, recurring_m_s[:, k], count))
        for lasting_m_s, sets in zip((near_m_s, far_m_s), LASTING_SETS, strict=True):
            lasting_m_s[:, k] = lasting(level_m_s, breaks.before, breaks.after, sets) + recurring_m_s[:, k]
        anywhere_m_s = lasting(level_m_s, starts, starts + 3, LASTING_SETS[0])
        # In a short history the break itself would pass for wander.
        clear = np.abs(starts[:, None] - breaks.before) > LASTING_SETS[0] * (count < WANDER_SETS)
        for number, before in enumerate(breaks.before):
            nearby_m_s = anywhere_m_s[clear[:, number] & (np.abs(starts - before) < WANDER_SETS)]
            scatter_m_s = axis.scatter[0, 0, before] / 2
            wander_m_s[number, k] = max(
                np.median(np.abs(nearby_m_s - np.median(nearby_m_s))) if len(nearby_m_s) else 0, scatter_m_s
            )
    lasts = np.sum(far_m_s * step_m_s, axis=1) / (np.sum(step_m_s**2, axis=1) + 1e-30)
    wander_m_s = np.hypot(wander_m_s, plane.node_doubt_m_s(breaks.before, breaks.after))
    sigmas, wanders = (
        np.linalg.norm(each, axis=1) + 0.1 for each in (step_m_s / sigmas_m_s, near_m_s / wander_m_s)
    )
    return np.column_stack([np.log(sigmas), np.clip(lasts, 0.0, 1.0), alike, np.log(wanders)])


def _onset_s(time_s: Floats, gone: Floats) -> tuple[float, float]:
    """The gap in which a quarter of the tilt shows, moved back by the time that the next quarter takes."""
    half = int(np.argmax(np.append(gone[:-1] > 0.5, True)))
    unchanged = int(np.flatnonzero(gone[:half] <= 0.25)[-1])
    back_s = time_s[half] - time_s[unchanged + 1]
    return float(time_s[unchanged] - back_s), float(time_s[unchanged + 1] - back_s)


def _followed(time_s: Floats, level_m_s: Floats, floor_m_s: float, progress: Progress) -> ElementSeries:
    level_m_s = level_m_s - outlier_misses(time_s, level_m_s, floor_m_s)
    series, _ = find_breaks(time_s, level_m_s, floor_m_s, progress)
    runs = Breaks.of_runs(series.broken)
    measured = series.across(runs.before, runs.after)
    clear = np.abs(measured.step) > CLEAR_SIGMAS * measured.sigma
    return series.with_broken(runs.taken(clear).gaps(len(level_m_s)))


def _gathered(runs: Breaks) -> Breaks:
    """Breaks close together are one, since the two axes need not show a burn at once."""
    apart = runs.before[1:] - runs.after[:-1] > CLOSE_GAPS
    return (
        Breaks(runs.before[np.append(True, apart)], runs.after[np.append(apart, True)]) if len(runs) else runs
    )


def sides(orbits: MeanOrbits, tilt: Tilt, epoch_s: float, sigma_epoch_s: float) -> list[Side]:
    """Both, the likelier first. Only an epoch known to a fraction of a revolution tells them apart."""
    sets, known = orbits.sets, tilt.after
    rate_rad_s = float(orbits.latitude_rate_rad_s[known])
    anomaly_rad = sets.mean_anomaly_rad[known] + rate_rad_s * (epoch_s - sets.epoch_s[known])
    latitude_rad = sets.perigee_rad[known] + anomaly_rad + 2 * sets.eccentricity[known] * np.sin(anomaly_rad)
    poleward_rad = orbits.plane_axis_rad[known] + math.atan2(tilt.step_m_s[1], tilt.step_m_s[0])
    sigma_place_s = tilt.sigma_m_s / tilt.size_m_s / rate_rad_s
    spread_s = math.hypot(sigma_epoch_s, sigma_place_s)

    shifts_s = wrapped(poleward_rad + np.array([0.0, np.pi]) - latitude_rad) / rate_rad_s
    weights = student(shifts_s[:, None] + 2 * np.pi / rate_rad_s * CROSSINGS, spread_s, 3.0).sum(axis=1)
    if weights.max() < TELLING_SHARE * weights.sum():
        weights = np.ones(2)
    epochs_s = epoch_s + shifts_s * (sigma_epoch_s / spread_s) ** 2
    found = [
        Side(sign * tilt.size_m_s, float(at_s), float(weight))
        for sign, at_s, weight in zip((1, -1), epochs_s, weights / weights.sum(), strict=True)
    ]
    return sorted(found, key=lambda side: -side.probability)
