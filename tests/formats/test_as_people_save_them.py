import gzip
import io
import re
import zipfile
from datetime import datetime
from functools import partial

import ncompress
import openpyxl
import pytest

from core.analysis.loading import load
from core.earth.time import parse_time
from core.formats.questions import UnclearColumns
from core.model.errors import InputError
from tests.formats import samples
from tests.formats.samples import substance


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


ANY_FILE = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "no last line break": str.rstrip,
    "padded with NULs": lambda text: text.replace("\n", "\0\n"),
    "lower case": str.lower,
    "gzip": lambda text: gzip.compress(text.encode()),
    "Unix compress": lambda text: ncompress.compress(text.encode()),
    "gzip in zip": lambda text: zipped(inner=gzip.compress(text.encode())),
}
TITLED = {"title": lambda text: "Sent on Tuesday\n\n" + text}
BY_LINE = {
    "tabs": lambda text: re.sub(" +", "\t", text),
    "single spaces": lambda text: re.sub(" +", " ", text),
    "indented": lambda text: "  " + text.replace("\n", "  \n  "),
    "D exponents": lambda text: re.sub(r"(?<=\d)e(?=[+-]\d)", "D", text),
}
IN_CELLS = {
    "semicolons and decimal commas": lambda text: re.sub(r"(?<=\d)\.", ",", text.replace(",", ";")),
    "TSV": lambda text: text.replace(",", "\t"),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "spaces after commas": lambda text: text.replace(",", ", "),
    "empty cells": lambda text: text.replace("\n", ",,\n") + ",,,\n",
    "Excel's separator line": lambda text: "sep=,\n" + text,
}


@pytest.mark.parametrize("name", samples.ALL)
def test_each_gives_the_result_of_the_clean_file(read, name):
    clean, read = samples.ALL[name], partial(read, object_name="SAT-2" if name == "cdm" else None)
    expected = substance(read(clean))
    ways = ANY_FILE | (
        TITLED | BY_LINE if name in samples.LINES else TITLED | IN_CELLS if name in samples.TABLES else {}
    )
    assert [way for way, saved in ways.items() if substance(read(saved(clean))) != expected] == []


def test_names_survive_a_legacy_code_page_and_a_stray_byte(read):
    russian = samples.SENSORS.replace("Côte", "Звенигород")
    assert read(russian.encode("cp1251")).sensors[1].name == "Звенигород"
    inputs = read(russian.encode().replace(b"Peak", b"P\xe9ak"))
    assert inputs.sensors[1].name == "Звенигород"
    assert "damaged" in inputs.notes[0]


def test_a_workbook_gives_its_sheets(read):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the campaign"])
    for text in (samples.TRACKS, samples.SENSORS):
        sheet = book.create_sheet()
        sheet.append(["A title"])
        for line in text.splitlines():
            sheet.append(list(map(_typed, line.split(","))))
    sheet["C3"] = "\N{MINUS SIGN}5.5\N{NO-BREAK SPACE}"
    saved = io.BytesIO()
    book.save(saved)
    inputs = read(saved.getvalue())
    assert substance(inputs) == substance(read(samples.TRACKS, samples.SENSORS))
    assert any("'Sheet' holds no known table" in note for note in inputs.notes)
    book.active["XFD1000000"] = 1
    book.save(saved := io.BytesIO())
    with pytest.raises(InputError, match="limit of 50,000,000 cells"):
        read(saved.getvalue())


def _typed(cell):
    return (
        datetime.fromisoformat(cell)
        if ":" in cell
        else float(cell)
        if re.fullmatch(r"[-\d.]+", cell)
        else cell
    )


def test_a_folder_or_archive_names_its_strangers_and_order_does_not_matter(read, save):
    members = {"a": samples.OPM, "b": samples.TDM, "c": samples.SENSORS, "picture": b"\x89PNG\0\0\1\2"}
    members["readme"] = (
        "These tracks give the range and the time of each pass.\nAsk, if in doubt, at the station.\n"
    )
    expected = substance(read(samples.SENSORS, samples.TDM, samples.OPM))
    (folder,) = {save(content, f"dropped/{name}").parent for name, content in members.items()}
    for inputs in (load(folder), read(zipped(**members))):
        assert substance(inputs) == expected
        assert sum("no format that can be read" in note for note in inputs.notes) == 2


def test_a_row_of_units_completes_or_repeats_the_header(read):
    rows = samples.TRACKS.partition("\n")[2]
    for header in ("time,sensor,object,range,azimuth,elevation", samples.TRACKS.partition("\n")[0]):
        assert substance(read(f"{header}\nUTC,-,-,km,deg,°\n{rows}")) == substance(read(samples.TRACKS))


@pytest.mark.parametrize(
    ("clean", "saved", "header", "answer"),
    [
        ("range_km", "range", "range", "range:km"),
        ("range_km", "Entfernung range", "Entfernung range", "range:km"),
        ("time_utc", "Zeit", "Zeit", "time:utc"),
        ("2021-03-04T", "04/03/2021 ", "time_utc", "time_day_first"),
    ],
)
def test_an_unclear_column_is_asked_about_and_the_answer_settles_it(read, clean, saved, header, answer):
    text = samples.TRACKS.replace(clean, saved)
    with pytest.raises(UnclearColumns, match=f'--column "{header}=') as raised:
        read(text)
    assert raised.value.rows[0][1] == "Peak"
    inputs = read(text, columns={header: answer})
    assert substance(inputs.observations) == substance(read(samples.TRACKS).observations)
    assert inputs.load_flags == ("--column", f"{header}={answer}")


@pytest.mark.parametrize(
    "table",
    [
        "Year,Month,Day,Hour,Min,Sec,Stn,Range (km),Az,El\n2021,3,4,5,0,0.0,Peak,1500.25,120.5,30.25\n",
        "year,doy,time,site,range_m,az_deg,el_deg,az_rate\n2021,63,05:00:00,Peak,1500250,120.5,30.25,1\n",
        "Date,UTC,Station,Range [km],Azimuth,Altitude\n4 Mar 2021,5:00:00 AM,Peak,1500.25,120°30′,30°15′\n",
        "epoch,sensor,type,value,unit\n"
        + "".join(
            f"2021-03-04T06:00:00+01:00,Peak,{cells}\n"
            for cells in ("RANGE,1500.25,km", "AZIMUTH,120.5,deg", "ELEVATION,30.25,deg")
        ),
    ],
)
def test_other_layouts_of_observations(read, table):
    assert substance(read(table).observations) == substance(read(samples.TDM).observations)


@pytest.mark.parametrize(
    "table",
    [
        "ID,Latitude (deg N),Longitude (°W),Altitude (km)\nPeak,37.25,5.5,0.1205\n",
        "Station,Lat,Lon,Elevation\nPeak,37 15 00 N,5 30 00 W,120.5\n",
    ],
)
def test_other_layouts_of_sites(read, table):
    assert substance(read(table).sensors[0].site) == substance(read(samples.SENSORS).sensors[0].site)


def test_a_spreadsheets_count_of_days_is_asked_about(read):
    table = "time,az_deg,el_deg\n44259.25,120,30\n"
    with pytest.raises(UnclearColumns, match="excel"):
        read(table)
    assert read(table, columns={"time": "excel"}).observations.time_s[0] == parse_time("2021-03-04T06:00:00")


def test_seconds_of_the_day_are_not_taken_for_a_modified_julian_date(read):
    with pytest.raises(UnclearColumns, match="holds numbers"):
        read("date,time,az_deg,el_deg\n2021-03-04,55000.5,120,30\n")


def test_a_comma_that_may_mark_thousands_is_refused(read):
    with pytest.raises(InputError, match=r"line 2.*decimals or thousands"):
        read(samples.TRACKS.replace("1500.25", '"1,500"'))
