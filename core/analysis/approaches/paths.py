"""Where an object will be, and how well that is known, from orbits, an ephemeris or element sets."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from core.dynamics.element_sets import states_of
from core.dynamics.interpolation import ephemeris_states
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.priors import DRAG_SIGMA, RADIATION_SIGMA
from core.model.arrays import Floats
from core.model.inputs import ElementSets, Ephemeris
from core.model.orbit import Burn, ForceModel, Orbit, Spacecraft
from core.model.progress import SILENT, Progress
from core.report.exports.ephemerides import SIGMA_DRAG_SHARE, SIGMA_RADIATION_SHARE

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The 6×6 covariance as far as it is known. `lacks` and `flaw` complete a sentence about the object:
    the first where the covariance leaves something out, the second where it is whole but not a Gaussian's.
    """

    covariance: Floats | None = None
    lacks: str = ""
    flaw: str = ""


NO_COVARIANCE = Uncertainty(lacks="has no covariance")


class Path(Protocol):
    def states(self, time_s: Floats) -> Floats: ...

    def uncertainty(self, time_s: float) -> Uncertainty: ...


@dataclass(frozen=True, eq=False)
class Propagated:
    trajectory: Trajectory
    lacks: str = ""
    flaw: str = ""

    @classmethod
    def of(
        cls,
        orbit: Orbit,
        span_s: Span,
        forces: ForceModel | None = None,
        burns: Sequence[Burn] = (),
        progress: Progress = SILENT,
    ) -> "Propagated":
        first_s, last_s = min(span_s[0], orbit.epoch_s), max(span_s[1], orbit.epoch_s)
        met = [burn for burn in burns if burn.end_s >= first_s and burn.start_s <= last_s]
        partials = orbit.covariance is not None
        return cls(propagate(orbit, *span_s, forces, burns=met, partials=partials, progress=progress))

    def states(self, time_s: Floats) -> Floats:
        return self.trajectory.states(time_s)

    def uncertainty(self, time_s: float) -> Uncertainty:
        orbit = self.trajectory.orbit
        if orbit.covariance is None:
            return NO_COVARIANCE
        causes = np.diag([0.0] * 6 + [sigma**2 for sigma in _surface_sigmas(orbit.spacecraft)])
        causes[:6, :6] = orbit.covariance
        partials = self.trajectory.partials(time_s)
        first_s, last_s = sorted((orbit.epoch_s, time_s))
        thrusts = any(burn.end_s >= first_s and burn.start_s <= last_s for burn in self.trajectory.burns)
        lacks = "has thrust whose error its covariance leaves out" if thrusts else self.lacks
        return Uncertainty(partials @ causes @ partials.T, lacks, self.flaw)


@dataclass(frozen=True, eq=False)
class Interpolated:
    ephemeris: Ephemeris

    def states(self, time_s: Floats) -> Floats:
        return ephemeris_states(self.ephemeris, time_s)

    def uncertainty(self, time_s: float) -> Uncertainty:
        """The last covariance before this time is propagated to it, since covariances interpolate badly."""
        ephemeris = self.ephemeris
        if ephemeris.covariance is None or ephemeris.covariance_time_s is None:
            return NO_COVARIANCE
        known_s = ephemeris.covariance_time_s
        start_s, end_s = min(segments_s(ephemeris), key=lambda ends: max(ends[0] - time_s, time_s - ends[1]))
        rows = np.flatnonzero((known_s >= start_s) & (known_s <= end_s))
        if not len(rows):
            return NO_COVARIANCE
        row = rows[max(int(np.searchsorted(known_s[rows], time_s, "right")) - 1, 0)]
        orbit = replace(self.orbit_at(float(known_s[row])), covariance=ephemeris.covariance[row])
        return Propagated.of(orbit, (time_s, time_s)).uncertainty(time_s)

    def orbit_at(self, time_s: float) -> Orbit:
        state = ephemeris_states(self.ephemeris, time_s)
        return Orbit(time_s, state[:3], state[3:], spacecraft=self.ephemeris.spacecraft)


@dataclass(frozen=True, eq=False)
class Cataloged:
    """SGP4 from the latest set at each time, among the sets numbered from `first` to `last`."""

    sets: ElementSets
    first: int
    last: int

    def states(self, time_s: Floats) -> Floats:
        latest = np.searchsorted(self.sets.epoch_s, time_s, "right") - 1
        return states_of(self.sets, np.clip(latest, self.first, self.last), time_s)

    def uncertainty(self, time_s: float) -> Uncertainty:
        return Uncertainty(lacks="is known by element sets, which have no covariance and err by kilometres")


@dataclass(frozen=True, eq=False)
class Joined:
    """Each of `changes_s` hands over to the next part."""

    parts: Sequence[Path]
    changes_s: Sequence[float]

    def states(self, time_s: Floats) -> Floats:
        states, serving = np.empty((len(time_s), 6)), np.searchsorted(self.changes_s, time_s, "right")
        for part in np.unique(serving):
            states[serving == part] = self.parts[part].states(time_s[serving == part])
        return states

    def uncertainty(self, time_s: float) -> Uncertainty:
        return self.parts[bisect_right(self.changes_s, time_s)].uncertainty(time_s)


def segments_s(ephemeris: Ephemeris) -> list[Span]:
    return [(part[0], part[-1]) for part in np.split(ephemeris.time_s, ephemeris.segment_starts[1:])]


def _surface_sigmas(craft: Spacecraft) -> tuple[float, float]:
    """Of drag and radiation pressure, as shares. One that nothing was said of, or fitted for, is a guess."""
    usual = Spacecraft()
    drag, radiation = (
        craft.assumed and all(getattr(craft, name) == getattr(usual, name) for name in names)
        for names in (("drag_area_m2", "drag_coefficient"), ("radiation_area_m2", "radiation_coefficient"))
    )
    return (
        DRAG_SIGMA[True] if drag else SIGMA_DRAG_SHARE,
        RADIATION_SIGMA[True] if radiation else SIGMA_RADIATION_SHARE,
    )
