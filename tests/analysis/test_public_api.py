"""Programs rely on these names and arguments: add to them, and never change them."""

import inspect
import re
from dataclasses import replace
from pathlib import Path

import pytest

import core.analysis
from core.earth.time import format_utc

ROOT = Path(__file__).parents[2]
ARGUMENTS = {
    "load": [
        "paths",
        "object_name",
        "same_object",
        "columns",
        "two_way",
        "positions",
        "reflector_offset_m",
        "transmit_frequency_hz",
        "habits",
    ],
    "analyze": ["inputs", "method", "options"],
    "associate": ["files", "options"],
    "compare": ["inputs", "options"],
    "result_json": ["result", "inputs", "comparison"],
    "maneuver_table": ["result"],
    "write_report": ["inputs", "result", "path", "comparison", "notes"],
}


def test_the_names_and_their_arguments():
    assert sorted(core.analysis.__all__) == sorted(["AnalysisError", *ARGUMENTS])
    for name, arguments in ARGUMENTS.items():
        parameters = inspect.signature(getattr(core.analysis, name)).parameters
        assert set(arguments) <= set(parameters)
        in_order = [a for a in arguments if parameters[a].kind is not inspect.Parameter.KEYWORD_ONLY]
        assert list(parameters)[: len(in_order)] == in_order


def test_the_manuals_example_runs(tmp_path, monkeypatch, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.S)
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert capsys.readouterr().out
    assert (tmp_path / "report.pdf").exists()


def test_the_maneuvers_as_an_astropy_table():
    result = core.analysis.analyze(core.analysis.load(ROOT / "resources" / "examples" / "baranov"))
    (row,), (burn,) = core.analysis.maneuver_table(result), result.maneuvers
    assert row["epoch"].isot == format_utc(burn.epoch_s).removesuffix("Z")
    assert row["dv_rtn"].to_value("mm/s") == pytest.approx(1000 * burn.dv_rtn_m_s)
    assert len(core.analysis.maneuver_table(replace(result, events=()))) == 0


def test_every_link_in_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
