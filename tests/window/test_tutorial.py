import re
from pathlib import Path

import pytest
from pypdf import PdfReader

from core.earth.time import parse_time
from maneuver_gui.dialogs.manual import manual_folder
from tests.window.tutorial import follow_tutorial

HOUR_S = 3600.0


def test_the_tutorial_does_what_it_says(analyst):
    results = {}
    for picture in follow_tutorial(analyst):
        results[picture] = analyst.workspace.result
        if picture == "tutorial-rivals":
            assert "CANARIES" in analyst.bench.findings.advice.table.rows.cells(0)
    page = (manual_folder() / "tutorial.md").read_text(encoding="utf-8")
    assert list(results) == re.findall(r"\(images/(.*?)\.png\)", page)

    true_s = parse_time("2023-01-17T18:00:00")
    first, second = (each.maneuvers[0] for each in results["window"].events[0].candidates[:2])
    assert (first.epoch_s, second.epoch_s) == pytest.approx((true_s, true_s - 8 * HOUR_S), abs=HOUR_S / 2)
    assert (first.size_m_s, second.size_m_s) == pytest.approx((0.15, 0.09), abs=0.01)
    assert 0.1 < second.probability < first.probability < 0.85
    (settled,) = results["tutorial-knowledge"].maneuvers
    assert settled.probability > 0.9 and settled.epoch_s == pytest.approx(true_s, abs=HOUR_S / 2)
    report = " ".join(
        " ".join(p.extract_text().split()) for p in PdfReader(Path("tutorial/report.pdf")).pages
    )
    assert "The operator gave a window" in report and "EXERCISE" in report
