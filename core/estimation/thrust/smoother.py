"""The iterated fit of the whole arc, which takes in the data outward from the orbit's epoch."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import percentile_filter

from core.earth.constants import EARTH_GM_M3_S2, EARTH_RADIUS_M
from core.earth.time import format_utc
from core.estimation.thrust import hypotheses, switching
from core.estimation.thrust.hypotheses import Hypothesis, Search, adopted
from core.estimation.thrust.problem import Flown, Linearized, Problem
from core.estimation.thrust.shapes import Smooth, Switched
from core.measurements.model import MeasurementModel
from core.model.arrays import Flags, Floats, Ints
from core.model.errors import FitError, FlightError
from core.model.observations import Kind
from core.model.orbit import ThrustProfile
from core.model.progress import Progress

# Rows are taken in when the flight so far misses them by less than this share of the sensor's distance.
REACH = 0.003
# A miss is judged among its neighbours, so that a few outliers do not count.
NEIGHBOURS, USUAL_PERCENTILE = 15, 75
# What a linearization leaves out goes as the miss squared, and more in directions that the sensor cannot see.
SOFTENING = 30.0
FEWEST_NEW_ROWS = 12
LEAST_GROWTH, MOST_GROWTH = 0.1, 2.0
MOST_ITERATIONS = 12
# A fit has settled when its flight leaves the residuals that were expected, to this RMS in sigmas.
ROUGHLY, FINELY = 1.0, 0.05
OUTLIER_SIGMAS = 4.5
MOST_OUTLIER_ROUNDS = 6
MEDIAN_OF_UNIT_NOISE = 0.6745
GREATEST_CORRELATION = 0.9
# While the arc grows, a polynomial that fits this well is good enough.
PASSABLE_NOISE_FACTOR = 1.2

Weigh = Callable[[Linearized], list[Hypothesis]]


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`flown` is the flight by the adopted one of the hypotheses."""

    flown: Flown
    kept: Flags
    hypotheses: list[Hypothesis]
    settled: bool

    @property
    def adopted(self) -> Hypothesis:
        return adopted(self.hypotheses)

    @property
    def error_scale(self) -> float:
        """The residuals' size, and for a correlation r from one to the next √((1 + r)/(1 − r)) times that."""
        seen, normalized = self.flown.model.observations.take(self.kept), self.flown.normalized[self.kept]
        by_series = np.lexsort((seen.time_s, seen.kind, seen.track))
        normalized, series = normalized[by_series], (seen.track * len(Kind) + seen.kind)[by_series]
        products = (normalized[1:] * normalized[:-1])[np.diff(series) == 0]
        variance = float(np.mean(normalized**2))
        # Less what chance alone would give.
        beyond_chance = (products.sum() / (variance or 1) - 2 * np.sqrt(len(products))) / max(
            len(products), 1
        )
        correlation = np.clip(beyond_chance, 0, GREATEST_CORRELATION)
        return max(float(np.sqrt(variance * (1 + correlation) / (1 - correlation))), 1.0)

    def over(self, model: MeasurementModel) -> tuple[Flown, Flags]:
        """The same flight against rows of which these were a part, and which of those are inliers."""
        if len(model.sigma) == len(self.kept):
            return self.flown, self.kept
        prediction = model.predict(self.flown.trajectory, self.flown.background.biases)
        flown = replace(self.flown, model=model, prediction=prediction)
        return flown, np.abs(flown.normalized) < OUTLIER_SIGMAS * self.adopted.fit.noise_factor


def smooth(problem: Problem, search: Search, progress: Progress) -> Smoothed:
    return _Smoother(problem, search, progress).run()


def _per_rad(flown: Flown) -> Floats:
    """How much each row changes as the satellite moves by its own distance, at the sensor's pace."""
    by_position, by_velocity = np.linalg.norm(flown.prediction.by_state.reshape(-1, 2, 3), axis=2).T
    distance_m = flown.prediction.distance_m
    return distance_m * (
        by_position + by_velocity * np.sqrt(EARTH_GM_M3_S2 / (distance_m + EARTH_RADIUS_M) ** 3)
    )


class _Smoother:
    def __init__(self, problem: Problem, search: Search, progress: Progress):
        self.problem, self.search, self.progress = problem, search, progress
        self.time_s = problem.model.observations.time_s
        self.by_nearness = np.argsort(np.abs(self.time_s - problem.orbit.epoch_s), kind="stable")
        self.kept = np.ones(len(self.time_s), bool)
        self.latest: Flown | None = None
        self.switches: list[Switched] | None = None

    def run(self) -> Smoothed:
        parameters: Floats = np.zeros(self.problem.size)
        thrust, count = None, 0
        try:
            while count < len(self.time_s):
                self.progress.report(0.6 * count / len(self.time_s), "Following the orbit through the tracks")
                count = self._reach(parameters, thrust, count)
                stage = self._settle(self._fly(parameters, thrust, count), self._weigh_quickly, ROUGHLY)
                parameters, thrust = stage.flown.background.parameters, stage.flown.thrust
            self.progress.report(0.6, "Choosing the thrust's form")
            stage = self._settle(stage.flown, self._weigh_smooth, ROUGHLY)
            self.progress.report(0.8, "Fitting the whole arc")
            return self._settle(stage.flown, self._weigh_all, FINELY)
        except FlightError as error:
            if not count:
                raise
            furthest_s = self.time_s[self.by_nearness[count - 1]]
            raise FitError(
                f"The orbit could not be followed as far as {format_utc(furthest_s, 0)}",
                "Check that the tracks are this object's, or exclude those beyond a long gap.",
            ) from error

    def _rows(self, count: int) -> Ints:
        return np.sort(self.by_nearness[:count])

    def _fly(self, parameters: Floats, thrust: ThrustProfile | None, count: int) -> Flown:
        model, background = self.problem.model.take(self._rows(count)), self.problem.background(parameters)
        atmosphere = None if self.latest is None else self.latest.trajectory.atmosphere
        trajectory = self.problem.fly(background, thrust, model.span_s, atmosphere, self.progress)
        self.latest = Flown(
            background, thrust, trajectory, model, model.predict(trajectory, background.biases)
        )
        return self.latest

    def _reach(self, parameters: Floats, thrust: ThrustProfile | None, count: int) -> int:
        """How many rows to fit next: as many more as the flight comes near."""
        least = min(count + max(FEWEST_NEW_ROWS, int(LEAST_GROWTH * count)), len(self.time_s))
        ahead = min(least + int(MOST_GROWTH * least), len(self.time_s))
        try:
            flown = self._fly(parameters, thrust, ahead)
        except FlightError:
            if not count:
                self._fly(parameters, thrust, least)
            return least
        return max(least, int(np.sum(self._misses_rad(flown) < REACH)))

    def _misses_rad(self, flown: Flown) -> Floats:
        """How far the flight has strayed on its way out to each row, as an angle at the sensor."""
        beyond_noise = np.maximum(np.abs(flown.prediction.residual) - OUTLIER_SIGMAS * flown.model.sigma, 0)
        outward = np.argsort(
            np.abs(flown.model.observations.time_s - self.problem.orbit.epoch_s), kind="stable"
        )
        misses = (beyond_noise / _per_rad(flown))[outward]
        usual = percentile_filter(misses, USUAL_PERCENTILE, size=min(NEIGHBOURS, len(misses)))
        return np.maximum.accumulate(usual)[np.argsort(outward)]

    def _softened(self, flown: Flown) -> Floats:
        """The noise, widened where the flight misses by so much that the linearization is worse than it."""
        return np.hypot(flown.model.sigma, SOFTENING * _per_rad(flown) * self._misses_rad(flown) ** 2)

    def _settle(self, flown: Flown, weigh: Weigh, tolerance: float) -> Smoothed:
        """Outliers are judged only once the linearization holds, lest a change of thrust pass for them."""
        rows = self._rows(len(flown.normalized))
        for _ in range(MOST_ITERATIONS):
            sigma = self._softened(flown) if tolerance == ROUGHLY else flown.model.sigma
            data = Linearized(self.problem, flown, self.kept[rows], sigma)
            weighed = weigh(data)
            best = adopted(weighed)
            flown = self._fly(best.background, best.thrust, len(rows))
            expected = data.expected(best.background, best.thrust) * sigma / flown.model.sigma
            surprise = np.sqrt(np.mean((flown.normalized - expected)[data.kept] ** 2))
            if surprise < tolerance * best.fit.noise_factor and np.all(sigma < 1.5 * flown.model.sigma):
                self.kept[rows] = self._inliers(flown, best)
                if np.array_equal(self.kept[rows], data.kept):
                    return Smoothed(flown, data.kept, weighed, settled=True)
        return Smoothed(flown, data.kept, weighed, settled=False)

    def _inliers(self, flown: Flown, best: Hypothesis) -> Flags:
        """The worst go first, since a gross outlier drags the fit away from its neighbours."""
        kept, misses = best.data.kept, np.abs(flown.normalized)
        for _ in range(MOST_OUTLIER_ROUNDS):
            usual = max(float(np.median(misses[kept])) / MEDIAN_OF_UNIT_NOISE, 1.0)
            judged = misses < max(OUTLIER_SIGMAS * usual, misses[kept].max() / 3)
            if np.array_equal(judged, kept):
                break
            kept = judged
            refit = Hypothesis(
                Linearized(self.problem, flown, kept, flown.model.sigma), best.shape, 0.0, best.thrusting
            )
            misses = np.abs(refit.data.expected(refit.background, refit.thrust))
        return kept

    def _weigh_quickly(self, data: Linearized) -> list[Hypothesis]:
        found = hypotheses.polynomials(data, self.search, self.progress)
        if adopted(found).fit.noise_factor < PASSABLE_NOISE_FACTOR:
            return found
        return found + hypotheses.wandering(found, self.search, self.progress)

    def _weigh_smooth(self, data: Linearized) -> list[Hypothesis]:
        found = hypotheses.polynomials(data, self.search, self.progress)
        return found + hypotheses.wandering(found, self.search, self.progress)

    def _weigh_all(self, data: Linearized) -> list[Hypothesis]:
        found = self._weigh_smooth(data)
        if self.switches is None:
            self.switches = self._first_switches(found)
        fitted = switching.switched(data, self.switches, self.progress)
        self.switches = [each.shape for each in fitted if isinstance(each.shape, Switched)]
        return found + fitted

    def _first_switches(self, found: list[Hypothesis]) -> list[Switched]:
        """From the likeliest random walk about a constant, if the best account is one of thrust."""
        best = adopted(found)
        walks = [
            each
            for each in found
            if each.thrusting and isinstance(each.shape, Smooth)
            if each.shape.wander_m_s2 and each.shape.polynomial.order == 0
        ]
        if not walks or not best.thrusting:
            return []
        thrust = hypotheses.likeliest(walks).thrust
        assert thrust is not None
        return list(switching.seeds(thrust))
