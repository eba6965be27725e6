"""Copy or save what a canvas shows, as PNG, SVG or CSV."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QMimeData, QObject, QPoint, Qt
from PySide6.QtGui import QAction, QGuiApplication, QImage, QKeySequence, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QMenu

from maneuver_gui.dialogs.paths import choose_destination
from maneuver_gui.workspace import Workspace

PNG_SCALE = 2  # sharp enough for a slide or a page
FORMATS = ("PNG", "SVG", "CSV")


class CanvasExporter(QObject):
    """The canvas has a `title`, `draw(painter)`, and `csv_writer()`, which gives work for another thread."""

    def __init__(self, workspace: Workspace, canvas: Any) -> None:
        super().__init__(canvas)
        self._workspace, self._canvas = workspace, canvas
        self.menu = QMenu(canvas)
        for wording, act in (("Copy as {}", self.copy), ("Save as {}…", self.ask_where)):
            self.menu.addSeparator()
            for kind in FORMATS:
                self._add(wording.format(kind), partial(act, kind))
        copy_image = next(action for action in self.menu.actions() if not action.isSeparator())
        copy_image.setShortcut(QKeySequence.StandardKey.Copy)
        copy_image.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        canvas.addAction(copy_image)
        canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        canvas.customContextMenuRequested.connect(self._pop_up)

    def copy(self, kind: str) -> None:
        def put(text: str, mime_type: str) -> None:
            data = QMimeData()
            data.setText(text)
            data.setData(mime_type, text.encode())
            QGuiApplication.clipboard().setMimeData(data)
            self._workspace.announced.emit(f"Copied as {kind}.")

        if kind == "PNG":
            QGuiApplication.clipboard().setImage(self._image())
            self._workspace.announced.emit("Copied as PNG.")
        elif kind == "SVG":
            put(self._svg().decode(), "image/svg+xml")
        else:
            write_csv = self._canvas.csv_writer()
            self._workspace.jobs.start(
                "copy", "Copying", lambda _: write_csv(), lambda text: put(text, "text/csv")
            )

    def ask_where(self, kind: str) -> None:
        name = f"{self._workspace.result_inputs.object_name} {self._canvas.title}"
        save = partial(self._save, kind)
        choose_destination(self._canvas.window(), f"Save as {kind}", name, f".{kind.lower()}", save)

    def _save(self, kind: str, path: Path) -> None:
        content = self._content(kind)

        def write(_: object) -> None:
            from core.formats.files import write_atomically

            write_atomically(path, content())

        self._workspace.jobs.start(
            f"save {path}",
            f"Saving {path.name}",
            write,
            lambda _: self._workspace.announced.emit(f"Saved {path}."),
        )

    def _content(self, kind: str) -> Callable[[], bytes]:
        """Painting is done now, on the GUI thread, and encoding is left to the caller's."""
        if kind == "PNG":
            return partial(_png, self._image())
        if kind == "SVG":
            return partial(bytes, self._svg())
        write_csv = self._canvas.csv_writer()
        return lambda: write_csv().encode("utf-8-sig")

    def _image(self) -> QImage:
        image = QImage(self._canvas.size() * PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(PNG_SCALE)
        image.fill(self._workspace.theme.surface)
        with QPainter(image) as painter:
            self._canvas.draw(painter)
        return image

    def _svg(self) -> bytes:
        buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # SVG Tiny cannot clip
        generator.setOutputDevice(buffer)
        generator.setSize(self._canvas.size())
        generator.setViewBox(self._canvas.rect())
        generator.setResolution(self._canvas.logicalDpiY())
        generator.setTitle(self._canvas.title)
        generator.setDescription("Made by Maneuver Analyst")
        with QPainter(generator) as painter:
            painter.fillRect(self._canvas.rect(), self._workspace.theme.surface)
            self._canvas.draw(painter)
        return bytes(buffer.data().data())

    def _add(self, text: str, act: Callable[[], None]) -> None:
        action = QAction(text, self.menu)
        action.triggered.connect(lambda: act())
        self.menu.addAction(action)

    def _pop_up(self, position: QPoint) -> None:
        self.menu.popup(self._canvas.mapToGlobal(position))


def _png(image: QImage) -> bytes:
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())
