"""astropy puts one trajectory and one set of tracks into each format's frames, time scales and units."""

import numpy as np
import pytest
from astropy import coordinates as sky
from astropy import units as u
from astropy.time import Time
from astropy.utils import iers
from sgp4 import exporter
from sgp4.api import Satrec

from tests.formats import samples

iers.conf.auto_download = False
iers.conf.auto_max_age = None

TIMES = Time("2016-12-31T23:59:20.25", scale="utc") + np.arange(4) * 25 * u.s  # across a leap second
TIME_S = (TIMES - Time("J2000", scale="tt")).sec
_TURN = np.arange(4) * 25 * 1.078e-3
_AXES = np.array([[0.6, 0.0, 0.8], [0.0, 1.0, 0.0]])
POSITION_M = 7e6 * np.column_stack([np.cos(_TURN), np.sin(_TURN)]) @ _AXES
VELOCITY_M_S = 7546.0 * np.column_stack([-np.sin(_TURN), np.cos(_TURN)]) @ _AXES
ASCENSION_DEG, DECLINATION_DEG = np.array([359.9, 0.1, 100.3, 200.7]), np.array([-0.4, 0.3, -45.6, 70.1])
FRAMES = {
    "GCRF": sky.GCRS(obstime=TIMES),
    "EME2000": sky.PrecessedGeocentric(obstime=TIMES),
    "MOD": sky.PrecessedGeocentric(obstime=TIMES, equinox=TIMES),
    "TOD": sky.TETE(obstime=TIMES),
    "TEME": sky.TEME(obstime=TIMES),
    "ITRF": sky.ITRS(obstime=TIMES),
}
SCALES = ("UTC", "TAI", "TT", "GPS", "TDB", "UT1")


def on(scale):
    return Time(TIMES.tai - 19 * u.s if scale == "GPS" else getattr(TIMES, scale.lower()), precision=6)


def turned(position, frame):
    return sky.GCRS(position, obstime=TIMES).transform_to(FRAMES[frame])


def states_km(frame):
    moving = sky.CartesianDifferential(VELOCITY_M_S.T * u.m / u.s)
    there = turned(sky.CartesianRepresentation(POSITION_M.T * u.m, differentials=moving), frame)
    return np.hstack([there.cartesian.xyz.to_value(u.km).T, there.velocity.d_xyz.to_value(u.km / u.s).T])


def angles_deg(frame):
    there = turned(
        sky.SphericalRepresentation(ASCENSION_DEG * u.deg, DECLINATION_DEG * u.deg, 7e6 * u.m), frame
    )
    return there.spherical.lon.deg, there.spherical.lat.deg


def lines(times, rows):
    return "".join(f"{time} {' '.join(map(str, row))}\n" for time, row in zip(times, rows, strict=True))


def assert_trajectory(ephemeris):
    assert np.abs(ephemeris.time_s - TIME_S).max() < 3e-5
    assert np.abs(ephemeris.position_m - POSITION_M).max() < 0.1
    if ephemeris.velocity_m_s is not None:
        assert np.abs(ephemeris.velocity_m_s - VELOCITY_M_S).max() < 1e-3


def assert_tracks(rows, arcsec=0.005, seconds=3e-5):
    ascension, declination = (rows.take(rows.kind == kind) for kind in (0, 1))
    found = sky.SkyCoord(ascension.value * u.rad, declination.value * u.rad)
    assert (
        found.separation(sky.SkyCoord(ASCENSION_DEG * u.deg, DECLINATION_DEG * u.deg)).arcsec.max() < arcsec
    )
    assert np.abs(ascension.time_s - TIME_S).max() < seconds


@pytest.mark.parametrize(("frame", "scale"), list(zip(FRAMES, SCALES, strict=True)))
def test_oem_and_tdm(read, frame, scale):
    days_of_year = [f"{text[:4]}-{text[5:8]}T{text[9:]}" for text in on(scale).yday]
    header = f"CCSDS_OEM_VERS = 3.0\nMETA_START\n{samples.OBJECT}REF_FRAME = {frame}\nTIME_SYSTEM = {scale}\n"
    assert_trajectory(read(f"{header}META_STOP\n{lines(days_of_year, states_km(frame))}").ephemeris)
    data = "".join(
        lines([f"ANGLE_{k} = {time}" for time in on(scale).isot], angles[:, None])
        for k, angles in enumerate(angles_deg(frame), 1)
    )
    tracks = samples.tdm(f"ANGLE_TYPE = RADEC\nREFERENCE_FRAME = {frame}\n", data, "2,1", scale)
    assert_tracks(read(tracks).observations)


@pytest.mark.parametrize(
    ("version", "name", "frame", "scale", "width"),
    [
        ("a", "ITR92", "ITRF", "ccc", 3),
        ("b", "IGb08", "ITRF", "GPS", 6),
        ("c", "SLR08", "ITRF", "UTC", 6),
        ("d", "GCRF", "GCRF", "TAI", 6),
    ],
)
def test_sp3(read, version, name, frame, scale, width):
    epochs = [" ".join(map(str, time)) for time in on(scale.replace("ccc", "GPS")).ymdhms.tolist()]
    rows = list(zip(epochs, states_km(frame)[:, :width], strict=True))
    assert_trajectory(read(samples.sp3(rows, name, scale, version)).ephemeris)


@pytest.mark.parametrize(
    ("name", "frame", "unit", "time_format"),
    [
        ("ICRF", "GCRF", "Meters", "EpSec"),
        ("J2000", "EME2000", "Kilometers", "UTCG"),
        ("MeanOfDate", "MOD", "Feet", "ISO-YMD"),
        ("TrueOfDate", "TOD", "Meters", "JED"),
        ("TEMEOfDate", "TEME", "Meters", "EpMin"),
        ("Fixed", "ITRF", "Kilometers", "EpSec"),
    ],
)
def test_stk(read, name, frame, unit, time_format):
    gregorian = [f"{'31 Dec 2016' if time < '2017' else '1 Jan 2017'} {time[11:]}" for time in on("UTC").isot]
    elapsed_s = (TIMES - TIMES[0]).sec
    times = {"EpSec": elapsed_s, "EpMin": elapsed_s / 60, "UTCG": gregorian, "ISO-YMD": on("UTC").isot}
    times["JED"] = TIMES.tt.to_value("jd", "str")
    per_km = u.km.to({"Meters": u.m, "Kilometers": u.km, "Feet": u.imperial.ft}[unit])
    text = f"stk.v.11.0\nBEGIN Ephemeris\nScenarioEpoch {gregorian[0]}\nCoordinateSystem {name}\n"
    text += f"DistanceUnit {unit}\nTimeFormat {time_format}\nEphemerisTimePosVel\n"
    assert_trajectory(
        read(f"{text}{lines(times[time_format], states_km(frame) * per_km)}END Ephemeris\n").ephemeris
    )


def test_spacex(read):
    times = [time.replace(":", "") for time in on("UTC").yday]
    assert_trajectory(read(f"created:2017\nUVW\n{lines(times, states_km('EME2000'))}").ephemeris)


def test_gmd(read):
    days = [f"{day - 2_430_000:.14f}" for day in TIMES.tai.to_value("jd", "decimal")]
    fixes = lines([f"{day} GPS_PosVec 9014 800" for day in days], states_km("ITRF")[:, :3])
    assert_trajectory(read(fixes).ephemeris)
    text = "".join(
        lines([f"{day} {name} 9018 Peak SAT" for day in days], angles[:, None])
        for name, angles in zip(("RightAscension", "Declination"), angles_deg("EME2000"), strict=True)
    )
    assert_tracks(read(text).observations)


@pytest.mark.parametrize(
    ("code", "frame"),
    [
        ("5", sky.FK5()),
        ("4", sky.FK4(obstime=TIMES)),
        ("3", sky.FK4(equinox="B1900", obstime=TIMES)),
        ("6", sky.FK5(equinox="J2050")),
        ("0", sky.FK5(equinox=TIMES)),
    ],
)
def test_iod(read, code, frame):
    there = sky.SkyCoord(ASCENSION_DEG * u.deg, DECLINATION_DEG * u.deg).transform_to(frame)
    times = ["".join(filter(str.isdigit, time)) for time in TIMES.isot]
    ascensions = np.char.replace(there.ra.to_string(u.hour, sep="", precision=1, pad=True), ".", "")
    declinations = there.dec.to_string(sep="", precision=0, pad=True, alwayssign=True)
    rows = zip(times, ascensions, declinations, strict=True)
    inputs = read(
        "".join(f"41335 16 011A   1234 E {time} 17 1{code} {ra}{dec} 18\n" for time, ra, dec in rows)
    )
    assert_tracks(inputs.observations, arcsec=2.5)
    assert inputs.sensors[0].star_referenced


@pytest.mark.parametrize(
    ("header", "frame", "time", "angle"),
    [
        ("time_utc,ra_deg,dec_deg", "GCRF", lambda: on("UTC").isot, lambda angle, _: angle.deg),
        (
            "Epoch (TAI),RA J2000 [rad],Dec J2000 [rad]",
            "EME2000",
            lambda: on("TAI").yday,
            lambda angle, _: angle.rad,
        ),
        (
            "JD_TT,ra_tod_deg,dec_tod_deg",
            "TOD",
            lambda: TIMES.tt.to_value("jd", "str"),
            lambda angle, _: angle.deg,
        ),
        (
            "MJD (GPS),RA,Dec",
            "GCRF",
            lambda: on("GPS").mjd,
            lambda angle, unit: angle.to_string(unit, sep=":"),
        ),
        ("date_obs,RA,DEC", "GCRF", lambda: on("UTC").iso, lambda angle, unit: angle.to_string(unit)),
    ],
)
def test_table(read, header, frame, time, angle):
    ascension, declination = (sky.Angle(each * u.deg) for each in angles_deg(frame))
    rows = zip(time(), angle(ascension, u.hour), angle(declination, u.deg), strict=True)
    assert_tracks(read(header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)).observations)


def test_tle_and_omm_give_the_elements_that_sgp4_reads(read):
    record = Satrec.twoline2rv(*samples.TLE.splitlines()[1:])
    fields = exporter.export_omm(record, "SAT-1")
    written = "".join(f"{key} = {value}\n" for key, value in fields.items())
    in_tai = written.replace("= UTC", "= TAI").replace("T12:00:00", "T12:00:37")
    epoch_s = (Time(record.jdsatepoch, record.jdsatepochF, format="jd") - Time("J2000", scale="tt")).sec
    expected = [
        record.no_kozai / 60,
        record.ecco,
        record.inclo,
        record.nodeo,
        record.argpo,
        record.mo,
        record.bstar,
    ]
    messages = [f"CCSDS_OMM_VERS = 2.0\n{text}" for text in (written, in_tai)]
    for text in (samples.TLE, samples.OMM, samples.OMM_JSON, samples.OMM_CSV, *messages):
        inputs = read(text)
        found = np.concatenate(list(vars(inputs.element_sets).values()))
        assert found[0] == pytest.approx(epoch_s, abs=1e-5)
        assert found[1:] == pytest.approx(expected, rel=1e-12)
        assert (inputs.object_id, inputs.catalog_number) == ("2016-011A", 41335)
