"""Propagates an orbit forward and backward, through its burns."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.dynamics.atmosphere import Atmosphere, DensityTable, tabulate_density
from core.dynamics.forces import default_forces
from core.dynamics.gravity import GREATEST_DEGREE, gravity_field
from core.dynamics.kernels.environment import Tables
from core.dynamics.kernels.integrator import REENTRY_HEIGHT_M, Model, integrate_segments
from core.dynamics.kernels.segments import PARTIAL_COLUMNS, Segments, empty_segments
from core.dynamics.schedule import ThrustSchedule, apply_impulse, undo_impulse
from core.dynamics.sky import sky_tables
from core.dynamics.tides import TIDE_DEGREE
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S
from core.earth.time import format_utc
from core.model.arrays import Floats
from core.model.errors import InputError, PropagationError
from core.model.orbit import Burn, DragProfile, ForceModel, Orbit, ThrustProfile
from core.model.progress import SILENT, Progress

_MARGIN_S = 1e-3  # so that an impulse at either end of the span has both its sides
_SEGMENTS_PER_CALL = 256
_DAYS_PER_STAGE_WITHOUT_AIR = 16
_SCOUT_DEGREE = 4
_AIR_SAMPLE_SHARES = np.arange(3) / 3
_MOST_AIR_TABLES = 6
_GREATEST_SPEED_M_S = 1e5  # only a wild step of a fit gets there, and faster would never finish
_GREATEST_M2_KG = 1e3  # beyond any foil, and the integrator would not follow it
_NO_AIR = np.array([[0.0, 1.0], [-100.0, -100.0], [0.0, 0.0]])


def propagate(
    orbit: Orbit,
    start_s: float,
    end_s: float,
    forces: ForceModel | None = None,
    *,
    burns: Iterable[Burn] = (),
    thrust: ThrustProfile | None = None,
    drag: DragProfile | None = None,
    radiation_scale: float = 1.0,
    partials: bool = True,
    atmosphere: Atmosphere | None = None,
    progress: Progress = SILENT,
) -> Trajectory:
    """Covers the span and the epoch. A burn before the epoch is undone; an impulse at it is still to come.

    An earlier trajectory's `atmosphere` saves time. It is used on each day that it covers and on which the
    two paths stay close; other days are tabulated afresh.
    """
    if not np.all(np.isfinite([*orbit.state, orbit.epoch_s, start_s, end_s])) or not orbit.position_m.any():
        raise PropagationError(
            "The orbit to be propagated is not a real one", "Check its epoch, position and velocity."
        )
    forces = forces or default_forces(orbit)
    start_s, end_s = float(min(start_s, end_s, orbit.epoch_s)), float(max(start_s, end_s, orbit.epoch_s))
    schedule = ThrustSchedule(float(orbit.epoch_s), tuple(burns), thrust, drag)
    for burn in schedule.burns:
        _require_possible(burn.dv_rtn_m_s)
    model = _model(orbit, forces, radiation_scale, drag)
    propagation = _Propagation(orbit, forces, model, schedule, dict(atmosphere or {}), progress)

    runs: list[Segments] = []
    done_s = 0.0
    for to_s in (start_s - orbit.epoch_s - _MARGIN_S, end_s - orbit.epoch_s + _MARGIN_S):
        point = _Point(0.0, orbit.state.astype(float), np.eye(6, PARTIAL_COLUMNS if partials else 0))
        for stage_end_s in propagation.stage_ends_s(to_s):
            progress.report((done_s + abs(point.time_s)) / (end_s - start_s + 1), "Propagating")
            stage_runs, point = propagation.integrate_stage(point, stage_end_s)
            if point.came_down:
                raise propagation.came_down_error(point)
            runs += stage_runs
        done_s += abs(to_s)
    return Trajectory(
        orbit, forces, start_s, end_s, _in_time_order(runs), propagation.atmosphere, schedule.burns
    )


@dataclass(frozen=True, eq=False)
class _Point:
    time_s: float  # from the epoch
    state: Floats
    partials: Floats
    came_down: bool = False


@dataclass(frozen=True, eq=False)
class _Propagation:
    orbit: Orbit
    forces: ForceModel
    model: Model
    schedule: ThrustSchedule
    atmosphere: Atmosphere
    progress: Progress

    def stage_ends_s(self, to_s: float) -> Iterator[float]:
        """Stages end on whole days from J2000, so that any two propagations can share density tables."""
        stage_s = DAY_S if self.model.drag_m2_kg else _DAYS_PER_STAGE_WITHOUT_AIR * DAY_S
        direction = math.copysign(1, to_s)
        end_s = stage_s - (direction * self.orbit.epoch_s) % stage_s
        while end_s < abs(to_s):
            yield direction * end_s
            end_s += stage_s
        yield to_s

    def integrate_stage(self, start: _Point, to_s: float) -> tuple[list[Segments], _Point]:
        """With drag, the air is tabulated along a rough path, and again if the real one strays from that."""
        if not self.model.drag_m2_kg or (abs(to_s - start.time_s) < 2 * _MARGIN_S and start.time_s == 0):
            return self._integrate(self.model, _NO_AIR, start, to_s)
        first_s, last_s = sorted((self.orbit.epoch_s + start.time_s, self.orbit.epoch_s + to_s))
        key = math.floor((first_s + last_s) / 2 / DAY_S), to_s > 0
        table = self.atmosphere.get(key)
        if table is None or table.time_s[0] > first_s + 1 or table.time_s[-1] < last_s - 1:
            scout = Model(
                min(self.model.gravity_degree, _SCOUT_DEGREE), 0, self.model.sun_and_moon, 0.0, 0.0, 0.0
            )
            runs, end = self._integrate(scout, _NO_AIR, replace(start, partials=np.eye(6, 0)), to_s)
            if not runs:
                return runs, end
            table = _air_along(self._path(runs))
        for attempts_left in reversed(range(_MOST_AIR_TABLES)):
            air = np.array([table.time_s - self.orbit.epoch_s, table.log_density, table.log_density_per_m])
            runs, end = self._integrate(self.model, air, start, to_s)
            if not runs or not attempts_left or _stays_near(table, path := self._path(runs)):
                break
            table = _air_along(path)
        self.atmosphere[key] = table
        return runs, end

    def came_down_error(self, point: _Point) -> PropagationError:
        when = format_utc(self.orbit.epoch_s + point.time_s, 0)
        fate = "reaches the Earth's surface"
        remedy = "Check the orbit, its units and any burns, or shorten the span."
        if self.model.drag_m2_kg:
            fate = f"re-enters (falls below {REENTRY_HEIGHT_M / 1000:.0f} km)"
            remedy = "Check the orbit, its mass and drag area, and any burns, or shorten the span."
        return PropagationError(
            f"{'Propagated backward, the' if point.time_s < 0 else 'The'} satellite {fate} at {when}", remedy
        )

    def _integrate(
        self, model: Model, air: Floats, point: _Point, to_s: float
    ) -> tuple[list[Segments], _Point]:
        epoch_s = self.orbit.epoch_s
        sky_start_s, sky, tides = sky_tables(*sorted((epoch_s + point.time_s, epoch_s + to_s)))
        tables = Tables(gravity_field(), sky_start_s - epoch_s, sky, tides, air)
        cross_impulse = apply_impulse if to_s > 0 else undo_impulse
        runs: list[Segments] = []
        for impulse_s, dv_rtn_m_s in [*self.schedule.impulses(point.time_s, to_s), (to_s, None)]:
            point = self._coast(model, tables, point, float(impulse_s), runs)
            if point.came_down or dv_rtn_m_s is None:
                break
            state, jacobian = cross_impulse(point.state, np.asarray(dv_rtn_m_s, float))
            point = _Point(point.time_s, state, jacobian @ point.partials)
        return runs, point

    def _coast(
        self, model: Model, tables: Tables, start: _Point, to_s: float, runs: list[Segments]
    ) -> _Point:
        """From one impulse to the next, adding to `runs`."""
        legs, columns = self.schedule.legs(start.time_s, to_s), start.partials.shape[1]
        state, partials = start.state.reshape(2, 3, 1).copy(), start.partials.reshape(2, 3, columns).copy()
        time_s, came_down = start.time_s, False
        while time_s != to_s and not came_down:
            self.progress.check()
            run = empty_segments(_SEGMENTS_PER_CALL, columns)
            count, time_s, came_down = integrate_segments(model, tables, legs, time_s, state, partials, run)
            _require_possible(state[1])
            if count:
                runs.append(Segments(*(array[:count] for array in run)))
        return _Point(time_s, state.ravel(), partials.reshape(6, columns), came_down)

    def _path(self, runs: list[Segments]) -> Trajectory:
        no_partials = [
            run._replace(partials=run.partials[..., :0], partials_series=run.partials[..., :0])
            for run in runs
        ]
        segments = _in_time_order(no_partials)
        edges_s = self.orbit.epoch_s + np.array([segments.start_s, segments.start_s + segments.length_s])
        return Trajectory(self.orbit, self.forces, edges_s.min(), edges_s.max(), segments, {})


def _model(orbit: Orbit, forces: ForceModel, radiation_scale: float, drag: DragProfile | None) -> Model:
    craft = orbit.spacecraft
    if not 0 <= forces.gravity_degree <= GREATEST_DEGREE:
        raise InputError(f"The gravity degree is {forces.gravity_degree}", f"Choose 0 to {GREATEST_DEGREE}.")
    if not craft.mass_kg > 0:
        raise InputError(f"The spacecraft's mass is {craft.mass_kg:g} kg", "Give a mass above zero.")
    model = Model(
        int(forces.gravity_degree),
        TIDE_DEGREE if forces.solid_tides else 0,
        bool(forces.sun_and_moon),
        float(forces.drag * craft.drag_coefficient * craft.drag_area_m2 / craft.mass_kg),
        float(
            forces.radiation_pressure * craft.radiation_coefficient * craft.radiation_area_m2 / craft.mass_kg
        ),
        float(radiation_scale),
    )
    drag_m2_kg = model.drag_m2_kg * (1.0 if drag is None else np.abs(drag.scale).max())
    if not drag_m2_kg + abs(model.radiation_m2_kg * radiation_scale) < _GREATEST_M2_KG:
        raise PropagationError(
            f"Drag or sunlight would act on more than {_GREATEST_M2_KG:.0f} m² a kilogram",
            "Check the spacecraft's mass, areas and coefficients.",
        )
    return model


def _require_possible(velocity_m_s: Floats) -> None:
    if not np.abs(velocity_m_s).max() < _GREATEST_SPEED_M_S:
        raise PropagationError(
            f"The satellite would pass {_GREATEST_SPEED_M_S / 1000:.0f} km/s",
            "Check the orbit, its units, its mass and areas, and any burns.",
        )


def _in_time_order(runs: list[Segments]) -> Segments:
    backward = [Segments(*(array[::-1] for array in run)) for run in reversed(runs) if run.length_s[0] < 0]
    forward = [run for run in runs if run.length_s[0] > 0]
    return Segments(*map(np.concatenate, zip(*backward, *forward, strict=True)))


def _air_along(path: Trajectory) -> DensityTable:
    segments = path.segments
    within_s = segments.start_s[:, None] + segments.length_s[:, None] * _AIR_SAMPLE_SHARES
    time_s = np.union1d(path.epoch_s + within_s, [path.start_s - _MARGIN_S, path.end_s + _MARGIN_S])
    return tabulate_density(time_s, path.states(time_s)[:, :3])


def _stays_near(table: DensityTable, path: Trajectory) -> bool:
    propagated = (table.time_s >= path.start_s - 1) & (table.time_s <= path.end_s + 1)
    return table.is_near(propagated, path.states(table.time_s[propagated])[:, :3])
