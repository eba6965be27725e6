"""Close approaches: the neighbours, and how near the object comes to them under each rival."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from core.model.approaches import RADIUS_LIMITS_M, WITHIN_LIMITS_KM, Neighbourhood, Screening
from core.model.errors import AnalysisError, InputError
from core.report.approaches import approaches_sentence, approaches_table
from core.report.numbers import counted
from maneuver_gui import work
from maneuver_gui.dialogs.paths import choose_files
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.fields import NumberField, TimeField
from maneuver_gui.widgets.parts import STRETCH, button, column, label, row, tooltip
from maneuver_gui.widgets.sheet import Sheet, sentences, tabulated
from maneuver_gui.workspace import Workspace

CHANNEL = "approaches"
INVITATION = "Add other objects' orbits, ephemerides or element sets, to see how near each rival brings them."


class ApproachesPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.result_changed, workspace.neighbourhood_changed)
        self.until = TimeField("Until", blank="data's end + 3 days", tip="When the search ends, in UTC.")
        self.within = NumberField("Within", "km", WITHIN_LIMITS_KM, in_si=1e3, tip="What counts as close.")
        self.radius = NumberField(
            "Radius", "m", RADIUS_LIMITS_M, tip="Of both objects' hard bodies together."
        )
        self.until.setMaximumWidth(self.until.minimumWidth())
        for field in (self.within, self.radius):
            field.setMaximumWidth(56)
        for each in (self.until, self.within, self.radius):
            each.editingFinished.connect(self._store)
        self.remove = button("", self._remove, role="link")
        add = button("Add neighbours…", lambda: choose_files(self.window(), "Neighbours", self._add))
        until, within, radius, metres = (
            label(text, wrap=False) for text in ("Until", "within", "km, radius", "m")
        )
        top = row(
            add, self.remove, STRETCH, until, self.until, within, self.within, radius, self.radius, metres
        )
        top.setContentsMargins(8, 4, 8, 4)
        self.sheet = Sheet("Close approaches")
        self.setLayout(column(top, self.sheet, spacing=0))
        self._blocks: tuple[str, ...] = ()
        self._is_refused = False
        workspace.theme_changed.connect(self._draw)

    @property
    def _asked(self) -> Neighbourhood:
        return self.workspace.state.neighbourhood

    def refresh(self) -> None:
        workspace, asked = self.workspace, self._asked
        self._is_refused = False
        self.until.follow(asked.until_s)
        self.within.follow(asked.within_m)
        self.radius.follow(asked.hard_body_radius_m)
        self.remove.setText(f"Remove {counted(len(asked.neighbours), 'neighbour')}")
        self.remove.setToolTip(tooltip("\n".join(each.name for each in asked.neighbours[:20])))
        self.remove.setVisible(bool(asked.neighbours))
        if workspace.result is None or not asked.neighbours:
            workspace.jobs.cancel(CHANNEL)
            self._say(INVITATION)
            return
        self._say("Searching for close approaches…")
        screen = partial(work.screen, workspace.result_inputs, workspace.result, asked)
        workspace.jobs.start(
            CHANNEL, "Searching for close approaches", screen, self._show, self._fail, quiet=True
        )

    def _add(self, paths: list[Path]) -> None:
        serial = self.workspace.serial

        def accept(read: Neighbourhood) -> None:
            if serial == self.workspace.serial:
                joined = replace(
                    self._asked, neighbours=read.neighbours, sources=read.sources, notes=read.notes
                )
                self.workspace.edit_neighbourhood("Add neighbours", joined)

        read = partial(work.with_neighbours, self._asked, paths)
        self.workspace.jobs.start("neighbours", "Reading the neighbours", read, accept)

    def _remove(self) -> None:
        emptied = replace(self._asked, neighbours=(), sources=(), notes=())
        self.workspace.edit_neighbourhood("Remove neighbours", emptied)

    def _store(self) -> None:
        asked = self._asked
        try:
            until_s, within_m, radius_m = (
                self.until.optional_value(),
                self.within.value(),
                self.radius.value(),
            )
        except InputError as error:
            self.workspace.jobs.cancel(CHANNEL)
            self._is_refused = True
            self._fail(error)
            return
        if (until_s, within_m, radius_m) != (asked.until_s, asked.within_m, asked.hard_body_radius_m):
            changed = replace(asked, until_s=until_s, within_m=within_m, hard_body_radius_m=radius_m)
            self.workspace.edit_neighbourhood("Change the screening", changed)
        elif self._is_refused:
            self.refresh()

    def _say(self, text: str, *more: str) -> None:
        self._blocks = (sentences("", [text]), *more)
        self._draw()

    def _draw(self) -> None:
        self.sheet.show_blocks(self._blocks, self.workspace.theme)

    def _show(self, screening: Screening) -> None:
        table = replace(approaches_table(screening), title="")
        self._say(approaches_sentence(screening), tabulated(table), sentences("Notes", screening.notes))

    def _fail(self, error: Exception) -> None:
        self._say(f"⚠ {error}")
        if not isinstance(error, AnalysisError):
            self.workspace.jobs.failed.emit(error)
