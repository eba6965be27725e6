import json

from core.project import open_analysis
from tests.analysis.neighbours import write_threat_to_second_rival


def test_neighbours_are_added_screened_exported_saved_and_undone(solved, rivals, tmp_path):
    panel, name = solved.bench.findings.approaches, "<b>SAT-B</b>"
    said = panel.sheet.toPlainText
    write_threat_to_second_rival(rivals, tmp_path / "b.opm", name)
    solved.tab(solved.bench.findings, "Close approaches")
    solved.press("Add neighbours")
    solved.choose(tmp_path / "b.opm")
    solved.type("Within", "3", enter=True)
    solved.settle()
    assert said().startswith("The ambiguity matters: under ②") and name in said()
    assert "No maneuver" in said()
    assert not solved.workspace.stale and solved.controller.keeper.has_unsaved_work
    shown = said()

    solved.type("Until", "2001-01-01", enter=True)
    solved.settle()
    assert "within 30 days after the data" in said() and "No maneuver" not in said()
    solved.menu("Edit", "Undo")
    solved.settle()
    assert (said(), panel.until.text()) == (shown, "")

    solved.menu("File", "Export", "Result")
    solved.choose(tmp_path / "out.json")
    assert (
        json.loads((tmp_path / "out.json").read_text())["close_approaches"]["summary"]
        == shown.splitlines()[0]
    )
    solved.keys("Ctrl+S")
    solved.settle()
    saved = open_analysis(tmp_path / "rivals.maneuver").neighbourhood
    assert ([each.name for each in saved.neighbours], saved.within_m) == ([name], 3000)

    solved.press("Remove one neighbour")
    assert said().startswith("Add other objects") and "No maneuver" not in said()
