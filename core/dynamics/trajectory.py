"""A propagated path, which gives the state and its partial derivatives at any time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from core.dynamics.atmosphere import Atmosphere
from core.dynamics.kernels.segments import Segments, evaluate
from core.dynamics.schedule import is_impulse
from core.earth.constants import EARTH_GM_M3_S2
from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.orbit import Burn, ForceModel, Orbit

_GREATEST_EXTRAPOLATION_S = 120.0
_NODES_PER_SEGMENT = 8
_ABSCISSAE, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Times may have any shape, which the results take on. At an impulse they are those just after it.

    A little outside the span the path is extrapolated; far outside it, asking is a ValueError.
    """

    orbit: Orbit
    forces: ForceModel
    start_s: float
    end_s: float
    segments: Segments  # in time order, counted from the orbit's epoch
    atmosphere: Atmosphere
    burns: tuple[Burn, ...] = ()

    @property
    def epoch_s(self) -> float:
        return self.orbit.epoch_s

    @cached_property
    def node_times_s(self) -> Floats:
        """About a hundred a revolution and closer at perigee, with every burn's edges and the span's."""
        shares = np.arange(_NODES_PER_SEGMENT) / _NODES_PER_SEGMENT
        times_s = self.epoch_s + self._edges_s[:-1, None] + np.diff(self._edges_s)[:, None] * shares
        return np.unique(np.clip([*times_s.ravel(), self.end_s], self.start_s, self.end_s))

    def states(self, time_s: ArrayLike, before_impulses: bool = False) -> Floats:
        motion = self._evaluate(self.segments.state, self.segments.state_series, time_s, 2, before_impulses)
        return motion.reshape(*np.shape(time_s), 6)

    def accelerations(self, time_s: ArrayLike) -> Floats:
        motion = self._evaluate(self.segments.state, self.segments.state_series, time_s, 3)
        return motion[:, 2].reshape(*np.shape(time_s), 3)

    def partials(self, time_s: ArrayLike) -> Floats:
        """(..., 6, 8): by the epoch state, by a unit added to the drag factor, and to `radiation_scale`."""
        columns = self.segments.partials.shape[-1]
        if not columns:
            raise ValueError("this trajectory was propagated with partials=False")
        motion = self._evaluate(self.segments.partials, self.segments.partials_series, time_s, 2)
        return motion.reshape(*np.shape(time_s), 6, columns)

    def transition(self, time_s: ArrayLike) -> Floats:
        return self.partials(time_s)[..., :6]

    def burn_partials(self, burn: Burn, time_s: ArrayLike) -> Floats:
        """(..., 6, 3), by delta-v in RTN, with the epoch state held. The burn need not be on this path."""
        time_s = np.asarray(time_s, float)
        if is_impulse(burn):
            passed = (time_s >= burn.epoch_s) * 1.0 - (self.epoch_s > burn.epoch_s)
            jump = passed[..., None, None] * (
                self.epoch_jumps(burn.epoch_s) if passed.any() else np.zeros((6, 3))
            )
        else:
            elapsed_s = np.clip(np.append(time_s, self.epoch_s), burn.start_s, burn.end_s)
            sums = self.summed_epoch_jumps(elapsed_s)
            jump = ((sums[:-1] - sums[-1]) / burn.duration_s).reshape(*time_s.shape, 6, 3)
        return self.transition(time_s) @ jump

    def orbit_at(self, time_s: float, before_impulses: bool = False) -> Orbit:
        """With the first orbit's spacecraft, and its covariance carried along if there are partials."""
        state, covariance = self.states(time_s, before_impulses), None
        if self.orbit.covariance is not None and self.segments.partials.size:
            transition = self.transition(time_s)
            covariance = transition @ self.orbit.covariance @ transition.T
        return replace(
            self.orbit,
            epoch_s=float(time_s),
            position_m=state[:3],
            velocity_m_s=state[3:],
            covariance=covariance,
        )

    def epoch_jumps(self, time_s: ArrayLike) -> Floats:
        """Φ⁻¹ [0; R]: the change of the epoch state that has the effect of a unit impulse at each time."""
        axes = rtn_axes(self.states(time_s, before_impulses=True))
        return np.linalg.solve(self.transition(time_s), np.concatenate([np.zeros_like(axes), axes], axis=-2))

    def summed_epoch_jumps(self, time_s: Floats) -> Floats:
        """Their integral, from the earliest of these times to each."""
        nodes_s = self.epoch_s + self._edges_s
        nodes_s = np.concatenate([nodes_s, (nodes_s[1:] + nodes_s[:-1]) / 2])
        edges_s = np.union1d(time_s, nodes_s[(nodes_s > time_s.min()) & (nodes_s < time_s.max())])
        halves_s = np.diff(edges_s)[:, None] / 2
        jumps = self.epoch_jumps(edges_s[:-1, None] + halves_s * (1 + _ABSCISSAE))
        pieces = np.einsum("pq,pqij->pij", halves_s * _WEIGHTS, jumps)
        return np.cumsum(np.concatenate([np.zeros((1, 6, 3)), pieces]), axis=0)[
            np.searchsorted(edges_s, time_s)
        ]

    @cached_property
    def _edges_s(self) -> Floats:
        start_s, length_s = self.segments.start_s, self.segments.length_s
        # Taken from starts where possible: they are exact, and so fall on an impulse's very epoch.
        backward = length_s < 0
        first = [start_s[0] + length_s[0]] if backward[0] else []
        last = [] if backward[-1] else [start_s[-1] + length_s[-1]]
        forward_starts_s = start_s[~backward][int(backward[0]) :]
        return np.concatenate([first, start_s[backward], forward_starts_s, last])

    def _evaluate(
        self,
        start: Floats,
        series: Floats,
        time_s: ArrayLike,
        derivatives: int,
        before_impulses: bool = False,
    ) -> Floats:
        since_epoch_s = np.ravel(time_s) - self.epoch_s
        inside_s = np.clip(since_epoch_s, self._edges_s[0], self._edges_s[-1])
        beyond_s = since_epoch_s - inside_s
        if not np.all(np.abs(beyond_s) <= _GREATEST_EXTRAPOLATION_S):
            raise ValueError(f"a time lies {np.abs(beyond_s).max():.0f} s outside the trajectory")
        row = np.searchsorted(self._edges_s[1:-1], inside_s, "left" if before_impulses else "right")
        length_s = self.segments.length_s[row]
        share = (inside_s - self.segments.start_s[row]) / length_s

        width, extrapolating = 3 * start.shape[-1], beyond_s.any()
        motion = np.empty((len(row), 3 if extrapolating else derivatives, width))
        evaluate(
            start.reshape(-1, 2, width), series.reshape(len(series), -1, width), row, length_s, share, motion
        )
        if extrapolating:
            self._extrapolate(motion, beyond_s)
        return motion[:, :derivatives]

    def _extrapolate(self, motion: Floats, beyond_s: Floats) -> None:
        """By Taylor's series, with the jerk that a circular orbit would have."""
        outside = beyond_s != 0
        step_s = beyond_s[outside, None]
        radius_m = np.linalg.norm(self.segments.state[np.where(step_s < 0, 0, -1), 0, :, 0], axis=-1)
        position, velocity, acceleration = motion[outside].swapaxes(0, 1)
        jerk = -EARTH_GM_M3_S2 / radius_m**3 * velocity
        motion[outside, 0] = position + step_s * (velocity + step_s * (acceleration / 2 + step_s * jerk / 6))
        motion[outside, 1] = velocity + step_s * (acceleration + step_s * jerk / 2)
        motion[outside, 2] = acceleration + step_s * jerk
