"""The answer in one sentence, with whatever qualifies it."""

from core.methods.registry import method_named
from core.model.result import Result
from core.report.habits import describe_pattern
from core.report.verdict import cautions, describe_effect, firmness, verdict
from maneuver_gui.appearance.styling import set_role
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.parts import STRETCH, button, column, frame, label, row, show_text
from maneuver_gui.workspace import COMPILE, OPEN, RUN, Workspace

ALWAYS_SHOWN = 2
MOST_SHOWN = 8


class VerdictPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        changes = (workspace.edited, workspace.result_changed, workspace.obstacles_changed)
        super().__init__(workspace, *changes, workspace.jobs.changed)
        self.sentence = label(role="verdict", selectable=True)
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
        inside = column(self.sentence, self.hint, self.stale_box, self._caution_box, margin=10)
        self.card = frame(inside, "card")
        self.setLayout(column(self.card))

    def refresh(self) -> None:
        workspace, result = self.workspace, self.workspace.result
        sentence, hint = (verdict(result), self._remark(result)) if result else self._before_a_result()
        self.sentence.setText(sentence)
        set_role(self.card, firmness(result) if result and not workspace.stale else "card")
        self.sentence.setEnabled(not workspace.stale)
        show_text(self.hint, hint)
        self.stale_box.setVisible(workspace.stale)
        self.run_again.setVisible(workspace.obstacle is None and not workspace.jobs.is_running(RUN))
        self._show_cautions(cautions(result) if result else ())

    def _remark(self, result: Result) -> str:
        events = result.detected_events
        effect = events[0].answer.effect if len(events) == 1 and result.explained else None
        lines = (
            describe_effect(effect, result.maneuvers) if effect else "",
            describe_pattern(result.pattern) if result.pattern else "",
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
