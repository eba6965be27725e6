"""Axis ticks are round, distinct, and say where they stand."""

import numpy as np
import pytest

from core.earth.time import parse_time
from core.model.chart import Axis
from core.report.ticks import axis_title, ticks

TIME = Axis("Time (UTC)", is_time=True)


@pytest.mark.parametrize(
    ("start", "end", "texts", "second"),
    [
        (
            "2023-01-16T11:59:59.9",
            "2023-01-16T12:00:00.6",
            ["12:00:00.0", "12:00:00.2"],
            "2023-01-16T12:00:00.2",
        ),
        ("2016-12-31T23:58:30", "2017-01-01T00:02:30", ["23:59", "1 Jan", "00:01"], "2017-01-01T00:00:00"),
        ("2020-01-20T00:00:00", "2020-06-10T00:00:00", ["Feb 2020", "Mar 2020"], "2020-03-01T00:00:00"),
        ("2011-06-01T00:00:00", "2021-06-01T00:00:00", ["2012", "2014"], "2014-01-01T00:00:00"),
    ],
)
def test_time_ticks_stand_on_the_utc_clock_even_across_a_leap_second(start, end, texts, second):
    found = ticks(TIME, parse_time(start), parse_time(end), 6)
    assert [text for _, text in found][: len(texts)] == texts
    assert found[1][0] == pytest.approx(parse_time(second), abs=1e-4)


def test_the_title_gives_the_date_that_clock_ticks_lack():
    noon_s = parse_time("2023-01-16T12:00:00")
    assert axis_title(TIME, noon_s, noon_s + 60) == "Time (UTC), 16 Jan 2023"


def test_any_range_gets_a_few_ticks_that_read_back_as_their_places():
    random = np.random.default_rng(0)
    for _ in range(500):
        span, most = 10 ** random.uniform(-9, 9), random.uniform(2, 15)
        low = span * random.choice([-1, 1]) * 10 ** random.uniform(-2, 5)
        found = ticks(Axis(""), low, low + span, most)
        assert 2 <= len(found) <= max(most + 1, 5)
        for place, text in found:
            assert float(text.replace("−", "-")) == pytest.approx(place, abs=1e-6 * span)


def test_logarithmic_ticks_are_powers_of_ten():
    assert ticks(Axis("", log=True), -6.5, 0.5, 4) == [(-6, "10⁻⁶"), (-4, "10⁻⁴"), (-2, "10⁻²"), (0, "1")]
