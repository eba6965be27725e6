import math
import shutil

import pytest
from pypdf import PdfReader

from core.analysis.examples import EXAMPLES
from core.model.studies import Fleet, FleetRow
from maneuver_gui.dialogs.monte_carlo import MonteCarloWindow
from tests.report.test_pdf import holds, pages_of


def test_a_simulation_writes_ordinary_files_and_opens_with_its_truth(analyst, tmp_path):
    analyst.menu("File", "Simulate")
    analyst.settle()
    analyst.fill({"Transverse (m/s)": "0.4", "Folder for the files": str(tmp_path / "made"), "Span": "-1"})
    analyst.press("Simulate")
    assert "Span cannot be" in analyst.dialog.problem.text()
    analyst.type("Span", "40", enter=True)
    analyst.settle()
    assert analyst.dialog.text.text() and not analyst.workspace.has_data  # it ends before the first track
    analyst.press("Change the scenario")
    assert analyst.field("Transverse (m/s)").text() == "0.4"
    analyst.type("Span", "70", enter=True)
    analyst.settle()
    assert {"orbit.opm", "tracks.tdm", "sensors.csv"} < {path.name for path in (tmp_path / "made").iterdir()}
    assert analyst.workspace.inputs.truth.burns[0].dv_rtn_m_s[1] == 0.4
    assert analyst.verdict == "Ready to run"

    analyst.menu("Analysis", "Monte Carlo")
    analyst.settle()
    assert analyst.dialog.value().scenario.burns[0].dv_rtn_m_s[1] == 0.4


def test_a_rule_of_the_simulation_can_be_switched_off(loaded):
    def simulated_count(*switched_off):
        loaded.menu("File", "Simulate")
        loaded.pick("Start from", "The loaded")
        loaded.settle()
        loaded.tab(loaded.dialog.scenario, "Rules")
        for rule in switched_off:
            loaded.click(loaded.dialog.scenario.rules[rule])
        loaded.press("Simulate")
        loaded.settle()
        return len(loaded.workspace.inputs.observations)

    assert 0 < 1.5 * simulated_count() < simulated_count("darkness")


def test_monte_carlo_runs_open_with_their_charts_and_a_report(analyst, tmp_path):
    analyst.menu("Analysis", "Monte Carlo")
    analyst.settle()
    analyst.type("Runs", "2", enter=True)
    analyst.settle()
    outcome = analyst.dialog
    assert isinstance(outcome, MonteCarloWindow)
    assert outcome.study.runs == 2 and not outcome.study.failures
    assert outcome.charts.canvas.isVisible()
    analyst.press("Export PDF")
    analyst.type("File", str(tmp_path / "study.pdf"), enter=True)
    analyst.settle()
    assert "Monte Carlo" in PdfReader(tmp_path / "study.pdf").pages[0].extract_text()


def test_a_fleet_is_a_sortable_table_whose_objects_open(analyst, files, tmp_path):
    for name in ("first", "second"):
        shutil.copytree(tmp_path / "data", tmp_path / "fleet" / name)
    (tmp_path / "fleet" / "second" / "sensors.csv").unlink()
    analyst.menu("Analysis", "Analyze a fleet")
    analyst.fill({"Catalog or folder": str(tmp_path / "fleet"), "Results folder": str(tmp_path / "results")})
    analyst.press("Analyze")
    analyst.settle()
    page = analyst.controller.fleet_page
    assert "1 could not be analyzed" in page.summary.text()

    def remarks():
        return [page.table.rows.cells(item)[-1][:6] for item in page.table.rows.order]

    analyst.heading(page.table, "|Δv|")
    assert remarks()[1] == "Failed"
    analyst.row(page.table, 0, double=True)
    analyst.settle()
    assert len(analyst.workspace.result.maneuvers) == 1
    analyst.press("Options")
    analyst.press("OK")
    assert analyst.workspace.options == {} and not analyst.workspace.stale
    analyst.press("Fleet")
    analyst.type(page.search, "second")
    assert remarks() == ["Failed"]
    assert page.table.rows.cells(0)[page.table.rows.header.index("Folder")] == "second"

    analyst.press("Export PDF")
    analyst.type("File", str(tmp_path / "fleet.pdf"), enter=True)
    analyst.settle()
    analyst.press("Close")
    assert holds(pages_of(tmp_path / "fleet.pdf")[0], page.summary.text(), "What to do next", "first")

    analyst.keys("Ctrl+1")
    analyst.drop([tmp_path / "results"])
    assert page.isVisible()


def test_a_folder_of_cases_is_not_merged_without_asking(analyst, files, tmp_path):
    for name in ("first", "second"):
        shutil.copytree(tmp_path / "data", tmp_path / "cases" / name)
    analyst.drop([tmp_path / "cases"])
    assert "first, second" in analyst.dialog.words() and not analyst.workspace.has_data
    analyst.press("Each by itself, as a fleet")
    assert analyst.field("Catalog or folder").text() == str(tmp_path / "cases")
    analyst.type("Results folder", "", enter=True)
    assert "“Results folder” is empty" in analyst.dialog.problem.text()
    analyst.press("Cancel")

    shutil.rmtree(tmp_path / "cases" / "second")
    (tmp_path / "cases" / "night").mkdir()
    shutil.move(tmp_path / "cases" / "first" / "tracks.tdm", tmp_path / "cases" / "night")
    analyst.drop([tmp_path / "cases"])
    assert analyst.dialog is None and analyst.verdict == "Ready to run"


def test_a_fleet_sorts_by_value_and_not_by_wording(analyst):
    sizes_m_s = (0.009, 2.0, 0.1)
    rows = [
        FleetRow(f"k{size}", "A", maneuvers=1, last_size_m_s=size, unusual=size > 1) for size in sizes_m_s
    ]
    analyst.controller.opener.show_fleet(Fleet("fleet", tuple(rows)))
    table = analyst.controller.fleet_page.table
    analyst.heading(table, "|Δv|")
    assert table.rows.order == [0, 2, 1]
    analyst.heading(table, "|Δv|")
    assert table.rows.order == [1, 2, 0]
    analyst.press("Unusual only")
    assert table.rows.rowCount() == 1


def test_a_long_history_lists_its_events_and_selecting_one_selects_it_everywhere(analyst, acceptance):
    analyst.drop([acceptance / "public" / "tle" / "Jason-3.tle"])
    analyst.press("Run")
    analyst.settle()
    events, workspace = analyst.bench.findings.events, analyst.workspace
    assert events.isVisible()
    assert events.table.rows.rowCount() == len(workspace.result.detected_events) > 5
    analyst.row(events.table, 2)
    assert workspace.selected_event is workspace.result.detected_events[2]
    analyst.keys("Ctrl+Down")
    assert events.table.selected_items() == [3]


@pytest.mark.parametrize("example", EXAMPLES[2:], ids=lambda example: example.name)
def test_each_papers_example_runs_its_method_from_the_menu(analyst, example):
    analyst.menu("File", "Examples", example.title)
    analyst.settle()
    result, truth = analyst.workspace.result, analyst.workspace.inputs.truth
    assert analyst.dialog is None
    assert result.method == example.method and result.maneuver_probability > 0.5
    assert example.caveat in analyst.bench.verdict.hint.text()
    for true in truth.burns:
        assert math.isclose(result.maneuvers[0].size_m_s, true.size_m_s, rel_tol=0.3)
