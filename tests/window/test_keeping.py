import json
import shutil

import pytest

from core.analysis.loading import load
from core.project import open_analysis
from maneuver_gui.appearance.theme import DARK
from tests.window.analyst import wait_until

NOTE = 'Спутник "A" <i>\n北斗 #set'


def write_note(analyst):
    analyst.tab(analyst.bench.findings, "Notes")
    analyst.type(analyst.bench.findings.notes.editor, NOTE)


def test_a_saved_analysis_opens_without_its_source_files(loaded, new_analyst, tmp_path):
    loaded.press("Run")
    loaded.settle()
    write_note(loaded)
    assert "*" in loaded.window.windowTitle()
    loaded.keys("Ctrl+S")
    loaded.choose(tmp_path / "case")
    assert loaded.window.windowTitle() == "case.maneuver – Maneuver Analyst"
    shutil.rmtree(tmp_path / "data")

    later = new_analyst()
    later.press("case.maneuver, in " + tmp_path.name)
    later.settle()
    assert (later.verdict, later.workspace.notes) == (loaded.verdict, NOTE)
    assert not later.workspace.stale


def test_closing_asks_before_work_is_lost(solved, tmp_path):
    write_note(solved)
    solved.menu("File", "Quit")
    solved.press("Cancel")
    assert solved.window.isVisible()
    solved.menu("File", "Quit")
    solved.press("Save")
    wait_until(lambda: not solved.window.isVisible(), 30)
    assert open_analysis(tmp_path / "rivals.maneuver").notes == NOTE


def test_a_save_that_fails_keeps_the_window_and_the_work(solved, tmp_path):
    write_note(solved)
    (tmp_path / "rivals.maneuver").unlink()
    (tmp_path / "rivals.maneuver").mkdir()
    solved.menu("File", "Quit")
    solved.press("Save")
    solved.settle()
    assert "rivals.maneuver" in solved.dialog.words()
    assert solved.window.isVisible() and solved.controller.keeper.has_unsaved_work


def test_a_damaged_saved_analysis_is_refused_and_the_open_one_stays(solved, tmp_path):
    result, cut = solved.workspace.result, tmp_path / "cut.maneuver"
    cut.write_bytes((tmp_path / "rivals.maneuver").read_bytes()[:2000])
    solved.drop([cut])
    assert "cut.maneuver" in solved.dialog.words()
    assert solved.workspace.result is result


def test_autosaved_work_is_offered_after_a_crash_but_not_while_its_window_lives(solved, new_analyst):
    autosave = solved.controller.keeper.autosave
    autosave.timer.setInterval(1)
    write_note(solved)
    wait_until(lambda: autosave.path.exists() and open_analysis(autosave.path).notes == NOTE, 30)
    later = new_analyst()
    later.controller.keeper.offer_recovery()
    assert later.dialog is None

    shutil.copy(autosave.path, autosave.path.with_stem("left-by-a-crash"))
    later.controller.keeper.offer_recovery()
    later.press("Recover")
    later.settle()
    assert (later.verdict, later.workspace.notes) == (solved.verdict, NOTE)
    assert later.controller.keeper.has_unsaved_work


def test_the_theme_and_the_layout_are_remembered(loaded, new_analyst, files):
    loaded.menu("View", "Theme", "Dark")
    assert loaded.workspace.theme is DARK
    width_px = loaded.bench.data.width()
    loaded.drag(loaded.bench.splitters["across"].handle(1), 80)
    assert loaded.bench.data.width() == pytest.approx(width_px + 80, abs=2)
    loaded.keys("Ctrl+Q")

    later = new_analyst()
    later.drop(files.values())
    assert later.workspace.theme is DARK
    assert later.bench.data.width() == pytest.approx(width_px + 80, abs=2)
    later.menu("View", "Reset the layout")
    assert later.bench.data.width() == pytest.approx(width_px, abs=2)


def test_the_file_menu_exports_what_the_product_reads_back(solved, tmp_path):
    for entry, name in (("Orbit and", "out.opm"), ("Fitted", "out.oem"), ("Result", "out.json")):
        solved.menu("File", "Export", entry)
        solved.choose(tmp_path / name)
    (tmp_path / "tables").mkdir()
    solved.menu("File", "Export", "Tables")
    solved.choose(tmp_path / "tables")
    (burn,) = solved.workspace.result.maneuvers
    assert load(tmp_path / "out.opm").announced[0].epoch_s == pytest.approx(burn.epoch_s, abs=0.01)
    assert len(load(tmp_path / "out.oem").ephemeris.segment_starts) > 1
    assert json.loads((tmp_path / "out.json").read_text())["maneuvers"][0]["probability"] == pytest.approx(
        burn.probability, rel=1e-3
    )
    assert (tmp_path / "tables" / "candidates.csv").exists()


def test_a_rival_is_predicted_as_a_tle_with_its_fit_error(solved, tmp_path):
    solved.menu("File", "Export", "Prediction")
    solved.pick("Candidate", "②")
    solved.pick("Format", "TLE")
    solved.type("Until", "2020-01-01", enter=True)
    assert "before the last observation" in solved.dialog.problem.text()
    solved.type("Until", "2023-01-21", enter=True)
    solved.settle()
    (written,) = tmp_path.glob("*.tle")
    assert load(written).element_sets is not None
    assert "RMS" in solved.controller.status.text.text()


def test_a_report_is_refused_at_once_where_it_cannot_go_and_asks_before_replacing(solved, tmp_path):
    solved.press("Export PDF")
    solved.type("File", str(tmp_path / "no" / "such.pdf"), enter=True)
    assert "such.pdf" in solved.dialog.problem.text()
    (tmp_path / "old.pdf").write_text("earlier")
    solved.type("File", str(tmp_path / "old.pdf"), enter=True)
    assert "already exists" in solved.dialog.problem.text()
    assert solved.workspace.jobs.idle and (tmp_path / "old.pdf").read_text() == "earlier"
