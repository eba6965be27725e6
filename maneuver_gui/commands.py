"""Every command of the window, once: its wording, shortcut, icon and tip, and its place in the menus."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from core.report.settings import DV_UNITS
from maneuver_gui.appearance.icons import name_icon
from maneuver_gui.widgets.parts import tooltip

EXPORTS = {
    "opm": "Orbit and maneuver (OPM)…",
    "oem": "Fitted trajectory (OEM)…",
    "prediction": "Prediction (OEM or TLE)…",
    "csv": "Tables (CSV)…",
    "json": "Result (JSON)…",
}
THEME_TITLES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}


class Commands:
    def __init__(self, window: QMainWindow) -> None:
        self._window = window
        make = self._make
        self.new = make("&New analysis", "Ctrl+N")
        self.open = make("&Open…", "Ctrl+O", "folder-open-outline", "Open data files or a saved analysis.")
        self.open_folder = make("Open &folder or fleet…", "Ctrl+Shift+O")
        self.save = make(
            "&Save", "Ctrl+S", "content-save-outline", "Keep data, results and notes in one file."
        )
        self.save_as = make("Save &as…", "Ctrl+Shift+S")
        self.export_pdf = make("Export &PDF…", "Ctrl+E", "file-export-outline", "Write the report.")
        self.exports = {kind: make(text) for kind, text in EXPORTS.items()}
        self.export_tdm = make("Tracks with their objects' names (TDM)…")
        self.simulate = make("Si&mulate…", tip="Make tracking data with a known truth.")
        self.reference_data = make("Reference &data…")
        self.quit = make("&Quit", "Ctrl+Q")

        self.undo = make("&Undo", "Ctrl+Z", "undo")
        self.redo = make("&Redo", "Ctrl+Shift+Z", "redo")
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        self.add_files = make("Add &files…", "Ctrl+I")
        self.learn_habits = make(
            "Learn &habits from…",
            tip="An earlier result or a maneuver log tells how the object usually burns.",
        )
        self.type_orbit = make("Type an &orbit…")
        self.type_sensor = make("Type a &sensor…")
        self.choose_object = make("Choose another o&bject…", tip="The files hold several objects.")
        self.forget_columns = make("Forget &column mappings")

        self.run = make("&Run", "Ctrl+R", "play", "Look for maneuvers with the chosen method.")
        self.run.setShortcuts([QKeySequence("Ctrl+R"), QKeySequence("F5")])
        self.compare = make("Co&mpare methods", "Ctrl+Shift+R", tip="Run every method that suits the data.")
        self.cancel = make("&Cancel", "Esc", "stop", "Stop the work in progress.")
        self.next_candidate = make("&Next candidate", "Ctrl+]")
        self.previous_candidate = make("&Previous candidate", "Ctrl+[")
        self.next_event = make("Next man&euver", "Ctrl+Down")
        self.previous_event = make("Previous maneu&ver", "Ctrl+Up")
        self.monte_carlo = make("Monte Car&lo…", tip="Measure a method's errors over many simulations.")
        self.analyze_fleet = make("Analyze a &fleet…")
        self.associate = make("&Associate tracks…", tip="Say which of several close objects made each track.")

        self.show_start = make("&Start page", "Ctrl+1")
        self.show_analysis = make("&Analysis", "Ctrl+2")
        self.show_fleet = make("&Fleet", "Ctrl+3", "format-list-bulleted", "Back to the fleet's table.")
        self.show_fleet.setVisible(False)
        self.show_association = make(
            "Ass&ociation", "Ctrl+7", "chart-scatter-plot", "Back to all the objects and their tracks."
        )
        self.show_association.setVisible(False)
        self.themes = {name: make(title) for name, title in THEME_TITLES.items()}
        self.units = {name: make(name or "The one that suits") for name in ("", *DV_UNITS)}
        self.show_side = make("&Data and method", "Ctrl+4")
        self.show_figures = make("The verdict's fi&gures", "Ctrl+5")
        self.show_tables = make("Ta&bles", "Ctrl+6")
        self.parts = (self.show_side, self.show_figures, self.show_tables)
        for action in self.parts:
            action.setCheckable(True)
            action.setChecked(True)
        for choices in (self.themes, self.units):
            one_of = QActionGroup(window)
            for action in choices.values():
                action.setCheckable(True)
                one_of.addAction(action)
        self.reset_layout = make("&Reset the layout")

        self.manual = make("&Manual", "F1")
        self.tutorial = make("&Tutorial")
        self.glossary = make("&Glossary")
        self.about = make("&About Maneuver Analyst")

        self.recent_menu = QMenu("Open &recent", window)
        self.examples_menu = QMenu("&Examples", window)
        self.examples_menu.setToolTipsVisible(True)
        for action in (self.save, self.run, self.cancel, self.export_pdf):
            action.setEnabled(False)
        self._build_menus()
        self.toolbar = self._build_toolbar()

    def fit_toolbar(self) -> None:
        """A menu bar does not notice by itself that its corner has grown."""
        self._window.menuBar().setCornerWidget(self.toolbar)

    def _make(self, text: str, shortcut: str = "", icon: str = "", tip: str = "") -> QAction:
        action = QAction(text, self._window)
        action.setShortcut(QKeySequence(shortcut))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip(f"{tip} ({keys})" if tip and keys else tip))
        action.setIconText(text.replace("&", "").rstrip("…"))
        action.setIconVisibleInMenu(False)
        name_icon(action, icon)
        return action

    def _build_menus(self) -> None:
        export_menu, theme_menu = QMenu("E&xport", self._window), QMenu("&Theme", self._window)
        export_menu.addActions([*self.exports.values(), self.export_tdm])
        theme_menu.addActions(list(self.themes.values()))
        unit_menu = QMenu("&Unit of delta-v", self._window)
        unit_menu.addActions(list(self.units.values()))
        groups_by_menu: dict[str, list[list[QAction | QMenu]]] = {
            "&File": [
                [self.new, self.open, self.open_folder, self.recent_menu, self.examples_menu],
                [self.save, self.save_as],
                [self.export_pdf, export_menu],
                [self.simulate, self.reference_data],
                [self.quit],
            ],
            "&Edit": [
                [self.undo, self.redo],
                [self.add_files, self.learn_habits, self.type_orbit, self.type_sensor],
                [self.choose_object, self.forget_columns],
            ],
            "&Analysis": [
                [self.run, self.compare, self.cancel],
                [self.next_candidate, self.previous_candidate, self.next_event, self.previous_event],
                [self.monte_carlo, self.analyze_fleet, self.associate],
            ],
            "&View": [
                [self.show_start, self.show_analysis, self.show_fleet, self.show_association],
                [*self.parts, self.reset_layout],
                [theme_menu, unit_menu],
            ],
            "&Help": [[self.manual, self.tutorial, self.glossary], [self.about]],
        }
        for title, groups in groups_by_menu.items():
            menu = self._window.menuBar().addMenu(title)
            for group in groups:
                menu.addSeparator()
                menu.addActions(
                    [entry.menuAction() if isinstance(entry, QMenu) else entry for entry in group]
                )

    def _build_toolbar(self) -> QToolBar:
        """It shares the menus' row, since height is what a laptop's screen lacks."""
        toolbar = QToolBar(self._window)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        toolbar.setIconSize(QSize(18, 18))
        toolbar.addActions(
            [
                self.show_fleet,
                self.show_association,
                self.open,
                self.save,
                self.run,
                self.cancel,
                self.export_pdf,
            ]
        )
        self._window.menuBar().setCornerWidget(toolbar)
        return toolbar
