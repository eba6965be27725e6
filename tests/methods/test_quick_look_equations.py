"""Baranov et al.: the paper's worked numbers, and its equations against two-body motion."""

import numpy as np
import pytest

from core.dynamics.two_body import kepler
from core.earth.constants import EARTH_GM_M3_S2
from core.methods.quick_look.equations import response
from core.methods.quick_look.roots import solve
from core.methods.quick_look.tracklets import Tracklets
from core.methods.quick_look.variants import VARIANTS

RADIUS_M = 42_164e3
RATE_RAD_S = np.sqrt(EARTH_GM_M3_S2 / RADIUS_M**3)
TABLE_3_KM = np.array(
    [
        [-6.05975, -5.59847, -5.67197, -5.81142, -5.93997, -6.30605, -5.61857, -6.14954, -6.10882, -6.01462],
        [13.73975, 13.83167, 13.78066, 13.64288, 13.86445, 13.82325, 13.73580, 13.73975, 13.66814, 13.79292],
    ]
)


def solved(variant, observed_deg, deviation_m, sigma_m=(300.0, 30.0)):
    """With the orbit's epoch at 0°."""
    count = len(observed_deg)
    covariance = np.diag(np.tile(sigma_m, count) ** 2)
    time_s = np.radians(observed_deg) / RATE_RAD_S
    tracklets = Tracklets(RATE_RAD_S, time_s, np.array(deviation_m), covariance, np.zeros((count, 2)))
    return solve(tracklets, VARIANTS[variant], 0.0, 0.0)


def degrees(time_s):
    return np.degrees(time_s * RATE_RAD_S)


def deviations_m(angle_deg, dv_m_s, length_deg=0.0):
    return (response(np.radians(angle_deg), np.radians(length_deg)) @ dv_m_s)[..., :2] / RATE_RAD_S


def test_table_3_means_give_the_papers_burn():
    assert TABLE_3_KM.mean(axis=1) == pytest.approx([-5.928, 13.762], abs=5e-4)
    (root,) = solved("transverse", [414.0], [1e3 * TABLE_3_KM.mean(axis=1)]).roots
    assert 414.0 - degrees(root.burn.epoch_s) == pytest.approx(178.858, abs=0.005)
    assert root.burn.dv_rtn_m_s == pytest.approx([0, -0.108, 0], abs=5e-4)


def test_table_2_burn_gives_the_papers_deviations():
    assert deviations_m(178.381, [0, -0.112, 0]) == pytest.approx([-6140, 14170], abs=5)


def test_example_2_has_two_roots():
    roots = solved("transverse", [496.0], [[521.0, -65_623.0]]).roots
    exact = sorted((496 - degrees(r.burn.epoch_s), r.burn.dv_rtn_m_s[1]) for r in roots if r.misfit < 1e-3)
    assert [angle for angle, _ in exact] == pytest.approx([337.5, 382.1], abs=0.05)
    assert [size for _, size in exact] == pytest.approx([0.249, 0.259], abs=5e-4)


def test_figure_2_along_track_deviation_peaks_and_then_changes_sign():
    angle_deg = np.arange(1, 12000) / 100
    along = response(np.radians(angle_deg))[:, 1, 1]
    assert along.max() == pytest.approx(0.4775, abs=5e-5)
    assert angle_deg[along.argmax()] == pytest.approx(41.41, abs=0.005)
    assert angle_deg[np.abs(along[100:]).argmin() + 100] == pytest.approx(73.09, abs=0.005)


def test_an_impulses_response_is_the_two_body_transition_matrix():
    angle = np.radians(250.0)
    _, transition = kepler(np.array([RADIUS_M, 0, 0, 0, RADIUS_M * RATE_RAD_S, 0]), angle / RATE_RAD_S)
    to_rtn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    assert response(angle) == pytest.approx(to_rtn @ transition[:3, 3:] * RATE_RAD_S, abs=1e-9)


@pytest.mark.parametrize("angle_rad", [-1.5, -0.4, 0.7, 4.0])
def test_a_long_burn_is_the_mean_of_its_impulses_before_during_and_after(angle_rad):
    impulses_rad = (np.arange(2000) + 0.5) / 1000 - 1
    assert response(angle_rad, 2.0) == pytest.approx(response(angle_rad - impulses_rad).mean(0), abs=1e-6)


@pytest.mark.parametrize(
    ("variant", "dv_m_s", "length_deg"),
    [
        ("transverse", [0, -0.112, 0], 0),
        ("radial", [0.3, 0, 0], 0),
        ("in-plane", [0.1, 0.2, 0], 0),
        ("long-transverse", [0, 0.2, 0], 90),
        ("long-in-plane", [-0.1, 0.2, 0], 120),
        ("along-track", [0, -0.112, 0], 0),
    ],
)
def test_each_variant_has_the_true_burn_among_its_roots(variant, dv_m_s, length_deg):
    observed_deg = np.array([300.0, 370.0])
    solution = solved(variant, observed_deg, deviations_m(observed_deg - 120, dv_m_s, length_deg))
    root = min(solution.roots, key=lambda root: abs(degrees(root.burn.epoch_s) - 120))
    assert solution.fits
    assert degrees(root.burn.epoch_s) == pytest.approx(120, abs=0.01)
    assert degrees(root.burn.duration_s) == pytest.approx(length_deg, abs=0.1)
    assert root.burn.dv_rtn_m_s == pytest.approx(dv_m_s, abs=1e-4)


def test_the_along_track_variant_ignores_radial_deviations():
    observed_deg = np.array([414.3, 471.8])
    spoiled_m = deviations_m(observed_deg - 235.92, [0, -0.112, 0]) + np.array([5000, 0])
    angles_deg = [degrees(root.burn.epoch_s) for root in solved("along-track", observed_deg, spoiled_m).roots]
    assert min(abs(np.array(angles_deg) - 235.92)) < 0.01
    assert not solved("transverse", observed_deg, spoiled_m).fits
