"""What is done to a satellite over a trajectory, cut into the legs that the integrator takes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.dynamics.kernels.integrator import Legs
from core.dynamics.kernels.thrust import Profile
from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.orbit import Burn, DragProfile, ThrustProfile

_SHORTEST_FINITE_S = 1e-3  # a shorter burn is propagated as an impulse
_SHARP_CORNER = 0.002  # of the greatest thrust
_BEYOND_S = 1e11
_NO_PROFILE = Profile(np.array([-_BEYOND_S, _BEYOND_S]), np.zeros((2, 3)), np.zeros((2, 3)), False)


def is_impulse(burn: Burn) -> bool:
    return burn.duration_s < _SHORTEST_FINITE_S


@dataclass(frozen=True, eq=False)
class ThrustSchedule:
    """Its methods count time from `epoch_s`, which keeps nanoseconds that seconds from J2000 would lose."""

    epoch_s: float
    burns: tuple[Burn, ...]
    thrust: ThrustProfile | None
    drag: DragProfile | None

    def impulses(self, from_s: float, to_s: float) -> list[tuple[float, Floats]]:
        """Times and delta-v in the order met. Either way, the earlier end counts and the later does not."""
        timed = [(burn.epoch_s - self.epoch_s, burn.dv_rtn_m_s) for burn in self.burns if is_impulse(burn)]
        met = [impulse for impulse in timed if min(from_s, to_s) <= impulse[0] < max(from_s, to_s)]
        return sorted(met, key=lambda impulse: impulse[0])[:: 1 if to_s > from_s else -1]

    def legs(self, from_s: float, to_s: float) -> Legs:
        between = self._breaks_s[(self._breaks_s > min(from_s, to_s)) & (self._breaks_s < max(from_s, to_s))]
        edges_s = np.concatenate([[from_s], between if to_s > from_s else between[::-1], [to_s]])
        middles_s = (edges_s[:-1] + edges_s[1:]) / 2

        burns = np.zeros((len(middles_s), 3))
        for start_s, end_s, acceleration in self._finite_burns:
            burns[(middles_s > start_s) & (middles_s < end_s)] += acceleration
        greatest = np.linalg.norm(burns, axis=1) + np.abs(self._profile.acceleration_m_s2).max()

        drag_scale = np.ones(len(middles_s))
        if self.drag is not None:
            drag_scale *= np.take(
                self.drag.scale, np.searchsorted(self.drag.edges_s, middles_s + self.epoch_s)
            )
        return Legs(edges_s, drag_scale, burns, greatest, self._profile)

    @cached_property
    def _profile(self) -> Profile:
        """With steps from and to zero at its ends. Two rows at one time make a step too."""
        if self.thrust is None or not len(self.thrust.time_s):
            return _NO_PROFILE
        rows_s = self.thrust.time_s - self.epoch_s
        time_s = np.concatenate([[-_BEYOND_S], rows_s[:1], rows_s, rows_s[-1:], [_BEYOND_S]])
        values = np.concatenate([np.zeros((2, 3)), self.thrust.acceleration_m_s2, np.zeros((2, 3))])
        steps_s = np.diff(time_s, append=np.inf)
        slopes = np.diff(values, axis=0, append=0) / np.where(steps_s > 0, steps_s, np.inf)[:, None]
        return Profile(
            time_s, np.ascontiguousarray(values), np.ascontiguousarray(slopes), bool(self.thrust.in_rtn)
        )

    def _sharp_corners_s(self) -> Floats:
        """The profile's steps, and the rows that stand well off the line between their neighbours."""
        time_s, values, slopes, _ = self._profile
        before_s, after_s = np.diff(time_s)[:-1], np.diff(time_s)[1:]
        shorter_s = np.minimum(before_s, after_s)
        off_line = np.linalg.norm(np.diff(slopes[:-1], axis=0), axis=1) * shorter_s / 2
        return time_s[1:-1][
            (shorter_s < _SHORTEST_FINITE_S) | (off_line > _SHARP_CORNER * np.abs(values).max())
        ]

    @cached_property
    def _finite_burns(self) -> list[tuple[float, float, Floats]]:
        return [
            (middle_s - half_s, middle_s + half_s, np.asarray(burn.dv_rtn_m_s) / burn.duration_s)
            for burn in self.burns
            if not is_impulse(burn)
            for middle_s, half_s in [(burn.epoch_s - self.epoch_s, burn.duration_s / 2)]
        ]

    @cached_property
    def _breaks_s(self) -> Floats:
        breaks_s = [np.array([edge_s for burn in self._finite_burns for edge_s in burn[:2]])]
        if self.thrust is not None:
            breaks_s.append(self._sharp_corners_s())
        if self.drag is not None:
            breaks_s.append(np.asarray(self.drag.edges_s) - self.epoch_s)
        return np.unique(np.concatenate(breaks_s))


def apply_impulse(state: Floats, dv_rtn_m_s: Floats) -> tuple[Floats, Floats]:
    """The state after it, and that state's derivative by the one before, whose RTN axes turn with it."""
    axes = rtn_axes(state)
    radial, transverse, normal = axes.T
    radius, climb, speed_across = state[:3] @ radial, state[3:] @ radial, state[3:] @ transverse
    turn = np.zeros((3, 6))  # the axes' rotation vector, by the state
    turn[:, :3] = (
        np.outer(normal, transverse) - np.outer(transverse + climb / speed_across * radial, normal)
    ) / radius
    turn[:, 3:] = np.outer(radial, normal) / speed_across
    dv_m_s, jacobian = axes @ dv_rtn_m_s, np.eye(6)
    jacobian[3:] += np.cross(turn.T, dv_m_s).T
    return np.concatenate([state[:3], state[3:] + dv_m_s]), jacobian


def undo_impulse(state: Floats, dv_rtn_m_s: Floats) -> tuple[Floats, Floats]:
    """The inverse of `apply_impulse`. The normal delta-v turned the axes about the radial one."""
    radial, transverse, normal = rtn_axes(state).T
    speed_across = state[3:] @ transverse
    sine = np.clip(dv_rtn_m_s[2] / speed_across, -1, 1)
    cosine = np.sqrt(1 - sine**2)
    axes = np.column_stack([radial, cosine * transverse - sine * normal, sine * transverse + cosine * normal])
    before = np.concatenate([state[:3], state[3:] - axes @ dv_rtn_m_s])
    return before, np.linalg.inv(apply_impulse(before, dv_rtn_m_s)[1])
