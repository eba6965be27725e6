"""What surrounds every canvas: a bar of controls above it, and words in its place when it has nothing."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QLabel, QPushButton, QSizePolicy, QStackedLayout, QWidget

from maneuver_gui.appearance.styling import set_role
from maneuver_gui.views.export import CanvasExporter
from maneuver_gui.views.plotting.ink import one_line
from maneuver_gui.widgets.parts import column, frame, label, row, tooltip
from maneuver_gui.workspace import Workspace


class Hint(QLabel):
    """Up to two lines in whatever room is left. Its tooltip has the whole text."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        set_role(self, "small")

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 2 * self.fontMetrics().lineSpacing())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def say(self, text: str) -> None:
        self.setText(one_line(text))
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, room, words = self.fontMetrics(), self.rect().adjusted(4, 0, 0, 0), self.text().split()
        count = len(words)
        while count > 1 and metrics.horizontalAdvance(" ".join(words[:count])) > room.width():
            count -= 1
        lines = [" ".join(part) for part in (words[:count], words[count:]) if part]
        text = "\n".join(
            metrics.elidedText(line, Qt.TextElideMode.ElideRight, room.width()) for line in lines
        )
        with QPainter(self) as painter:
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)


class Figure(QWidget):
    def __init__(self, workspace: Workspace, canvas: QWidget) -> None:
        super().__init__()
        self.exporter = CanvasExporter(workspace, canvas)
        self.hint = Hint()
        self.export = QPushButton("Export ▾")
        self.export.setToolTip(tooltip("Copy or save this view as PNG, SVG or CSV."))
        self.export.setMenu(self.exporter.menu)
        self.controls, self.trailing = row(), row()
        bar = row(self.controls, self.hint, self.trailing, self.export)
        bar.setContentsMargins(6, 3, 6, 1)
        bar.setStretch(1, 1)
        self.bar = frame(bar)
        self.message = label(role="muted")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(24)
        self.body = row(canvas, spacing=0)
        self.page = column(self.bar, self.body, spacing=0)
        self.page.setStretch(1, 1)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.message)
        self._stack.addWidget(frame(self.page))

    @property
    def is_empty(self) -> bool:
        return self._stack.currentWidget() is self.message

    def add_controls(self, *controls: QWidget) -> None:
        for control in controls:
            self.controls.addWidget(control)

    def show_message(self, text: str) -> None:
        self.message.setText(text)
        self._stack.setCurrentIndex(0)

    def show_canvas(self) -> None:
        self._stack.setCurrentIndex(1)


class Chooser(QComboBox):
    def __init__(self, name: str, tip: str, choices: dict[str, object] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(320)
        self.offer(choices or {})

    def offer(self, choices: dict[str, object]) -> None:
        """The choice made stays, if it is still on offer."""
        if [(self.itemText(index), self.itemData(index)) for index in range(self.count())] != list(
            choices.items()
        ):
            chosen = self.currentText()
            self.clear()
            for text, value in choices.items():
                self.addItem(text, value)
            self.setCurrentIndex(max(self.findText(chosen), 0))
