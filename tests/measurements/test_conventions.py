"""Round trips given as half the path or all of it, told apart by the orbit."""

from dataclasses import replace

import numpy as np
import pytest

from core.dynamics.propagation import propagate
from core.measurements.conventions import resolve_halving
from core.model.observations import Kind
from core.model.questions import UnclearRoundTrip
from core.simulation import presets, simulate


@pytest.fixture(scope="module")
def halved():
    inputs = simulate(presets.zhou(thrusting=False, hours=1))
    return replace(inputs, sensors=(replace(inputs.sensors[0], whole_path=None),))


@pytest.fixture(scope="module")
def flight(halved):
    return propagate(halved.orbits[0], *halved.observations.time_s[[0, -1]], partials=False)


def scaled(inputs, kinds, factor=2.0):
    seen = inputs.observations
    return replace(
        inputs, observations=replace(seen, value=seen.value * np.where(np.isin(seen.kind, kinds), factor, 1))
    )


@pytest.mark.parametrize("whole", [[], [Kind.RANGE], [Kind.RANGE_RATE], [Kind.RANGE, Kind.RANGE_RATE]])
def test_each_kind_is_judged_against_the_orbit_once(halved, flight, whole):
    resolved = resolve_halving(scaled(halved, whole), flight)
    assert np.array_equal(resolved.observations.value, halved.observations.value)
    assert any("whole path" in note for note in resolved.notes) == bool(whole)
    again = resolve_halving(resolved, flight)
    assert (
        np.array_equal(again.observations.value, halved.observations.value) and again.notes == resolved.notes
    )


def test_what_a_sensor_states_needs_no_orbit(halved):
    inputs = scaled(halved, [Kind.RANGE, Kind.RANGE_RATE])
    resolved = resolve_halving(replace(inputs, sensors=(replace(inputs.sensors[0], whole_path=True),)), None)
    assert np.array_equal(resolved.observations.value, halved.observations.value)


def test_it_asks_when_the_orbit_cannot_decide(halved, flight):
    with pytest.raises(UnclearRoundTrip, match="--two-way") as raised:
        resolve_halving(scaled(halved, [Kind.RANGE, Kind.RANGE_RATE], 1.5), flight)
    assert raised.value.sensor == "OBSERVER"


def test_an_undecided_kind_follows_the_other(halved, flight):
    inputs = scaled(scaled(halved, [Kind.RANGE]), [Kind.RANGE_RATE], 1.5)
    rates = inputs.observations.kind == Kind.RANGE_RATE
    resolved = resolve_halving(inputs, flight)
    assert np.array_equal(resolved.observations.value[rates], inputs.observations.value[rates] / 2)
