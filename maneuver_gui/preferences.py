"""What the window remembers between runs, and where it keeps its own files."""

import json
import os
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

HOME_VARIABLE = "MANEUVER_ANALYST_HOME"
RECENT_COUNT = 6  # of saved work, and as many of data files


def home() -> Path:
    """The folder of the settings, the log and the autosaved work."""
    shared = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get(HOME_VARIABLE) or Path(shared) / "maneuver-analyst")


class Preferences:
    """Values are kept as JSON. One that is damaged, or of another type than its default, is ignored."""

    def __init__(self) -> None:
        self._settings = QSettings(str(home() / "window.ini"), QSettings.Format.IniFormat)

    def get(self, key: str, default: Any) -> Any:
        try:
            value = json.loads(str(self._settings.value(key)))
        except ValueError:
            return default
        return value if type(value) is type(default) else default

    def put(self, key: str, value: Any) -> None:
        self._settings.setValue(key, json.dumps(value))

    def layout(self, key: str) -> QByteArray:
        return QByteArray.fromBase64(self.get(f"layout/{key}", "").encode())

    def put_layout(self, key: str, state: QByteArray) -> None:
        self.put(f"layout/{key}", bytes(state.toBase64().data()).decode())

    @property
    def recent(self) -> list[list[str]]:
        return self.newest(RECENT_COUNT)

    def newest(self, count: int) -> list[list[str]]:
        """So many saved analyses or fleets, and then so many sets of files that were opened together."""
        saved = [[path] for path in self.get("saved", [])]
        return saved[:count] + [paths for paths in self.get("recent", []) if paths not in saved][:count]

    def add_recent(self, paths: list[Path]) -> None:
        """Files that were added one by one leave one entry."""
        entry = [str(path.resolve()) for path in paths]
        others = (other for other in self.get("recent", []) if not set(other) <= set(entry))
        self.put("recent", [entry, *others][:RECENT_COUNT])

    def add_saved(self, path: Path) -> None:
        self.put("saved", list(dict.fromkeys([str(path.resolve()), *self.get("saved", [])]))[:RECENT_COUNT])


def describe_files(paths: list[str]) -> str:
    first = Path(paths[0])
    others = f" and {len(paths) - 1} more" if len(paths) > 1 else ""
    return f"{first.name}{others}, in {first.parent.name or first.parent}"
