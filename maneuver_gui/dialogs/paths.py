"""Choosing files and folders, starting where the analyst last was."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from core.formats.files import check_writable
from maneuver_gui.preferences import Preferences
from maneuver_gui.widgets.fields import TextField
from maneuver_gui.widgets.parts import button, frame, row


def choose_files(parent: QWidget, title: str, then: Callable[[list[Path]], object]) -> None:
    _chooser(parent, title, QFileDialog.FileMode.ExistingFiles, then).open()


def choose_folder(parent: QWidget, title: str, then: Callable[[Path], object]) -> None:
    _chooser(parent, title, QFileDialog.FileMode.Directory, lambda paths: then(paths[0])).open()


def choose_destination(
    parent: QWidget, title: str, object_name: str, suffix: str, then: Callable[[Path], object]
) -> None:
    dialog = _chooser(parent, title, QFileDialog.FileMode.AnyFile, lambda paths: then(paths[0]))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix.lstrip("."))
    dialog.setNameFilters([f"{suffix.lstrip('.').upper()} files (*{suffix})", "All files (*)"])
    dialog.selectFile(file_name(object_name) + suffix)
    dialog.open()


def file_name(object_name: str) -> str:
    return re.sub(r"[^\w-]+", "-", object_name).strip("-")[:100] or "analysis"


def last_folder() -> Path:
    folder = Path(Preferences().get("folder", ""))
    return folder if folder.is_absolute() and folder.is_dir() else Path.cwd()


class PathField(TextField):
    """A typed path, with buttons that browse for it. `row` is its entry in a form."""

    def __init__(self, name: str, blank: str = "", **browsers: Callable[[], object]) -> None:
        super().__init__(name, blank=blank)
        buttons = [button(f"{text}…", browse) for text, browse in browsers.items()]
        self.row = (name, frame(row(self, *buttons)))
        self.setMinimumWidth(280)

    def path(self) -> Path:
        return last_folder() / os.path.expanduser(self.value())  # noqa: PTH111 (Path's raises on ~typo)

    def set_path(self, path: Path) -> None:
        self.setText(str(path))

    def browse_folder(self) -> None:
        choose_folder(self.window(), self.name, self.set_path)


class DestinationField(PathField):
    """A file to write. It asks once before replacing one, unless the file chooser has asked."""

    def __init__(self, object_name: str, suffix: str) -> None:
        super().__init__("File", Browse=self._browse)
        self._object_name, self._suffix = object_name, suffix
        self._may_replace: Path | None = None
        self.set_path(last_folder() / (file_name(object_name) + suffix))

    def set_suffix(self, suffix: str) -> None:
        if self.text().endswith(self._suffix):
            self.setText(self.text().removesuffix(self._suffix) + suffix)
        self._suffix = suffix

    def checked_path(self) -> Path:
        path = self.path()
        if not path.suffix and not os.path.isdir(path):  # noqa: PTH112 (Path's raises on too long a name)
            path = path.with_name(path.name + self._suffix)
        check_writable(path)
        if path.exists() and path != self._may_replace:
            self._may_replace = path
            raise self.refuse(
                f"{path.name} already exists", "Press Export again to replace it, or rename it."
            )
        Preferences().put("folder", str(path.parent))
        return path

    def _browse(self) -> None:
        def chosen(path: Path) -> None:
            self._may_replace = path
            self.set_path(path)

        choose_destination(self.window(), "Export to", self._object_name, self._suffix, chosen)


def _chooser(
    parent: QWidget, title: str, mode: QFileDialog.FileMode, then: Callable[[list[Path]], object]
) -> QFileDialog:
    def chosen() -> None:
        paths = [Path(name) for name in dialog.selectedFiles()]
        Preferences().put("folder", str(paths[0].parent))
        then(paths)

    dialog = QFileDialog(parent, title, str(last_folder()))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    dialog.accepted.connect(chosen)
    return dialog
