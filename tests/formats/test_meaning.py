"""What each format says about its values, worked by hand."""

import numpy as np
import pytest

from core.analysis.loading import load
from core.earth.time import parse_time
from core.formats.questions import NameMismatch, ObjectChoice
from core.model.errors import InputError
from core.model.observations import NO_TRANSMITTER, Kind
from tests.formats import samples
from tests.formats.samples import substance, tdm

EPOCH_S = parse_time("2021-03-04T05:00:00")
LIGHT_M_S = 299_792_458.0
DOPPLER = "DOPPLER_INTEGRATED = 2021-03-04T05:00:00 -1.25\n"


def values(inputs, kind):
    return inputs.observations.take(inputs.observations.kind == kind).value


@pytest.mark.parametrize(
    ("meta", "given", "range_m"),
    [
        ("", "1500.25", 1_500_250),
        ("", "1500250 [m]", 1_500_250),
        ("RANGE_UNITS = s\n", "0.01", LIGHT_M_S / 100),
        ("CORRECTION_RANGE = -0.25\nCORRECTIONS_APPLIED = NO\n", "1500.25", 1_500_000),
        ("CORRECTION_RANGE = -0.25\nCORRECTIONS_APPLIED = YES\n", "1500.25", 1_500_250),
        ("TRANSMIT_DELAY_2 = 1e-6\nRECEIVE_DELAY_2 = 1e-6\n", "1500.25", 1_500_250 - LIGHT_M_S * 1e-6),
    ],
)
def test_range(read, meta, given, range_m):
    inputs = read(tdm(meta, f"RANGE = 2021-03-04 05:00:00 {given}\n"))
    assert values(inputs, Kind.RANGE) == pytest.approx([range_m], abs=1e-6)


def test_a_delay_comes_whole_off_a_whole_path(read):
    inputs = read(tdm("RECEIVE_DELAY_1 = 1e-3\n"), two_way="whole")
    assert values(inputs, Kind.RANGE) == pytest.approx([1_500_250 - LIGHT_M_S * 1e-3], abs=1e-6)
    assert inputs.observations.time_s == pytest.approx([EPOCH_S - 1e-3], abs=1e-6)
    assert inputs.sensors[0].whole_path


@pytest.mark.parametrize(("reference", "start_s"), [("START", 0), ("MIDDLE", -5), ("END", -10)])
def test_three_way_doppler_keeps_its_interval_tag_and_stations(read, reference, start_s):
    meta = "PARTICIPANT_3 = Plain\nTIMETAG_REF = TRANSMIT\n"
    meta += f"INTEGRATION_INTERVAL = 10\nINTEGRATION_REF = {reference}\n"
    rows = read(tdm(meta, DOPPLER, "1,2,3")).observations
    assert (rows.value[0], rows.count_start_s[0], rows.count_end_s[0]) == (-1250, start_s, start_s + 10)
    assert (rows.sensor_names[rows.transmitter[0]], rows.sensor_names[rows.sensor[0]]) == ("Peak", "Plain")
    assert rows.tagged_at_transmit[0]


def test_one_way_range_and_its_modulus(read):
    rows = read(tdm("RANGE_MODULUS = 2000\n", path="2,1")).observations
    assert (rows.transmitter[0], rows.range_modulus_m[0]) == (NO_TRANSMITTER, 2e6)


@pytest.mark.parametrize(
    ("mount", "x", "y", "azimuth"),
    [("XEYN", 30, 0, 90), ("XEYN", 0, 30, 0), ("XSYE", 30, 0, 180), ("XSYE", 0, 30, 90)],
)
def test_mount_angles(read, mount, x, y, azimuth):
    data = samples.ANGLES.replace("120.500", str(x)).replace("30.250", str(y))
    rows = read(tdm(f"ANGLE_TYPE = {mount}\n", data)).observations
    assert np.degrees(rows.value) == pytest.approx([azimuth, 60])


@pytest.mark.parametrize(("applied", "star_referenced"), [("YES", False), ("NO", True)])
def test_aberration_is_applied_once_whatever_the_table_says(read, applied, star_referenced):
    meta = f"ANGLE_TYPE = RADEC\nCORRECTION_ABERRATION_YEARLY = 0.005\nCORRECTIONS_APPLIED = {applied}\n"
    inputs = read(tdm(meta, samples.ANGLES, "2,1"), "name,star_referenced\nPeak,yes\n")
    assert inputs.sensors[0].star_referenced is star_referenced
    assert np.degrees(inputs.observations.value) == pytest.approx([120.5, 30.25])


def test_angles_written_along_the_line_of_sight_are_turned_round(read):
    forward, backward = (tdm("ANGLE_TYPE = RADEC\n", samples.ANGLES, path) for path in ("2,1", "1,2"))
    inputs = read(backward, samples.SENSORS, samples.OPM)
    assert substance(inputs) == substance(read(forward, samples.SENSORS, samples.OPM))
    assert any("seen from Peak" in note for note in inputs.notes)
    with pytest.raises(InputError, match="target is the sensor Peak"):
        read(tdm(path="1,2"), samples.SENSORS)


def test_what_cannot_be_used_is_counted_and_named(read):
    moon = samples.OEM.partition("\n")[2].replace("EARTH", "MOON")
    inputs = read(tdm(data="VLBI_DELAY = 2021-03-04T05:00:00 1e-3\n" * 2), samples.OEM + moon)
    assert [source.skipped for source in inputs.sources] == [
        (("VLBI_DELAY is a data type that is not used", 2),),
        (("The central body is MOON, not the Earth", 3),),
    ]
    assert any("MOON" in note for note in inputs.notes)


def test_gmd_is_halved_once(read):
    inputs = read(samples.GMD, two_way="whole")
    rows = inputs.observations
    assert rows.time_s == pytest.approx([EPOCH_S] * 4, abs=1e-6)
    assert rows.value == pytest.approx([*np.radians([120.5, 30.25]), 1_500_250, -1250])
    assert (rows.count_start_s[3], rows.count_end_s[3], inputs.sensors[0].whole_path) == (-10, 0, False)


@pytest.mark.parametrize(
    ("position", "first_deg", "second_deg", "sigma_deg"),
    [
        ("15 0802306-003036 38", 120.6275, -0.51, 3 / 3600),
        ("25 0802510-003060 38", 120.6275, -0.51, 3 / 60),
        ("35 0802510-005100 36", 120.6275, -0.51, 0.03),
        ("75 0802306-0051   36", 120.6275, -0.51, 0.03),
        ("4  1203739+003036 38", 120.6275, 0.51, 3 / 3600),
        ("5  1203765+003060 38", 120.6275, 0.51, 3 / 60),
        ("6  1206275+005100 36", 120.6275, 0.51, 0.03),
    ],
)
def test_iod_layouts(read, position, first_deg, second_deg, sigma_deg):
    inputs = read(f"41335 16 011A   1234 E 20210304050000    17 {position} S\n", samples.SITES)
    rows = inputs.observations
    assert np.degrees(rows.value) == pytest.approx([first_deg, second_deg], abs=1e-5)
    assert np.degrees(rows.sigma[1]) == pytest.approx(sigma_deg)
    assert rows.kind[0] == (Kind.AZIMUTH if position[0] in "456" else Kind.RIGHT_ASCENSION)
    assert inputs.missing() == ()


def test_an_iod_clock_error_smears_the_angles_along_the_motion(read):
    sigma_deg = np.degrees(read(samples.IOD).observations.sigma[1])
    assert sigma_deg == pytest.approx(np.hypot(0.3 / 60, 0.1 * (30.25 + 15.5 / 60) / 10.5))


@pytest.mark.parametrize("text", [samples.OEM, samples.SPACEX])
def test_a_covariance_in_rtn_turns_with_the_orbit(read, text):
    text = text.replace("1.000000e-04", "4.000000e-04", 1).replace(
        "7000.000000 0.000000", "0.000000 7000.000000"
    )
    ephemeris = read(text.replace("0.000000 7.546053", "-7.546053 0.000000")).ephemeris
    assert np.diag(ephemeris.covariance[0])[:3] == pytest.approx([100, 400, 100])


def test_stk_covariance_in_either_triangle(read):
    matrix = 0.5 ** np.abs(np.subtract.outer(range(6), range(6))) * np.outer(range(1, 7), range(1, 7))
    states = samples.STK.partition("CovarianceTime")[0]
    for name, terms in (("LowerTriangular", np.tril_indices(6)), ("UT", np.triu_indices(6))):
        rows = f"CovarianceFormat {name}\nCovarianceTimePosVel\n"
        rows += f"0 {' '.join(map(str, matrix[terms]))}\nEND Ephemeris\n"
        assert read(states + rows).ephemeris.covariance[0] == pytest.approx(matrix * 1e6)


def test_quirks_of_real_producers(read):
    laser = samples.SP3.replace("5  0  0.00000000\nP", "4 60  0.0\nP").replace("/* made", "%/* made")
    assert substance(read(laser)) == substance(read(samples.SP3))
    assert substance(read(samples.STK.replace("05:00:00.000", " 5: 0: 0.0"))) == substance(read(samples.STK))
    older = samples.OMM_JSON.replace('T12:00:00.000000"', ' 12:00:00", "EPOCH_MICROSECONDS": "2500"')
    assert read(older).element_sets.epoch_s - read(samples.TLE).element_sets.epoch_s == pytest.approx(
        0.0025, abs=1e-6
    )
    assert read(samples.TLE.replace("41335", "Z1335")).catalog_number == 331_335


@pytest.mark.parametrize(("frame", "dv"), [("RTN", (1, 2, 3)), ("TNW", (2, -1, 3)), ("GCRF", (1, 2, 3))])
def test_an_announced_maneuver_is_in_rtn_by_its_midpoint(read, frame, dv):
    maneuver = f"MAN_EPOCH_IGNITION = 2021-03-04T04:59:00\nMAN_DURATION = 120\nMAN_REF_FRAME = {frame}\n"
    (burn,) = read(
        samples.OPM + maneuver + "".join(f"MAN_DV_{k} = {v} [m/s]\n" for k, v in enumerate(dv, 1))
    ).announced
    assert (burn.epoch_s, burn.duration_s, *burn.dv_rtn_m_s) == pytest.approx(
        (EPOCH_S, 120, 1, 2, 3), abs=1e-6
    )


def test_duplicated_unsorted_and_overlapping_records(read):
    header, first, second = samples.TRACKS.splitlines(keepends=True)
    inputs = read(header + second + first + second, samples.TDM, samples.TDM_XML)
    assert substance(inputs.observations) == substance(read(samples.TRACKS).observations)
    assert "Left out observations that repeat others: 9." in inputs.notes
    later = samples.OEM.replace("05:02", "05:03").replace("05:01", "05:02").replace("05:00", "05:01")
    ephemeris = read(later, samples.OEM).ephemeris
    assert (list(ephemeris.time_s - EPOCH_S), ephemeris.segment_starts) == ([0, 60, 120, 180], (0, 1))


def test_the_analyst_picks_among_objects_and_declares_names_the_same(read):
    catalog = samples.TLE + samples.TLE.replace("41335", "41344").replace("SAT-1", "OTHER").replace(
        "011A", "011B"
    )
    with pytest.raises(ObjectChoice, match="--object") as raised:
        read(catalog)
    assert [read(catalog, object_name=name).catalog_number for name in (*raised.value.objects, "other")] == [
        41335,
        41344,
        41344,
    ]
    for name in ("sat 1", "16011A"):
        assert read(samples.OPM, samples.TDM.replace("SAT-1", name)).object_name == "SAT-1"
    with pytest.raises(NameMismatch, match="--same-object"):
        read(samples.OPM, samples.TDM.replace("SAT-1", "SAT-2"))
    assert len(read(samples.OPM, samples.TDM.replace("SAT-1", "SAT-2"), same_object=True).observations) == 3


def test_files_that_name_no_object_are_known_by_their_own_names(save):
    inputs = load([save(samples.STK, "Peak.e"), save(samples.TDM), save(samples.OPM)])
    assert (inputs.ephemeris, inputs.observer_ephemerides[0].object_name) == (None, "Peak")
    inputs = load(save(samples.SPACEX, "MEME_12345_STARLINK-9_0630500_Operational.txt"))
    assert (inputs.object_name, inputs.catalog_number) == ("STARLINK-9", 12345)


def test_files_added_one_by_one_give_what_they_give_together(read):
    texts, inputs = (samples.TDM, samples.SENSORS, samples.OPM, samples.GMD), None
    for text in texts:
        inputs = read(text, onto=inputs)
    assert substance(inputs) == substance(read(*texts))


def test_stk_with_padded_seconds_and_a_covariance_in_local_axes(read):
    assert substance(read(samples.STK.replace("05:00:00.000", "5:00: 00.0"))) == substance(read(samples.STK))
    terms = " ".join(map(str, np.diag([1.0, 4, 9, 1, 1, 1])[np.tril_indices(6)]))
    states = samples.STK.partition("CovarianceTime")[0]
    for axes, variances_km2 in (("RIC", [1, 4, 9]), ("VNC", [9, 1, 4]), ("TNW", [4, 1, 9])):
        text = f"{states}CovarianceCoordinateSystem {axes}\nCovarianceTimePosVel\n0 {terms}\nEND Ephemeris\n"
        assert np.diag(read(text).ephemeris.covariance[0])[:3] / 1e6 == pytest.approx(variances_km2)


@pytest.mark.parametrize(
    ("frame", "composition", "row"),
    [
        ("TNW", "DV_X, DV_Y, DV_Z", "0.0004 0 0"),
        ("RTN", "ACC_X, ACC_Y, ACC_Z", "0 1e-5 0"),
        ("VNC_ROTATING", "THR_X, THR_Y, THR_Z", "2.5 0 0"),
    ],
)
def test_an_ocms_maneuver_as_delta_v_acceleration_or_thrust(read, frame, composition, row):
    block = f"MAN_START\nMAN_REF_FRAME = {frame}\nMAN_COMPOSITION = TIME_ABSOLUTE, MAN_DURA, {composition}\n"
    text = f"{samples.OCM.partition('MAN_START')[0]}{block}2021-03-04T05:10:37 40 {row}\nMAN_STOP\n"
    (burn,) = read(text).announced
    assert [*burn.dv_rtn_m_s, burn.duration_s] == pytest.approx([0, 0.4, 0, 40], abs=1e-3)


@pytest.mark.parametrize(("form", "anomaly_deg"), [("KEPLERIAN", 120), ("KEPLERIANMEAN", 90 - 90 / np.pi)])
def test_an_ocm_with_one_set_of_elements_is_an_orbit(read, form, anomaly_deg):
    """At an eccentric anomaly of 90°, the object is above the ellipse's centre."""
    block = f"TRAJ_START\nTRAJ_TYPE = {form}\n0 20000 0.5 0 0 0 {anomaly_deg}\nTRAJ_STOP\n"
    (orbit,) = read(samples.OCM.partition("TRAJ_START")[0] + block).orbits
    assert orbit.position_m == pytest.approx([-1e7, 2e7 * 0.75**0.5, 0], abs=1e-3)
