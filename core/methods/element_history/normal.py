"""Normal burns: the plane's tilt gives the size, and the direction of the tilt the place in the orbit."""

import math
from dataclasses import dataclass

import numpy as np

from core.methods.element_history.breaks import Breaks, find_breaks
from core.methods.element_history.channels import Channel, MeanOrbits, wrapped
from core.methods.element_history.robust import student
from core.methods.element_history.series import ElementSeries, outlier_misses
from core.methods.element_history.weighing import burn_probabilities
from core.model.arrays import Flags, Floats, Ints
from core.model.progress import Progress

SIZE_FLOOR = 0.03  # the share of a tilt that mean elements cannot be trusted for
SMALLEST_M_S = 0.1
ROUGHNESS = 3.0  # no phase checks a tilt, so it must stand out this much more
CLEAR_SIGMAS = 6.0
LASTING_SETS = 6
CLOSE_GAPS = 2
SHOWING_SHARE = 0.15
TELLING_SHARE = 0.75  # a weaker leaning towards one sign is chance
CROSSINGS = np.arange(-50, 51)


@dataclass(frozen=True, eq=False)
class Tilt:
    """The plane's step between the sets `before` and `after`, about its two axes. It shows at `changed`."""

    before: int
    changed: int
    after: int
    step_m_s: Floats
    sigma_m_s: float
    probability: float

    @property
    def size_m_s(self) -> float:
        return math.hypot(*self.step_m_s)


@dataclass(frozen=True)
class Side:
    """A burn that gives a tilt: towards the orbit's pole, or away from it half a revolution later."""

    dv_m_s: float
    epoch_s: float
    probability: float


def tilts(
    plane: tuple[Channel, Channel], along_track: Breaks, smallest_m_s: float, progress: Progress
) -> list[Tilt]:
    """Across the breaks of either axis, and across those along the track."""
    time_s = plane[0].time_s
    axes = [_followed(channel, progress.part(k / 2, (k + 1) / 2)) for k, channel in enumerate(plane)]
    breaks = _gathered(axes[0].broken | axes[1].broken, along_track.gaps(len(time_s)))
    axes = [axis.with_broken(breaks.gaps(len(time_s))) for axis in axes]
    step_m_s, sigmas_m_s = _across(axes, breaks.before, breaks.after)
    size_m_s = np.linalg.norm(step_m_s, axis=1) + 1e-12
    sigma_m_s = np.linalg.norm(sigmas_m_s * step_m_s, axis=1) / size_m_s + 1e-12

    # A catalog's glitch is undone within weeks, and a burn's tilt stays.
    earlier = np.maximum(breaks.before - LASTING_SETS, 0)
    later = np.minimum(breaks.after + LASTING_SETS, len(time_s) - 1)
    lasting_m_s = np.sum(_across(axes, earlier, later)[0] * step_m_s, axis=1) / size_m_s
    proven_m_s = np.clip(lasting_m_s, 0.0, size_m_s)
    smallest_m_s = max(smallest_m_s, SMALLEST_M_S)
    probability = burn_probabilities(proven_m_s, ROUGHNESS * sigma_m_s, smallest_m_s, np.ones(len(breaks)))

    flat_m_s = np.column_stack([axis.flat for axis in axes])
    found = []
    for k, (before, after) in enumerate(zip(breaks.before.tolist(), breaks.after.tolist(), strict=True)):
        gone = (flat_m_s[before + 1 : after + 1] - flat_m_s[before]) @ step_m_s[k] / size_m_s[k] ** 2
        changed = before + 1 + int(np.argmax(np.append(gone[:-1] > SHOWING_SHARE, True)))
        sigma = math.hypot(np.sqrt(np.mean(sigmas_m_s[k] ** 2)), SIZE_FLOOR * size_m_s[k])
        found.append(Tilt(before, changed, after, step_m_s[k], sigma, probability[k]))
    return found


def _followed(channel: Channel, progress: Progress) -> ElementSeries:
    floor_m_s = 2 * channel.level_floor_m_s
    level_m_s = channel.level_m_s - outlier_misses(channel.time_s, channel.level_m_s, floor_m_s)
    series, _ = find_breaks(channel.time_s, level_m_s, floor_m_s, progress)
    runs = Breaks.of_runs(series.broken)
    measured = series.across(runs.before, runs.after)
    clear = np.abs(measured.step) > CLEAR_SIGMAS * measured.sigma
    return series.with_broken(runs.taken(clear).gaps(len(level_m_s)))


def _gathered(tilted: Flags, stepped: Flags) -> Breaks:
    """A tilt's break takes in those close by, since the elements need not all show a burn at once."""
    runs = Breaks.of_runs(tilted | stepped)
    counted = np.append(0, np.cumsum(tilted))
    tilts = counted[runs.after] > counted[runs.before]
    apart = (runs.before[1:] - runs.after[:-1] > CLOSE_GAPS) | ~(tilts[1:] | tilts[:-1])
    return (
        Breaks(runs.before[np.append(True, apart)], runs.after[np.append(apart, True)]) if len(runs) else runs
    )


def _across(axes: list[ElementSeries], before: Ints, after: Ints) -> tuple[Floats, Floats]:
    measured = [axis.across(before, after) for axis in axes]
    return np.column_stack([m.step for m in measured]), np.column_stack([m.sigma for m in measured])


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
