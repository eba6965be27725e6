import gzip
import tarfile

import pytest

from core.analysis.loading import load
from core.cli.main import main
from core.formats import limits
from core.model.errors import Cancelled, InputError
from core.model.progress import Progress
from tests.formats import samples
from tests.formats.samples import ALL

ENTITY = '<?xml version="1.0"?>\n<!DOCTYPE tdm [<!ENTITY name {}>]>\n' + samples.TDM_XML.replace(
    "Peak", "&name;"
)


@pytest.mark.parametrize(
    ("name", "good", "bad", "line", "words"),
    [
        ("opm", "GCRF", "GALACTIC", 5, "frame 'GALACTIC' is unknown"),
        ("opm", "UTC", "SCLK", 6, "time scale SCLK is not supported"),
        ("opm", "EARTH", "MARS", 4, "central body is MARS"),
        ("opm", "7000.000000", "NaN", 8, "not a usable number"),
        ("opm", "7000.000000", "7000.0 [au]", 8, "unit 'au'"),
        ("opm", "7000.000000", "7000000.0", 8, "too far away"),
        ("opm", "7000.000000", "7.0", 8, "inside the Earth"),
        ("opm", "CY_X = 0.000000e+00", "CY_X = 2e-4", 14, "not positive definite"),
        ("opm", "03-04", "02-30", 7, "no such day"),
        ("opm", "05:00:00", "23:59:60", 7, "no such time"),
        ("tdm", "MODE = SEQUENTIAL", "CORRECTION_TIMETAG = 1", 6, "'CORRECTION_TIMETAG' is unknown"),
        ("tdm", "30.250", "95", 12, "elevation is beyond 90°"),
        ("tdm", "1500.250", "-1", 13, "range is negative"),
        ("tdm", "1500.250", "inf", 13, "not a usable number"),
        ("tdm", "DATA_STOP\n", "", 13, "cut off"),
        ("tdm_xml", "</tdm>\n", "", 11, "cut off"),
        ("oem", " 7.530274 0.000000", "", 10, "cut off"),
        ("omm", "SGP4", "DSST", 5, "theory DSST"),
        ("omm_json", "0.00011", "1.5", 5, "eccentricity"),
        ("omm_csv", "12:00:00.000000", "12:00", 2, "no seconds"),
        ("tle", "14.26735000    05", "14.2", 3, "cut off"),
        ("sp3", "PL01   6941.511770", "PL01   6941.5x", 13, "not an SP3 record"),
        ("sp3", "6941.511770", ".", 13, "not an SP3 record"),
        ("stk", " 7.530274", "", 8, "cut off or malformed"),
        ("stk", "END Ephemeris\n", "", 16, "END Ephemeris is missing"),
        ("stk", "ICRF", "AWB Mine", 4, "defined outside"),
        ("spacex", " 7.530274", "", 8, "27 of its 28"),
        ("gmd", " 1 10 ", " ", 3, "not a GMAT record"),
        ("iod", "-001530 29", "", 2, "cut off"),
        ("sites", "37.2500", "97.2500", 2, "latitude is beyond 90°"),
        ("ocm", "TRAJ_REF_FRAME", "TRAJ_FRAME", 11, "'TRAJ_FRAME' is unknown"),
        ("ocm", " 7.530274", "", 14, "cut off or malformed"),
        ("ocm", "MAN_STOP\n", "", 34, "MAN_STOP is missing"),
        ("cdm", "Z = 90.0", "Z = 9O.0", 19, "not a usable number"),
        ("eof", "EARTH_FIXED", "GALACTIC", 3, "'GALACTIC' is not supported"),
        ("crd", "0.012345678901", "-0.012", 7, "time of flight"),
        ("crd", "H8\nH9\n", "", 13, "H8 is missing"),
        ("sinex", "m/y  2 0.19", "mm/y 2 0.19", 17, "has the unit"),
        ("cpf", "99\n", "", 6, "last record"),
        ("sensors", "1.5,10", "0,10", 2, "not above zero"),
        ("tracks", ",121.5,31.25\n", "", 3, "cut off"),
    ],
)
def test_the_message_names_the_file_the_line_and_a_remedy(save, name, good, bad, line, words):
    assert good in ALL[name]
    path = save(ALL[name].replace(good, bad))
    with pytest.raises(InputError, match=words) as raised:
        load(path)
    assert str(raised.value).startswith(f"{path}, line {line}: ")
    assert raised.value.remedy


@pytest.mark.parametrize("lost", range(2, 12))
def test_a_file_cut_off_within_its_last_number_is_caught(read, lost):
    with pytest.raises(InputError, match=r"line 34"):
        read(samples.OPM[:-lost])


def test_a_tar_archive_is_not_taken_for_the_text_in_it(save):
    with tarfile.open(path := save(b""), "w:gz") as archive:
        archive.add(save(samples.TLE), "sets")
    with pytest.raises(InputError, match="packed with tar"):
        load(path)


def test_what_is_missing_is_named_with_its_remedy(read):
    assert "Peak has no known position" in read(samples.OPM, samples.TDM).missing()[0]
    assert "no observations" in read(samples.OPM, samples.SENSORS).missing()[0]


def test_xml_entities_are_never_expanded_or_fetched(read, save):
    for definition in ('"Peak"', f'SYSTEM "{save("Peak").as_uri()}"'):
        with pytest.raises(InputError, match="entities"):
            read(ENTITY.format(definition))


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("FILE_BYTES", 100, samples.OPM),
        ("UNPACKED_BYTES", 100, gzip.compress(samples.OPM.encode())),
        ("ARCHIVE_DEPTH", 1, gzip.compress(gzip.compress(samples.OPM.encode()))),
        ("LINES", 10, samples.OPM),
        ("XML_DEPTH", 3, samples.TDM_XML),
        ("TABLE_COLUMNS", 3, samples.TRACKS),
        ("TABLE_CELLS", 10, samples.TRACKS),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() and len(value) < 20 else "",
)
def test_limits(read, monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"limit of {value} "):
        read(content)


def test_a_long_file_reports_progress_and_can_be_cancelled(save):
    path, shares = save(samples.tdm(data=samples.ANGLES * 15_000, meta="ANGLE_TYPE = AZEL\n")), []
    load(path, progress=Progress(lambda share, _: shares.append(share)))
    assert shares == sorted(shares) and len(set(shares)) > 3
    shares.clear()
    with pytest.raises(Cancelled):
        load(path, progress=Progress(lambda share, _: shares.append(share), lambda: len(shares) > 1))


def test_inspect_goes_on_past_a_malformed_file(save, capsys):
    mars, good, cut = save(samples.OEM.replace("EARTH", "MARS")), save(samples.TDM), save(samples.TDM[:-12])
    assert main(["inspect", str(mars)]) == 0
    assert "3 × The central body is MARS" in capsys.readouterr().out
    assert main(["inspect", str(cut), str(good)]) == 2
    printed = capsys.readouterr()
    assert f"{cut}, line 13" in printed.err
    for words in ("CCSDS TDM 2.0", "SAT-1", "Peak", "2021-03-04T05:00:00 UTC", "range: 1"):
        assert words in printed.out
