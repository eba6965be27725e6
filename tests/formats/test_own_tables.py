"""One observation and one site, in the ways that people write them."""

import io
import math

import numpy as np
import pytest

from core.earth.time import parse_time
from core.formats.questions import UnclearColumns
from core.formats.summary import describe
from core.model.errors import InputError
from tests.formats import samples

WHEN = "2022-11-03T19:07:30"
SKY = "RA (deg),Dec (deg)|153.125,-0.5125"
TIMES = [
    "Date,Time,AM/PM|2022-11-03,7:07:30,pm",
    "Date,Time,|2022-11-03,07:07:30,P.M.",
    "Date,Time|2022-11-03,7:07:30 PM",
    "DATE-OBS,UT-OBS|2022-11-03,19:07:30",
    "DATE_OBS,TIME_OBS|2022-11-03,19:07:30",
    "Date (DD.MM.YYYY),Time (hh:mm:ss.sss)|03.11.2022,19:07:30.000",
    "Date [mm/dd/yy],UTC|11/03/22,19:07:30",
    "Date (yy-mm-dd),Time|22-11-03,19:07:30",
    "Date (yyyymmdd),Time (hhmmss)|20221103,190730",
    "Date,Time|3 Nov 22,19:07:30",
    "Date,h,m,s|2022-11-03,19,7,30",
    "Date,Time,TZ|2022-11-03,14:07:30,EST",
    "Date,Time,UTC offset|2022-11-04,00:37:30,+05:30",
    "Date,Time,UTC offset (h)|2022-11-03,12:07:30,-7",
    "Date,Time (CET)|2022-11-03,20:07:30",
    "Date,Local time (GMT-3)|2022-11-03,16:07:30",
    "Date,Time UTC+09:00|2022-11-04,04:07:30",
    "Date,Time_JST|2022-11-04,04:07:30",
    "Time|2022-11-03T21:07:30+02:00",
    "Date,Time|2022-11-03,12:07:30 PDT",
    "# Time zone: UTC-5\nDate,Time|2022-11-03,14:07:30",
    "Times are in AEDT\nDate,Time|2022-11-04,06:07:30",
]
ANGLES = [
    "RA (deg),+/-,Dec (deg)|153.125,-,0.5125",
    "RA (deg),Dec sign,Dec (deg)|153.125,-,0.5125",
    "RA (deg),Dec (deg),N/S|153.125,0.5125,S",
    "RAh,RAm,RAs,DE-,DEd,DEm,DEs|10,12,30,-,0,30,45",
    "RA h,RA m,RA s,Dec d,Dec m,Dec s|10,12,30,-0,30,45",
    'RA (h),m,s,Dec (°),\',""""|10,12,30,-00,30,45',
    "RA (h),min,Dec (deg),arcmin|10,12.5,-0,30.75",
    "RA (HH.MMSS),Dec (DD.MMSS)|10.1230,-0.3045",
    "RA (hhmmss.s),Dec (ddmmss)|101230.0,-003045",
    "RA (hh:mm:ss),Dec (±dd:mm:ss)|10:12:30,-00:30:45",
    "RA,Dec|10h12m30s,-0°30′45″",
    "RA,Dec|10h 12m 30s,-0d 30m 45s",
    "RA,Dec|153.125 deg,-0.5125 deg",
    "RA,Dec|153.125°,0.5125° S",
]
SITES = [
    "Lat,NS,Lon,EW,Height (m)|33.5,S,70.25,W,1200",
    "Lat,Hemisphere,Lon,Hemisphere,Height (m)|33.5,South,70.25,West,1200",
    "N/S,Lat,E/W,Lon,Height (m)|S,33.5,W,70.25,1200",
    "Latitude (S),Longitude (W),Alt (km)|33.5,70.25,1.2",
    "Latitude South,West longitude,Height (m)|33.5,70.25,1200",
    "lat_deg_S,lon_deg_W,height_m|33.5,70.25,1200",
    "Lat (+S),Lon (+W),Height (m)|33.5,70.25,1200",
    "Lat,Lon (positive west),Height (m)|-33.5,70.25,1200",
    "Lat (deg),min,sec,N/S,Lon (deg),min,sec,E/W,Height (m)|33,30,0,S,70,15,0,W,1200",
    "Lat (ddmm.mm),N/S,Lon (dddmm.mm),E/W,Height (m)|3330.00,S,07015.00,W,1200",
    "Lat (dd.mmss),Lon (dd.mmss),Height (m)|33.3000 S,70.1500 W,1200",
    "Lat,Lon,Elevation|33.5S,70.25W,1.2 km",
    "Lat,Lon,Altitude|33°30'S,70°15'W,1200m",
    "Lat,Lon,Height\n,°S,°W,m|33.5,70.25,1200",
    "Lat,Lon,Height\n,deg south,deg west,m|33.5,70.25,1200",
]


def table(*parts):
    return "".join(",".join(row) + "\n" for row in zip(*(part.split("|") for part in parts), strict=True))


def assert_observation(seen):
    assert seen.time_s == pytest.approx([parse_time(WHEN)] * 2, abs=1e-5)
    assert np.degrees(seen.value) == pytest.approx([153.125, -0.5125], abs=1e-7)


@pytest.mark.parametrize("text", [table(t, SKY) for t in TIMES] + [table(f"UTC|{WHEN}", a) for a in ANGLES])
def test_an_observation(read, text):
    assert_observation(read(text).observations)


@pytest.mark.parametrize("columns", SITES)
def test_a_site(read, columns):
    (source,) = read(table("Name|Cerro", columns)).sources
    assert ("Site", "Cerro: 33.5000° S, 70.2500° W, 1,200 m") in describe(source)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (table("Date,Local time|2022-11-03,19:07:30", SKY), "Local time"),
        (table("Date,Time,Zone|2022-11-03,19:07:30,IST", SKY), "Zone"),
        (table("Date,Time (Europe/Paris)|2022-11-03,19:07:30", SKY), "Time (Europe/Paris)"),
        (table("Date,Time,ms|2022-11-03,19:07:30,250", SKY), "ms"),
        (table("Date,Time,DST|2022-11-03,19:07:30,yes", SKY), "DST"),
        (table("All times are local\nDate,Time|2022-11-03,19:07:30", SKY), "Time"),
        (table(f"UTC|{WHEN}", "RA (deg),Dec (deg),Sign|153.125,0.5125,-"), "Sign"),
        (table("Date,Time|03/11/22,19:07:30", SKY), "Date"),
        (table(f"Apparent places\nUTC|{WHEN}", SKY), "RA (deg)"),
        (table(f"Equinox B1950\nUTC|{WHEN}", SKY), "RA (deg)"),
        (table(f"UTC|{WHEN}", "RA (h),a,b,Dec (deg)|10,12,30,-0.5"), "a"),
        (table(f"UTC|{WHEN}", "RA (hms),Dec (dms)|10.1230,-0.3045"), "RA (hms)"),
        (table("Longitudes are positive west\nName|Cerro", "Lat,Lon,Height (m)|-33.5,70.25,1200"), "Lon"),
    ],
)
def test_what_is_ambiguous_is_asked_by_its_column(read, text, column):
    with pytest.raises(UnclearColumns) as question:
        read(text)
    assert question.value.unclear[0] == column


def test_a_frame_in_the_title_or_chosen_for_a_column_is_that_of_a_frame_column(read):
    expected = read(table(f"UTC,Frame|{WHEN},TOD", SKY)).observations.value
    assert abs(math.degrees(expected[0]) - 153.125) > 0.25
    assert read(table(f"# True of date\nUTC|{WHEN}", SKY)).observations.value == pytest.approx(expected)
    chosen = read(table(f"# JNow\nUTC|{WHEN}", SKY), columns={"RA (deg)": "ra:deg:tod"})
    assert chosen.observations.value == pytest.approx(expected)


def test_the_first_observation_is_shown_as_understood(read):
    shown = dict(describe(read(table(TIMES[0], ANGLES[0])).sources[0]))["First"]
    assert shown == f"{WHEN}.000 UTC: right ascension 153.1250°, declination -0.5125°"


@pytest.mark.parametrize("form", ["fits", "ascii.ecsv", "votable"])
def test_astropys_tables_carry_their_units(read, form):
    from astropy import units
    from astropy.table import QTable
    from astropy.time import Time

    when = [WHEN] if form == "votable" else Time(["2022-11-03T19:08:07"], scale="tai")
    written = QTable(
        {"time": when, "ra": [36_750.0] * units.hourangle / 3600, "dec": [-30.75] * units.arcmin}
    )
    written["ra"] = written["ra"].to("rad" if form != "ascii.ecsv" else "hourangle")
    written.write(stream := io.StringIO() if form == "ascii.ecsv" else io.BytesIO(), format=form)
    assert_observation(read(stream.getvalue()).observations)
    with pytest.raises(InputError):
        read(stream.getvalue()[: 3000 if form == "fits" else 150])


def test_a_votable_that_refers_to_another_file_is_refused(read, save):
    stream = f'<STREAM href="{save(samples.TRACKS).as_uri()}"/>'
    with pytest.raises(InputError, match="refers to another file"):
        read(f"<VOTABLE><RESOURCE><TABLE><DATA><FITS>{stream}</FITS></DATA></TABLE></RESOURCE></VOTABLE>")
