"""The first page: where to drop files, the examples, and what was open lately."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QSizePolicy, QWidget

from core.analysis.examples import EVERY_EXAMPLE, Example
from maneuver_gui.appearance.icons import application_icon
from maneuver_gui.commands import Commands
from maneuver_gui.preferences import Preferences, describe_files
from maneuver_gui.widgets.parts import (
    STRETCH,
    action_button,
    button,
    clear,
    column,
    frame,
    label,
    row,
    scrolling,
    without_mnemonic,
)

PAGE_WIDTH_PX = 940
TILES_ACROSS = 3
RECENT_SHOWN = 3


class StartPage(QWidget):
    example_chosen = Signal(object)
    recent_chosen = Signal(list)

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        emblem = QLabel()
        emblem.setPixmap(application_icon().pixmap(56, 56))
        question = label(
            "Did this satellite maneuver, when, by how much, and how sure are we?", "muted", wrap=False
        )
        title = row(
            emblem, column(label("Maneuver Analyst", "title"), question, spacing=0), STRETCH, spacing=14
        )

        self.open = action_button(commands.open, "Open files…", "primary")
        invitation = label("Drop an orbit, its tracking data and a table of sensors here", "verdict")
        formats = label(
            "An ephemeris or a history of element sets is enough by itself.\n"
            "CCSDS TDM, OPM, OEM and OMM, TLE, SP3, STK, GMAT, IOD, CSV, Excel; folders and archives too.",
            "muted",
        )
        for text in (invitation, formats):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        others = (
            action_button(commands.open_folder, "Open a folder or fleet…"),
            action_button(commands.simulate, "Simulate…"),
            action_button(commands.tutorial, "Tutorial"),
        )
        drop = frame(
            column(invitation, formats, row(STRETCH, self.open, *others, STRETCH), margin=24, spacing=12),
            "drop",
        )

        self.tiles = {example.name: self._tile(example) for example in EVERY_EXAMPLE}
        grid = QGridLayout()
        grid.setSpacing(10)
        for place, tile in enumerate(self.tiles.values()):
            grid.addWidget(tile, *divmod(place, TILES_ACROSS))
            grid.setColumnStretch(place % TILES_ACROSS, 1)

        self._recent = column(spacing=2)
        page = frame(
            column(title, drop, column(label("Or try an example", "heading"), grid), self._recent, spacing=18)
        )
        page.setMaximumWidth(PAGE_WIDTH_PX)
        centred = row(STRETCH, page, STRETCH)
        centred.setStretch(1, 100)
        self.setLayout(column(scrolling(column(STRETCH, centred, STRETCH, STRETCH, margin=20))))

    def showEvent(self, event: QShowEvent) -> None:
        clear(self._recent)
        if recent := Preferences().newest(RECENT_SHOWN):
            self._recent.addWidget(label("Recent", "heading"))
        for paths in recent:
            text = without_mnemonic(describe_files(paths))
            self._recent.addWidget(
                button(text, partial(self.recent_chosen.emit, paths), "\n".join(paths[:20]), "link")
            )

    def _tile(self, example: Example) -> QPushButton:
        tile = button("", partial(self.example_chosen.emit, example), role="tile")
        tile.setAccessibleName(example.title)
        tile.setCursor(Qt.CursorShape.PointingHandCursor)
        tile.setLayout(
            column(
                label(example.title, "heading"),
                label(example.look_for, "muted"),
                STRETCH,
                margin=12,
                spacing=4,
            )
        )
        tile.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        tile.setMinimumHeight(4 * self.fontMetrics().lineSpacing() + 32)
        return tile
