import math
import zipfile

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel, QPushButton

from core.model.observations import Kind

TABLE = """when,site,rho,az,el,mag
2023-01-18T00:00:00,CANARIES,37000.5,120.2,30.1,11
2023-01-18T00:00:05,CANARIES,37001.5,120.3,30.2,11
"""


def rewritten(path, old, new):
    assert old in path.read_text()
    changed = path.with_name(f"changed{path.suffix}")
    changed.write_text(path.read_text().replace(old, new))
    return changed


def summary(analyst):
    return {entry.name: entry for entry in analyst.bench.data.summary.entries}


def test_files_dropped_one_by_one_add_up_and_the_panel_says_what_is_missing(analyst, files):
    assert analyst.window.windowTitle() == "Maneuver Analyst"
    analyst.drop([files["orbit"]])
    assert analyst.verdict == "Not ready to run"
    assert "no observations" in analyst.bench.data.missing.text()
    analyst.press("Run")
    assert "no observations" in analyst.dialog.words()
    analyst.press("OK")
    analyst.drop([files["sensors"]])
    analyst.drop([files["tracks"]])
    assert analyst.verdict == "Ready to run"
    assert not analyst.bench.data.missing.isVisible()
    analyst.tab(analyst.bench.data.tabs, "Files (3)")
    understood = analyst.bench.data.files.sheet.toPlainText()
    assert all(word in understood for word in ("tracks.tdm", "CCSDS TDM", "GCRF", "UTC", "CANARIES"))


def test_a_folder_or_an_archive_opens_and_is_remembered(analyst, new_analyst, files, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for path in files.values():
            archive.write(path, path.name)
    analyst.press("Open a folder or fleet")
    analyst.choose(tmp_path / "data")
    count = len(analyst.workspace.inputs.observations)
    analyst.keys("Ctrl+N")
    assert not analyst.workspace.has_data
    analyst.drop([tmp_path / "all.zip"])
    assert len(analyst.workspace.inputs.observations) == count > 0

    later = new_analyst()
    later.menu("File", "Open recent", "data")
    later.settle()
    assert len(later.workspace.inputs.observations) == count


@pytest.mark.parametrize(
    ("stem", "old", "new"),
    [
        ("orbit", "GCRF", "GALACTIC"),
        ("tracks", "DATA_STOP", "ANGLE_1 = 2023-01-18T0"),
        ("sensors", "CANARIES,", "CANARIES,9"),
    ],
    ids=["unknown frame", "cut-off file", "impossible latitude"],
)
def test_bad_input_names_the_file_the_line_and_the_remedy_and_loses_nothing(loaded, files, stem, old, new):
    inputs = loaded.workspace.inputs
    bad = rewritten(files[stem], old, new)
    loaded.drop([bad])
    loaded.press("New analysis")
    loaded.settle()
    assert f"{bad.name}, line " in loaded.dialog.headline.text()
    assert loaded.dialog.text.text()
    loaded.keys("Return")
    assert loaded.dialog is None
    assert loaded.workspace.inputs is inputs


def test_files_join_complete_data_only_when_the_analyst_says_so(loaded, files):
    later = rewritten(files["tracks"], "2023-01-19T", "2023-01-20T")
    count = len(loaded.workspace.inputs.observations)
    loaded.drop([later])
    assert len(loaded.workspace.inputs.observations) == count
    loaded.press("Add them")
    loaded.settle()
    assert len(loaded.workspace.inputs.observations) == 2 * count


def test_a_file_that_is_gone_is_named(analyst, tmp_path):
    analyst.drop([tmp_path / "gone.tdm"])
    assert "gone.tdm" in analyst.dialog.words()


def test_an_unknown_sensor_opens_its_form_which_validates(analyst, files):
    analyst.drop([files["orbit"], files["tracks"]])
    assert "CANARIES" in analyst.dialog.words()
    analyst.fill({"Latitude": "128.3", "Longitude": "-16.5", "Height": "2400"})
    analyst.keys("Return")
    assert "Latitude cannot be '128.3'" in analyst.dialog.problem.text()
    analyst.type("Latitude", "28.3", enter=True)
    assert "noise of CANARIES is missing" in analyst.dialog.problem.text()
    analyst.type("Angle noise", "2", enter=True)
    (sensor,) = analyst.workspace.inputs.sensors
    assert sensor.site.latitude_rad == pytest.approx(math.radians(28.3))
    assert sensor.sigma_angle_rad == pytest.approx(math.radians(2 / 3600))
    assert analyst.verdict == "Ready to run"
    analyst.keys("Ctrl+Z")
    assert not summary(analyst)["CANARIES"].complete
    assert "CANARIES is missing" in analyst.bench.data.missing.text()


def test_a_button_declares_two_names_the_same(loaded, files):
    name = loaded.workspace.inputs.object_name
    loaded.keys("Ctrl+N")
    loaded.drop([files["orbit"], files["sensors"], rewritten(files["tracks"], name, "UCT-77")])
    assert "UCT-77" in loaded.dialog.words() and name in loaded.dialog.words()
    assert not loaded.workspace.has_data
    loaded.press("They are the same")
    loaded.settle()
    assert loaded.verdict == "Ready to run"
    assert "--same-object" in loaded.workspace.inputs.load_flags


def test_the_analyst_picks_among_several_objects(loaded, files):
    name = loaded.workspace.inputs.object_name
    loaded.keys("Ctrl+N")
    loaded.drop([*files.values(), *(rewritten(files[stem], name, "OTHER") for stem in ("orbit", "tracks"))])
    assert all(b.width() >= b.sizeHint().width() for b in loaded.dialog.findChildren(QPushButton))
    loaded.type(loaded.dialog.search, "oth", enter=True)
    loaded.settle()
    assert loaded.workspace.inputs.object_name == "OTHER"
    loaded.press("Other object")
    listed = [loaded.dialog.table.rows.cells(item)[0] for item in range(2)]
    loaded.row(loaded.dialog.table, next(i for i, text in enumerate(listed) if name in text), double=True)
    loaded.settle()
    assert loaded.workspace.inputs.object_name == name


def test_unclear_columns_are_mapped_in_a_preview_and_remembered(analyst, files, tmp_path):
    table = tmp_path / "radar.csv"
    table.write_text(TABLE)
    paths = [files["orbit"], table]

    def ranges_m():
        seen = analyst.workspace.inputs.observations
        return seen.value[seen.kind == Kind.RANGE]

    analyst.drop(paths)
    assert "37000.5" in analyst.dialog.words()
    analyst.press("Read")
    assert "no meaning yet" in analyst.dialog.problem.text()
    analyst.pick("when holds", "Date and time")
    analyst.pick("Unit of when", "UTC")
    analyst.pick("mag holds", "Nothing")
    analyst.press("Read")
    analyst.settle()
    assert "rho" in analyst.dialog.words() and "no unit" in analyst.dialog.words()
    analyst.pick("Unit of rho", "km")
    analyst.press("Read")
    analyst.settle()
    assert np.allclose(ranges_m(), [37_000_500, 37_001_500])

    analyst.press("Cancel")  # the sensor's form
    analyst.keys("Ctrl+N")
    analyst.drop(paths)
    assert np.allclose(ranges_m(), [37_000_500, 37_001_500])

    analyst.press("Cancel")
    analyst.menu("Edit", "Forget column")
    analyst.keys("Ctrl+N")
    analyst.drop(paths)
    assert analyst.dialog.windowTitle() == "Columns of radar.csv"


def test_markup_in_a_name_stays_text(loaded, files):
    name, odd = loaded.workspace.inputs.object_name, "<b>Луч</b> & 北斗"
    loaded.keys("Ctrl+N")
    loaded.drop([files["sensors"], *(rewritten(files[stem], name, odd) for stem in ("orbit", "tracks"))])
    assert loaded.bench.data.object_name.text().startswith(odd)
    showing = [label for label in loaded.window.findChildren(QLabel) if odd in label.text()]
    assert all(label.textFormat().name == "PlainText" for label in showing)
    loaded.tab(loaded.bench.data.tabs, "Files")
    assert odd in loaded.bench.data.files.sheet.toPlainText()


def test_the_panel_shows_what_was_understood_and_doubts_an_orbit_from_another_year(analyst, files):
    analyst.drop(
        [rewritten(files["orbit"], "EPOCH = 2023", "EPOCH = 2013"), files["sensors"], files["tracks"]]
    )
    assert "10.0 years before the tracks" in analyst.bench.data.missing.text()
    assert summary(analyst)["First, in UTC"].text == "2023-01-19 00:00:00.000"
    assert summary(analyst)["  declination"].text.endswith("°")
    assert "° N" in summary(analyst)["CANARIES"].text
