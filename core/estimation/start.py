"""The orbit that the analysis starts from, which always lies before the first observation."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from core.dynamics.element_sets import orbit_from_elements
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.earth.frames import rtn_axes
from core.earth.time import format_utc
from core.estimation import priors
from core.estimation.fit.arc import with_wide_covariance
from core.measurements.conventions import resolve_halving
from core.model.errors import PropagationError
from core.model.inputs import Inputs
from core.model.observations import NO_TRANSMITTER
from core.model.orbit import Orbit
from core.model.progress import Progress

_LEAD_S = 1.0
_HALVING_SPAN_S = 3 * DAY_S


@dataclass(frozen=True, eq=False)
class Start:
    """`later_orbits` count as data. `inputs` are those `given`, with round trips halved and with notes."""

    given: Inputs
    inputs: Inputs
    orbit: Orbit
    later_orbits: tuple[Orbit, ...] = ()
    is_trusted: bool = True  # the orbit's covariance is its own
    correction: str = ""  # that made `given` of what the analyst gave

    def noting(self, note: str) -> "Start":
        return replace(self, inputs=replace(self.inputs, notes=(*self.inputs.notes, note)))


def starting_point(inputs: Inputs, progress: Progress) -> Start:
    seen = inputs.included_observations()
    if not len(seen):
        return _from_orbits_alone(inputs)
    first_s = float((seen.time_s + np.minimum(seen.count_start_s, 0)).min()) - _LEAD_S
    orbit, share, note = _rough_orbit(inputs, first_s, progress)
    later = tuple(
        other
        for other in inputs.orbits
        if other.covariance is not None and other.epoch_s > min(orbit.epoch_s, first_s + _LEAD_S)
    )
    is_late = orbit.epoch_s > first_s + _LEAD_S
    is_trusted = orbit.covariance is not None and not is_late
    if not is_trusted:
        orbit = with_wide_covariance(orbit, share)
    if is_late:
        # The prior is carried back with the orbit, so it grows with the time to the tracks.
        orbit = propagate(orbit, first_s, first_s, progress=progress.muted()).orbit_at(first_s)
    start = Start(inputs, _halved(inputs, orbit, first_s, progress), orbit, later, is_trusted)
    return start.noting(note) if note else start


def _rough_orbit(inputs: Inputs, first_s: float, progress: Progress) -> tuple[Orbit, float, str]:
    """With how wide its prior must be if it has no covariance, and what the analyst should know of it."""
    if inputs.orbits:
        orbit = inputs.orbits[0]
        return (
            orbit,
            priors.WIDE_SHARE,
            "The orbit has no covariance, so it got a wide prior." * (orbit.covariance is None),
        )
    if inputs.ephemeris is not None:
        from core.dynamics.interpolation import ephemeris_states

        epoch_s = float(np.clip(first_s, *inputs.ephemeris.time_s[[0, -1]]))
        state = ephemeris_states(inputs.ephemeris, epoch_s)
        orbit = Orbit(epoch_s, state[:3], state[3:], None, inputs.ephemeris.spacecraft)
        return orbit, priors.WIDE_SHARE, "The object's ephemeris served only as a rough start for the tracks."
    if inputs.element_sets is not None:
        orbit = replace(orbit_from_elements(inputs.element_sets, first_s), covariance=None)
        return (
            orbit,
            priors.WIDE_SHARE,
            f"The element set of {format_utc(orbit.epoch_s, 0)} served as a rough start.",
        )
    from core.estimation.initial_orbit import initial_orbit

    return (
        initial_orbit(inputs, progress),
        priors.INITIAL_ORBIT_SHARE,
        "No orbit was given, so one was found from the first tracks.",
    )


def _halved(inputs: Inputs, orbit: Orbit, first_s: float, progress: Progress) -> Inputs:
    seen = inputs.included_observations()
    round_trips = seen.transmitter != NO_TRANSMITTER
    receivers = {seen.sensor_names[index] for index in np.unique(seen.sensor[round_trips])}
    trajectory = None
    if any(sensor.whole_path is None and sensor.name in receivers for sensor in inputs.sensors):
        time_s = seen.time_s[round_trips]
        end_s = float(min(time_s[-1], time_s[0] + _HALVING_SPAN_S, time_s[min(200, len(time_s) - 1)])) + 600
        with suppress(PropagationError):
            trajectory = propagate(orbit, first_s, end_s, partials=False, progress=progress.muted())
    return resolve_halving(inputs, trajectory)


def _from_orbits_alone(inputs: Inputs) -> Start:
    first, *later = (o if o.covariance is not None else with_assumed_covariance(o) for o in inputs.orbits)
    start = Start(inputs, inputs, first, tuple(later))
    if all(orbit.covariance is not None for orbit in inputs.orbits):
        return start
    radial_m, transverse_m, _ = np.array(priors.ORBIT_DATUM_SHARES_RTN) * np.linalg.norm(first.position_m)
    return start.noting(
        f"An orbit with no covariance was taken to be good to {transverse_m:.0f} m along the track and "
        f"{radial_m:.0f} m across it. The error bars rest on that."
    )


def with_assumed_covariance(orbit: Orbit) -> Orbit:
    """The velocity's errors are those that go with the position's, which leave the period well known."""
    radius_m, speed_m_s = np.linalg.norm(orbit.position_m), np.linalg.norm(orbit.velocity_m_s)
    radial, transverse, normal = priors.ORBIT_DATUM_SHARES_RTN
    root = np.diag([radial, transverse, normal, radial, radial / 10, normal])
    root[3, 1], root[4, 0] = -transverse, -radial
    axes = np.kron(np.diag([radius_m, speed_m_s]), rtn_axes(orbit.state))
    return replace(orbit, covariance=axes @ root @ root.T @ axes.T)
