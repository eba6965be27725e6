"""Where the reference data lie: the analyst's updated copy, and the one that came with the install."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Generic, Protocol, TypeVar

FOLDER_VARIABLE = "MANEUVER_DATA_FOLDER"


class Dated(Protocol):
    @property
    def last_measured_mjd(self) -> float: ...

    @property
    def last_mjd(self) -> float: ...


Table = TypeVar("Table", bound=Dated)


def updates_folder() -> Path:
    import platformdirs

    chosen = os.environ.get(FOLDER_VARIABLE)
    return Path(chosen) if chosen else platformdirs.user_data_path("maneuver-analyst", False) / "reference"


def bundled_iers_file(name: str) -> bytes:
    return (files("astropy_iers_data") / "data" / name).read_bytes()


@dataclass
class DataFile(Generic[Table]):
    """One kind of reference data. `parse` raises ValueError on anything but a whole file of that kind."""

    title: str
    name: str
    url: str
    parse: Callable[[bytes], Table]
    read_bundled: Callable[[], Table]

    @property
    def updated_path(self) -> Path:
        return updates_folder() / self.name

    @property
    def table(self) -> Table:
        return self._in_use[0]

    @property
    def is_updated(self) -> bool:
        return self._in_use[1]

    def reload(self) -> None:
        self.__dict__.pop("_in_use", None)

    @cached_property
    def _in_use(self) -> tuple[Table, bool]:
        """An update yields to a newer install, and a damaged one is passed over."""
        bundled = self.read_bundled()
        with suppress(OSError, ValueError):
            updated = self.parse(self.updated_path.read_bytes())
            if updated.last_measured_mjd >= bundled.last_measured_mjd:
                return updated, True
        return bundled, False
