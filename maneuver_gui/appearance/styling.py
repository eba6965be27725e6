"""A theme as a Qt palette and style sheet. Widgets ask for a look by their `role` property."""

from dataclasses import asdict
from string import Template

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from core.bundled import RESOURCES
from maneuver_gui.appearance.theme import DARK, LIGHT, THEMES, Theme

STYLE_SHEET = Template("""
QToolTip { color: $text; background: $surface; border: 1px solid $border; padding: 4px; }
QToolBar { border: none; spacing: 2px; margin-right: 6px; }
QMenuBar { background: $window; border: none; padding: 3px 0 3px 4px; }
QMenuBar::item { background: transparent; padding: 4px 8px; border-radius: 4px; }
QMenuBar::item:selected { background: $selection; }
QDialog { border: 1px solid $border; }
QStatusBar::item { border: none; }
QSplitter::handle { background: transparent; }
QMenu { background: $surface; border: 1px solid $border; padding: 4px; }
QMenu::item { padding: 4px 20px 4px 8px; border-radius: 4px; }
QMenu::item:selected { background: $selection; }
QMenu::item:disabled { color: $muted; }
QMenu::separator { height: 1px; background: $grid; margin: 4px 6px; }

QFrame[role="card"], QFrame[role="firm"], QFrame[role="doubtful"], QFrame[role="failed"] {
    background: $surface; border: 1px solid $border; border-radius: 6px; }
QFrame[role="firm"], QFrame[role="doubtful"], QFrame[role="failed"] {
    border-left-width: 4px; border-top-left-radius: 0; border-bottom-left-radius: 0; }
QFrame[role="firm"] { border-left-color: $good; }
QFrame[role="doubtful"] { border-left-color: $caution; }
QFrame[role="failed"] { border-left-color: $error; }
QFrame[role="drop"] { background: $surface; border: 2px dashed $border; border-radius: 10px; }
QFrame[role="notice"] { background: $warning_surface; border-radius: 4px; }
QLabel[role="title"] { font-size: ${title_pt}pt; font-weight: 600; }
QLabel[role="verdict"] { font-size: ${verdict_pt}pt; font-weight: 600; }
QLabel[role="heading"] { font-weight: 600; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="small"] { color: $muted; font-size: ${small_pt}pt; }
QLabel[role="warning"] { color: $warning; }
QLabel[role="error"] { color: $error; }
QLabel[role="verdict"]:disabled { color: $muted; }

QPushButton { background: $surface; border: 1px solid $border; border-radius: 4px; padding: 4px 12px; }
QPushButton:hover, QPushButton:focus { border-color: $accent; }
QPushButton:pressed, QPushButton:checked { background: $selection; }
QPushButton[role="primary"] { background: $accent; border-color: $accent; color: $on_accent; }
QPushButton[role="primary"]:hover, QPushButton[role="primary"]:focus { border-color: $text; }
QPushButton:disabled, QPushButton[role="primary"]:disabled {
    background: $stripe; border-color: $grid; color: $disabled; }
QPushButton[role="tile"] { border-radius: 6px; padding: 0; }
QPushButton[role="link"] { background: transparent; border: none; color: $accent; padding: 2px 0;
    text-align: left; }
QPushButton[role="link"]:hover, QPushButton[role="link"]:focus { text-decoration: underline; }
QPushButton::menu-indicator { width: 0; }
QLineEdit { background: $surface; border: 1px solid $border; border-radius: 4px; padding: 3px 4px; }
QLineEdit:focus { border-color: $accent; }
QLineEdit:disabled { background: $stripe; border-color: $grid; }
QLineEdit[role="invalid"] { border-color: $error; }
QComboBox { background: $surface; border: 1px solid $border; border-radius: 4px; padding: 4px 6px;
    combobox-popup: 0; }
QComboBox:hover, QComboBox:focus { border-color: $accent; }
QComboBox:disabled { background: $stripe; border-color: $grid; }
QComboBox::drop-down { border: none; width: 22px; }
QComboBox::down-arrow { image: url("$icons/chevron.svg"); width: 11px; height: 11px; }
QComboBox QAbstractItemView { background: $surface; border: 1px solid $border; outline: none;
    selection-background-color: $selection; selection-color: $text; }
QComboBox QAbstractItemView::item { padding: 3px 4px; }
QComboBox QAbstractItemView::item:selected { background: $selection; }
QCheckBox::indicator, QTableView::indicator { width: 12px; height: 12px; background: $surface;
    border: 1px solid $disabled; border-radius: 3px; }
QCheckBox::indicator:checked, QTableView::indicator:checked { background: $accent; border-color: $accent;
    image: url("$icons/tick-$name.svg"); }
QTableView::indicator:indeterminate { image: url("$icons/dash.svg"); }
QCheckBox::indicator:focus { border-color: $text; }
QProgressBar { background: $grid; border: none; border-radius: 3px; max-height: 6px; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }

QTabWidget::pane { background: $surface; border: none; border-top: 1px solid $grid; top: -1px; }
QTabBar::tab { color: $muted; padding: 6px 10px; border-bottom: 2px solid transparent; }
QTabBar::tab:hover { color: $text; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
QTableView, QTreeView, QTextBrowser, QPlainTextEdit { border: none; }
QDialog QTableView, QDialog QListView, QDialog QTreeView, QDialog QPlainTextEdit {
    border: 1px solid $border; }
QHeaderView { background: $stripe; }
QHeaderView::section { background: $stripe; color: $muted; border: none; border-bottom: 1px solid $grid;
    padding: 3px 8px; }
QTableView::item { border: none; padding-left: 5px; }
QTableView::item:selected { background: $selection; }
QScrollArea, QScrollArea > QWidget > QWidget[role="page"] { background: transparent; border: none; }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 10px; }
QScrollBar:horizontal { height: 10px; }
QScrollBar::handle { background: $border; border-radius: 3px; margin: 2px; }
QScrollBar::handle:vertical { min-height: 24px; }
QScrollBar::handle:horizontal { min-width: 24px; }
QScrollBar::handle:hover { background: $muted; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }
""")


def theme_named(name: str) -> Theme:
    """Any other name follows the system."""
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return THEMES.get(name, DARK if system_is_dark else LIGHT)


def apply_theme(window: QWidget, theme: Theme) -> None:
    size_pt = QApplication.font().pointSizeF()
    sizes = {"title_pt": 2 * size_pt, "verdict_pt": 1.2 * size_pt, "small_pt": 0.9 * size_pt}
    icons = (RESOURCES / "icons").as_posix()
    QApplication.setPalette(_palette(theme))
    window.setStyleSheet(STYLE_SHEET.substitute(asdict(theme) | sizes, icons=icons))


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().polish(widget)
            QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # its border may be another


def _palette(theme: Theme) -> QPalette:
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    role = QPalette.ColorRole
    lettering = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)
    colours = {
        **dict.fromkeys(lettering, theme.text),
        role.Base: theme.surface,
        role.ToolTipBase: theme.surface,
        role.AlternateBase: theme.stripe,
        role.PlaceholderText: theme.muted,
        role.Highlight: theme.selection,
        role.Accent: theme.accent,
        role.Link: theme.accent,
        role.Mid: theme.border,
    }
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    for part in lettering:
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(theme.disabled))
    return palette
