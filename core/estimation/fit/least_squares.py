"""Batch least squares under Gaussian priors, in square-root form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import qr, solve_triangular

from core.estimation.fit.arc import Arc
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.linearization import Linearization, linearize
from core.estimation.fit.tracking import Tracking
from core.model.arrays import Floats
from core.model.errors import PropagationError
from core.model.orbit import Orbit
from core.model.progress import SILENT, Progress

_MOST_LINEARIZATIONS = 14
_CONVERGED = 0.25  # of the range over which a trajectory's partials hold
_LONGEST_IDLE_STEP = 20.0
_DAMPING_GROWTH = 30.0
_SHORTEST_STEP = 1 / 20


def triangle(rows: Floats) -> Floats:
    """R of a QR decomposition, with as many rows as columns."""
    upper = qr(rows, mode="r", overwrite_a=True, check_finite=False)[0][: rows.shape[1]]
    return np.pad(upper, ((0, rows.shape[1] - len(upper)), (0, 0)))


@dataclass(frozen=True, eq=False)
class Fit:
    """The best parameters for the kept rows, to first order about a trajectory."""

    tracking: Tracking
    linearization: Linearization

    @cached_property
    def root(self) -> Floats:
        """[R z; 0 e] of the rows and the priors: the parameters solve R u = z, and e² is the cost."""
        kept, weight, size = self.tracking.kept, self.tracking.weight, len(self.linearization.parameters)
        rows = (
            np.column_stack([self.linearization.design[kept], self.linearization.innovation[kept]])
            * weight[kept, None]
        )
        return triangle(np.vstack([rows, np.eye(size, size + 1)]))

    @cached_property
    def parameters(self) -> Floats:
        return solve_triangular(self.root[:-1, :-1], self.root[:-1, -1], check_finite=False)

    @property
    def cost(self) -> float:
        """The sum of squares of the weighted residuals and of the parameters."""
        return float(self.root[-1, -1] ** 2)

    @property
    def log_evidence(self) -> float:
        """Up to a constant that depends only on the rows kept and their weights."""
        return self.log_occam - self.cost / 2

    @property
    def log_occam(self) -> float:
        """The share of the priors' volume that the data leave."""
        return float(-np.log(np.abs(np.diag(self.root)[:-1])).sum())

    @cached_property
    def residual(self) -> Floats:
        """Of every row, kept or not, in units of its stated noise."""
        return self.linearization.innovation - self.linearization.design @ self.parameters

    @property
    def wrms(self) -> float:
        return (
            float(np.sqrt(np.mean(self.residual[self.tracking.kept] ** 2)))
            if self.tracking.kept.any()
            else 0.0
        )

    @property
    def arc(self) -> Arc:
        return self.linearization.arc

    @cached_property
    def burns(self) -> tuple[FreeBurn, ...]:
        return _burns_for(self.linearization, self.parameters)

    @cached_property
    def step_cost(self) -> float:
        """How much worse the parameters as propagated are than the best."""
        root, free = self.root[:-1, :-1], self.linearization.first_order_only
        miss = root @ (self.parameters - self.linearization.parameters)
        return float(triangle(np.column_stack([root[:, free], miss]))[-1, -1] ** 2)

    @cached_property
    def nonlinearity(self) -> float:
        return self.linearization.nonlinearity(self.parameters, np.flatnonzero(self.tracking.kept))

    @property
    def converged(self) -> bool:
        return self.nonlinearity < 1 or self.at_valley_floor

    @property
    def at_valley_floor(self) -> bool:
        """Where the data hardly fix a direction, steps along it stay long although they gain nothing."""
        return self.nonlinearity < _LONGEST_IDLE_STEP and self.step_cost < 2

    def covariance_of(self, design: Floats) -> Floats:
        """Of quantities that have these partials by the parameters."""
        half = solve_triangular(self.root[:-1, :-1], design.T, trans="T", check_finite=False)
        return half.T @ half

    def burn_covariance(self, index: int) -> Floats:
        """4×4, of a burn's delta-v and epoch."""
        burn, design = self.linearization.burns[index], np.zeros((4, len(self.parameters)))
        first = self.linearization.columns_of(index).start
        design[:3, first : first + 3], design[3, first + 3] = burn.dv_root, burn.epoch_slack_s
        return self.covariance_of(design)

    def orbits_at(self, time_s: Floats) -> tuple[Orbit, ...]:
        """With their covariances, and with the fitted drag and radiation pressure in the spacecraft."""
        designs, arc = self.linearization.state_design(time_s), self.arc
        states = self.linearization.trajectory.states(time_s) + designs @ (
            self.parameters - self.linearization.parameters
        )
        craft = arc.spacecraft_for(self.parameters)
        return tuple(
            Orbit(float(when_s), state[:3], state[3:], self.covariance_of(design), craft)
            for when_s, state, design in zip(time_s, states, designs, strict=True)
        )

    def state_if(self, burns: Sequence[FreeBurn], time_s: float) -> Floats:
        """The best state at a time, to first order, had these been the burns."""

        def moved(linearization: Linearization, parameters: Floats) -> Floats:
            expected = (
                linearization.trajectory.burn_partials(b, time_s) @ b.dv_mean_m_s for b in linearization.burns
            )
            return linearization.state_design(np.array([time_s]))[0] @ parameters + sum(expected)

        other = Fit(self.tracking, self.linearization.as_if(burns))
        change = moved(other.linearization, other.parameters) - moved(
            self.linearization, self.linearization.parameters
        )
        return self.linearization.trajectory.states(time_s) + change

    def orbit_at(self, time_s: float) -> Orbit:
        return self.orbits_at(np.array([time_s]))[0]

    def using(self, tracking: Tracking) -> "Fit":
        """The same rows under other weights, with no new trajectory."""
        return Fit(tracking, self.linearization)

    def adding(self, tracking: Tracking) -> "Fit":
        """For weights that only keep more rows: the work done on the others is not repeated."""
        new = tracking.kept & ~self.tracking.kept
        rows = np.column_stack([self.linearization.design[new], self.linearization.innovation[new]])
        fit = Fit(tracking, self.linearization)
        vars(fit)["root"] = triangle(np.vstack([self.root, rows * tracking.weight[new, None]]))
        return fit

    def without_event(self, event: int | None = None) -> "Fit":
        """To first order, with no new trajectory: for residuals and evidence only. None is every event."""
        others = [burn for burn in self.linearization.burns if event is not None and burn.event != event]
        return (
            self
            if len(others) == len(self.linearization.burns)
            else Fit(self.tracking, self.linearization.as_if(others))
        )

    def relinearized(self, burns: Sequence[FreeBurn] | None = None, progress: Progress = SILENT) -> "Fit":
        """About a trajectory at the fitted parameters, with the fitted burns or with others."""
        burns = self.burns if burns is None else burns
        return Fit(
            self.tracking,
            linearize(self.arc, self.tracking, burns, self.parameters, self.linearization, progress),
        )


def fit_orbit(
    arc: Arc, tracking: Tracking, burns: Sequence[FreeBurn] = (), progress: Progress = SILENT
) -> Fit:
    """From the prior orbit and these burns, in one go. Ask the result whether it `converged`."""
    return converge(Fit(tracking, linearize(arc, tracking, burns, progress=progress)), progress)


def converge(fit: Fit, progress: Progress = SILENT, most_linearizations: int = _MOST_LINEARIZATIONS) -> Fit:
    """Gauss-Newton, damped as by Levenberg once a step has overshot, and shortened if it does so again."""
    best, share, damping = fit, 1.0, 0.0
    for _ in range(most_linearizations):
        if _settled(fit) or share < _SHORTEST_STEP:
            break
        linearization = fit.linearization
        parameters = linearization.parameters + share * _step(fit, damping)
        try:
            burns = _burns_for(linearization, parameters)
            trial = Fit(
                fit.tracking, linearize(fit.arc, fit.tracking, burns, parameters, linearization, progress)
            )
        except PropagationError:
            share /= 3
            continue
        if _reference_cost(trial) <= _reference_cost(best) or _settled(trial):
            fit, best, share, damping = trial, trial, min(1.0, share * 2), damping / _DAMPING_GROWTH**0.5
            continue
        damping = max(damping, 1.0) * _DAMPING_GROWTH
        # A full step along a curved valley lands above its floor, and the next one drops down to it.
        if fit is best and np.isfinite(_reference_cost(trial)):
            fit = trial
        else:
            fit, share = best, share / 2
    return fit if _settled(fit) else best


def _step(fit: Fit, damping: float) -> Floats:
    step, root = fit.parameters - fit.linearization.parameters, fit.root[:-1, :-1]
    if damping < 1:
        return step
    held = np.delete(np.eye(len(step), len(step) + 1), fit.linearization.first_order_only, axis=0) * np.sqrt(
        damping
    )
    damped = triangle(np.vstack([np.column_stack([root, root @ step]), held]))
    return solve_triangular(damped[:-1, :-1], damped[:-1, -1], check_finite=False)


def _reference_cost(fit: Fit) -> float:
    return fit.cost + fit.step_cost


def _settled(fit: Fit) -> bool:
    moved_s = [
        abs(new.epoch_s - old.epoch_s) for new, old in zip(fit.burns, fit.linearization.burns, strict=True)
    ]
    still = all(
        not moved or moved < 0.1 * np.sqrt(fit.burn_covariance(index)[3, 3])
        for index, moved in enumerate(moved_s)
    )
    return still and (fit.nonlinearity < _CONVERGED or fit.at_valley_floor)


def _burns_for(linearization: Linearization, parameters: Floats) -> tuple[FreeBurn, ...]:
    """A burn that moves stays between the orbit's epoch and the last row."""
    burns = (
        burn.having(parameters[linearization.columns_of(index)])
        for index, burn in enumerate(linearization.burns)
    )
    first_s, last_s = linearization.arc.start_s, linearization.time_s[-1]
    return tuple(
        replace(burn, epoch_s=min(max(burn.epoch_s, first_s + burn.duration_s / 2), last_s))
        if burn.moves
        else burn
        for burn in burns
    )
