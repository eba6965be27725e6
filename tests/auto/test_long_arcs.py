import numpy as np

from core.analysis import analyze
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
