"""The first reference trajectory, from an extended Kalman filter that takes the tracks in time order.

It has only to stay near the data, and decides nothing. So every track gets a generous offset, and where one
lies far from its prediction the filter allows for thrust of whatever size fits. The search then explains
those steps.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag

from core.dynamics.kernels.segments import BY_DRAG, BY_RADIATION
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.fit.arc import Arc
from core.estimation.fit.element_space import ElementSpace
from core.estimation.fit.joint_effect import JointEffect, joint_effect_roots
from core.estimation.fit.least_squares import Fit, triangle
from core.estimation.fit.linearization import Linearization, ReferencePath, leg_of
from core.estimation.fit.shooting import Leg, nodes_of
from core.estimation.fit.tracking import Tracking, WhitenedResiduals
from core.model.arrays import Flags, Floats
from core.model.errors import PropagationError
from core.model.progress import Progress

# The least error of a track, and of a point, as shares of the radius and the speed.
_OFFSET_SHARE, _POINT_SHARE = 2e-5, 1e-6
_ONE_WAY_OFFSET_M_S, _ONE_WAY_DRIFT_S = (
    200.0,
    200.0,
)  # of an oscillator, which drifts as much again in that time
_FORCE_SHARE = 0.3  # of the drag and the radiation pressure in each leg
_SIZES_M_S = np.geomspace(2e-3, 2e3, 13)  # the first stands for no thrust
_INFLATIONS = np.geomspace(1, 1e4, 9)
_THRUST_COST, _FURTHER_THRUST_COST, _INFLATION_COST = 9.0, 3.0, 3.0  # nats; the last for each factor of e
GROSS_INFLATION = 200.0
_NEAR_SHARE, _FAR_SHARE = 2e-4, 0.1  # of the radius; and of the sensor's distance
_MOST_ITERATIONS, _MOST_SKIPPED_LEGS, _MOST_ROWS = 10, 8, 200


def acquire(arc: Arc, tracking: Tracking, progress: Progress) -> Fit:
    """With a `JointEffect` wherever the filter needed thrust, and without the tracks that it passed over."""
    spans_s = list(pairwise(nodes_of(arc, tracking).tolist()))
    leg_of_row = np.searchsorted([end_s for _, end_s in spans_s[:-1]], tracking.time_s, "right")
    groups = [_thinned(tracking, leg_of_row == index) for index in range(len(spans_s))]
    covariance = block_diag(arc.orbit.covariance, np.diag(arc.scale_sigmas**2))
    steps = _Steps(arc, tracking, spans_s, groups, progress)
    state, fallback = _State(arc.orbit.state, np.ones(2), covariance), None
    for index in range(len(spans_s)):
        progress.report(index / len(spans_s), "Following the orbit through the tracks")
        update = steps.updated(state)
        is_recent = bool(state.effects) and state.effects[-1].end_s >= spans_s[index - 1][0]
        if update.thrust_m_s or not update.is_sound or is_recent:
            # The thrust before may have been a detour to another object's tracks.
            if fallback and (returned := steps.returned(fallback, index)):
                fallback, other = returned
                if other and other.cost < update.cost:
                    fallback, update = None, other
            if update.thrust_m_s and (not fallback or fallback.skipped_since(_MOST_SKIPPED_LEGS)):
                fallback = state
        state = steps.advanced(update)
    path = ReferencePath(arc, tracking, state.legs, ())
    kept = tracking.kept & ~np.isin(leg_of_row, state.skipped)
    tracking = tracking.keeping(kept if kept.any() else tracking.kept)
    return Fit(tracking, Linearization.of(arc, tracking, path).with_thrust(state.effects))


@dataclass(frozen=True, eq=False)
class _State:
    """At the node after its `legs`. The covariance is of the state and the two factors on the forces."""

    state: Floats
    scales: Floats
    covariance: Floats
    legs: tuple[Leg, ...] = ()
    effects: tuple[JointEffect, ...] = ()
    skipped: tuple[int, ...] = ()
    thrust_root: Floats = field(default_factory=lambda: np.zeros((6, 6)))  # for 1 m/s in the last leg
    inflation: float = 1.0

    def skipped_since(self, count: int) -> bool:
        return self.skipped[-count:] == tuple(range(len(self.legs) - count, len(self.legs)))

    def skipping(self) -> "_Update":
        return _Update(replace(self, skipped=(*self.skipped, len(self.legs))), is_sound=False)


@dataclass(frozen=True, eq=False)
class _Update:
    state: _State
    thrust_m_s: float = 0.0
    is_sound: bool = True
    predicted: _State | None = None
    cost: float = np.inf  # minus the log likelihood of its tracks, with the odds of what they needed


@dataclass(frozen=True, eq=False)
class _Steps:
    arc: Arc
    tracking: Tracking
    spans_s: list[tuple[float, float]]
    groups: list[Tracking | None]
    progress: Progress

    def returned(self, fallback: _State, index: int) -> tuple[_State, _Update | None] | None:
        """The state that passes over the tracks up to this leg; and its update, if these agree with it."""
        if index - len(fallback.legs) > _MOST_SKIPPED_LEGS:
            return None
        with suppress(PropagationError):
            while len(fallback.legs) < index:
                fallback = self.advanced(fallback.skipping())
            update = self.updated(fallback, _SIZES_M_S[:1])
            return (
                fallback,
                update if update.is_sound and update.state.inflation <= fallback.inflation else None,
            )
        return None

    def advanced(self, update: _Update) -> _State:
        """To the next node. An update that leads into the ground is passed over."""
        state, index = update.state, len(update.state.legs)
        later = self.groups[index + 1] if index + 1 < len(self.groups) else None
        span_s, reach_s = self.spans_s[index], self.tracking.count_reach_s
        cover_s = span_s[0] - reach_s, max(span_s[1] + reach_s, later.span_s[1] if later else -np.inf)
        try:
            leg = Leg.of(self.arc, span_s, state.state, state.scales, cover_s=cover_s, progress=self.progress)
        except PropagationError:
            if update.predicted is None:
                raise
            return self.advanced(update.predicted.skipping())
        transition, forced = (
            np.vstack([leg.end_partials, np.eye(2, 8, 6)]),
            leg.end_partials[:, [BY_DRAG, BY_RADIATION]],
        )
        covariance = transition @ state.covariance @ transition.T
        covariance[:6, :6] += _FORCE_SHARE**2 * forced * state.scales**2 @ forced.T
        (root,) = joint_effect_roots(leg.trajectory, np.array(span_s[:1]), np.array(span_s[1:]))
        thrust_root = leg.end_partials[:, :6] @ root
        return replace(
            state,
            state=leg.end_state,
            covariance=covariance,
            legs=(*state.legs, leg),
            thrust_root=thrust_root,
        )

    def updated(self, state: _State, sizes_m_s: Floats = _SIZES_M_S) -> _Update:
        """By the tracks of the leg that starts at this state, iterated in elements."""
        group = self.groups[len(state.legs)]
        if group is None:
            return _Update(state)
        with suppress(PropagationError, np.linalg.LinAlgError):
            if update := self._iterated(state, group, sizes_m_s):
                return update
        return state.skipping()

    def _iterated(self, state: _State, group: Tracking, sizes_m_s: Floats) -> _Update | None:
        space, node_s = ElementSpace(state.state[None]), self.spans_s[len(state.legs)][0]
        jacobian = space.jacobian(space.origin)[0]
        to_elements = block_diag(np.linalg.inv(jacobian), np.eye(2))
        thrust = to_elements[:, :6] @ state.thrust_root
        covariances = to_elements @ state.covariance @ to_elements.T + sizes_m_s[:, None, None] ** 2 * (
            thrust @ thrust.T
        )
        goes_on = bool(state.effects) and state.effects[-1].end_s == self.spans_s[len(state.legs) - 1][0]
        costs = (sizes_m_s > _SIZES_M_S[0]) * (_FURTHER_THRUST_COST if goes_on else _THRUST_COST)
        costs = costs[:, None] + _INFLATION_COST * np.maximum(
            np.log(_INFLATIONS / np.sqrt(state.inflation)), 0
        )
        radius_m = float(np.linalg.norm(state.state[:3]))
        step: Floats = np.zeros(8)
        local = state.legs[-1].trajectory if state.legs else self._local(state, state.state, group)
        for iteration in range(_MOST_ITERATIONS):
            compared = group.compare(local, np.zeros(group.bias_count))
            if not iteration and _is_far(compared):
                if len(sizes_m_s) == 1:
                    return None
                step[5] = space.origin[0, 0] * self._lead_s(state, group)
            else:
                by_node = local.transition(group.time_s) @ np.linalg.inv(local.transition(node_s))
                by_elements = np.einsum("ni,nij->nj", compared.by_state, by_node) @ jacobian
                root, count = _reduced(group, compared, by_elements, state.state), len(group)
                size, inflation, target, covariance, cost = _likeliest(root, count, step, covariances, costs)
                moved = jacobian @ (target - step)[:6]
                shift_m = np.linalg.norm(moved.reshape(2, 3), axis=1) @ [1, group.time_s[-1] - node_s]
                if shift_m < _NEAR_SHARE * radius_m:
                    break
                step = _within_reach(step, target, space.origin[0])
            jacobian = space.jacobian(space.origin + step[:6])[0]
            local = self._local(state, space.states(space.origin + step[:6])[0], group)
        else:
            if shift_m > 20 * _NEAR_SHARE * radius_m:
                return None
        if inflation > GROSS_INFLATION:
            return None
        thrust_m_s, from_elements = float(sizes_m_s[size]) * (size > 0), block_diag(jacobian, np.eye(2))
        effects = [JointEffect(*self.spans_s[len(state.legs) - 1], thrust_m_s)] if thrust_m_s else []
        updated = replace(
            state,
            state=space.states(space.origin + target[:6])[0],
            scales=np.maximum(state.scales + target[6:], state.scales / 4),
            covariance=from_elements @ covariance @ from_elements.T,
            effects=(*state.effects, *effects),
            inflation=inflation,
        )
        return _Update(updated, thrust_m_s, predicted=state, cost=cost)

    def _local(self, state: _State, at_node: Floats, group: Tracking) -> Trajectory:
        span_s = self.spans_s[len(state.legs)][0], group.span_s[1]
        return leg_of(self.arc, group, span_s, at_node, state.scales, (), progress=self.progress).trajectory

    def _lead_s(self, state: _State, group: Tracking) -> float:
        """How long the satellite is ahead of its prediction, within half a revolution."""
        orbit = replace(self.arc.orbit, epoch_s=self.spans_s[len(state.legs)][0], covariance=None)
        orbit = replace(orbit, position_m=state.state[:3], velocity_m_s=state.state[3:])
        half_s, best_s = np.pi / ElementSpace(state.state[None]).origin[0, 0], 0.0
        span_s = group.span_s[0] - 1.1 * half_s, group.span_s[1] + 1.1 * half_s
        around = propagate(orbit, *span_s, replace(self.arc.forces, drag=False), partials=False)

        def miss(lead_s: float) -> float:
            self.progress.check()
            return float(
                np.abs(group.compare(_Ahead(around, lead_s), np.zeros(group.bias_count)).residual).sum()
            )

        for count in (40, 7, 7):
            best_s = min(best_s + np.linspace(-half_s, half_s, count), key=miss)
            half_s *= 2 / (count - 1)
        return float(best_s)


@dataclass(frozen=True)
class _Ahead:
    trajectory: Trajectory
    lead_s: float

    def states(self, time_s: Floats) -> Floats:
        return self.trajectory.states(time_s + self.lead_s)

    def accelerations(self, time_s: Floats) -> Floats:
        return self.trajectory.accelerations(time_s + self.lead_s)


def _thinned(tracking: Tracking, rows: Flags) -> Tracking | None:
    rows = rows & tracking.kept
    if (stride := int(rows.sum()) // _MOST_ROWS + 1) > 1:
        rows = rows & (
            (np.unique(tracking.time_s, return_inverse=True)[1] % stride == 0) | ~tracking.observed
        )
    return tracking.take(rows) if rows.any() else None


def _is_far(compared: WhitenedResiduals) -> bool:
    whole = np.linalg.norm(compared.by_state[:, :3], axis=1) * compared.distance_m
    placing = whole > 0
    return bool(placing.any() and np.median(np.abs(compared.residual[placing]) / whole[placing]) > _FAR_SHARE)


def _reduced(group: Tracking, compared: WhitenedResiduals, by_elements: Floats, state: Floats) -> Floats:
    """[R z; 0 e] of the elements, with each channel's offset and the stated biases solved out."""
    sizes = np.linalg.norm(state.reshape(2, 3), axis=1)
    whole = np.linalg.norm(compared.by_state.reshape(-1, 2, 3), axis=2) @ sizes
    oscillator = group.is_one_way_rate * _ONE_WAY_OFFSET_M_S / group.sigma
    own = (group.group[:, None] == np.arange(group.group.max() + 1)) * group.observed[:, None]
    offsets = own * (np.maximum(_OFFSET_SHARE * whole, 1.0) + oscillator)[:, None]
    since_s = group.time_s - group.track_times_s[group.track_index]
    drifts = [own * (oscillator * since_s / _ONE_WAY_DRIFT_S)[:, None]] * bool(oscillator.any())
    rows = np.column_stack([offsets, *drifts, compared.by_bias, by_elements, compared.residual])
    rows /= np.maximum(_POINT_SHARE * whole, 1.0)[:, None]
    count = rows.shape[1] - 7
    for _ in range(3):  # Huber's weights, against outliers
        stacked = np.vstack([rows, np.eye(count, count + 7)])
        left = np.abs(rows[:, -1] - rows[:, :-1] @ _plain_solution(stacked))
        if not (outlying := left > 6 * max(np.median(left), 1.0)).any():
            break
        rows[outlying] *= (max(np.median(left), 1.0) / left[outlying])[:, None]
    return triangle(np.vstack([rows, np.eye(count, count + 7)]))[count:, count:]


def _plain_solution(rows: Floats) -> Floats:
    scale = np.linalg.norm(rows[:, :-1], axis=0) + 1e-300
    return np.linalg.lstsq(rows[:, :-1] / scale, rows[:, -1], rcond=1e-6)[0] / scale


def _likeliest(
    root: Floats, count: int, step: Floats, covariances: Floats, costs: Floats
) -> tuple[int, float, Floats, Floats, float]:
    """Which covariance, which factor on the noise, and the step, covariance and cost that they give.

    The step in the mean longitude may also be a whole revolution more or less.
    """
    partials, variance = np.pad(root[:6, :6], ((0, 0), (0, 2))), _INFLATIONS**2
    turns = np.array([0.0, -2 * np.pi, 2 * np.pi])
    misses = (root[:6, 6] + partials @ step)[:, None] + partials[:, 5:6] * turns
    spreads, axes = np.linalg.eigh(partials @ covariances @ partials.T)
    spreads = np.maximum(spreads, 1e-15 * spreads[:, -1:])[:, None] + variance[:, None]
    squares = np.einsum("sik,sfi->sfk", (axes.mT @ misses) ** 2, 1 / spreads)
    common = np.log(spreads).sum(axis=-1) + root[6, 6] ** 2 / variance + (count - 6) * np.log(variance)
    total = (squares + common[..., None]) / 2 + costs[..., None] + _THRUST_COST * (turns != 0)
    size, factor, turn = np.unravel_index(np.argmin(total), total.shape)
    gain = covariances[size] @ partials.T @ (axes[size] / spreads[size, factor]) @ axes[size].T
    target, kept = gain @ misses[:, turn], np.eye(8) - gain @ partials
    target[5] -= turns[turn]
    covariance = kept @ covariances[size] @ kept.T + variance[factor] * gain @ gain.T
    return int(size), float(_INFLATIONS[factor]), target, covariance, float(total.min())


def _within_reach(step: Floats, target: Floats, origin: Floats) -> Floats:
    """No more than a fifth of the way to an orbit that does not exist."""
    change = target - step
    room = 1 - np.hypot(*(origin + step[:6])[1:3])
    excess = max(abs(change[0]) / origin[0], np.hypot(*change[1:3]) / room, *np.abs(change[3:6]) / 2) / 0.2
    return step + change / max(excess, 1.0)
