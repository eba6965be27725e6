from dataclasses import replace

import numpy as np
import pytest

from core.analysis import load
from core.analysis.examples import EXAMPLES
from core.analysis.mismatch import orbit_mismatches
from core.earth.constants import YEAR_S
from core.model.kinds import Kind

LOADED = {example.name: load(example.files) for example in EXAMPLES}
HIGH, LOW = LOADED["baranov"], LOADED["porcelli"]


def test_no_example_is_doubted():
    assert {orbit_mismatches(inputs) for inputs in LOADED.values()} == {()}


def test_an_orbit_from_years_before():
    old = replace(LOW.orbits[0], epoch_s=LOW.observations.time_s[0] - 3 * YEAR_S)
    (sentence,) = orbit_mismatches(replace(LOW, orbits=(old,)))
    assert "3.0 years before the tracks" in sentence
    assert orbit_mismatches(replace(LOW, orbits=(old, *LOW.orbits))) == ()


@pytest.mark.parametrize(
    ("tracked", "other", "kinds", "words"),
    [
        (HIGH, LOW, list(Kind), "crosses the sky at 0.25° a minute"),
        (LOW, HIGH, [Kind.RANGE], "the ranges are about"),
        (LOW, HIGH, [Kind.RANGE_RATE], "the range rates are about"),
        (LOW, HIGH, [Kind.AZIMUTH, Kind.ELEVATION], "crosses the sky"),
    ],
)
def test_an_orbit_of_another_regime(tracked, other, kinds, words):
    seen = tracked.observations.take(np.isin(tracked.observations.kind, kinds))
    orbit = replace(other.orbits[0], epoch_s=tracked.orbits[0].epoch_s)
    (sentence,) = orbit_mismatches(replace(tracked, observations=seen, orbits=(orbit,)))
    assert words in sentence
