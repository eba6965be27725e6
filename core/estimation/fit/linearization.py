"""A reference trajectory set against the data, and the linear model about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from core.dynamics.trajectory import Trajectory
from core.estimation.fit.arc import SCALES, Arc
from core.estimation.fit.burns import FreeBurn, ThrustPart
from core.estimation.fit.element_space import displaced
from core.estimation.fit.joint_effect import joint_effect_roots
from core.estimation.fit.partials import RowPartials
from core.estimation.fit.process_noise import NoiseAtTimes, ProcessNoise
from core.estimation.fit.shooting import Leg, OneSided, burns_within, joined_legs, nodes_of
from core.estimation.fit.tracking import Tracking, WhitenedResiduals
from core.model.arrays import Floats
from core.model.orbit import Burn
from core.model.progress import SILENT, Progress


class ReferencePath:
    """Legs joined into one trajectory, with all that follows from it and from the tracks' times alone."""

    def __init__(self, arc: Arc, tracking: Tracking, legs: Sequence[Leg], burns: Sequence[Burn]):
        self.legs, self.trajectory = tuple(legs), joined_legs(arc, legs, burns)
        self.nodes_s = np.array([*(leg.start_s for leg in legs), legs[-1].end_s])
        self._track_times_s = tracking.track_times_s
        arc.counter.linearizations += 1

    @cached_property
    def noise(self) -> ProcessNoise:
        return ProcessNoise(
            self.trajectory, np.maximum(np.median([leg.scales for leg in self.legs], axis=0), 1)
        )

    @cached_property
    def noise_at_tracks(self) -> NoiseAtTimes:
        """A track is short enough for the process noise to hold still during it."""
        return self.noise.at(self._track_times_s)

    @cached_property
    def noise_at_nodes(self) -> NoiseAtTimes:
        return self.noise.at(self.nodes_s)

    @cached_property
    def at_nodes(self) -> RowPartials:
        return RowPartials.of_states(self.trajectory, self.nodes_s)

    @cached_property
    def joint_effect_roots(self) -> Floats:
        """For each leg but the last."""
        return joint_effect_roots(self.trajectory, self.nodes_s[:-2], self.nodes_s[1:-1])

    def compare(self, tracking: Tracking, bias_sigmas: Floats) -> WhitenedResiduals:
        """A Doppler count that spans a node is computed along one leg."""
        found = tracking.compare(self.trajectory, bias_sigmas)
        if reach_s := tracking.count_reach_s:
            leg, earliest, latest = (
                np.searchsorted(self.nodes_s[1:-1], tracking.time_s + step_s, "right")
                for step_s in (0, -reach_s, reach_s)
            )
            for is_later, rows in ((False, latest > leg), (True, (earliest < leg) & (latest == leg))):
                if (rows := rows & tracking.observed).any():
                    source = OneSided.of(self.trajectory, self.legs, is_later)
                    found.residual[rows] = tracking.take(rows).compare(source, bias_sigmas).residual
        return found


@dataclass(frozen=True, eq=False)
class Linearization:
    """To first order the residuals are `innovation - design @ parameters`, less the process noise's effect.

    The parameters are the arc's, then those of each of the `burns`, then those of the `other_thrust`. These
    need not be what the reference was propagated with. `comparison` was made at the biases `bias_sigmas`.
    """

    arc: Arc
    path: ReferencePath
    comparison: WhitenedResiduals
    rows: RowPartials
    bias_sigmas: Floats
    burns: tuple[FreeBurn, ...] = ()
    other_thrust: tuple[ThrustPart, ...] = ()

    @classmethod
    def of(
        cls, arc: Arc, tracking: Tracking, path: ReferencePath, bias_sigmas: Floats | None = None
    ) -> "Linearization":
        bias_sigmas = np.zeros(arc.bias_count) if bias_sigmas is None else bias_sigmas
        comparison = path.compare(tracking, bias_sigmas)
        return cls(
            arc,
            path,
            comparison,
            RowPartials(path.trajectory, tracking.time_s, comparison.by_state),
            bias_sigmas,
        )

    @property
    def trajectory(self) -> Trajectory:
        return self.path.trajectory

    @property
    def time_s(self) -> Floats:
        return self.rows.time_s

    @property
    def thrust(self) -> tuple[ThrustPart, ...]:
        return (*self.burns, *self.other_thrust)

    @cached_property
    def design(self) -> Floats:
        design = self.design_of(self.rows)
        design[:, self.arc.biases] = self.comparison.by_bias
        return design

    @cached_property
    def innovation(self) -> Floats:
        """The residuals with every parameter at its prior."""
        return (
            self.comparison.residual + self.comparison.by_bias @ self.bias_sigmas - self.prior_of(self.rows)
        )

    def design_of(self, rows: RowPartials) -> Floats:
        """Of any rows, by every parameter but the biases."""
        of_thrust = [_columns(part, rows) for part in self.thrust]
        arc, no_biases = self.arc, np.zeros((len(rows.time_s), self.arc.bias_count))
        return np.hstack(
            [rows.by_epoch @ arc.state_root, rows.by_scales * arc.scale_sigmas, no_biases, *of_thrust]
        )

    def prior_of(self, rows: RowPartials) -> Floats:
        """The rows' deviation from the reference with every parameter at its prior."""
        expected = tuple(replace(b, dv_rtn_m_s=b.dv_mean_m_s) for b in self.burns if b.dv_mean_m_s.any())
        return rows.effect(expected) - rows.reference

    def columns_of(self, part: ThrustPart) -> slice:
        widths = [_columns(each, self.rows).shape[1] for each in self.thrust]
        index = self.thrust.index(part)
        first = self.arc.size + sum(widths[:index])
        return slice(first, first + widths[index])

    def with_burns(self, burns: Sequence[FreeBurn]) -> "Linearization":
        """With these burns instead, to first order. The reference stays as it was."""
        return replace(self, burns=tuple(burns))

    def with_thrust(self, parts: Sequence[ThrustPart]) -> "Linearization":
        """Likewise for all of the thrust."""
        ordered = sorted(parts, key=lambda part: part.start_s)
        burns = tuple(part for part in ordered if isinstance(part, FreeBurn))
        return replace(self, burns=burns, other_thrust=tuple(part for part in ordered if part not in burns))


# A part's columns are kept for as long as both it and the rows are in use.
_COLUMNS: WeakKeyDictionary[RowPartials, WeakKeyDictionary[ThrustPart, Floats]] = WeakKeyDictionary()


def _columns(part: ThrustPart, rows: RowPartials) -> Floats:
    known = _COLUMNS.setdefault(rows, WeakKeyDictionary())
    if (found := known.get(part)) is None:
        found = known[part] = part.columns(rows)
    return found


def linearize(
    arc: Arc,
    tracking: Tracking,
    burns: Sequence[FreeBurn] = (),
    parameters: Floats | None = None,
    progress: Progress = SILENT,
) -> Linearization:
    """About one unbroken trajectory with these burns, at the arc's `parameters` or else at their priors."""
    parameters = np.zeros(arc.size) if parameters is None else parameters
    state = displaced(arc.orbit.state[None], (arc.state_root @ parameters[: SCALES.start])[None])[0]
    legs = []
    for span_s in pairwise(nodes_of(arc, tracking).tolist()):
        legs.append(
            leg_of(arc, tracking, span_s, state, arc.scales_for(parameters), burns, progress=progress)
        )
        state = legs[-1].end_state
    path = ReferencePath(arc, tracking, legs, burns)
    return Linearization.of(arc, tracking, path, parameters[arc.biases]).with_burns(burns)


def leg_of(
    arc: Arc,
    tracking: Tracking,
    span_s: tuple[float, float],
    state: Floats,
    scales: Floats,
    burns: Sequence[Burn],
    earlier: Leg | None = None,
    *,
    progress: Progress,
) -> Leg:
    """With those of the burns that fall in it. An `earlier` leg over the span lends its density tables."""
    reach_s, own = tracking.count_reach_s, burns_within(burns, span_s)
    last_s = max([span_s[1] + reach_s, *(b.end_s for b in own if span_s[1] >= tracking.span_s[1])])
    atmosphere = earlier.trajectory.atmosphere if earlier else None
    cover_s = span_s[0] - reach_s, last_s
    return Leg.of(arc, span_s, state, scales, own, cover_s=cover_s, atmosphere=atmosphere, progress=progress)
