"""The iterated fit of the whole arc, which takes in the data outward from the orbit's epoch."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from core.earth.time import format_utc
from core.estimation.fit.noise import robust_sigma
from core.estimation.priors import OUTLIER_SIGMAS
from core.estimation.thrust import hypotheses, switching
from core.estimation.thrust.hypotheses import ThrustChoices, ThrustHypothesis, adopted, thrust_probability
from core.estimation.thrust.misses import misses_rad, softening
from core.estimation.thrust.problem import Linearized, Problem, Reference
from core.estimation.thrust.pulses import pulse_seeds
from core.estimation.thrust.shapes import Switched
from core.measurements.model import MeasurementModel
from core.model.arrays import Flags, Floats, Ints
from core.model.errors import FitError, PropagationError
from core.model.observations import Kind
from core.model.orbit import ThrustProfile
from core.model.progress import Progress

# Rows are taken in when the trajectory so far misses them by less than this share of the sensor's distance.
REACH = 0.003
FEWEST_NEW_ROWS = 12
LEAST_GROWTH, MOST_GROWTH = 0.1, 2.0
MOST_ITERATIONS = 12
# A fit has settled when its trajectory leaves the residuals that were expected, to this RMS in sigmas.
ROUGHLY, FINELY = 1.0, 0.05
# A step may leave the trajectory this many times further from the data than it was.
WORSENING = 10.0
LOWEST_CEILING_M_S2 = 1e-6
NOTABLE_ERROR_SCALE = 1.3
MOST_OUTLIER_ROUNDS = 6
GREATEST_CORRELATION = 0.9
# While the arc grows, a polynomial that fits this well is good enough.
PASSABLE_NOISE_FACTOR = 1.2

Weigh = Callable[[Linearized, ThrustChoices], list[ThrustHypothesis]]


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`reference` follows the adopted hypothesis. All had their noise multiplied by `sigma_inflation`.

    `natural` is that same acceleration as process noise of the natural forces, once this has been weighed.
    Where that wins, `hidden_probability` is of a maneuver on top of so much noise.
    """

    reference: Reference
    kept: Flags
    hypotheses: list[ThrustHypothesis]
    sigma_inflation: float
    settled: bool
    natural: ThrustHypothesis | None = None
    hidden_probability: float = 0.0

    @property
    def probability(self) -> float:
        return max(thrust_probability(self.hypotheses, self.natural), self.hidden_probability)

    @property
    def adopted(self) -> ThrustHypothesis:
        return self.natural if self.natural and self.probability < 0.5 else adopted(self.hypotheses)

    @property
    def error_scale(self) -> float:
        """The residuals' size, and for a correlation r from one to the next √((1 + r)/(1 − r)) times that."""
        seen, normalized = (
            self.reference.model.observations.take(self.kept),
            self.reference.normalized[self.kept],
        )
        by_series = np.lexsort((seen.time_s, seen.kind, seen.track))
        normalized, series = normalized[by_series], (seen.track * len(Kind) + seen.kind)[by_series]
        products = (normalized[1:] * normalized[:-1])[np.diff(series) == 0]
        variance = float(np.mean(normalized**2))
        # Less what chance alone would give.
        beyond_chance = (products.sum() / (variance or 1) - 2 * np.sqrt(len(products))) / max(
            len(products), 1
        )
        correlation = np.clip(beyond_chance, 0, GREATEST_CORRELATION)
        return max(float(np.sqrt(variance * (1 + correlation) / (1 - correlation))), self.sigma_inflation)

    def over(self, model: MeasurementModel) -> tuple[Reference, Flags]:
        """The same trajectory against rows of which these were a part, and which of those are inliers."""
        if len(model.sigma) == len(self.kept):
            return self.reference, self.kept
        prediction = model.predict(self.reference.trajectory, self.reference.background.biases)
        reference = replace(self.reference, model=model, prediction=prediction)
        return reference, np.abs(reference.normalized) < OUTLIER_SIGMAS * max(
            _rms(self.reference.normalized[self.kept]), 1.0
        )


def smooth(problem: Problem, search: ThrustChoices, progress: Progress) -> Smoothed:
    return _Smoother(problem, search, progress).run()


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


class _Smoother:
    def __init__(self, problem: Problem, search: ThrustChoices, progress: Progress):
        self.problem, self.search, self.progress = problem, search, progress
        self.time_s = problem.model.observations.time_s
        self.by_nearness = np.argsort(np.abs(self.time_s - problem.orbit.epoch_s), kind="stable")
        self.kept = np.ones(len(self.time_s), bool)
        self.sigma_inflation = 1.0
        self.latest: Reference | None = None
        self.switches: list[Switched] | None = None

    def run(self) -> Smoothed:
        parameters: Floats = np.zeros(self.problem.size)
        thrust, count = None, 0
        try:
            while count < len(self.time_s):
                self.progress.report(0.6 * count / len(self.time_s), "Following the orbit through the tracks")
                count = self._reach(parameters, thrust, count)
                stage = self._settle(self._linearize(parameters, thrust, count), self._weigh_quickly, ROUGHLY)
                parameters, thrust = stage.reference.background.parameters, stage.reference.thrust
            self.progress.report(0.6, "Choosing the thrust's form")
            stage = self._settle(stage.reference, self._weigh_smooth, ROUGHLY)
            self.progress.report(0.8, "Fitting the whole arc")
            stage = self._settle(stage.reference, self._weigh_all, FINELY)
            if stage.error_scale < NOTABLE_ERROR_SCALE:
                return stage
            # Correlated noise can pass for thrust, unless each measurement counts for less.
            self.progress.report(0.9, "Fitting again with wider noise")
            self.sigma_inflation = stage.error_scale
            return self._settle(stage.reference, self._weigh_all, FINELY)
        except PropagationError as error:
            if not count:
                raise
            furthest_s = self.time_s[self.by_nearness[count - 1]]
            raise FitError(
                f"The orbit could not be followed as far as {format_utc(furthest_s, 0)}",
                "Check that the tracks are this object's, or exclude those beyond a long gap. "
                "Between sparse passes, the method auto follows thrust better.",
            ) from error

    def _rows(self, count: int) -> Ints:
        return np.sort(self.by_nearness[:count])

    def _linearize(self, parameters: Floats, thrust: ThrustProfile | None, count: int) -> Reference:
        model, background = self.problem.model.take(self._rows(count)), self.problem.background(parameters)
        atmosphere = None if self.latest is None else self.latest.trajectory.atmosphere
        trajectory = self.problem.propagate(background, thrust, model.span_s, atmosphere, self.progress)
        self.latest = Reference(
            background, thrust, trajectory, model, model.predict(trajectory, background.biases)
        )
        return self.latest

    def _reach(self, parameters: Floats, thrust: ThrustProfile | None, count: int) -> int:
        """How many rows to fit next: as many more as the trajectory comes near."""
        least = min(count + max(FEWEST_NEW_ROWS, int(LEAST_GROWTH * count)), len(self.time_s))
        ahead = min(least + int(MOST_GROWTH * least), len(self.time_s))
        try:
            reference = self._linearize(parameters, thrust, ahead)
        except PropagationError:
            if not count:
                self._linearize(parameters, thrust, least)
            return least
        return max(least, int(np.sum(misses_rad(reference) < REACH)))

    def _settle(self, reference: Reference, weigh: Weigh, tolerance: float) -> Smoothed:
        """Outliers are judged only once the linearization holds, lest a change of thrust pass for them."""
        rows, noise = self._rows(len(reference.normalized)), self.sigma_inflation * reference.model.sigma
        search = self.search
        for _ in range(MOST_ITERATIONS):
            sigma = np.hypot(noise, softening(reference)) if tolerance == ROUGHLY else noise
            data = Linearized(self.problem, reference, self.kept[rows], sigma)
            weighed, reference, search = self._step(data, reference, weigh, search)
            best = adopted(weighed)
            unforeseen = reference.prediction.residual - sigma * data.expected(best.background, best.thrust)
            linear = _rms((unforeseen / noise)[data.kept]) < tolerance * best.fit.noise_factor
            if linear and np.all(sigma < 1.5 * noise):
                self.kept[rows] = self._inliers(reference, best)
                if np.array_equal(self.kept[rows], data.kept):
                    return Smoothed(reference, data.kept, weighed, self.sigma_inflation, settled=True)
        return Smoothed(reference, data.kept, weighed, self.sigma_inflation, settled=False)

    def _step(
        self, data: Linearized, reference: Reference, weigh: Weigh, search: ThrustChoices
    ) -> tuple[list[ThrustHypothesis], Reference, ThrustChoices]:
        """A great thrust that the sensors cannot see may fit to first order only. Then less is allowed."""
        allowed = WORSENING * max(_rms((reference.prediction.residual / data.sigma)[data.kept]), 1.0)
        while True:
            weighed = weigh(data, search)
            best = adopted(weighed)
            ceiling_m_s2 = 0.0 if best.shape is None else min(best.shape.scale_m_s2, search.ceiling_m_s2) / 10
            last_try = ceiling_m_s2 < LOWEST_CEILING_M_S2
            try:
                trial = self._linearize(best.background, best.thrust, len(data.kept))
                if last_try or _rms((trial.prediction.residual / data.sigma)[data.kept]) < allowed:
                    return weighed, trial, search
            except PropagationError:
                if last_try:
                    raise
            search = replace(search, ceiling_m_s2=ceiling_m_s2)

    def _inliers(self, reference: Reference, best: ThrustHypothesis) -> Flags:
        """The worst go first, since a gross outlier drags the fit away from its neighbours."""
        kept, misses = best.data.kept, np.abs(reference.normalized)
        noise = self.sigma_inflation * reference.model.sigma
        for _ in range(MOST_OUTLIER_ROUNDS):
            usual = max(robust_sigma(misses[kept]), 1.0)
            judged = misses < max(OUTLIER_SIGMAS * usual, misses[kept].max() / 3)
            if np.array_equal(judged, kept):
                break
            kept = judged
            refit = ThrustHypothesis(
                Linearized(self.problem, reference, kept, noise), best.shape, 0.0, best.thrusting
            )
            misses = self.sigma_inflation * np.abs(refit.data.expected(refit.background, refit.thrust))
        return kept

    def _weigh_quickly(self, data: Linearized, search: ThrustChoices) -> list[ThrustHypothesis]:
        found = hypotheses.polynomials(data, search, self.progress)
        if adopted(found).fit.noise_factor < PASSABLE_NOISE_FACTOR:
            return found
        return found + hypotheses.random_walks(found, search, self.progress)

    def _weigh_smooth(self, data: Linearized, search: ThrustChoices) -> list[ThrustHypothesis]:
        found = hypotheses.polynomials(data, search, self.progress)
        return found + hypotheses.random_walks(found, search, self.progress)

    def _weigh_all(self, data: Linearized, search: ThrustChoices) -> list[ThrustHypothesis]:
        found = self._weigh_smooth(data, search)
        if self.switches is None:
            self.switches = [*switching.seeds(found), *pulse_seeds(data)] if 0 in search.orders else []
        starts = [s for s in self.switches if s.in_rtn in search.axes_in_rtn]
        fitted = switching.switched(data, starts, hypotheses.likeliest(found), self.progress)
        self.switches = [each.shape for each in fitted if isinstance(each.shape, Switched)]
        return found + [
            each for each in fitted if each.shape and each.shape.scale_m_s2 <= search.ceiling_m_s2
        ]
