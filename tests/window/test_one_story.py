"""One number and one probability for each explanation wherever it is shown, and working with them."""

import re
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from core.analysis.loading import load
from core.cli.main import main as maneuver
from core.project import Analysis, open_analysis, save_analysis
from maneuver_gui import work
from maneuver_gui.preferences import RECENT_COUNT, Preferences
from tests.report import samples
from tests.report.test_pdf import holds, pages_of


def cells(table):
    return [dict(zip(table.rows.header, table.rows.cells(item), strict=True)) for item in table.rows.order]


def show(analyst, result, folder):
    save_analysis(Analysis(samples.inputs(), result=result), folder / "made.maneuver")
    analyst.drop([folder / "made.maneuver"])


def export_pdf(analyst, path):
    analyst.press("Export PDF")
    analyst.type("File", str(path), enter=True)
    analyst.settle()
    analyst.press("Close")
    return pages_of(path)


def adopt_the_second(analyst):
    analyst.tab(analyst.bench.findings, "Candidates")
    analyst.row(analyst.bench.findings.candidates.table, 1, column=2)
    analyst.press("Adopt")
    analyst.type("Reason", "The operator said so")
    analyst.press("Adopt")
    analyst.settle()


def test_the_verdict_the_table_the_terminal_and_the_pdf_give_the_same_numbers(solved, tmp_path, capsys):
    *rivals, others = rows = cells(solved.bench.findings.candidates.table)
    assert [row["No."][0] for row in rivals] == list("①②③④⑤"[: len(rivals)]) and len(rivals) > 1
    assert sum(int(row["Probability"].removesuffix(" %")) for row in rows) == 100

    figures = solved.bench.verdict.figures.text()
    assert re.findall(r"\d+ %", figures) == [row["Probability"] for row in rows]
    assert f"{rivals[0]['|Δv| (m/s)']} m/s" in figures
    assert maneuver(["analyze", str(tmp_path / "rivals.maneuver")]) == 0
    printed, pages = re.sub(r"\s", "", capsys.readouterr().out), export_pdf(solved, tmp_path / "a.pdf")
    for row in rivals:
        mark, chance, time = row["No."][0], row["Probability"], row["Midpoint (UTC)"]
        (told,) = re.findall(f"{mark}, {chance}[^①-⑤]*?{time}", figures)
        listed = " ".join([mark, *list(row.values())[1:]])
        assert holds(pages[0], told) and holds("".join(pages[1:]), listed) and holds(printed, told, listed)
    assert all(holds(text, f"All others: {others['Probability']}") for text in (printed, pages[0]))


def test_the_unlikely_tail_opens_and_every_row_is_in_view_on_a_laptop(solved):
    panel = solved.bench.findings.candidates
    closed = len(panel.listed)
    assert panel.table.verticalScrollBar().maximum() == 0
    solved.row(panel.table, closed - 1)
    assert cells(panel.table)[closed]["No."].strip()[0] == "①②③④⑤⑥"[closed - 1]
    solved.row(panel.table, closed, column=2)
    assert solved.workspace.candidate_index == panel.listed[closed].candidate
    solved.settle()
    solved.row(panel.table, closed - 1)
    assert len(panel.listed) == closed


def test_the_analyst_chooses_the_unit(solved, tmp_path):
    size_m_s = solved.workspace.candidate.maneuvers[0].size_m_s
    solved.menu("View", "Unit of delta-v", "cm/s")
    size = cells(solved.bench.findings.candidates.table)[0]["|Δv| (cm/s)"]
    assert float(size.split()[0]) == pytest.approx(100 * size_m_s, abs=0.06)
    assert f"{size} cm/s" in solved.bench.verdict.figures.text()
    assert holds(export_pdf(solved, tmp_path / "a.pdf")[0], f"{size} cm/s")


def test_why_this_one_sets_any_two_rivals_against_each_other(solved):
    panel = solved.bench.findings.reasons
    solved.tab(solved.bench.findings, "Why this one")
    assert panel.sentence.text().startswith("① beats ②")
    assert all(words in panel.sheet.toPlainText() for words in ("Prior on size", "Width of", "CANARIES"))
    solved.pick("This one", "③")
    solved.pick("Against", "②")
    solved.settle()
    assert panel.sentence.text().startswith("② beats ③") and "χ² of ③" in panel.sheet.toPlainText()


def test_an_adoption_is_no_methods_own_answer_and_is_not_lost_without_asking(loaded, tmp_path):
    loaded.press("Compare")
    loaded.settle()
    table = loaded.bench.findings.comparison.table
    before = cells(table)
    adopt_the_second(loaded)
    loaded.tab(loaded.bench.findings, "Methods compared")
    assert cells(table) == before

    loaded.row(table, 1)
    save_analysis(loaded.workspace.analysis, tmp_path / "kept.maneuver")
    kept = open_analysis(tmp_path / "kept.maneuver")
    assert kept.comparison.results[0].events[0].adopted == 0
    assert kept.revised[0].events[0].adoption_note == "The operator said so"
    loaded.row(table, 0)
    assert "analyst's choice" in loaded.verdict

    loaded.press("Run")
    assert "The operator said so" in loaded.dialog.words()
    loaded.press("Cancel")
    loaded.settle()
    assert "analyst's choice" in loaded.verdict
    loaded.press("Run")
    loaded.press("Run anyway")
    loaded.settle()
    assert not loaded.workspace.selected_event.adopted


def test_each_track_has_its_residuals(solved):
    solved.tab(solved.bench.data.tabs, "Tracks")
    listed = np.array([float(row["WRMS"]) for row in cells(solved.bench.data.tracks.table)])
    # The tracks are equally long.
    assert np.sqrt(np.mean(listed**2)) == pytest.approx(solved.workspace.result.residuals.wrms, abs=0.03)
    assert len(set(listed)) > 1


def test_the_mean_elements_before_and_after_differ_by_the_effect_in_the_verdict(solved):
    solved.tab(solved.bench.findings, "Details")
    listed = solved.bench.findings.details.sheet.toPlainText().split("Mean semi-major axis (km)")[1].split()
    (rise_km,) = re.findall(r"semi-major axis (\S+) km", solved.bench.verdict.hint.text())
    assert float(listed[1]) - float(listed[0]) == pytest.approx(float(rise_km), abs=0.01)


def test_the_parts_fold_and_the_views_enlarge(solved):
    bench = solved.bench
    size = bench.views.size()
    solved.click(bench.enlarge_views)
    assert bench.views.height() > 1.4 * size.height() and bench.views.width() > 1.3 * size.width()
    solved.press("Restore")
    assert bench.views.size() == size
    solved.press("Hide figures")
    assert bench.views.height() > size.height() and not bench.verdict.figures.isVisible()
    solved.menu("View", "Tables")
    solved.menu("View", "Data and method")
    assert not bench.findings.isVisible() and not bench.data.isVisible()
    solved.menu("View", "Reset the layout")
    assert all(part.isVisible() for part in (bench.findings, bench.data, bench.verdict.figures))


def test_data_files_do_not_crowd_saved_work_out_of_recent(solved, tmp_path):
    for number in range(2 * RECENT_COUNT):
        Preferences().add_recent([tmp_path / f"{number}.tdm"])
    Preferences().add_recent([tmp_path / f"{number}.tdm", tmp_path / "orbit.opm"])
    assert [len(paths) for paths in Preferences().newest(2)] == [1, 2, 1]
    solved.keys("Ctrl+1")
    solved.press(f"rivals.maneuver, in {tmp_path.name}")
    solved.settle()
    assert solved.bench.isVisible()


def test_the_explanations_that_lost_say_why(analyst, tmp_path):
    show(analyst, samples.result_of(scored=samples.SCORED), tmp_path)
    analyst.tab(analyst.bench.findings, "Why this one")
    said = analyst.bench.findings.reasons.sheet.toPlainText()
    assert "990 to 1" in said and "Loses on the fit (-11.5); gains on the burns' prior (+4.6)" in said


def test_thrust_arcs_are_listed_and_a_prediction_asks_whether_they_go_on(analyst, tmp_path):
    result = samples.station_keeping()
    raising = replace(result.thrust_arcs[0], acceleration_rtn_m_s2=np.array([0, 0.06 / samples.HOUR_S, 0]))
    show(analyst, replace(result, thrust_arcs=(raising,)), tmp_path)
    (row,) = cells(analyst.bench.findings.thrust.table)
    assert (row["Stop (UTC)"], row["T (µm/s²)"]) == ("still thrusting", "16.67 ± 0.40")

    ends_m = []
    for choice, said in (("Goes on", "thrust goes on"), ("Stops", "thrust stopped")):
        path = tmp_path / f"{choice}.oem"
        analyst.menu("File", "Export", "Prediction")
        analyst.pick("Thrust", choice)
        analyst.fill({"Until": "4 Jul 2017 09:44", "File": str(path)})
        analyst.press("Export")
        analyst.settle()
        assert said in path.read_text()
        ends_m.append(load([path]).ephemeris.position_m[-1])
    # One more firing, whose middle lies 11.5 h before the end: the drift along the track is 3 Δv t.
    assert np.linalg.norm(ends_m[0] - ends_m[1]) == pytest.approx(3 * 0.06 * 11.5 * samples.HOUR_S, rel=0.05)


def test_a_suspected_mistake_is_corrected_in_one_click_and_only_then(analyst, tmp_path):
    show(analyst, samples.result_of(suspects=(samples.SUSPECT,)), tmp_path)
    before_s = analyst.workspace.inputs.observations.time_s
    assert samples.SUSPECT.text in analyst.bench.verdict.suspect.text()
    assert np.array_equal(before_s, samples.inputs().observations.time_s)
    with patch.object(work, "analyze", return_value=samples.result_of()):
        analyst.press("Correct it and run again")
        analyst.settle()
    # GPS time was 18 s ahead of UTC in 2017.
    assert analyst.workspace.result_inputs.observations.time_s == pytest.approx(before_s - 18, abs=1e-3)
    assert analyst.verdict == "No maneuver found." and not analyst.bench.verdict.suspect.isVisible()
    analyst.menu("Edit", "Undo")
    analyst.menu("Edit", "Undo")
    assert analyst.workspace.inputs.observations.time_s is before_s
