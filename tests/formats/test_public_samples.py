import numpy as np
import pytest

from core.analysis.loading import load
from core.formats.recognition import read_files

TRUE_REASONS = (
    "Differenced data",
    "inside the Earth",
    "central body is MARS",
    "not positive definite",
    "Range units (RU)",
    "through a relay",
)


def test_each_sample_reads_or_gives_the_true_reason(acceptance):
    paths = [path for path in (acceptance / "public" / "formats").rglob("*") if path.is_file()]
    assert len(paths) > 70
    for content in read_files(paths):
        if content.refusal:
            assert any(reason in content.refusal.problem for reason in TRUE_REASONS), content.refusal
        elif not content.objects and not content.sensors:
            assert content.source.skipped
            unused = ("data type that is not used", "used only on a one-way path")
            assert all(reason.endswith(unused) for reason, _ in content.source.skipped)


def test_the_gmd_sample_is_the_acceptance_case_that_was_made_from_it(acceptance):
    original = load(acceptance / "public" / "formats" / "gmd").observations
    converted = load(next((acceptance / "cases" / "real-tracking").glob("*/tracks.tdm"))).observations
    assert np.abs(original.time_s - converted.time_s).max() < 1e-3
    assert np.abs(original.value - converted.value).max() < 1e-6
    assert np.array_equal(original.count_start_s, converted.count_start_s)


def test_one_covariance_in_three_frames(acceptance):
    folder = acceptance / "public" / "formats" / "opm" / "beyond"
    expected, *others = (load(path).orbits[0].covariance for path in sorted(folder.glob("opm_cov*")))
    for covariance in others:
        assert covariance == pytest.approx(expected, rel=1e-6)
