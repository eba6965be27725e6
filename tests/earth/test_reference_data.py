"""`maneuver data`, with a publisher on loopback."""

import threading
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from core.analysis import reference_data
from core.cli.main import main
from core.earth.data_files import FOLDER_VARIABLE, bundled_iers_file
from core.earth.orientation import ORIENTATION, ut1_minus_tai_s
from core.earth.reference_data import DATA_FILES, coverage_warnings, date_of
from core.earth.space_weather import SPACE_WEATHER, indices_at
from core.earth.time import parse_time
from core.model.errors import Cancelled
from core.model.progress import Progress

LEAPS, FINALS, WEATHER = "Leap_Second.dat", "finals2000A.all", "SW-All.csv"


def weather_file(last_measured=date(2040, 1, 10)):
    """In CelesTrak's layout. Each day's flux is 100 plus its day of the month, and ap counts the slots."""
    days = [(last_measured + timedelta(ahead), "OBS" if ahead <= 0 else "PRD") for ahead in range(-9, 10)]
    days += [(last_measured + timedelta(30 * months), "PRM") for months in range(1, 30)]
    rows = ["DATE,AP1,AP2,AP3,AP4,AP5,AP6,AP7,AP8,F10.7_OBS,F10.7_DATA_TYPE,F10.7_OBS_CENTER81"]
    for day, kind in days:
        rows.append(f"{day},{',' * 7 if kind == 'PRM' else '1,2,3,4,5,6,7,8'},{100 + day.day},{kind},120")
    return "\r\n".join(rows).encode()


def one_more_day_measured(finals):
    lines = finals.split(b"\n")
    first = next(number for number, line in enumerate(lines) if line[57:58] == b"P")
    lines[first] = lines[first][:57] + b"I" + lines[first][58:]
    return b"\n".join(lines)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "reference"))
    monkeypatch.setenv("no_proxy", "*")
    for data in DATA_FILES:
        data.reload()
    yield tmp_path / "reference"
    for data in DATA_FILES:
        data.reload()


@pytest.fixture
def publisher():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            content = server.files.get(self.path.strip("/"))
            self.send_response(200 if content else 404)
            if server.states_length:
                self.send_header("Content-Length", str(len(content or b"")))
            self.end_headers()
            self.wfile.write((content or b"")[: round(server.share_sent * len(content or b""))])

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.url, server.share_sent, server.states_length = f"http://127.0.0.1:{server.server_port}", 1.0, True
    server.files = {
        FINALS: one_more_day_measured(bundled_iers_file(FINALS)),
        LEAPS: bundled_iers_file(LEAPS),
        WEATHER: weather_file(),
    }
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    yield server
    server.shutdown()
    thread.join()
    server.server_close()


def test_the_command_shows_the_dates_and_changes_nothing(folder, capsys):
    assert main(["data"]) == 0
    assert date_of(ORIENTATION.table.last_measured_mjd) in capsys.readouterr().out
    assert not folder.exists()


def test_an_update_is_used_at_once_and_by_the_next_start(publisher, capsys):
    before_mjd = ORIENTATION.table.last_measured_mjd
    assert main(["data", "--update", "--mirror", publisher.url]) == 0
    assert "Space weather: now known until 2040-01-10" in capsys.readouterr().out
    assert ORIENTATION.table.last_measured_mjd == before_mjd + 1
    SPACE_WEATHER.reload()
    indices = indices_at(np.array([parse_time("2040-01-08T07:00")]))
    assert (indices.previous_day_flux_sfu[0], indices.mean_flux_sfu[0]) == (107, 120)
    assert indices.ap[0].tolist() == [4.5, 3, 2, 1, 8, 4.5, 4.5]


@pytest.mark.parametrize("states_length", [True, False])
@pytest.mark.parametrize("share_sent", [0.0, 0.5, 0.9])
def test_a_reply_that_is_cut_off_keeps_the_old_data(publisher, folder, states_length, share_sent):
    reference_data.update(mirror=publisher.url)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    publisher.files[WEATHER] = weather_file(date(2040, 3, 1))
    publisher.share_sent, publisher.states_length = share_sent, states_length
    updates = reference_data.update(mirror=publisher.url)
    assert [update.done for update in updates] == [False] * 3
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_one_table_failing_does_not_stop_the_others(publisher, folder, capsys):
    publisher.files[FINALS] = b"<html>Please log in</html>"
    del publisher.files[LEAPS]
    assert main(["data", "--update", "--mirror", publisher.url]) == 2
    assert capsys.readouterr().out.count("The data in use are unchanged") == 2
    assert [path.name for path in folder.iterdir()] == [WEATHER]


def test_a_download_can_be_cancelled(publisher, folder):
    with pytest.raises(Cancelled):
        reference_data.update(Progress(cancelled=lambda: True), publisher.url)
    assert not folder.exists()


def test_carried_files_are_known_by_content_and_an_older_one_is_refused(tmp_path):
    for name, content in {
        "new": weather_file(),
        "old": weather_file(date(2020, 1, 1)),
        "junk": b"\xff\0",
    }.items():
        (tmp_path / name).write_bytes(content)
    updates = reference_data.update_from_files(tmp_path / name for name in ("new", "old", "junk", "absent"))
    assert [update.done for update in updates] == [True, False, False, False]
    assert "is older" in updates[1].message
    assert date_of(SPACE_WEATHER.table.last_measured_mjd) == "2040-01-10"


def test_a_damaged_update_yields_to_the_install(folder):
    folder.mkdir()
    (folder / WEATHER).write_bytes(weather_file()[:900])
    assert not SPACE_WEATHER.is_updated


def test_the_bundled_indices_hold_the_storm_of_may_2024():
    assert indices_at(np.array([parse_time("2024-05-11T01:00")])).ap[0, :2] == pytest.approx(
        [271, 400], abs=3
    )


def test_an_arc_past_the_tables_is_warned_of():
    assert coverage_warnings(parse_time("2017-01-01"), parse_time("2020-01-01")) == ()
    late_s = parse_time("2060-01-01")
    assert [text.split()[0] for text in coverage_warnings(late_s, late_s)] == ["Earth", "Leap", "Space"]
    assert len(coverage_warnings(late_s, late_s, drag=False)) == 2
    assert "not known before" in coverage_warnings(parse_time("1965-01-01"), 0.0)[0]


def test_recent_years_are_spliced_onto_the_installed_history(tmp_path):
    storm_s, early_s = np.array([parse_time("2024-05-11T01:00")]), np.array([parse_time("1999-06-01")])
    before = indices_at(storm_s).ap.tolist(), ut1_minus_tai_s(early_s)
    finals = one_more_day_measured(bundled_iers_file(FINALS)).split(b"\n")[-1500:]
    (tmp_path / "finals").write_bytes(b"\n".join(finals))
    (tmp_path / "weather").write_bytes(weather_file())
    assert all(update.done for update in reference_data.update_from_files(tmp_path.glob("[fw]*")))
    assert (indices_at(storm_s).ap.tolist(), ut1_minus_tai_s(early_s)) == before
    assert indices_at(np.array([parse_time("2040-01-08T07:00")])).previous_day_flux_sfu == 107

    def is_warned(day):
        return any("start of its update" in text for text in coverage_warnings(*[parse_time(day)] * 2))

    assert list(map(is_warned, ("2024-05-11", "2039-12-31T12:00", "2040-01-01T12:00"))) == [
        False,
        True,
        False,
    ]
    (tmp_path / "weather").write_bytes(weather_file(date(2041, 1, 1)))
    assert "would be lost" in reference_data.update_from_files([tmp_path / "weather"])[0].message


def test_the_series_of_the_older_nutation_is_refused_by_name(tmp_path):
    lines = one_more_day_measured(bundled_iers_file(FINALS)).split(b"\n")
    (tmp_path / "finals.all").write_bytes(
        b"\n".join(line[:97] + b" -108.250" + line[106:] for line in lines[:-1])
    )
    (update,) = reference_data.update_from_files([tmp_path / "finals.all"])
    assert not update.done and "IAU 1980" in update.message and "finals2000A.all" in update.message


def test_a_negative_ap_is_missing():
    table = SPACE_WEATHER.parse(weather_file().replace(b"1,2,3,4,5,6,7,8", b"-1,2,3,4,5,6,7,8", 1))
    assert table.ap[:2, 0].tolist() == [5, 1]
