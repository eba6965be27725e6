"""The manual, read offline from the Markdown pages that ship with the product; and the About box."""

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl, qVersion
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from core.bundled import RESOURCES
from core.version import VERSION
from maneuver_gui.dialogs.base import Dialog, ask
from maneuver_gui.faults import log_path
from maneuver_gui.widgets.markdown import MarkdownView
from maneuver_gui.widgets.parts import column, frame, row
from maneuver_gui.workspace import Workspace

FIRST_PAGES = (
    "tutorial.md",
    "window.md",
    "views.md",
    "choosing.md",
    "probabilities.md",
    "glossary.md",
    "formats.md",
    "auto.md",
    "auto-details.md",
)


def manual_folder() -> Path:
    """An install holds a copy of the checkout's docs."""
    return RESOURCES / "manual" if (RESOURCES / "manual").is_dir() else RESOURCES.parent / "docs"


def show_manual(parent: QWidget, workspace: Workspace, page: str) -> None:
    manual = next((each for each in parent.findChildren(ManualWindow) if each.isVisible()), None)
    manual = manual or ManualWindow(parent, workspace)
    manual.show()
    manual.raise_()
    manual.show_page(manual_folder() / page)


def show_about(parent: QWidget) -> None:
    text = (
        "Did this satellite maneuver, when, by how much, and how sure are we?\n\n"
        f"Built on Qt {qVersion()}. The manual lists the terms of the libraries and the bundled data.\n"
        f"Errors are logged in {log_path()}."
    )
    ask(parent, "About", f"Maneuver Analyst {VERSION}", text, {"Close": None})


class ManualWindow(Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Manual")
        paths = sorted(manual_folder().resolve().rglob("*.md"), key=_rank)
        self._texts = {path: path.read_text(encoding="utf-8") for path in paths}
        self.path: Path | None = None
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.addItems([_title(path, text) for path, text in self._texts.items()])
        self.contents.currentRowChanged.connect(lambda place: self.show_page(paths[place]))
        self.page = MarkdownView(workspace)
        self.page.anchorClicked.connect(self._follow)
        side = frame(column(self.search, self.contents))
        side.setFixedWidth(240)
        self.setLayout(row(side, frame(column(self.page, margin=2), "card"), margin=10, spacing=10))
        self.resize(min(1120, parent.width()), round(0.92 * parent.height()))

    def show_page(self, path: Path) -> None:
        path = path.resolve()
        if path not in self._texts:
            self.page.show_markdown(f"The manual of this install has no page {path.name}.", path.parent)
            self.path = None
        elif path != self.path:
            self.path = path
            self.page.show_markdown(self._texts[path], path.parent)
            self.contents.setCurrentRow(list(self._texts).index(path))
            self._find_next()

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif self.path:
            target = (self.path.parent / link.path()).resolve() if link.path() else self.path
            if target in self._texts:
                self.show_page(target)
                self.page.scroll_to_heading(link.fragment())

    def _filter(self, words: str) -> None:
        for place, text in enumerate(self._texts.values()):
            self.contents.setRowHidden(place, words.strip().casefold() not in text.casefold())

    def _find_next(self) -> None:
        words = self.search.text().strip()
        if words and not self.page.find(words):
            self.page.moveCursor(self.page.textCursor().MoveOperation.Start)
            self.page.find(words)


def _rank(path: Path) -> tuple[int, int, str]:
    first = FIRST_PAGES.index(path.name) if path.name in FIRST_PAGES else len(FIRST_PAGES)
    return first, -len(path.parts), path.name


def _title(path: Path, text: str) -> str:
    heading = re.search(r"^# (.+)", text, re.MULTILINE)
    title = heading[1].replace("`", "") if heading else path.stem
    return f"Method: {title}" if path.parent.name == "methods" else title
