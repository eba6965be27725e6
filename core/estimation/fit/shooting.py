"""The reference trajectory by multiple shooting: one leg from each group of tracks to the next.

Each leg starts from the best state at its node, so the reference stays near the data whatever happened
between them. The step from one leg's end to the next one's start is a known term of the linear model.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from core.dynamics.atmosphere import Atmosphere
from core.dynamics.kernels.segments import BY_DRAG, BY_RADIATION, PARTIAL_COLUMNS, Segments
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.fit.arc import Arc
from core.estimation.fit.element_space import transfer
from core.estimation.fit.tracking import Tracking
from core.model.arrays import Floats
from core.model.orbit import Burn, DragProfile
from core.model.progress import Progress

# After the partials comes the reference's own deviation from the prior orbit, were there no thrust.
OFFSET = PARTIAL_COLUMNS
_LEAD_S = 5.0
_SHORTEST_LEG_PERIODS = 1 / 100


def nodes_of(arc: Arc, tracking: Tracking) -> Floats:
    """The arc's start, a moment before each group of tracks, and the end of the last."""
    time_s, nodes_s = tracking.time_s, [arc.start_s]
    for rows in tracking.track_rows.values():
        before_s = time_s[rows[0] - 1] if rows[0] else arc.start_s
        lead_s = min(_LEAD_S + tracking.count_reach_s, (time_s[rows[0]] - before_s) / 2)
        node_s = time_s[rows[0]] - lead_s
        if lead_s > 0 and node_s > nodes_s[-1] + _SHORTEST_LEG_PERIODS * arc.period_s:
            nodes_s.append(node_s)
    return np.array([*nodes_s, max(tracking.span_s[1], nodes_s[-1] + 1.0)])


@dataclass(frozen=True, eq=False)
class Leg:
    """`scales` are its factors on drag and radiation pressure. Its trajectory may run past `end_s`."""

    trajectory: Trajectory
    end_s: float
    scales: Floats

    @classmethod
    def of(
        cls,
        arc: Arc,
        span_s: tuple[float, float],
        state: Floats,
        scales: Floats,
        burns: Sequence[Burn] = (),
        *,
        cover_s: tuple[float, float],
        atmosphere: Atmosphere | None = None,
        progress: Progress,
    ) -> "Leg":
        """From this state at the start of the span, propagated over all of `cover_s`."""
        orbit = replace(
            arc.orbit, epoch_s=float(span_s[0]), position_m=state[:3], velocity_m_s=state[3:], covariance=None
        )
        trajectory = propagate(
            orbit,
            *cover_s,
            arc.forces,
            burns=burns,
            drag=DragProfile(np.empty(0), scales[:1]),
            radiation_scale=scales[1],
            atmosphere=atmosphere,
            progress=progress.muted(),
        )
        return cls(trajectory, float(span_s[1]), scales)

    @property
    def start_s(self) -> float:
        return self.trajectory.epoch_s

    @cached_property
    def end_state(self) -> Floats:
        return self.trajectory.states(self.end_s, before_impulses=True)

    @cached_property
    def end_partials(self) -> Floats:
        return self.trajectory.partials(self.end_s)


@dataclass(frozen=True, eq=False)
class OneSided:
    """States near the nodes with no step there: those of the leg before each, or of the leg after it."""

    trajectory: Trajectory
    nodes_s: Floats
    steps: Floats
    is_later: bool

    @classmethod
    def of(cls, trajectory: Trajectory, legs: Sequence[Leg], is_later: bool) -> "OneSided":
        steps = [later.trajectory.orbit.state - earlier.end_state for earlier, later in pairwise(legs)]
        return cls(trajectory, np.array([leg.start_s for leg in legs[1:]]), np.array(steps), is_later)

    def states(self, time_s: Floats) -> Floats:
        node = np.searchsorted((self.nodes_s[1:] + self.nodes_s[:-1]) / 2, time_s)
        since_s, step = (time_s - self.nodes_s[node])[..., None], self.steps[node]
        step[..., :3] += since_s * step[..., 3:]
        return self.trajectory.states(time_s) + step * (float(self.is_later) - (since_s >= 0))

    def accelerations(self, time_s: Floats) -> Floats:
        return self.trajectory.accelerations(time_s)


def burns_within(burns: Sequence[Burn], span_s: tuple[float, float]) -> tuple[Burn, ...]:
    return tuple(burn for burn in burns if burn.end_s >= span_s[0] and burn.start_s < span_s[1])


def joined_legs(arc: Arc, legs: Sequence[Leg], burns: Sequence[Burn]) -> Trajectory:
    """One trajectory whose partials are by the prior orbit's state, with `OFFSET` as one more column."""
    starts = np.array([leg.trajectory.orbit.state for leg in legs])
    ends = np.array([arc.orbit.state, *(leg.end_state for leg in legs[:-1])])
    maps, steps = transfer(ends, starts, np.array([0.0, *(leg.end_s - leg.start_s for leg in legs[:-1])]))
    carried, parts = np.eye(6, OFFSET + 1), []
    for leg, across, step in zip(legs, maps, steps, strict=True):
        to_arc = np.eye(PARTIAL_COLUMNS, OFFSET + 1)
        to_arc[:6] = across @ carried
        to_arc[:6, OFFSET] += step
        to_arc[[BY_DRAG, BY_RADIATION], OFFSET] = leg.scales - 1
        carried, own = leg.end_partials @ to_arc, leg.trajectory.segments
        first = 0 if leg is legs[0] else int(np.sum(own.length_s < 0))
        end = len(own.start_s) if leg is legs[-1] else int(np.sum(own.start_s < leg.end_s - leg.start_s))
        start_s, length_s, state, series, *partials = (array[first:end] for array in own)
        mapped = (
            (each.reshape(-1, PARTIAL_COLUMNS) @ to_arc).reshape(*each.shape[:-1], -1) for each in partials
        )
        parts.append((start_s + (leg.start_s - arc.start_s), length_s, state, series, *mapped))
    return replace(
        legs[0].trajectory,
        end_s=legs[-1].trajectory.end_s,
        segments=Segments(*map(np.concatenate, zip(*parts, strict=True))),
        burns=tuple(burns),
    )
