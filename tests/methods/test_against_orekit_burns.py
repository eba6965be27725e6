"""Every method on burns that Orekit flew and measured, in physical units and on both sides."""

import numpy as np
import pytest

from core.analysis import analyze
from tests.auto.orekit_cases import orekit_case


def analyzed(name, method, seed=0, **options):
    """The result, the true burn, and the error of the last position."""
    inputs, last_m = orekit_case(name, seed)
    result = analyze(inputs, method, options)
    return result, inputs.truth.burns[0], result.orbit.position_m - last_m


def test_normalized_errors_are_neither_too_large_nor_too_small():
    """The data fix every component of this burn, so that no error bar is the prior's."""
    errors, sigmas, squares = [], [], []
    for seed in range(8):
        result, true, miss_m = analyzed("skewed burn", "auto", seed)
        (burn,) = result.maneuvers
        errors.append([burn.epoch_s - true.epoch_s, *(burn.dv_rtn_m_s - true.dv_rtn_m_s)])
        sigmas.append([burn.sigma_epoch_s, *burn.sigma_dv_rtn_m_s])
        squares.append(miss_m @ np.linalg.solve(result.orbit.covariance[:3, :3], miss_m) / 3)
    assert np.all(np.abs(errors) < [250, 0.012, 0.002, 0.015])
    normalized_rms = np.sqrt(np.mean(np.divide(errors, sigmas) ** 2, axis=0))
    assert np.all(normalized_rms < 1.8) and 0.6 < normalized_rms.mean() < 1.4
    assert normalized_rms[0] > 0.5  # the epoch's error bar is worked out apart from the others
    assert 0.4 < np.mean(squares) < 1.9


@pytest.mark.parametrize("as_published", [False, True])
def test_joint_impulse_on_a_skewed_burn(as_published):
    result, true, miss_m = analyzed(
        "skewed burn", "joint-impulse", criterion="least-wrms", as_published=as_published
    )
    (burn,) = result.maneuvers
    assert abs(burn.epoch_s - true.epoch_s) < 200 and 30 < burn.sigma_epoch_s < 150
    assert burn.dv_rtn_m_s == pytest.approx(true.dv_rtn_m_s, abs=0.012)
    assert np.linalg.norm(miss_m) < 250


def test_quick_look_gives_a_long_burns_acceleration():
    result, true, _ = analyzed("long east-west burn", "quick-look", variant="long-transverse")
    (burn,) = result.maneuvers
    assert [burn.start_s, burn.end_s] == pytest.approx([true.start_s, true.end_s], abs=600, rel=0)
    roots = next(table for table in result.tables if table.title == "Roots")
    said = next(note for note in result.notes if note.startswith("The acceleration is"))
    for mm_s2 in (roots.rows[0][roots.header.index("wt (mm/s²)")], said.split()[3]):
        assert float(mm_s2) == pytest.approx(0.014, rel=0.03)  # 14 mN on a tonne


def test_the_smoother_adds_up_a_long_burn():
    result, true, miss_m = analyzed("long east-west burn", "polynomial-filter")
    assert result.thrust.accumulated_dv_m_s[-1] == pytest.approx(true.size_m_s, rel=0.02)
    assert np.ravel(result.thrust.spans_s) == pytest.approx([true.start_s, true.end_s], abs=900, rel=0)
    assert result.maneuver_probability > 0.99 and np.linalg.norm(miss_m) < 200


def test_track_to_orbit_reads_a_long_normal_burn_low_by_what_cancels():
    """13.5 minutes are 48° of the orbit, and sin 24° over 24° is 0.971."""
    result, true, miss_m = analyzed("inclination burn", "track-to-orbit")
    (burn,) = result.maneuvers
    assert abs(burn.epoch_s - true.epoch_s) < 30 and np.linalg.norm(miss_m) < 50
    assert burn.dv_rtn_m_s[2] / true.dv_rtn_m_s[2] == pytest.approx(0.971, abs=0.015)


def test_as_published_that_burn_goes_as_in_the_papers_table_8():
    """There it is a revolution early and 5.6 % off, and such burns are followed by false alarms."""
    result, true, miss_m = analyzed("inclination burn", "track-to-orbit", as_published=True, window_tracks=10)
    burn, false_alarm = result.maneuvers
    assert (true.epoch_s - burn.epoch_s) / 60 == pytest.approx(101, abs=5)
    assert burn.size_m_s == pytest.approx(true.size_m_s, rel=0.056)
    assert max(burn.probability, false_alarm.probability) < 0.05
    assert miss_m @ np.linalg.solve(result.orbit.covariance[:3, :3], miss_m) < 16
