"""Messages, questions and the frame of every form."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLabel, QLineEdit, QPlainTextEdit, QPushButton, QWidget

from core.model.errors import AnalysisError
from maneuver_gui.widgets.parts import Part, button, column, label, show_text

Answers = dict[str, Callable[[], object] | None]


class Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self.buttons = QHBoxLayout()
        self.buttons.addStretch(1)
        self._default: QPushButton | None = None

    def lay_out(self, *parts: Part) -> None:
        self.setLayout(column(*parts, self.buttons, margin=16, spacing=10))
        if self._default:
            self._default.setDefault(True)  # which holds only once the button is in the dialog
        width_px = max(self.minimumWidth(), self.minimumSizeHint().width())
        self.resize(width_px, max(self.heightForWidth(width_px), self.minimumSizeHint().height()))

    def fit_height(self) -> None:
        """Grow for a label that has gained lines."""
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def answer(self, then: Callable[[], object] | None) -> None:
        self.accept()
        if then:
            then()

    def words(self) -> str:
        return " ".join(part.text() for part in self.findChildren(QLabel) if part.isVisibleTo(self))

    def add_button(self, text: str, clicked: Callable[[], object], primary: bool = False) -> QPushButton:
        """Buttons line up from the right, in the order in which they are added."""
        made = button(text, clicked, role="primary" if primary else "")
        made.setMinimumWidth(max(80, self.fontMetrics().horizontalAdvance(text) + 30))
        if primary:
            self._default = made
        self.buttons.insertWidget(1, made)
        return made


class Message(Dialog):
    """The first answer is the default. Escape gives none."""

    def __init__(
        self, parent: QWidget, title: str, headline: str, text: str, answers: Answers, details: str = ""
    ) -> None:
        super().__init__(parent, title)
        self.headline = label(headline, "heading", selectable=True)
        self.text = label(text, selectable=True)
        parts: list[QWidget] = [self.headline, self.text]
        if details:
            box = QPlainTextEdit()
            box.setPlainText(details)
            box.setReadOnly(True)
            parts.append(box)
        for index, (wording, then) in enumerate(answers.items()):
            self.add_button(wording, partial(self.answer, then), primary=index == 0)
        self.lay_out(*parts)
        self.text.setVisible(bool(text))
        if self._default:
            self._default.setFocus()


def ask(parent: QWidget, title: str, headline: str, text: str, answers: Answers) -> None:
    Message(parent, title, headline, text, answers).open()


def show_problem(parent: QWidget, error: AnalysisError, answers: Answers | None = None) -> None:
    """A failure that the analyst can act on, with its remedy."""
    headline = str(AnalysisError(error.problem, "", error.file, error.line))
    ask(parent, "Maneuver Analyst", headline, error.remedy, answers or {"OK": None})


class FormDialog(Dialog):
    """Stays open, with the reason, until `value()` raises no AnalysisError. Then hands that to `then`."""

    def __init__(self, parent: QWidget, title: str, then: Callable[[Any], object], verb: str = "OK") -> None:
        super().__init__(parent, title)
        self._then = then
        self.problem = label(role="error", selectable=True)
        self.problem.hide()
        self.submit_button = self.add_button(verb, self.submit, primary=True)
        self.add_button("Cancel", self.reject)

    def lay_out(self, *parts: Part) -> None:
        super().lay_out(*parts, self.problem)
        if self.focusWidget() is None and (first := self.findChild(QLineEdit)):
            first.selectAll()

    def value(self) -> Any:
        raise NotImplementedError

    def submit(self) -> None:
        try:
            value = self.value()
        except AnalysisError as error:
            self.refuse(error)
        else:
            self.deliver(value)

    def refuse(self, error: Exception) -> None:
        show_text(self.problem, str(error))
        self.fit_height()

    def deliver(self, value: Any) -> None:
        self.accept()
        self._then(value)
