"""Icons that follow the theme. They are drawn after the first paint, since their fonts load slowly."""

from PySide6.QtGui import QAction, QIcon
from PySide6.QtWidgets import QAbstractButton, QWidget

from core.bundled import RESOURCES
from maneuver_gui.appearance.theme import Theme

ICON_NAME = "icon_name"


def name_icon(target: QAction | QAbstractButton, name: str) -> None:
    """`name` is a Material Design icon's, such as "play"."""
    target.setProperty(ICON_NAME, name)


def themed_icon(name: str, theme: Theme, colour: str | None = None) -> QIcon:
    import qtawesome

    return qtawesome.icon(f"mdi6.{name}", color=colour or theme.text, color_disabled=theme.border)


def paint_icons(window: QWidget, theme: Theme) -> None:
    targets: list[QAction | QAbstractButton] = [
        *window.findChildren(QAction),
        *window.findChildren(QAbstractButton),
    ]
    for target in targets:
        if name := target.property(ICON_NAME):
            target.setIcon(themed_icon(name, theme))


def application_icon() -> QIcon:
    return QIcon(str(RESOURCES / "icons" / "maneuver-analyst.png"))
