import json
from dataclasses import replace

import numpy as np
import pytest

from core.analysis.loading import load
from core.analysis.running import analyze
from core.earth.constants import DAY_S
from core.methods.element_history.channels import taken
from core.methods.element_history.pattern import pattern_of
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.report.exports.json_result import result_json
from tests.methods.catalogs import (
    FAULTS,
    START_S,
    gone_stale,
    logged_case,
    made_history,
    with_faults,
)
from tests.methods.maneuver_logs import scores

MAKE_UP = [(day, 0.02, 0.0) for day in np.arange(30.3, 1000, 47.37)]
KEEPING = [(day, 0.16, 0.0) for day in np.arange(20.3, 1000, 40.21)]


def analyzed(sets, **options):
    return analyze(Inputs("SAT", element_sets=sets), "element-history", options)


def days_of(result):
    return np.array([(burn.epoch_s - START_S) / DAY_S for burn in result.maneuvers])


@pytest.mark.parametrize(("burns", "geostationary"), [(MAKE_UP, False), (KEEPING, True)])
def test_the_phase_places_each_burn_between_the_sets(burns, geostationary):
    result = analyzed(made_history(1000, burns, geostationary))
    day, dv_m_s, _ = np.array(burns).T
    assert days_of(result) == pytest.approx(day, abs=0.15 if geostationary else 0.05)
    for burn, true_m_s in zip(result.maneuvers, dv_m_s, strict=True):
        assert burn.dv_rtn_m_s == pytest.approx([0, true_m_s, 0], rel=0.04)
        assert burn.probability > 0.9
    label = "east-west station keeping" if geostationary else "drag make-up"
    assert {event.answer.effect.label for event in result.events} == {label}
    assert result.pattern.usual_interval_s == pytest.approx((day[1] - day[0]) * DAY_S, rel=0.01)
    assert result.pattern.next_due_s == pytest.approx(START_S + (2 * day[-1] - day[-2]) * DAY_S, abs=DAY_S)
    assert result.pattern.dv_per_year_m_s == pytest.approx(dv_m_s.sum() * 0.365, rel=0.03)


@pytest.mark.parametrize("faults", [*((fault,) for fault in FAULTS), FAULTS[:4]], ids="+".join)
@pytest.mark.parametrize(("burns", "geostationary"), [(MAKE_UP, False), (KEEPING, True)], ids=["low", "geo"])
def test_a_faulty_catalog_still_shows_the_burns(burns, geostationary, faults):
    result = analyzed(with_faults(made_history(1000, burns, geostationary), faults))
    logged_s = np.array(burns)[:, 0] * DAY_S
    assert scores(days_of(result) * DAY_S, logged_s, (0, np.inf))[2] >= (0.9 if len(faults) == 1 else 0.75)


@pytest.mark.parametrize("faults", [(), ("noise", "wild sets", "gaps"), ("noise", "lag")], ids="+".join)
@pytest.mark.parametrize("geostationary", [False, True])
def test_ten_quiet_years_have_no_maneuver(geostationary, faults):
    result = analyzed(with_faults(made_history(3650, (), geostationary), faults))
    assert not result.maneuvers
    assert result.maneuver_probability < 0.5
    size_m_s = result.smallest_visible_m_s
    assert 0 < size_m_s < (2.0 if geostationary else 0.2)
    burnt = with_faults(made_history(3650, [(1800.8, size_m_s, 0.0)], geostationary), faults)
    assert days_of(analyzed(burnt)) == pytest.approx([1800.8], abs=3)


def test_sets_that_show_the_old_orbit_for_days_do_not_move_the_epoch():
    result = analyzed(gone_stale(made_history(1000, KEEPING, True), KEEPING, most_days=6))
    assert days_of(result) == pytest.approx(np.array(KEEPING)[:, 0], abs=0.5)


def test_burns_every_four_sets_are_not_taken_for_noise():
    burns = [(day, 0.01, 0.0) for day in np.arange(5.8, 295, 4.0)]
    assert len(analyzed(made_history(300, burns)).maneuvers) == len(burns)


def test_heavy_drag_is_no_maneuver_and_a_reboost_is():
    result = analyzed(made_history(400, [(200.4, 1.0, 0.0)], decay_m_s_day=0.04))
    assert days_of(result) == pytest.approx([200.4], abs=0.1)


def test_the_noise_is_learned_for_each_period():
    clean = made_history(1000, [(day, 0.002, 0.0) for day in (650.6, 750.2, 850.4, 920.1)])
    noisy, early = with_faults(clean, ["noise"]), clean.epoch_s < START_S + 500 * DAY_S
    mixed = {name: np.where(early, getattr(noisy, name), value) for name, value in vars(clean).items()}
    assert days_of(analyzed(replace(clean, **mixed))) == pytest.approx([650.6, 750.2, 850.4, 920.1], abs=0.5)


@pytest.mark.parametrize(("geostationary", "normal_m_s"), [(False, 2.0), (True, -8.0)])
def test_a_normal_burn_is_found_with_both_its_signs(geostationary, normal_m_s):
    (event,) = analyzed(made_history(300, [(150.8, 0.0, normal_m_s)], geostationary)).events
    burns = [candidate.maneuvers[0] for candidate in event.candidates]
    assert sorted(burn.dv_rtn_m_s[2] for burn in burns) == pytest.approx(
        [-abs(normal_m_s), abs(normal_m_s)], 0.05
    )
    (right,) = (burn for burn in burns if burn.dv_rtn_m_s[2] * normal_m_s > 0)
    assert abs(right.epoch_s - START_S - 150.8 * DAY_S) < 3 * right.sigma_epoch_s
    assert event.probability > 0.9 > max(burn.probability for burn in burns)


def test_repeated_sets_change_nothing():
    sets = made_history(200, MAKE_UP[:3])
    doubled = taken(sets, np.repeat(np.arange(200), 2))
    doubled = replace(doubled, epoch_s=doubled.epoch_s + np.tile([0.0, 0.3 * DAY_S], 200))
    assert days_of(analyzed(doubled)) == pytest.approx(days_of(analyzed(sets)))


def test_a_fresh_burn_is_first_a_warning_and_then_provisional():
    sets = made_history(120, [(99.9, 0.05, 0.0)])
    first, third = (analyzed(taken(sets, np.arange(count))) for count in (101, 103))
    assert not first.maneuvers and "latest element set" in first.warnings[0]
    assert [event.status for event in third.events] == ["provisional"]


def test_smaller_burns_than_asked_for_are_left_out():
    assert not analyzed(made_history(300, MAKE_UP[:5]), smallest_m_s=0.5).maneuvers


def test_too_short_a_history_is_refused():
    with pytest.raises(InputError, match="hold 9"):
        analyzed(made_history(9))
    with pytest.raises(InputError, match="Only 1 "):
        analyzed(taken(made_history(9), np.zeros(20, int)))


@pytest.mark.parametrize("seed", range(30))
def test_any_history_gives_finite_json(seed):
    random = np.random.default_rng(seed)
    days = int(random.integers(16, 90))
    burns = [(random.uniform(0, days), *10 ** random.uniform(-3, 1.5, 2)) for _ in range(seed % 6 * 2)]
    sets = with_faults(made_history(days, burns, seed % 2 == 0, seed=seed), FAULTS[: seed % 3], seed)
    sets = taken(sets, np.sort(random.choice(days, random.integers(10, days), replace=False)))
    result = analyzed(sets)
    assert len(json.loads(result_json(result))["maneuvers"]) <= 2 * len(burns) + 1
    assert all(np.isfinite(burn.dv_covariance).all() and burn.sigma_epoch_s > 0 for burn in result.maneuvers)


def test_a_burn_out_of_size_sign_or_turn_breaks_the_pattern():
    burns = [Burn(30.0 * DAY_S * k, np.array([0, 0.02, 0])) for k in range(30)]
    burns[10] = replace(burns[10], dv_rtn_m_s=np.array([0, 0.4, 0]))
    burns[15] = replace(burns[15], dv_rtn_m_s=np.array([0, -0.02, 0]))
    burns[20] = replace(burns[20], epoch_s=burns[19].epoch_s + 4 * DAY_S)
    assert pattern_of(burns, ["drag make-up"] * 30, 0, 880 * DAY_S).unusual == (10, 15, 20)
    assert pattern_of(burns, ["drag make-up"] * 30, 0, 1500 * DAY_S).next_due_s is None


@pytest.mark.parametrize(("faults", "least"), [((), 0.87), (FAULTS[:3], 0.75), (("lag",), 0.75)])
def test_real_histories_against_their_operators_logs(acceptance, faults, least):
    f1 = []
    for folder in sorted((acceptance / "cases" / "tle").iterdir()):
        path, logged_s, span_s = logged_case(folder)
        result = analyzed(with_faults(load(path).element_sets, faults))
        f1.append(scores([burn.epoch_s for burn in result.maneuvers], logged_s, span_s)[2])
    assert np.mean(f1) >= least
