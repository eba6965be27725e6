"""Choosing a method and its options. All of it comes from the methods' declarations."""

from functools import partial

from core.methods.registry import METHODS, method_named
from maneuver_gui.commands import Commands
from maneuver_gui.dialogs.options import OptionsDialog
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.captioned_list import CaptionedList
from maneuver_gui.widgets.parts import STRETCH, action_button, button, column, label, row, show_text
from maneuver_gui.workspace import Workspace


class MethodPanel(Panel):
    def __init__(self, workspace: Workspace, commands: Commands) -> None:
        super().__init__(workspace, workspace.method_changed, workspace.obstacles_changed)
        self.choice = CaptionedList("Method", [method.title for method in METHODS])
        self.choice.activated.connect(self._choose)
        self.options = button("Options…", self._edit_options, "The defaults suit most data.")
        self.purpose = label()
        self.citation = label(role="small", selectable=True)
        self.obstacle = label(role="warning")
        self.run = action_button(commands.run, "Run", "primary")
        self.compare = action_button(commands.compare, "Compare")
        top = row(self.choice, self.options)
        top.setStretch(0, 1)
        buttons = row(self.run, self.compare)
        self.setLayout(column(top, self.purpose, self.citation, self.obstacle, STRETCH, buttons, margin=10))

    def refresh(self) -> None:
        chosen = method_named(self.workspace.method)
        obstacles = [self.workspace.obstacles.get(method.name) for method in METHODS]
        for index, (method, obstacle) in enumerate(zip(METHODS, obstacles, strict=True)):
            self.choice.describe(index, obstacle or method.purpose, enabled=obstacle is None)
        self.choice.setCurrentIndex(METHODS.index(chosen))
        show_text(self.purpose, chosen.purpose)
        show_text(self.citation, chosen.citation)
        # When no method can run, the Data panel says what is missing.
        show_text(self.obstacle, (obstacles[METHODS.index(chosen)] or "") if None in obstacles else "")
        changed = len(self.workspace.options)
        self.options.setText(f"Options ({changed})…" if changed else "Options…")
        self.options.setEnabled(bool(chosen.options))

    def _choose(self, index: int) -> None:
        self.workspace.set_method(METHODS[index].name)

    def _edit_options(self) -> None:
        name, given = self.workspace.method, self.workspace.options
        OptionsDialog(
            self.window(), method_named(name), given, partial(self.workspace.set_method, name)
        ).open()
