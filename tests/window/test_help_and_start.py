import os
import re
import subprocess
import sys

from PySide6.QtCore import QUrl

from maneuver_gui import main
from maneuver_gui.dialogs.manual import manual_folder
from maneuver_gui.glossary import TERMS, explain
from tests.window.analyst import wording


def test_the_manual_opens_offline_searches_and_follows_its_links(analyst):
    analyst.keys("F1")
    manual = analyst.dialog
    assert manual.path.name == "window.md"
    analyst.row(manual.contents, 0)
    assert manual.path.name == "tutorial.md"
    pictures = re.findall(r"!\[.*?\]\((.*?)\)", manual.path.read_text(encoding="utf-8"))
    assert pictures and not any(manual.page.loadResource(0, name).isNull() for name in pictures)
    manual.page.anchorClicked.emit(QUrl("window.md#shortcuts"))
    assert manual.path.name == "window.md" and manual.page.verticalScrollBar().value() > 0
    analyst.type(manual.search, "autosave", enter=True)
    assert manual.page.textCursor().selectedText().lower() == "autosave"
    assert any(map(manual.contents.isRowHidden, range(manual.contents.count())))


def test_the_manual_lists_every_shortcut(analyst):
    page = (manual_folder() / "window.md").read_text(encoding="utf-8")
    menus = [action.menu() for action in analyst.window.menuBar().actions()]
    keys = {k.toString(): wording(a.text()) for menu in menus for a in menu.actions() for k in a.shortcuts()}
    assert len(keys) > 15
    assert {key: command for key, command in keys.items() if f"`{key}`" not in page} == {}


def test_the_glossary_page_says_what_the_tooltips_say(analyst):
    analyst.menu("Help", "Glossary")
    rows = re.findall(r"^\| (.+) \| (.+) \|$", analyst.dialog.path.read_text(encoding="utf-8"), re.MULTILINE)
    assert rows[1:] == [(term.name, term.meaning) for term in TERMS]
    assert [explain(f"{term.name} (m/s)") for term in TERMS] == [term.meaning for term in TERMS]


def test_reference_data_show_their_dates_and_refuse_a_wrong_file(analyst, files):
    analyst.menu("File", "Reference data")
    analyst.settle()
    dialog = analyst.dialog
    before = [dialog.table.rows.cells(item) for item in dialog.table.rows.order]
    assert "Space weather" in [cells[0] for cells in before]
    analyst.press("Update from files")
    analyst.choose(files["orbit"])
    assert "orbit.opm" in dialog.outcome.text() and "unchanged" in dialog.outcome.text()
    assert [dialog.table.rows.cells(item) for item in dialog.table.rows.order] == before


def test_with_no_display_the_command_says_what_to_use(monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main.main([]) == main.NO_DISPLAY
    assert "maneuver analyze" in capsys.readouterr().err


def test_the_first_paint_waits_for_no_numerical_library():
    program = "import sys, maneuver_gui.main, maneuver_gui.application; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "maneuver_gui.window" in modules and "numpy" not in modules


def test_the_command_takes_files_as_arguments(files, tmp_path):
    command = [sys.executable, "-m", "maneuver_gui.main", *files.values(), "--check", tmp_path / "out.pdf"]
    home = {"MANEUVER_ANALYST_HOME": str(tmp_path / "home")}
    done = subprocess.run(command, env=os.environ | home, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 and "Jan 2023" in done.stdout, done.stderr
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")
