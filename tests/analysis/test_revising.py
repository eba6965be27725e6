from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze, revising
from core.estimation.fit import shooting
from core.model.errors import InputError
from core.model.scan import BurnPrior
from core.simulation import SensorError, presets, simulate


@pytest.fixture(scope="module")
def inputs():
    return simulate(presets.rival_minima(), 1)


@pytest.fixture(scope="module")
def result(inputs):
    return analyze(inputs)


@pytest.fixture
def grounded(monkeypatch):
    monkeypatch.setattr(shooting, "propagate", lambda *_, **__: pytest.fail("it propagated"))


def test_a_time_window_settles_the_rivals_with_no_propagation(inputs, result, grounded):
    true_s = inputs.truth.burns[0].epoch_s
    narrowed = revising.reweigh(result, 0, BurnPrior(window_s=(true_s - 7200, true_s + 7200)))
    (event,) = narrowed.events
    assert event.reweighed and event.answer.maneuvers[0].probability > 0.9 > result.maneuvers[0].probability
    outside = np.abs(event.landscape.epoch_s - true_s) > 7200
    assert outside.any() and not event.landscape.density_per_s[outside].any()
    restored = revising.reweigh(narrowed, 0, BurnPrior()).events[0]
    assert not restored.reweighed
    assert restored.answer.probability == pytest.approx(result.events[0].answer.probability)


def test_bounds_on_size_and_direction_bind(result, grounded):
    first = result.maneuvers[0].size_m_s
    larger = revising.reweigh(result, 0, BurnPrior(smallest_m_s=1.5 * first))
    assert sum(burn.size_m_s for burn in larger.events[0].answer.maneuvers) > 1.3 * first
    dv_m_s = revising.reweigh(result, 0, BurnPrior(direction="transverse")).maneuvers[0].dv_rtn_m_s
    assert abs(dv_m_s[1]) > 10 * np.abs(dv_m_s[[0, 2]]).max()


def test_a_window_outside_the_search_is_refused(result):
    with pytest.raises(InputError, match="outside"):
        revising.reweigh(result, 0, BurnPrior(window_s=(0.0, 1.0)))


def test_the_density_integrates_to_one_and_a_zoom_refines_it(result, grounded):
    whole, burn = result.events[0].landscape, result.maneuvers[0]
    assert np.trapezoid(whole.density_per_s, whole.epoch_s) == pytest.approx(1, abs=0.02)
    zoomed = revising.zoom_landscape(result, 0, burn.epoch_s - 600, burn.epoch_s + 600)
    assert np.diff(zoomed.epoch_s).max() < 2
    assert zoomed.wrms == pytest.approx(np.interp(zoomed.epoch_s, whole.epoch_s, whole.wrms), rel=0.03)


def test_a_fit_at_a_chosen_epoch_is_added_and_matches_the_landscape(inputs, result):
    whole, epoch_s = result.events[0].landscape, result.maneuvers[0].epoch_s + 1000
    picked = revising.fit_at(inputs, result, 0, epoch_s).events[0].candidates[-1]
    assert picked.hand_picked and picked.maneuvers[0].epoch_s == epoch_s
    assert picked.wrms == pytest.approx(np.interp(epoch_s, whole.epoch_s, whole.wrms), rel=0.1)


def test_adopting_a_rival_makes_it_the_results_answer(inputs, result):
    last = max(i for i, c in enumerate(result.events[0].candidates) if c.probability > 0.005)
    adopted = revising.adopt(
        revising.complete_candidate(inputs, result, 0, last), 0, last, "Operator's notice"
    )
    rival = adopted.events[0].candidates[last]
    assert adopted.maneuvers == rival.maneuvers and adopted.orbit is rival.orbit and rival.wrms < 1.5
    assert adopted.events[0].adoption_note == "Operator's notice" and result.events[0].adopted == 0


def test_a_later_fit_solves_for_the_bias_that_the_run_found():
    scenario = presets.geo_optical(6).with_burn(70, (0, 0.2, 0))
    inputs = simulate(replace(scenario, errors=(SensorError("PROVENCE", angles_rad=(0, 3e-5)),)), 11)
    picked = revising.fit_at(inputs, analyze(inputs), 0, scenario.at(70)).events[0].candidates[-1]
    assert picked.wrms < 1.1
