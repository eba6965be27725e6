from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from core.dynamics.elements import Elements, kepler, state_of
from core.dynamics.forces import default_forces
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S, EARTH_GM_M3_S2
from core.earth.frames import rtn_axes
from core.model.errors import Cancelled, PropagationError
from core.model.orbit import Burn, DragProfile, ForceModel, Orbit, Spacecraft, ThrustProfile
from core.model.progress import Progress

EPOCH_S = 732_000_000.0
POINT_MASS = ForceModel(0, False, False, False, False)


def orbit_with(*elements, **fields):
    return Orbit(EPOCH_S, *np.split(state_of(Elements(*elements)), 2), **fields)


def nudged(orbit, change):
    return replace(
        orbit, position_m=orbit.position_m + change[:3], velocity_m_s=orbit.velocity_m_s + change[3:]
    )


ORBITS = {
    "low": orbit_with(6.85e6, 0.002, 1.7, 0.3, 1.0, 0.0),
    "geostationary": orbit_with(42.164e6, 2e-4, 1e-3, 0.3, 0.0, 0.0),
    "transfer": orbit_with(24.4e6, 0.73, 0.1, 0.3, 0.0, 3.0),
}
LOW = ORBITS["low"]
BURNS = [
    Burn(EPOCH_S + 3000, np.array([1.0, 5, 30])),
    Burn(EPOCH_S - 5000, np.array([1.0, -2, 30])),
    Burn(EPOCH_S + 50_000, np.array([1.0, 2, 30]), 3000),
    Burn(EPOCH_S - 100, np.array([1.0, 2, 3]), 800),
]
TIMES_S = EPOCH_S + np.array([-DAY_S, -300, 100, 50_000, 2 * DAY_S])


@pytest.mark.parametrize("name", ORBITS)
def test_a_point_mass_gives_keplers_motion_between_the_nodes_too(name):
    since_s = np.linspace(-DAY_S, 2 * DAY_S, 1001)
    trajectory = propagate(ORBITS[name], EPOCH_S - DAY_S, EPOCH_S + 2 * DAY_S, POINT_MASS)
    states, transitions = kepler(ORBITS[name].state, (EPOCH_S + since_s) - EPOCH_S)
    np.testing.assert_allclose(trajectory.states(EPOCH_S + since_s), states, atol=5e-3, rtol=0)
    errors = np.abs(trajectory.transition(EPOCH_S + since_s) - transitions)
    assert np.all(errors < 1e-6 * np.abs(transitions).max(axis=0))
    pull = -EARTH_GM_M3_S2 * states[:, :3] / np.linalg.norm(states[:, :3], axis=1, keepdims=True) ** 3
    np.testing.assert_allclose(trajectory.accelerations(EPOCH_S + since_s), pull, atol=1e-7)


@pytest.mark.parametrize("name", ORBITS)
def test_every_partial_agrees_with_finite_differences(name):
    orbit = ORBITS[name]
    trajectory = propagate(orbit, TIMES_S[0], TIMES_S[-1], burns=BURNS)

    def check(partial, step, changed):
        def flown(size):
            settings = {"orbit": orbit, "burns": BURNS, "atmosphere": trajectory.atmosphere} | changed(size)
            return propagate(start_s=TIMES_S[0], end_s=TIMES_S[-1], partials=False, **settings).states(
                TIMES_S
            )

        expected = (flown(step) - flown(-step)) / (2 * step)
        for part, noise in ((slice(3), 1e-4), (slice(3, 6), 1e-7)):
            error = np.linalg.norm((partial - expected)[:, part], axis=1)
            assert np.all(error <= 2e-3 * np.linalg.norm(expected[:, part], axis=1).max() + noise / step)
            assert np.all(error <= 1e-2 * np.linalg.norm(expected[:, part], axis=1) + noise / step)

    partials = trajectory.partials(TIMES_S)
    for column, direction in enumerate(np.eye(6)):
        check(
            partials[..., column],
            1 if column < 3 else 1e-3,
            lambda h, d=direction: {"orbit": nudged(orbit, h * d)},
        )
    check(partials[..., 6], 0.01, lambda h: {"drag": DragProfile(np.empty(0), np.array([1 + h]))})
    check(partials[..., 7], 0.1, lambda h: {"radiation_scale": 1 + h})
    for burn in BURNS:
        for axis, direction in enumerate(np.eye(3)):

            def other_burns(h, burn=burn, direction=direction):
                changed = replace(burn, dv_rtn_m_s=burn.dv_rtn_m_s + h * direction)
                return {"burns": [changed if other is burn else other for other in BURNS]}

            check(trajectory.burn_partials(burn, TIMES_S)[..., axis], 1e-3, other_burns)


def test_flying_back_undoes_the_burns_and_the_drag():
    drag = DragProfile(EPOCH_S + np.array([2e4, 9e4]), np.array([1.3, 0.6, 1.1]))
    forth = propagate(LOW, TIMES_S[0], TIMES_S[-1], burns=BURNS, drag=drag)
    back = propagate(forth.orbit_at(TIMES_S[-1]), TIMES_S[0], TIMES_S[-1], burns=BURNS, drag=drag)
    np.testing.assert_allclose(back.states(TIMES_S), forth.states(TIMES_S), atol=15, rtol=0)
    forces = replace(forth.forces, drag=False)
    forth = propagate(LOW, TIMES_S[0], TIMES_S[-1], forces, burns=BURNS)
    back = propagate(forth.orbit_at(TIMES_S[-1]), TIMES_S[0], TIMES_S[-1], forces, burns=BURNS)
    np.testing.assert_allclose(back.states(TIMES_S), forth.states(TIMES_S), atol=0.1, rtol=0)


@pytest.mark.parametrize("after_s", [-4000.0, -1234.5678, 0.0, 1234.5678, 4000.0])
def test_an_impulse_has_both_its_sides_wherever_it_falls(after_s):
    burn = Burn(EPOCH_S + after_s, np.array([3.0, -20, 100]))
    trajectory = propagate(LOW, EPOCH_S - 4000, EPOCH_S + 4000, burns=[burn])
    before, after = trajectory.states(burn.epoch_s, before_impulses=True), trajectory.states(burn.epoch_s)
    np.testing.assert_allclose(after - before, [0, 0, 0, *rtn_axes(before) @ burn.dv_rtn_m_s], atol=1e-6)
    np.testing.assert_allclose(trajectory.states(EPOCH_S, before_impulses=True), LOW.state, atol=1e-6, rtol=0)


def test_the_path_is_smooth_in_the_burns_epoch():
    atmosphere = propagate(LOW, EPOCH_S, EPOCH_S + DAY_S).atmosphere
    shifts_s = np.linspace(-0.5, 0.5, 21)
    ends_m = [
        propagate(LOW, EPOCH_S, EPOCH_S + DAY_S, burns=[burn], atmosphere=atmosphere, partials=False).states(
            EPOCH_S + DAY_S
        )[:3]
        for burn in (Burn(EPOCH_S + 5000 + shift_s, np.array([0, 0.1, 0.1])) for shift_s in shifts_s)
    ]
    assert np.abs(np.diff(ends_m, 3, axis=0)).max() < 1e-3


@pytest.mark.parametrize("in_rtn", [True, False])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_thrust_profile_agrees_with_plain_integration(in_rtn, direction):
    rows_s = np.concatenate([np.arange(300.0, 3001, 30), np.arange(3000.0, 5000, 45)])
    values = 0.03 * np.column_stack([np.cos(rows_s / 900), np.sin(rows_s / 700), np.arange(len(rows_s)) > 90])
    orbit = orbit_with(9e6, 0.05, 1.0, 0.3, 1.0, 0.0)

    def rates(time_s, state, ends_s, ends):
        thrust = ends[0] + (ends[1] - ends[0]) * (direction * time_s - ends_s[0]) / (ends_s[1] - ends_s[0])
        pull = -EARTH_GM_M3_S2 * state[:3] / np.linalg.norm(state[:3]) ** 3
        return np.concatenate([state[3:], pull + (rtn_axes(state) @ thrust if in_rtn else thrust)])

    state = kepler(orbit.state, direction * rows_s[0])[0]
    for k in np.flatnonzero(np.diff(rows_s)):
        ends_s, ends = rows_s[k : k + 2], values[k : k + 2]
        span_s, step_s = direction * ends_s, ends_s[1] - ends_s[0]
        state = solve_ivp(rates, span_s, state, "DOP853", args=(ends_s, ends), first_step=step_s).y[:, -1]
    expected = kepler(state, direction * (6000 - rows_s[-1]))[0]

    profile = ThrustProfile((EPOCH_S + direction * rows_s)[::direction], values[::direction], in_rtn)
    end_s = EPOCH_S + direction * 6000
    np.testing.assert_allclose(
        propagate(orbit, EPOCH_S, end_s, POINT_MASS, thrust=profile).states(end_s),
        expected,
        atol=2e-3,
        rtol=0,
    )


def test_air_from_another_orbit_or_span_is_safe_to_reuse():
    fresh = propagate(LOW, EPOCH_S, EPOCH_S + 2 * DAY_S)
    for other, days in (
        (LOW, 0.7),
        (nudged(LOW, np.full(6, 0.01)), 3),
        (orbit_with(7.2e6, 0, 0.5, 2, 0, 0), 2),
    ):
        atmosphere = propagate(other, EPOCH_S, EPOCH_S + days * DAY_S).atmosphere
        reused = propagate(LOW, EPOCH_S, fresh.end_s, atmosphere=atmosphere)
        drag_m = np.linalg.norm(fresh.partials(fresh.end_s)[:3, 6])
        assert np.linalg.norm(reused.states(fresh.end_s) - fresh.states(fresh.end_s)) < 2e-3 * drag_m


def test_reentry_is_reported_with_its_date():
    with pytest.raises(PropagationError, match=r"re-enters \(falls below 100 km\) at 2023-03-1[345]T"):
        propagate(orbit_with(6.56e6, 0.0, 0.9, 0, 0, 0), EPOCH_S, EPOCH_S + 10 * DAY_S)


def test_without_drag_only_the_surface_ends_a_flight():
    craft = Spacecraft(drag_coefficient=0.0)
    grazing = propagate(orbit_with(8e6, 0.195, 0.1, 0, 0, 3, spacecraft=craft), EPOCH_S, EPOCH_S + DAY_S)
    assert np.linalg.norm(grazing.states(grazing.node_times_s)[:, :3], axis=1).min() < 6378e3 + 70e3
    with pytest.raises(PropagationError, match="reaches the Earth's surface"):
        propagate(orbit_with(8e6, 0.21, 0.1, 0, 0, 3, spacecraft=craft), EPOCH_S, EPOCH_S + DAY_S)


@pytest.mark.parametrize("velocity", [[0, 0, 0], [np.nan, 0, 0], [-1e9, 0, 0]])
def test_an_absurd_orbit_is_a_flight_error(velocity):
    with pytest.raises(PropagationError):
        propagate(Orbit(EPOCH_S, np.array([7e6, 0, 0]), np.array(velocity, float)), EPOCH_S, EPOCH_S + DAY_S)


@pytest.mark.filterwarnings("error")
def test_a_wild_step_of_a_fit_gives_a_finite_path_or_a_flight_error():
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(60):
        wild = (
            random.normal(size=5) * 10.0 ** random.choice([-1, -1, 1, 3, 4, 6, 15, 200], 3)[[0, 0, 0, 1, 2]]
        )
        burn = Burn(EPOCH_S + random.uniform(-5e3, 5e3), wild[:3], random.choice([0, 0.01, 3000]))
        changes = {"burns": [burn], "drag": DragProfile(np.empty(0), wild[3:4]), "radiation_scale": wild[4]}
        try:
            path = propagate(LOW, EPOCH_S - 1e4, EPOCH_S + 1e4, ForceModel(8), **changes)
        except PropagationError:
            outcomes.add("refused")
        else:
            outcomes.add("flown" if np.isfinite(path.partials(path.node_times_s)).all() else "not finite")
    assert outcomes == {"flown", "refused"}


def test_a_little_outside_the_span_is_extrapolated_and_far_outside_is_refused():
    short, long = (propagate(LOW, EPOCH_S - span_s, EPOCH_S + span_s) for span_s in (0, 100))
    time_s = EPOCH_S + np.array([-3.0, 3.0])
    np.testing.assert_allclose(short.states(time_s), long.states(time_s), atol=1e-3, rtol=0)
    with pytest.raises(ValueError, match="outside the trajectory"):
        long.states(EPOCH_S + 1000)


def test_a_long_flight_can_be_cancelled():
    shares = []
    progress = Progress(lambda share, _: shares.append(share), lambda: len(shares) > 3)
    with pytest.raises(Cancelled):
        propagate(LOW, EPOCH_S, EPOCH_S + 1000 * DAY_S, progress=progress)
    assert 0 < shares[-1] < 0.01


def test_default_forces_follow_the_perigee():
    assert default_forces(LOW) == default_forces(ORBITS["transfer"]) == ForceModel(70)
    assert default_forces(ORBITS["geostationary"]) == ForceModel(12, drag=False)
