from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze
from core.earth.constants import DAY_S
from core.methods.auto import long_arc
from core.model.orbit import ThrustProfile
from core.simulation import presets, simulate
from tests.auto.checks import assert_found, rows_of_track, with_values


def test_every_burn_of_two_months_and_no_bad_track_among_them():
    scenario = presets.geo_optical(64)
    for day in range(6, 62, 9):
        scenario = scenario.with_burn(
            24 * day + 1.7 * day % 24, (0, 0.05 * (-1) ** day, 0.8 * (day % 3 == 1))
        )
    inputs = simulate(scenario, 1)
    result = analyze(with_values(inputs, inputs.observations.value + 2e-4 * rows_of_track(inputs, 165)))
    for found, true in zip(result.maneuvers, scenario.burns, strict=True):
        assert_found(found, true)
    assert result.explained and [part.count for part in result.set_aside if part.count > 3] == [20]
    assert np.array_equal(result.residuals.id, inputs.observations.id)
    assert all(event.landscape is not None and event.answer.effect is not None for event in result.events)
    assert (
        np.all(np.diff(result.elements.time_s) >= 0)
        and result.orbit.epoch_s == inputs.observations.time_s[-1]
    )
    first, last = result.events[0].prior.past, result.events[-1].prior.past
    assert not first and len(last) >= 3 and last[-1].epoch_s < scenario.burns[-1].epoch_s - 86400
    assert "as the arc went on" in result.notes[0]


@pytest.fixture
def short_windows(monkeypatch):
    monkeypatch.setattr(long_arc, "_WINDOW_S", 4 * DAY_S)


@pytest.mark.parametrize("hours", [62, 70, 86, 94])
def test_a_burn_beside_the_seam_of_two_windows_is_listed_once(short_windows, hours):
    scenario = presets.geo_optical(7).with_burn(hours, (0, 0.03, 0))
    (found,) = analyze(simulate(scenario, 2)).maneuvers
    assert_found(found, scenario.burns[0])


def test_thrust_that_spans_the_windows_of_a_long_arc_is_one_thrust_arc(short_windows):
    plain = presets.geo_optical(9)
    thrust = ThrustProfile(np.array([plain.at(40), plain.at(190)]), np.array([[0, 4e-6, 0]] * 2), in_rtn=True)
    result = analyze(simulate(replace(plain, thrust=thrust), 3))
    (arc,) = result.thrust_arcs
    assert result.explained and not result.maneuvers
    assert abs(arc.start_s - plain.at(40)) < 3600 and abs(arc.end_s - plain.at(190)) < 3600
    assert arc.total_dv_m_s == pytest.approx(4e-6 * 150 * 3600, rel=0.03)
