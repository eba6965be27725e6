"""What the filter and the smoother found, as the state and the acceleration against time."""

from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.special import softmax

from core.earth.constants import DAY_S
from core.earth.frames import rotate, rtn_axes
from core.estimation.thrust.influence import Influence, Response, interpolated
from core.estimation.thrust.kalman import Filtered
from core.estimation.thrust.polynomial import Polynomial
from core.estimation.thrust.regression import Regression
from core.estimation.thrust.shapes import Smooth, Switched
from core.estimation.thrust.smoother import Smoothed
from core.estimation.thrust.switching import stretches
from core.model.arrays import Floats
from core.model.orbit import ThrustProfile
from core.model.thrust import ThrustCurve, ThrustEstimates

# The acceleration's error bars come from draws of every account, each as often as it is likely.
DRAWS, FEWEST_DRAWS = 400, 10
WITHIN_ONE_SIGMA = 0.683
CURVE_ROWS = 600
TIMES_AT_ONCE = 500
# A smooth thrust is off where it is within 3σ of zero, unless 3σ is more than this share of its peak, or
# the tracks have a gap of a day or more there.
VAGUE_SHARE = 0.5
STEP_S = 1e-3
UNSEEN_PRIOR_M_S2 = 1e-2


def filtered_estimates(filtered: Filtered, error_scale: float = 1.0) -> ThrustEstimates:
    polynomial, covariance = filtered.tuning.polynomial, filtered.covariance * error_scale**2
    states, in_rtn = filtered.mean[:, :6], polynomial is not None and polynomial.in_rtn
    acceleration = _in_both_axes(states, filtered.mean[:, 6:], covariance[:, 6:, 6:], in_rtn)
    return ThrustEstimates(
        filtered.time_s, states[:, :3], states[:, 3:], covariance[:, :6, :6], *acceleration
    )


def accumulated_dv_m_s(thrust: ThrustProfile, spans_s: Floats, at_s: Floats) -> Floats:
    """The integral of the acceleration's size within the spans, up to each time."""
    size_m_s2 = np.linalg.norm(thrust.acceleration_m_s2, axis=1)
    running_m_s = cumulative_trapezoid(size_m_s2, thrust.time_s, initial=0)
    reached = np.interp(np.clip(at_s[:, None], *spans_s.T), thrust.time_s, running_m_s)
    return (reached - np.interp(spans_s[:, 0], thrust.time_s, running_m_s)).sum(axis=1)


class SmoothedHistory:
    """The smoother's answer at any time of its arc, with error bars widened by `error_scale`."""

    def __init__(self, smoothed: Smoothed):
        self.smoothed, self.best, self.error_scale = smoothed, smoothed.adopted, smoothed.error_scale
        self.trajectory = smoothed.reference.trajectory
        self.thrust = self.best.thrust if self.best.thrusting else None

    def estimates(self, time_s: Floats) -> ThrustEstimates:
        states, covariance = self.trajectory.states(time_s), self.state_covariance(time_s)
        return ThrustEstimates(time_s, states[:, :3], states[:, 3:], covariance, *self._acceleration(time_s))

    def state_covariance(self, time_s: Floats) -> Floats:
        best, problem = self.best, self.best.data.problem
        influence = Influence(self.trajectory, np.append(time_s, self.trajectory.epoch_s))
        covariances = []
        for some_s in np.split(time_s, range(TIMES_AT_ONCE, len(time_s), TIMES_AT_ONCE)):
            response = Response.of(influence, np.repeat(some_s, 6), np.tile(np.eye(6), (len(some_s), 1)))
            columns = problem.columns(response, np.zeros((6 * len(some_s), len(problem.bias_sigmas))))
            if best.shape is not None:
                columns = np.hstack([columns, best.shape.columns(response)])
            root = (columns @ self.root(best.fit)).reshape(len(some_s), 6, -1)
            covariances.append(root @ root.mT)
        return np.concatenate(covariances)

    def root(self, fit: Regression) -> Floats:
        """Of the covariance of its parameters."""
        return fit.covariance_root * max(
            self.error_scale / self.smoothed.sigma_inflation / fit.noise_factor, 1.0
        )

    @cached_property
    def curve(self) -> ThrustCurve | None:
        if self.thrust is None:
            return None
        first_s, last_s = self.trajectory.start_s, self.trajectory.end_s
        steps_s = self.thrust.time_s[1:][np.diff(self.thrust.time_s) == 0]
        corners_s = np.clip([*(steps_s - STEP_S), *(steps_s + STEP_S)], first_s, last_s)
        time_s = np.union1d(np.linspace(first_s, last_s, CURVE_ROWS), corners_s)
        return ThrustCurve(time_s, *self._acceleration(time_s))

    @cached_property
    def spans_s(self) -> Floats:
        if self.curve is None:
            return np.empty((0, 2))
        arc_s = self.curve.time_s[[0, -1]]
        if isinstance(self.best.shape, Switched):
            return np.clip(self.best.shape.spans_s, *arc_s)
        value, sigma = self.curve.acceleration_rtn_m_s2, self.curve.sigma_acceleration_rtn_m_s2
        absent = np.all(np.abs(value) < 3 * sigma, axis=1)
        sharp = 3 * sigma.max(axis=1) < VAGUE_SHARE * np.linalg.norm(value, axis=1).max()
        tags_s = self.smoothed.reference.model.observations.time_s
        gaps_s = np.diff(tags_s, prepend=self.trajectory.start_s, append=self.trajectory.end_s)[
            np.searchsorted(tags_s, self.curve.time_s)
        ]
        spans_s = stretches(self.curve.time_s, ~(absent & sharp & (gaps_s < DAY_S)))
        seen = [not absent[(self.curve.time_s >= a) & (self.curve.time_s <= b)].all() for a, b in spans_s]
        spans_s = spans_s[np.array(seen, bool) & (spans_s[:, 1] > spans_s[:, 0])]
        return spans_s if len(spans_s) else arc_s[None]

    def accumulated_dv_m_s(self, time_s: Floats) -> Floats:
        return (
            np.zeros(len(time_s))
            if self.thrust is None
            else accumulated_dv_m_s(self.thrust, self.spans_s, time_s)
        )

    @property
    def sigma_total_dv_m_s(self) -> float:
        if self.thrust is None:
            return 0.0
        arc_s = np.array([[self.trajectory.start_s, self.trajectory.end_s]])
        spans_s = arc_s if isinstance(self.best.shape, Switched) else self.spans_s
        totals = np.array(
            [accumulated_dv_m_s(each, spans_s, arc_s[0, 1:]) for each in (self.thrust, *self._draws)]
        )
        return float(np.quantile(np.abs(totals[1:] - totals[0]), WITHIN_ONE_SIGMA))

    @cached_property
    def steady_covariance(self) -> Floats:
        """Of a constant acceleration in RTN, were one added to the fit with a wide prior."""
        steady = Smooth(self.best.data.problem.span_s, Polynomial(0, 1.0, UNSEEN_PRIOR_M_S2, in_rtn=True))
        fit = self.best.fit.extended(steady.columns(self.best.data.response))
        root = UNSEEN_PRIOR_M_S2 * self.root(fit)[-3:]
        return root @ root.T

    @property
    def unseen_m_s2(self) -> float:
        """The steady thrust that would have shown at 3σ, in the direction in which it shows best."""
        return 3 * float(np.sqrt(np.abs(np.linalg.eigvalsh(self.steady_covariance)[0])))

    def _acceleration(self, time_s: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """While coasting, the error bars are those of a steady thrust that might have gone unseen."""
        states = self.trajectory.states(time_s)
        if self.thrust is None:
            return _in_both_axes(
                states, np.zeros((len(time_s), 3)), self.steady_covariance[None], in_rtn=True
            )
        axes = rtn_axes(states)

        def inertial(thrust: ThrustProfile) -> Floats:
            values = interpolated(thrust.time_s, thrust.acceleration_m_s2, time_s)
            return rotate(axes, values) if thrust.in_rtn else values

        value, covariance = inertial(self.thrust), np.zeros((len(time_s), 3, 3))
        for draw in self._draws:
            error = inertial(draw) - value
            covariance += error[:, :, None] * error[:, None] / len(self._draws)
        if isinstance(self.best.shape, Switched):
            covariance += (
                axes @ self.steady_covariance @ axes.mT * np.all(value == 0, axis=1).reshape(-1, 1, 1)
            )
        return _in_both_axes(states, value, covariance, in_rtn=False)

    @cached_property
    def _draws(self) -> list[ThrustProfile]:
        rivals = [each for each in self.smoothed.hypotheses if each.thrusting]
        counts = np.rint(DRAWS * softmax([each.log_evidence for each in rivals])).astype(int)
        random, draws = np.random.default_rng(0), []
        for rival, count in zip(rivals, counts, strict=True):
            if count >= min(FEWEST_DRAWS, counts.max()) and rival.shape is not None:
                root = self.root(rival.fit)[rival.data.problem.size :]
                errors = random.standard_normal((count, root.shape[1])) @ root.T
                draws += [rival.shape.profile(rival.parameters + error) for error in errors]
        return draws


def _in_both_axes(
    states: Floats, value: Floats, covariance: Floats, in_rtn: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """An acceleration and its sigmas in GCRF, then in RTN."""
    axes = rtn_axes(states)
    if in_rtn:
        value, covariance = rotate(axes, value), axes @ covariance @ axes.mT
    inertial, turned = (
        np.sqrt(np.abs(np.einsum("nii->ni", c))) for c in (covariance, axes.mT @ covariance @ axes)
    )
    return value, inertial, rotate(axes.mT, value), turned
