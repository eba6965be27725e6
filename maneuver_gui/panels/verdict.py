"""The answer in a plain sentence, with its figures beneath and whatever qualifies it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from core.methods.registry import method_named
from core.model.result import Result
from core.report.burns import describe_effect
from core.report.habits import describe_habits
from core.report.verdict import cautions, describe_suspect, figures, firmness, headline
from maneuver_gui.appearance.styling import set_role
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.parts import STRETCH, button, column, frame, label, row, show_text
from maneuver_gui.workspace import COMPILE, OPEN, RUN, Workspace

ALWAYS_SHOWN = 2
MOST_SHOWN = 8


class VerdictPanel(Panel):
    def __init__(self, workspace: Workspace, show_figures: QAction) -> None:
        changes = (
            workspace.edited,
            workspace.result_changed,
            workspace.obstacles_changed,
            workspace.unit_changed,
        )
        super().__init__(workspace, *changes, workspace.jobs.changed, show_figures.toggled)
        self.sentence = label(role="verdict", selectable=True)
        self._show_figures = show_figures
        self.fold = button("", show_figures.toggle, "Folded, the verdict leaves the views more room.", "link")
        top = row(self.sentence, self.fold, spacing=12)
        top.setStretch(0, 1)
        top.setAlignment(self.fold, Qt.AlignmentFlag.AlignTop)
        self.figures = label(selectable=True)
        self.suspect = label(role="warning", selectable=True)
        tip = "Correct the loaded data, not your files, and run again. Undo takes it back."
        self.correct = button("Correct it and run again", self._correct, tip)
        suspect_row = row(self.suspect, self.correct, margin=6)
        suspect_row.setStretch(0, 1)
        self._suspect_box = frame(suspect_row, "notice")
        self.hint = label(role="muted")
        self.cautions = label(role="warning", selectable=True)
        self.more = button("", self.refresh, role="link")
        self.more.setCheckable(True)
        caution_row = row(self.cautions, self.more, margin=6)
        caution_row.setStretch(0, 1)
        self._caution_box = frame(caution_row, "notice")
        self.run_again = button("Run again", workspace.run, role="link")
        stale_text = label(
            "Out of date: the data or the method changed after this result.", "warning", wrap=False
        )
        self.stale_box = frame(row(stale_text, self.run_again, STRETCH, margin=5), "notice")
        inside = column(
            top, self._suspect_box, self.figures, self.hint, self.stale_box, self._caution_box, spacing=3
        )
        inside.setContentsMargins(10, 6, 10, 7)
        self.card = frame(inside, "card")
        self.setLayout(column(self.card))

    def refresh(self) -> None:
        workspace, result = self.workspace, self.workspace.result
        sentence, hint = (headline(result), self._remark(result)) if result else self._before_a_result()
        self.sentence.setText(sentence)
        set_role(self.card, firmness(result) if result and not workspace.stale else "card")
        self.sentence.setEnabled(not workspace.stale)
        is_open = self._show_figures.isChecked()
        self.fold.setText("Hide figures" if is_open else "Show figures")
        self.fold.setVisible(result is not None)
        rows = figures(result, workspace.dv_unit) if result and is_open else []
        first, *rest = [text for name, text in rows if name != "Inputs"] or [""]
        show_text(self.figures, f"{first}\n{' '.join(rest)}".strip())
        show_text(self.hint, hint if is_open or not result else "")
        self.suspect.setText(describe_suspect(result) if result else "")
        self._suspect_box.setVisible(bool(self.suspect.text()))
        is_idle = not (workspace.stale or workspace.jobs.shown)
        self.correct.setVisible(
            bool(result and result.suspects and result.suspects[0].correction) and is_idle
        )
        self.stale_box.setVisible(workspace.stale)
        self.run_again.setVisible(workspace.obstacle is None and not workspace.jobs.is_running(RUN))
        self._show_cautions(cautions(result) if result else ())

    def _correct(self) -> None:
        if result := self.workspace.result:
            self.workspace.correct(result.suspects[0].correction)

    def _remark(self, result: Result) -> str:
        events = result.detected_events
        effect = events[0].answer.effect if len(events) == 1 and result.explained else None
        lines = (
            describe_effect(effect, result.maneuvers) if effect else "",
            describe_habits(result),
            self.workspace.hint and f"Example: {self.workspace.hint}",
        )
        return "\n".join(filter(None, lines))

    def _before_a_result(self) -> tuple[str, str]:
        method = method_named(self.workspace.method)
        if self.workspace.jobs.is_running(RUN):
            if self.workspace.jobs.doing(COMPILE):
                return "Getting ready…", "The first run on a computer waits for the orbit engine to compile."
            return "Looking for maneuvers…", "You can go on working. Esc cancels."
        if self.workspace.jobs.is_running(OPEN):
            return "Reading the files…", "Esc cancels."
        if obstacle := self.workspace.obstacle:
            return "Not ready to run", obstacle
        return (
            "Ready to run",
            f"Press Run to learn whether, when and by how much it maneuvered. Method: {method.title}.",
        )

    def _show_cautions(self, lines: tuple[str, ...]) -> None:
        shown = lines[: MOST_SHOWN if self.more.isChecked() else ALWAYS_SHOWN]
        rest = ("The rest are under Details.",) if self.more.isChecked() and len(lines) > MOST_SHOWN else ()
        self.cautions.setText("\n".join(f"⚠ {line}" for line in shown + rest))
        self.more.setText("Fewer" if self.more.isChecked() else f"{len(lines) - ALWAYS_SHOWN} more")
        self.more.setVisible(len(lines) > ALWAYS_SHOWN)
        self._caution_box.setVisible(bool(lines))
