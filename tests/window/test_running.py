import json
import re
import threading
import time

import pytest
from pypdf import PdfReader

from core.analysis.examples import EXAMPLES, example_named
from core.methods.registry import METHODS, method_named
from core.model.errors import FitError
from core.model.questions import UnclearRoundTrip
from core.model.result import Result
from maneuver_gui import faults, work
from tests.window.analyst import pause, wait_until


class HeldAnalysis:
    """Stands in for a long run. Each call waits to be released, and a deaf one ignores Cancel meanwhile."""

    def __init__(self, monkeypatch, deaf=False):
        self.gates, self.stopped, self._deaf = [], threading.Event(), deaf
        monkeypatch.setattr(work, "analyze", self._analyze)

    def _analyze(self, inputs, method, options, progress):
        name, gate = f"run {len(self.gates)}", threading.Event()
        self.gates.append(gate)
        try:
            while not gate.wait(0.01):
                if not self._deaf:
                    progress.report(0.4, "scanning the epochs")
        finally:
            self.stopped.set()
        return Result(method, name, 0.0)


def test_from_opening_the_files_to_the_burn_in_the_exported_pdf(analyst, tmp_path):
    example = example_named("stepanyants")
    analyst.press("Open files")
    analyst.choose(*(path for path in example.files if path.stem != "truth"))
    analyst.press("Run")
    analyst.settle()
    assert analyst.verdict.startswith("The satellite maneuvered around")
    analyst.press("Export PDF")
    analyst.fill({"Author": "Flight dynamics", "Marking": "EXERCISE", "File": str(tmp_path / "burn")})
    analyst.pick("Paper", "Letter")
    analyst.press("Export")
    analyst.settle()
    assert "The report is ready" in analyst.dialog.words()

    page = PdfReader(tmp_path / "burn.pdf").pages[0]
    text = " ".join(page.extract_text().split())
    assert (page.mediabox.width, page.mediabox.height) == (612, 792)
    assert "EXERCISE" in text and "Flight dynamics" in text
    (truth,) = json.loads((example.folder / "truth.json").read_text())["maneuvers"]
    day, hour, minute, size = re.search(
        r"midpoint (\d+) .*? (\d\d):(\d\d).*?([\d.]+) ± [\d.]+ m/s", text
    ).groups()
    true_day, true_hour, true_minute = map(int, re.search(r"(\d\d)T(\d\d):(\d\d)", truth["epoch"]).groups())
    assert int(day) == true_day
    assert 60 * int(hour) + int(minute) == pytest.approx(60 * true_hour + true_minute, abs=2)
    assert float(size) == pytest.approx(sum(part**2 for part in truth["dv_rtn_m_s"]) ** 0.5, rel=0.02)

    analyst.press("Close")
    analyst.keys("Ctrl+E")
    assert analyst.field("Author").text() == "Flight dynamics"


def test_an_example_opens_and_runs_with_one_click_and_is_no_unsaved_work(analyst):
    analyst.press(EXAMPLES[0].title)
    analyst.settle()
    assert len(analyst.workspace.selected_event.candidates) > 1
    assert EXAMPLES[0].look_for in analyst.bench.verdict.hint.text()
    analyst.keys("Ctrl+Q")
    assert not analyst.window.isVisible()


@pytest.mark.parametrize(
    "cancel", [lambda a: a.press("Cancel"), lambda a: a.keys("Esc")], ids=["click", "key"]
)
def test_a_run_shows_progress_and_can_be_cancelled(loaded, monkeypatch, cancel):
    held, status = HeldAnalysis(monkeypatch), loaded.controller.status
    loaded.keys("F5")
    wait_until(lambda: "scanning the epochs" in status.text.text(), 10)
    assert status.bar.isVisible() and status.bar.value() == 400
    cancel(loaded)
    assert loaded.verdict == "Ready to run" and not status.bar.isVisible()
    wait_until(held.stopped.is_set, 10)
    assert loaded.workspace.result is None and loaded.dialog is None


def test_closing_in_the_middle_of_a_real_run_stops_it(analyst):
    analyst.drop(example_named("porcelli").files)
    analyst.press("Run")
    wait_until(lambda: analyst.workspace.jobs.doing("run"))
    analyst.menu("File", "Quit")
    assert not analyst.window.isVisible()
    wait_until(lambda: not analyst.workspace.jobs.working_threads, 60)
    assert analyst.workspace.result is None


def test_a_late_result_never_overwrites_a_newer_one(loaded, monkeypatch):
    held = HeldAnalysis(monkeypatch, deaf=True)
    loaded.press("Run")
    wait_until(lambda: len(held.gates) == 1, 10)
    loaded.press("Cancel")
    loaded.press("Run")
    wait_until(lambda: len(held.gates) == 2, 10)
    held.gates[1].set()
    loaded.settle()
    held.gates[0].set()
    wait_until(lambda: not loaded.workspace.jobs.working_threads, 10)
    pause()
    assert loaded.workspace.result.object_name == "run 1"


def test_an_edit_during_a_run_makes_its_result_stale_on_arrival(loaded, monkeypatch):
    held = HeldAnalysis(monkeypatch)
    loaded.press("Run")
    loaded.row(loaded.bench.data.summary.tree, 1, double=True)
    loaded.type("Mass", "1234", enter=True)
    held.gates[0].set()
    loaded.settle()
    assert loaded.bench.verdict.stale_box.isVisible()
    assert loaded.workspace.result_inputs.orbits[0].spacecraft.mass_kg != 1234


def test_a_fit_that_diverges_gives_its_remedy_and_keeps_the_data(loaded, monkeypatch):
    def diverge(*_):
        raise FitError("The fit diverged", "Check the orbit's frame.")

    monkeypatch.setattr(work, "analyze", diverge)
    loaded.press("Run")
    loaded.settle()
    assert loaded.dialog.words() == "The fit diverged. Check the orbit's frame."
    loaded.press("OK")
    assert loaded.verdict == "Ready to run"


def test_the_window_asks_whether_round_trips_are_halved_and_runs_again(loaded, monkeypatch):
    def analyze(inputs, method, options, progress):
        if inputs.sensors[0].whole_path is None:
            question = UnclearRoundTrip("The orbit cannot tell")
            question.sensor = inputs.sensors[0].name
            raise question
        return Result(method, "", 0.0)

    monkeypatch.setattr(work, "analyze", analyze)
    tree = loaded.bench.data.summary.tree
    names = [tree.model().index(row, 0).data() for row in range(tree.model().rowCount())]
    loaded.row(tree, names.index(loaded.workspace.inputs.sensors[0].name), double=True)
    loaded.pick("Two-way values", "Judge")
    loaded.press("OK")
    loaded.press("Run")
    loaded.settle()
    loaded.press("The whole path")
    loaded.settle()
    assert loaded.workspace.result_inputs.sensors[0].whole_path is True
    assert loaded.workspace.result and not loaded.workspace.stale


def test_an_unexpected_error_is_shown_and_logged_and_the_work_survives(solved, monkeypatch):
    result = solved.workspace.result
    monkeypatch.setattr(work, "analyze", lambda *_: 1 / 0)
    solved.press("Run")
    solved.settle()
    assert "ZeroDivisionError" in solved.dialog.words()
    assert "Traceback" in faults.log_path().read_text()
    faults.log_path().unlink()
    solved.press("Continue")
    assert solved.workspace.result is result


def test_compiling_says_so_and_holds_up_only_the_run(loaded, monkeypatch):
    from core.analysis import warm_up

    compiled = threading.Event()

    def compile_slowly(progress):
        while not compiled.is_set():
            progress.report(0.1, "compiling")
            time.sleep(0.01)

    monkeypatch.setattr(warm_up, "warm_up", compile_slowly)
    status = loaded.controller.status
    loaded.controller.compile_engine()
    wait_until(status.compiling.isVisible, 10)
    loaded.press("Run")
    wait_until(lambda: "waiting" in status.text.text(), 10)
    assert "compile" in loaded.bench.verdict.hint.text()
    loaded.press("Cancel")
    compiled.set()
    loaded.settle()
    assert not status.compiling.isVisible()


def test_the_method_panel_explains_cites_and_disables_with_the_reason(loaded):
    panel, method = loaded.bench.method, method_named("track-to-orbit")
    loaded.pick("Method", method.title)
    assert (panel.purpose.text(), panel.citation.text()) == (method.purpose, method.citation)
    item = panel.choice.model().item(METHODS.index(method_named("element-history")))
    assert not item.isEnabled() and "element set" in item.accessibleDescription()
    loaded.press("Options")
    assert list(loaded.dialog.fields) == [option.name for option in method.options]
    option = next(option for option in method.options if option.type is float and option.default)
    loaded.type(loaded.dialog.fields[option.name], "many", enter=True)
    assert "cannot be 'many'" in loaded.dialog.problem.text()
    loaded.type(loaded.dialog.fields[option.name], str(1.5 * option.default), enter=True)
    assert loaded.workspace.options == {option.name: pytest.approx(1.5 * option.default)}


def test_compare_sets_the_methods_side_by_side(loaded):
    loaded.press("Compare")
    loaded.settle()
    panel, comparison = loaded.bench.findings.comparison, loaded.workspace.comparison
    assert panel.isVisible() and "agree" in panel.agreement.text()
    assert panel.table.rows.rowCount() == len(METHODS)
    assert loaded.workspace.result.method == "auto"
    loaded.row(panel.table, 1)
    assert loaded.workspace.result is comparison.results[1]
    assert not loaded.workspace.stale


def test_compare_shows_each_method_as_it_ends_while_another_still_runs(loaded, monkeypatch):
    go_on = threading.Event()

    def analyze(inputs, method, options, progress):
        assert method != METHODS[0].name or go_on.wait(30)
        return Result(method, "SAT", 0.0)

    monkeypatch.setattr("core.analysis.running.analyze", analyze)
    loaded.press("Compare")
    rows = loaded.bench.findings.comparison.table.rows

    def findings():
        return [rows.cells(item)[1] for item in rows.order]

    wait_until(lambda: findings() == ["no maneuver"] * (len(METHODS) - 1) + ["Running…"], 30)
    assert loaded.bench.findings.comparison.isVisible() and loaded.workspace.result is None
    go_on.set()
    loaded.settle()
    assert findings() == ["no maneuver"] * len(METHODS)
