import threading

import pytest

from core.earth.time import format_utc, parse_time
from maneuver_gui import work


def first_burn(analyst):
    return analyst.workspace.selected_event.answer.maneuvers[0]


def test_a_candidate_is_selected_by_mouse_or_key_and_another_laid_over_it(solved):
    workspace, panel = solved.workspace, solved.bench.findings.candidates
    solved.row(panel.table, 1)
    assert workspace.candidate_index == 1
    solved.settle()
    assert workspace.candidate.residuals is not None
    solved.pick("Overlay", "Overlay ①")
    assert workspace.overlay_index == 0
    solved.keys("Ctrl+[")
    assert (workspace.candidate_index, workspace.overlay_index) == (0, 1)
    assert panel.table.selected_items() == [0]
    assert not solved.controller.keeper.has_unsaved_work


def test_each_kind_of_explanation_has_its_probability(solved):
    text = solved.bench.findings.candidates.explanations.text().lower()
    assert all(kind in text for kind in ("no maneuver", "impulse", "long burn", "two burns"))


def test_a_known_time_window_moves_the_answer_without_a_new_run(solved):
    first, event = first_burn(solved), solved.workspace.selected_event
    rival = next(
        burn
        for each in event.candidates
        for burn in each.maneuvers
        if abs(burn.epoch_s - first.epoch_s) > 7200
    )
    solved.tab(solved.bench.settings, "What you know")
    solved.type("From", format_utc(rival.epoch_s - 3000), enter=True)
    solved.settle()
    solved.type("Until", format_utc(rival.epoch_s + 3000), enter=True)
    solved.settle()
    assert first_burn(solved).epoch_s == pytest.approx(rival.epoch_s, abs=3000)
    assert not solved.workspace.stale
    solved.press("Reset")
    solved.settle()
    assert first_burn(solved).epoch_s == pytest.approx(first.epoch_s, abs=first.sigma_epoch_s)


def test_new_probabilities_do_not_wipe_what_is_being_typed(solved, monkeypatch):
    go_on, reweigh = threading.Event(), work.reweigh
    monkeypatch.setattr(work, "reweigh", lambda *given: go_on.wait(30) and reweigh(*given))
    solved.tab(solved.bench.settings, "What you know")
    solved.type("From", "17 Jan 2023 14:00", enter=True)
    solved.type("Until", "2023-01-1")
    go_on.set()
    solved.settle()
    assert solved.workspace.selected_event.prior.window_s[0] == parse_time("2023-01-17T14:00:00")
    assert solved.field("Until").text() == "2023-01-1"


def test_bounds_and_a_direction_change_the_probabilities_and_can_be_undone(solved):
    before = solved.workspace.result
    solved.tab(solved.bench.settings, "What you know")
    solved.type("Smallest", "50", enter=True)
    assert "wrong order" in solved.bench.knowledge.problem.text()
    solved.type("Smallest", "0.01", enter=True)
    solved.settle()
    solved.pick("Direction", "Mostly transverse")
    solved.settle()
    event = solved.workspace.selected_event
    assert (event.prior.smallest_m_s, event.prior.direction) == (0.01, "transverse")
    assert event.answer.probability != before.events[0].answer.probability
    solved.menu("Edit", "Undo")
    solved.menu("Edit", "Undo")
    assert solved.workspace.result is before
    assert solved.field("Direction").currentText() == "Any"


def test_a_burn_announced_in_the_opm_is_shown_and_can_serve_as_the_prior(analyst, files):
    keys = {"EPOCH_IGNITION": "2023-01-17T10:00:00", "DURATION": 0, "DELTA_MASS": -0.1, "REF_FRAME": "RTN"}
    keys |= {"DV_1": 0, "DV_2": 9e-5, "DV_3": 0}
    with files["orbit"].open("a") as opm:
        opm.writelines(f"MAN_{key} = {value}\n" for key, value in keys.items())
    analyst.drop(files.values())
    analyst.press("Run")
    analyst.settle()
    assert "17 Jan 2023 10:00" in analyst.bench.findings.candidates.remarks.text()
    analyst.tab(analyst.bench.settings, "What you know")
    analyst.press("Use announced")
    analyst.settle()
    assert first_burn(analyst).epoch_s == pytest.approx(parse_time("2023-01-17T10:00:00"), abs=1800)
    assert "assumed" in analyst.bench.verdict.cautions.text()


def test_adopting_a_rival_needs_a_reason_and_changes_the_verdict(solved):
    verdict, panel = solved.verdict, solved.bench.findings.candidates
    solved.row(panel.table, 1)
    solved.press("Adopt")
    solved.press("Adopt")
    assert "reason is missing" in solved.dialog.problem.text()
    solved.type("Reason", "The operator <b>said</b> so")
    solved.press("Adopt")
    solved.settle()
    event = solved.workspace.selected_event
    assert (event.adopted, event.adoption_note) == (1, "The operator <b>said</b> so")
    assert solved.verdict != verdict
    assert event.adoption_note in panel.remarks.text()


def test_the_coming_passes_are_listed(solved):
    solved.tab(solved.bench.findings, "Observe next")
    rows = solved.bench.findings.advice.table.rows
    assert "CANARIES" in rows.cells(0)
    assert any("separation" in heading.lower() for heading in rows.header)


def test_a_changed_input_marks_the_result_stale_until_it_is_undone(solved):
    solved.row(solved.bench.data.summary.tree, 1, double=True)
    solved.type("Mass", "1234", enter=True)
    assert solved.bench.verdict.stale_box.isVisible()
    solved.press("Export PDF")
    assert "changed after this result" in solved.dialog.words()
    solved.press("Cancel")
    solved.keys("Ctrl+Z")
    assert not solved.bench.verdict.stale_box.isVisible()
