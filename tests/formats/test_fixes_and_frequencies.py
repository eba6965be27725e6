from dataclasses import replace

import ccsds_ndm
import numpy as np
import pytest

from core.dynamics.propagation import propagate
from core.earth.constants import SPEED_OF_LIGHT_M_S
from core.earth.frames import from_gcrf
from core.earth.time import format_times
from core.formats.ccsds.oem import write_oem
from core.formats.questions import UnclearColumns
from core.measurements.fixes import orbit_from_fixes
from core.measurements.model import MeasurementModel
from core.model.inputs import Ephemeris
from core.model.kinds import Kind
from core.model.orbit import Orbit
from core.project import Analysis, open_analysis, save_analysis
from tests.formats import samples

ORBIT = Orbit(6.7e8, np.array([4.1e6, -3.3e6, 4.6e6]), np.array([5.9e3, 3.6e3, -2.7e3]))
TIME_S = ORBIT.epoch_s + np.arange(0.0, 12_000.0, 30.0)


@pytest.fixture(scope="module")
def states():
    return propagate(ORBIT, TIME_S[0], TIME_S[-1], partials=False).states(TIME_S)


def noisy(states, sigma_m):
    return states + sigma_m * np.random.default_rng(1).normal(size=states.shape) * np.repeat([1, 0.01], 3)


def oem(states, step=1):
    return write_oem(Ephemeris("SAT", TIME_S[::step], states[::step, :3], states[::step, 3:]))


@pytest.mark.parametrize("sigma_m", [0.5, 3.0, 30.0])
def test_noisy_states_are_fixes_with_their_noise_estimated(read, states, sigma_m):
    inputs = read(oem(noisy(states, sigma_m)))
    seen = inputs.observations
    assert inputs.ephemeris is None and not inputs.missing()
    assert seen.sigma[:6] == pytest.approx(sigma_m * np.repeat([1, 0.01], 3), rel=0.15)
    assert max(np.ptp(seen.time_s[seen.track == track]) for track in set(seen.track)) <= 1800
    miss = orbit_from_fixes(seen).state - ORBIT.state
    assert np.all(np.abs(miss) < sigma_m * np.repeat([3, 0.03], 3))


@pytest.mark.parametrize("step", [1, 4, 20])
def test_smooth_states_are_an_ephemeris_even_when_rounded(read, states, step):
    for published in (states, np.hstack([states[:, :3].round(), states[:, 3:]])):
        assert read(oem(published, step)).ephemeris is not None
    assert read(oem(states, step), positions="fixes").ephemeris is None


def test_a_table_shows_itself_earth_fixed_but_an_inertial_one_is_asked_about(read, states):
    def table(position_m):
        rows = zip(format_times(TIME_S, "UTC", 6), position_m, strict=True)
        return "UTC,X (m),Y (m),Z (m)\n" + "".join(f"{when},{x},{y},{z}\n" for when, (x, y, z) in rows)

    fixes = noisy(states, 3.0)[:, :3]
    seen = read(table(from_gcrf("ITRF", TIME_S, fixes)[0])).observations
    assert seen.value.reshape(-1, 3) == pytest.approx(fixes, abs=1e-2)
    with pytest.raises(UnclearColumns, match="names no frame"):
        read(table(fixes))


def heard(meta="", more=""):
    data = "".join(f"RECEIVE_FREQ_1 = 2021-03-04T05:0{k}:00 {8100 - 900 * k}\n" for k in range(3))
    return samples.tdm(f"FREQ_OFFSET = 437500000\n{meta}", more + data, "2,1")


def test_frequencies_agree_with_another_reader_in_kvn_and_in_its_xml(read):
    text = heard().replace("META_START", "CREATION_DATE = 2021-03-05T00:00:00\nORIGINATOR = TEST\nMETA_START")
    message = ccsds_ndm.from_str(text)
    (segment,) = message.segments
    theirs = segment.data.observations
    for written in (text, message.to_str("xml")):
        seen = read(written).observations
        assert seen.value.tolist() == [segment.metadata.freq_offset + each.value for each in theirs]
        assert [when[:19] for when in format_times(seen.time_s, "UTC", 0)] == [each.epoch for each in theirs]


def test_a_frequency_is_the_transmitters_shifted_by_the_range_rate(read):
    inputs = read(
        heard(more="TRANSMIT_FREQ_2 = 2021-03-04T04:00:00 437501000\n"), samples.OPM, samples.SENSORS
    )
    seen = replace(inputs.observations, sigma=np.ones(3))
    assert seen.value.tolist() == [437_508_100, 437_507_200, 437_506_300]
    flown = propagate(inputs.orbits[0], seen.time_s[0] - 1, seen.time_s[-1])
    rates = MeasurementModel(replace(seen, kind=np.full(3, Kind.RANGE_RATE)), inputs.sensors).predict(flown)
    model = MeasurementModel(seen, inputs.sensors)
    # A clock at 620 km loses 2.5 parts in 10¹⁰ against one on the ground.
    expected_hz = 437_501_000 * (1 - rates.value / SPEED_OF_LIGHT_M_S - 2.5e-10)
    assert model.predict(flown).value == pytest.approx(expected_hz, abs=0.005)
    assert not model.biases


def test_an_unknown_transmitter_is_solved_for_in_each_pass(read):
    def biases(**declared):
        inputs = read(heard(), heard().replace("T05", "T07"), samples.SENSORS, **declared)
        return MeasurementModel(replace(inputs.observations, sigma=np.ones(6)), inputs.sensors).biases

    assert [bias.prior for bias in biases()] == pytest.approx([437_507_200] * 2)
    assert not biases(transmit_frequency_hz=437.5e6)


def test_a_correction_with_no_flag_is_left_for_the_fit_to_judge(read):
    inputs = read(samples.tdm("CORRECTION_RANGE = -0.4\n"), samples.OPM, samples.SENSORS)
    model = MeasurementModel(inputs.observations, inputs.sensors)
    flown = propagate(inputs.orbits[0], *model.span_s)
    applied, left_out = (model.predict(flown, np.array([share])).residual[0] for share in (0.0, 1.0))
    assert left_out - applied == pytest.approx(-400)


@pytest.mark.parametrize(
    "texts", [(samples.CRD, samples.SINEX), (samples.FIXES,), (heard(), samples.SENSORS)]
)
def test_each_new_kind_is_saved_whole(read, tmp_path, texts):
    inputs = read(*texts)
    save_analysis(Analysis(inputs), tmp_path / "saved")
    assert samples.substance(open_analysis(tmp_path / "saved").inputs) == samples.substance(inputs)
