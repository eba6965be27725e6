"""docs/tutorial.md, step by step. A test checks its claims, and the screenshot script takes its pictures."""

import re
from pathlib import Path

from core.cli.main import main as maneuver
from maneuver_gui.dialogs.manual import manual_folder

KNOWN_FROM, KNOWN_UNTIL = "2023-01-17 14:00", "2023-01-17 22:00"


def follow_tutorial(analyst):
    """Works in the current folder, and yields each picture's name when the window shows it."""
    bench, page = analyst.bench, (manual_folder() / "tutorial.md").read_text(encoding="utf-8")
    assert KNOWN_FROM in page and KNOWN_UNTIL in page
    assert maneuver(re.search(r"^maneuver (simulate .*)", page, re.MULTILINE)[1].split()) == 0
    yield "tutorial-start"

    analyst.press("Open files")
    analyst.choose(*(Path("tutorial", name).resolve() for name in ("orbit.opm", "tracks.tdm", "sensors.csv")))
    yield "tutorial-data"

    analyst.press("Run")
    analyst.settle()
    yield "window"

    analyst.row(bench.findings.candidates.table, 1)
    analyst.pick("Overlay", "Overlay ①")
    analyst.tab(bench.views, "Relative motion")
    analyst.tab(bench.findings, "Observe next")
    yield "tutorial-rivals"

    analyst.tab(bench.views, "Cost landscape")
    analyst.tab(bench.findings, "Candidates")
    analyst.tab(bench.settings, "What you know")
    analyst.type("From", KNOWN_FROM, enter=True)
    analyst.settle()
    analyst.type("Until", KNOWN_UNTIL, enter=True)
    analyst.settle()
    yield "tutorial-knowledge"

    analyst.tab(bench.findings, "Notes")
    analyst.type(bench.findings.notes.editor, "The operator gave a window of 14:00 to 22:00.")
    analyst.press("Export PDF")
    analyst.fill({"Author": "Flight dynamics", "Marking": "EXERCISE", "File": "report.pdf"})
    yield "tutorial-export"
    analyst.press("Export")
    analyst.settle()
    analyst.press("Close")
