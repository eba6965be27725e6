"""The extended Kalman filter whose state holds the acceleration and its derivatives (Zhou et al., 2022).

It follows its departure from a reference, and renews that from its estimate as soon as what the linearization
leaves out would show in a measurement. So most steps cost a few small products of matrices.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from core.dynamics.atmosphere import Atmosphere
from core.earth.constants import EARTH_GM_M3_S2
from core.earth.time import format_utc
from core.estimation.priors import DRAG_MEMORY_S, OUTLIER_SIGMAS
from core.estimation.thrust.problem import MARGIN_S, Background, Problem, Reference
from core.estimation.thrust.square_root import SquareRootEstimate
from core.estimation.thrust.stretch import DRAG, FIRST_BIAS, ORBIT, RADIATION, FilterStretch, Tuning
from core.model.arrays import Flags, Floats
from core.model.errors import FitError, PropagationError
from core.model.orbit import DragProfile, ThrustProfile
from core.model.progress import Progress

# The linearization's error may be this share of a measurement's noise.
NEGLIGIBLE, NEGLIGIBLE_UNTIL_RETRACED = 0.005, 0.3
# Second-order errors persist from one measurement to the next, so their variance counts this many times.
UNDERWEIGHTING = 4.0
GAP_RAD = 1.0
# A filter of too low an order blames drag and sunlight for thrust. Past this it does so to first order only.
GREATEST_PROPAGATED_FACTOR = 20.0
FEWEST_TAGS_AHEAD, MOST_TAGS_AHEAD = 12, 500
FIRST_RETRACE_TAG, LAST_RETRACE_TAG, RETRACE_GROWTH = 3, 150, 1.15
# A retracing is dropped if it is this much less likely, as when the thrust has not kept to one polynomial.
WORSE_LOG_LIKELIHOOD = 10.0
# A lone outlier is skipped. Several in a row mean that it is the estimate that is off.
STRIKE_MEMORY, MOST_STRIKES = 0.85, 2.5


@dataclass(frozen=True, eq=False)
class Filtered:
    """`mean` (tags, 9) is the state and the acceleration, in the polynomial's axes, after each time tag.

    By row, `residual` is what the update left, and `innovation` what was not foreseen, over its own sigma.
    """

    tuning: Tuning
    time_s: Floats
    mean: Floats
    covariance: Floats
    residual: Floats
    innovation: Floats
    kept: Flags
    log_likelihood: float


def run_filter(
    problem: Problem,
    tuning: Tuning,
    progress: Progress,
    kept: Flags | None = None,
    about: Reference | None = None,
) -> Filtered:
    """Without `kept` it judges outliers itself. With `about` it stays linearized on that trajectory."""
    return _Filter(problem, tuning, progress, kept, about).run()


class _Filter:
    def __init__(
        self,
        problem: Problem,
        tuning: Tuning,
        progress: Progress,
        kept: Flags | None,
        about: Reference | None,
    ):
        self.problem, self.tuning, self.progress, self.about = problem, tuning, progress, about
        row_times_s = problem.model.observations.time_s
        self.tags_s, first_rows = np.unique(row_times_s, return_index=True)
        self.first_rows = np.append(first_rows, len(row_times_s))
        self.judges_outliers = kept is None and not tuning.plain
        self.kept = np.ones(len(row_times_s), bool) if kept is None else kept
        self.residual, self.innovation = np.zeros((2, len(row_times_s)))
        self.mean, self.covariance = np.zeros((len(self.tags_s), 9)), np.zeros((len(self.tags_s), 9, 9))
        self.log_likelihood = self.strikes = 0.0
        self.tag = 0
        self.atmosphere: Atmosphere | None = None

        self.thrust_states = slice(FIRST_BIAS + len(problem.model.biases), None)
        first = self.thrust_states.start
        self.reported = [*range(6), *(range(first, first + 3) if tuning.polynomial else ())]
        self.restarts_s = tuning.polynomial.restarts_s(*problem.span_s) if tuning.polynomial else np.empty(0)
        self.time_s = min(problem.orbit.epoch_s, float(self.tags_s[0]))
        self.reference_state, self.estimate = self._start()
        self.retrace_at, self.underweighted = self._next_retrace(), False

    def run(self) -> Filtered:
        ahead = FEWEST_TAGS_AHEAD if self.about is None else MOST_TAGS_AHEAD
        while self.tag < len(self.tags_s):
            self.progress.report(self.tag / len(self.tags_s), "Filtering")
            before = self.tag
            try:
                stretch = self._stretch(
                    self.time_s, self.tag, min(self.tag + ahead, len(self.tags_s), self.retrace_at)
                )
            except PropagationError as error:
                if ahead == 1:
                    raise self._lost() from error
                ahead = max(ahead // 4, 1)
                continue
            self._follow(stretch, None, to_the_end=self.about is not None)
            if self.tag == self.retrace_at:
                with suppress(PropagationError):
                    self._retrace()
                self.retrace_at, self.underweighted = self._next_retrace(), False
            ahead = int(np.clip(2 * (self.tag - before), FEWEST_TAGS_AHEAD, MOST_TAGS_AHEAD))
        if not np.isfinite(self.covariance).all():
            raise self._lost()
        found = self.mean, self.covariance, self.residual, self.innovation, self.kept, self.log_likelihood
        return Filtered(self.tuning, self.tags_s, *found)

    def _next_retrace(self) -> int:
        """Ever more seldom, for as long as one polynomial holds and the measurements are underweighted."""
        tag, never = max(math.ceil(RETRACE_GROWTH * self.tag), FIRST_RETRACE_TAG), len(self.tags_s) + 1
        if self.about is not None or self.tuning.plain or tag >= min(len(self.tags_s), LAST_RETRACE_TAG):
            return never
        first_s, polynomial = self.problem.span_s[0], self.tuning.polynomial
        in_time = polynomial is None or self.tags_s[tag] < first_s + polynomial.time_scale_s
        return tag if in_time and (self.tag == 0 or self.underweighted) else never

    def _start(self) -> tuple[Floats, SquareRootEstimate]:
        """An orbit later than the first track goes back to it, and is inflated for the thrust between."""
        problem, prior = self.problem, self.problem.background(np.zeros(self.problem.size))
        state, root = problem.orbit.state, problem.state_root
        if back_s := problem.orbit.epoch_s - self.time_s:
            flight = problem.propagate(prior, None, (self.time_s, self.time_s), None, self.progress)
            dv_m_s = back_s * max(self.tuning.sigmas_m_s2[:3], default=0.0)
            unknown = np.diag(np.repeat([back_s * dv_m_s, dv_m_s], 3))
            state, root = (
                flight.states(self.time_s),
                np.hstack([flight.transition(self.time_s) @ root, unknown]),
            )
        sigma_drag = math.hypot(problem.sigma_drag, problem.drag_noise_at(self.time_s))
        factors = [sigma_drag, problem.sigma_radiation]
        if self.tuning.plain:
            factors = [0.0, 0.0]
        sigmas = np.concatenate([factors, problem.bias_sigmas, self.tuning.sigmas_m_s2])
        mean = np.concatenate([np.zeros(6), np.ones(2), prior.biases, np.zeros(len(self.tuning.sigmas_m_s2))])
        return state, SquareRootEstimate(mean, block_diag(root, np.diag(sigmas)))

    def _stretch(self, start_s: float, first_tag: int, end_tag: int) -> FilterStretch:
        model = self.problem.model.take(slice(self.first_rows[first_tag], self.first_rows[end_tag]))
        end_s = float(self.tags_s[end_tag - 1])
        if self.about is None:
            background, thrust = self._background(), self._thrust(start_s, end_s)
            span_s = min(start_s, model.span_s[0]), model.span_s[1]
            trajectory = self.problem.propagate(background, thrust, span_s, self.atmosphere, self.progress)
            self.atmosphere = trajectory.atmosphere
        else:
            background, thrust, trajectory = self.about.background, self.about.thrust, self.about.trajectory
        reference = Reference(
            background, thrust, trajectory, model, model.predict(trajectory, background.biases)
        )
        restarts_s = self.restarts_s[(self.restarts_s > start_s) & (self.restarts_s <= end_s)]
        return FilterStretch(reference, self.tuning, np.append(restarts_s, start_s))

    def _retrace(self) -> None:
        """Filters the data so far again, about the present estimate propagated back, and carries on.

        The first measurements were underweighted for an uncertainty that has since shrunk: this regains them.
        """
        again = _Filter(self.problem, self.tuning, self.progress, self.kept, None)
        stretch = self._stretch(again.time_s, 0, self.tag)
        again._follow(stretch, stretch.orbit_roots(self.estimate.root), to_the_end=True)
        if again.log_likelihood > self.log_likelihood - WORSE_LOG_LIKELIHOOD:
            self.estimate, self.reference_state = again.estimate, again.reference_state
            self.log_likelihood = again.log_likelihood
            self.tag -= 1
            self._record(self.reference_state)

    def _background(self) -> Background:
        mean = self.estimate.mean.copy()
        state = self.reference_state + mean[ORBIT]
        orbit = replace(self.problem.orbit, epoch_s=self.time_s, position_m=state[:3], velocity_m_s=state[3:])
        mean[[DRAG, RADIATION]] = np.clip(mean[[DRAG, RADIATION]], 0, GREATEST_PROPAGATED_FACTOR)
        drag = DragProfile(np.empty(0), mean[[DRAG]])
        return Background(orbit, drag, float(mean[RADIATION]), mean[FIRST_BIAS : self.thrust_states.start])

    def _thrust(self, start_s: float, end_s: float) -> ThrustProfile | None:
        """The polynomial as now estimated, up to its next restart."""
        if (polynomial := self.tuning.polynomial) is None:
            return None
        end_s = min([end_s + MARGIN_S, *self.restarts_s[self.restarts_s > self.time_s]])
        rows_s = polynomial.rows_s(start_s - MARGIN_S, end_s)
        derivatives = self.estimate.mean[self.thrust_states].reshape(-1, 3)
        return ThrustProfile(rows_s, polynomial.terms(rows_s - self.time_s) @ derivatives, polynomial.in_rtn)

    def _follow(self, stretch: FilterStretch, orbit_roots: Floats | None, to_the_end: bool) -> None:
        """To the stretch's end, or to the first time tag at which its linearization no longer serves."""
        first_row, restarts = self.first_rows[self.tag], np.isin(stretch.edges_s, self.restarts_s)
        self.estimate.mean[ORBIT] += self.reference_state - stretch.states[0]
        negligible = NEGLIGIBLE_UNTIL_RETRACED if self.retrace_at < len(self.tags_s) else NEGLIGIBLE
        for edge in range(len(stretch.edges_s)):
            if edge:
                self._advance(stretch, edge - 1)
                if restarts[edge]:
                    self.estimate.forget(self.thrust_states, self.tuning.sigmas_m_s2)
            if rows := range(*stretch.first_row[edge : edge + 2]):
                root = self.estimate.root[ORBIT] if orbit_roots is None else orbit_roots[edge]
                self._allow_for_gap(stretch.states[edge], root)
                noise_variances = [self._measure(stretch, row, first_row + row, root) for row in rows]
                self._record(stretch.states[edge])
                squared_m2 = stretch.metric[rows.start] @ self.estimate.mean[ORBIT] ** 2
                errors = (stretch.bend[row] * squared_m2 / negligible for row in rows)
                if not to_the_end and any(e * e > v for e, v in zip(errors, noise_variances, strict=True)):
                    break
        self.time_s, self.reference_state = float(stretch.edges_s[edge]), stretch.states[edge]

    def _advance(self, stretch: FilterStretch, cell: int) -> None:
        """Half of the process noise's effect is carried through the cell, as if it came in the middle."""
        carried, root_s = self.estimate.carried, math.sqrt(stretch.lengths_s[cell])
        carried[ORBIT] = stretch.step[cell] @ carried
        self.estimate.mean[ORBIT] += stretch.offset[cell]
        if stretch.shift is not None:
            derivatives = carried[self.thrust_states].reshape(len(stretch.shift[cell]), -1)
            derivatives[:] = stretch.shift[cell] @ derivatives
        if (strength := self.tuning.noise_m_s2_per_root_s) is not None:
            noise_root = np.zeros((len(carried), 3))
            noise_root[ORBIT], noise_root[-3:] = stretch.step[cell, :, -3:] / 2, np.eye(3)
            self.estimate.add_noise(slice(None), strength * root_s * noise_root)
        if self.problem.forces.drag and not self.tuning.plain:
            per_root_s = self.problem.drag_noise_at(stretch.edges_s[cell]) * math.sqrt(2 / DRAG_MEMORY_S)
            self.estimate.add_noise(slice(DRAG, DRAG + 1), np.array([[per_root_s * root_s]]))

    def _allow_for_gap(self, state: Floats, orbit_root: Floats) -> None:
        """Over a gap an error s along the track bends with the orbit, by about s²/r, which Φ leaves out."""
        gap_s = self.tags_s[self.tag] - (self.tags_s[self.tag - 1] if self.tag else self.problem.span_s[0])
        radius_m = math.hypot(*state[:3])
        rate_rad_s = math.sqrt(EARTH_GM_M3_S2 / radius_m**3)
        if self.about is None and not self.tuning.plain and gap_s * rate_rad_s > GAP_RAD:
            bend_m = np.sum(orbit_root[:3] ** 2) / radius_m
            self.estimate.add_noise(ORBIT, np.diag(np.repeat([bend_m, bend_m * rate_rad_s], 3)))

    def _measure(self, stretch: FilterStretch, row: int, row_of_all: int, orbit_root: Floats) -> float:
        """Returns the noise's variance, widened for the measurement's curvature over this uncertainty."""
        foreseen = stretch.partials[row] @ self.estimate.carried
        innovation, spread, noise_variance = (
            stretch.value[row] - foreseen[0],
            foreseen[1:],
            stretch.variance[row],
        )
        if self.about is None and not self.tuning.plain:
            mean, variance = stretch.second_order(row, orbit_root)
            innovation, noise_variance = innovation - mean, noise_variance + UNDERWEIGHTING * variance
            self.underweighted |= noise_variance > 1.01 * stretch.variance[row]
        variance = spread @ spread + noise_variance
        self.innovation[row_of_all] = sigmas = innovation / math.sqrt(variance)
        if self.judges_outliers:
            self.strikes = STRIKE_MEMORY * self.strikes + (abs(sigmas) > OUTLIER_SIGMAS)
            self.kept[row_of_all] = abs(sigmas) <= OUTLIER_SIGMAS or self.strikes > MOST_STRIKES
        if self.kept[row_of_all]:
            self.estimate.update(spread, innovation, noise_variance)
            self.log_likelihood -= (sigmas * sigmas + math.log(variance)) / 2
            innovation *= noise_variance / variance
        self.residual[row_of_all] = innovation
        return noise_variance

    def _record(self, reference_state: Floats) -> None:
        carried, count = self.estimate.carried[self.reported], len(self.reported)
        self.mean[self.tag, :count] = carried[:, 0]
        self.mean[self.tag, ORBIT] += reference_state
        self.covariance[self.tag, :count, :count] = carried[:, 1:] @ carried[:, 1:].T
        self.tag += 1

    def _lost(self) -> FitError:
        return FitError(
            f"The filter lost the orbit after {format_utc(self.time_s, 0)}",
            "Switch the smoother on, try another order or scale, or exclude the tracks beyond a long gap.",
        )
