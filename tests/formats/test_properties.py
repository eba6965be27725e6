"""Seeded: what is written reads back, and no damage to a file gives anything but data or a message."""

import dataclasses

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from core.formats.ccsds.oem import write_oem
from core.formats.ccsds.opm import write_opm
from core.formats.ccsds.tdm import write_tdm
from core.formats.orbits.tle import write_tle
from core.formats.tables.sensors import write_sensors
from core.model.inputs import ElementSets
from core.model.orbit import Burn
from tests.formats import samples
from tests.formats.fuzz import read_or_refuse
from tests.formats.samples import substance

seeded = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
NAMES = st.text(min_size=1, max_size=30).map(lambda text: f"a{text}\nX = 1 [km]")
SCRAPS = [
    "",
    "-",
    "0",
    "9" * 30,
    "e999",
    "nan",
    ".",
    ",",
    " ",
    "\n",
    "=",
    "[",
    '"',
    ":",
    "٣",
    "²",
    "<",
    "{",
    "#",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", samples.ALL)
@settings(seeded, max_examples=100)
@given(
    edits=st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 12), st.sampled_from(SCRAPS)), max_size=3)
)
def test_damage_gives_finite_data_or_a_message(name, edits):
    text = samples.ALL[name]
    for place, length, scrap in edits:
        start = place % len(text)
        text = text[:start] + scrap + text[start + length :]
    read_or_refuse(text.encode())


@settings(seeded, max_examples=25)
@given(name=NAMES, seed=st.integers(0, 99))
def test_what_is_written_reads_back_whatever_the_names(read, name, seed):
    random = np.random.default_rng(seed)
    inputs = read(samples.OPM, samples.GMD, samples.OEM, samples.SENSORS)
    root = random.normal(size=(6, 6))
    orbit = dataclasses.replace(inputs.orbits[0], covariance=root @ root.T)
    burn = Burn(orbit.epoch_s + 900, random.normal(size=3), random.uniform(0, 600))
    again = read(
        write_opm(orbit, name, name, [burn], comments=[name]),
        write_tdm(inputs.observations, name, comments=[name]),
        write_oem(dataclasses.replace(inputs.ephemeris, object_name=name), comments=[name]),
        write_sensors(inputs.sensors),
    )
    assert again.orbits[0].state == pytest.approx(orbit.state)
    assert again.orbits[0].covariance == pytest.approx(orbit.covariance)
    (announced,) = again.announced
    assert (announced.epoch_s - burn.epoch_s, *announced.dv_rtn_m_s) == pytest.approx(
        (0, *burn.dv_rtn_m_s), abs=2e-6
    )
    assert substance(again.observations) == substance(inputs.observations)
    assert substance(again.sensors) == substance(inputs.sensors)
    assert again.ephemeris.position_m == pytest.approx(inputs.ephemeris.position_m)
    assert again.ephemeris.covariance == pytest.approx(inputs.ephemeris.covariance)


@settings(seeded, max_examples=50)
@given(
    epoch_s=st.floats(-8e8, 1.7e9),
    shares=st.lists(st.floats(0, 0.999), min_size=6, max_size=6),
    drag=st.floats(-1, 1),
    number=st.integers(1, 339_999),
)
def test_a_written_tle_reads_back_to_its_printed_digits(read, epoch_s, shares, drag, number):
    elements = np.array(
        [epoch_s, *np.add([7e-5, *[0] * 5], np.multiply(shares, [1e-3, 0.9, 3.14, 6.28, 6.28, 6.28])), drag]
    )
    text = write_tle(ElementSets(*elements[:, None]), "1 SAT", "2016-011A", number)
    inputs = read(text)
    assert list(map(len, text.splitlines()[1:])) == [69, 69]
    assert (inputs.object_name, inputs.catalog_number, inputs.notes) == ("1 SAT", number, ())
    misses = np.concatenate(list(vars(inputs.element_sets).values())) - elements
    assert np.all(np.abs(misses) < [5e-4, 1e-12, 1e-7, *[1e-6] * 4, 1e-4 * abs(drag) + 1e-10])
