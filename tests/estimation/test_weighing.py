"""Evidence, cubature and basins, against integrals known by other means."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from core.estimation.scan.basins import basin_starts, binned
from core.estimation.scan.burn_prior import log_sum, mixture, separation_density
from core.estimation.scan.cubature import integrate
from core.model.scan import BurnPrior


@pytest.mark.parametrize("burn_count", [1, 2])
def test_evidence_is_the_ratio_of_two_gaussian_densities(burn_count):
    random = np.random.default_rng(burn_count)
    design = 30 * random.normal(size=(9, 3 * burn_count))
    measured = design @ random.normal(size=3 * burn_count) * 0.1 + random.normal(size=9)
    prior = mixture(BurnPrior(), 6000.0, burn_count=burn_count)
    ours = prior.log_evidence((design.T @ design)[None], (design.T @ measured)[None])[0]
    theirs = [
        multivariate_normal.logpdf(measured, cov=np.eye(9) + design @ np.linalg.inv(precision) @ design.T)
        for precision in prior.precision
    ]
    assert ours == pytest.approx(
        prior.log_weight + theirs - multivariate_normal.logpdf(measured, cov=np.eye(9)), abs=1e-5
    )
    assert np.exp(prior.log_weight).sum() == pytest.approx(1)


def test_data_that_say_nothing_leave_the_odds_as_they_were():
    prior = mixture(BurnPrior(), 6000.0)
    assert log_sum(prior.log_evidence(np.zeros((1, 3, 3)), np.zeros((1, 3)))) == pytest.approx(0, abs=1e-9)


def test_the_density_of_separations_integrates_to_one():
    separation_s = np.linspace(0, 5e5, 200_001)
    assert np.trapezoid(separation_density(separation_s, 6000.0), separation_s) == pytest.approx(1, rel=0.01)


def integral(log_density, centre, width):
    options = {"tolerance": 0.3, "negligible": 1e-6, "most_cuts": 20_000}
    cells = integrate(log_density, centre, width, finest=1e-6 * width, **options)
    return np.exp(log_sum(cells.log_mass))


@pytest.mark.parametrize("sigma", [30.0, 0.01])
def test_a_peak_far_narrower_than_the_cells(sigma):
    def log_density(x):
        return -((500 / np.pi * np.sin(np.pi * (x[:, 0] - 437.123) / 500) / sigma) ** 2) / 2

    fine = 437.123 + np.linspace(-1, 1, 20_001)[:, None] * min(10 * sigma, 250)
    expected = 2 * np.trapezoid(np.exp(log_density(fine)), fine[:, 0])
    assert integral(
        log_density, np.arange(50, 1000, 100.0)[:, None] + 100, np.array([100.0])
    ) == pytest.approx(expected, rel=0.02)


def test_a_thin_slanted_ridge():
    axes = np.array([[0.8, 0.6], [-0.6, 0.8]])
    ridge = multivariate_normal([3.3, 5.1], axes.T @ np.diag([0.8, 0.01]) ** 2 @ axes)
    centre = np.stack(np.meshgrid(*[np.arange(10) + 0.5] * 2), axis=-1).reshape(-1, 2)
    assert integral(ridge.logpdf, centre, np.ones(2)) == pytest.approx(1, rel=0.03)


def test_basins_part_at_deep_valleys_only_and_are_never_too_wide():
    x = np.arange(300.0)
    peaks = (
        np.exp(-(((x - 50) / 8) ** 2))
        + 0.2 * np.exp(-(((x - 90) / 8) ** 2))
        + 0.9 * np.exp(-(((x - 40) / 4) ** 2))
    )
    basin = np.searchsorted(basin_starts(peaks, 100), [40, 50, 90], "right")
    assert basin[0] == basin[1] != basin[2]
    assert np.diff([*basin_starts(np.ones(300), 32), 300]).max() <= 32


def test_binning_keeps_the_mass():
    random = np.random.default_rng(0)
    mass = binned(
        np.linspace(0, 100, 51), random.uniform(0, 100, 40), random.uniform(0, 20, 40), np.full(40, 0.5)
    )
    assert mass.sum() == pytest.approx(20)
