"""The status bar: what is being done, how far it has come, and what was just finished."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from maneuver_gui.widgets.parts import label, show_text
from maneuver_gui.workspace import COMPILE, Workspace

COMPILING = "Compiling the orbit engine for this computer. This happens once."
NEWS_LASTS_MS = 20_000


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._jobs = workspace.jobs
        self._news = ""
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.text = label(role="muted", wrap=False)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.compiling = label(role="muted", wrap=False)
        self.bar = QProgressBar()
        self.bar.setRange(0, 1000)
        self.bar.setTextVisible(False)
        self.bar.setFixedWidth(180)
        self.addWidget(self.bar)
        self.addWidget(self.text, 1)
        self.addPermanentWidget(self.compiling)
        self._expiry = QTimer(self, singleShot=True, interval=NEWS_LASTS_MS)
        self._expiry.timeout.connect(self._announce)
        workspace.jobs.changed.connect(self._refresh)
        workspace.jobs.advanced.connect(self._refresh)
        workspace.announced.connect(self._announce)
        self._refresh()

    def _announce(self, news: str = "") -> None:
        self._news = " ".join(news.split())
        if news:
            self._expiry.start()
        self._refresh()

    def _refresh(self) -> None:
        shown = self._jobs.shown
        self.bar.setVisible(bool(shown))
        if shown:
            # With no range, the bar shows that it is busy until there is progress to show.
            self.bar.setMaximum(1000 if shown[-1].share_done else 0)
            self.bar.setValue(round(1000 * shown[-1].share_done))
            self.text.setText(" ".join(f"{shown[-1].title}… {shown[-1].doing}".split()))
        else:
            self.text.setText(self._news)
        show_text(self.compiling, COMPILING if self._jobs.doing(COMPILE) else "")
