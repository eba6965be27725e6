"""Against astropy, and as properties over seeded draws."""

import numpy as np
import pytest
from astropy.time import Time
from hypothesis import given, settings
from hypothesis import strategies as draw

from core.earth import time
from tests.earth.astropy_times import as_astropy, random_times_s

seeded = settings(derandomize=True, max_examples=100, deadline=None, database=None)
ROUNDING_S = 1e-6


@pytest.mark.parametrize("scale", ["UTC", "TAI", "TT", "TDB", "UT1"])
def test_dates_are_read_and_written_as_astropy_does(scale):
    time_s = random_times_s()
    theirs = Time(getattr(as_astropy(time_s), scale.lower()), precision=7).isot.tolist()
    # astropy takes the past from the IERS's final series, and we from its rapid one.
    tolerance_s = 3e-4 if scale == "UT1" else ROUNDING_S
    assert time.parse_times(theirs, scale) == pytest.approx(time_s, abs=tolerance_s, rel=0)
    ours = Time(time.format_times(time_s, scale, 7), scale=scale.lower())
    assert np.abs((ours - as_astropy(time_s)).sec).max() < tolerance_s


def test_gps_time_counts_from_its_origin_as_astropy_does():
    time_s = random_times_s()
    mjd, seconds = time.to_day(time_s, "GPS")
    assert (mjd - 44244) * 86400 + seconds == pytest.approx(as_astropy(time_s).gps, abs=ROUNDING_S, rel=0)


def test_a_leap_second_is_a_second_like_any_other():
    texts = ["2016-12-31T23:59:59.500", "2016-12-31T23:59:60.500", "2017-01-01T00:00:00.500"]
    time_s = time.parse_times(texts)
    assert np.diff(time_s) == pytest.approx([1, 1], abs=ROUNDING_S)
    assert time.format_times(time_s) == texts


@pytest.mark.parametrize(
    ("text", "rounded"),
    [
        ("2017-12-31T23:59:59.9996", "2018-01-01T00:00:00.000Z"),
        ("2016-12-31T23:59:59.9996", "2016-12-31T23:59:60.000Z"),
        ("2016-12-31T23:59:60.9996", "2017-01-01T00:00:00.000Z"),
        ("2016-366T24:00:00", "2017-01-01T00:00:00.000Z"),
        ("2017/7/12 9:44", "2017-07-12T09:44:00.000Z"),
        ("2017-193T09:44:26.5z", "2017-07-12T09:44:26.500Z"),
    ],
)
def test_spellings_and_rounding_carry_into_the_next_day(text, rounded):
    assert time.format_utc(time.parse_time(text)) == rounded


@pytest.mark.parametrize(
    "text",
    [
        "2017-02-29",
        "2017-366",
        "2017-000",
        "2017-13-01",
        "2017-12-31T23:59:60",
        "2017-01-01T24:00:01",
        "",
        "nan",
    ],
)
def test_a_date_that_does_not_exist_is_refused_by_its_place(text):
    with pytest.raises(time.TimeError) as refusal:
        time.parse_times(["2017-01-01", text])
    assert refusal.value.index == 1


def test_julian_and_unix_dates_agree_with_astropy():
    time_s = random_times_s()
    theirs = as_astropy(time_s)
    assert time.from_julian(theirs.tai.jd1, theirs.tai.jd2, "TAI") == pytest.approx(
        time_s, abs=ROUNDING_S, rel=0
    )
    assert time.to_unix(time_s) == pytest.approx(theirs.unix, abs=ROUNDING_S, rel=0)
    assert time.from_unix(theirs.unix) == pytest.approx(time_s, abs=ROUNDING_S, rel=0)


@seeded
@given(draw.floats(-8e8, 1.5e9), draw.sampled_from(time.SCALES), draw.integers(0, 6))
def test_any_time_reads_back_in_any_scale(time_s, scale, decimals):
    text = time.format_times(time_s, scale, decimals)[0]
    assert abs(time.parse_time(text, scale) - time_s) <= 10.0**-decimals / 2 + ROUNDING_S


@seeded
@given(draw.text("0123456789-/T:. Z", max_size=24) | draw.text(max_size=24))
def test_any_text_is_a_date_or_a_time_error_alone_and_in_a_column(text):
    try:
        alone_s = time.parse_time(text)
    except time.TimeError:
        with pytest.raises(time.TimeError):
            time.parse_times([text] * 20)
    else:
        assert time.parse_times([text] * 20) == pytest.approx(alone_s, abs=ROUNDING_S, rel=0)
