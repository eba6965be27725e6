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


class OtherSeries(ValueError):
    """A file in the right layout that holds different quantities."""


class Dated(Protocol):
    @property
    def first_mjd(self) -> float: ...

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
    """One kind of reference data. `parse` raises ValueError on anything but a whole file of that kind.

    `spliced` puts the earlier days of one table before those of a second, which may hold only recent years.
    """

    title: str
    name: str
    url: str
    parse: Callable[[bytes], Table]
    read_bundled: Callable[[], Table]
    spliced: Callable[[Table, Table], Table] | None = None

    @property
    def updated_path(self) -> Path:
        return updates_folder() / self.name

    @property
    def table(self) -> Table:
        return self._in_use[0]

    @property
    def is_updated(self) -> bool:
        return self._in_use[1]

    @property
    def gap_mjd(self) -> tuple[float, float] | None:
        """The first and last days that neither the installed table nor the update has measured."""
        return self._in_use[2]

    def gap_before(self, updated: Table) -> tuple[float, float] | None:
        return _gap_mjd(self.read_bundled(), updated)

    def reload(self) -> None:
        self.__dict__.pop("_in_use", None)

    @cached_property
    def _in_use(self) -> tuple[Table, bool, tuple[float, float] | None]:
        """An update yields to a newer install, and a damaged one is passed over."""
        bundled = self.read_bundled()
        with suppress(OSError, ValueError):
            updated = self.parse(self.updated_path.read_bytes())
            if updated.last_measured_mjd >= bundled.last_measured_mjd:
                is_short = updated.first_mjd > bundled.first_mjd
                whole = self.spliced(bundled, updated) if self.spliced and is_short else updated
                return whole, True, _gap_mjd(bundled, updated)
        return bundled, False, None


def _gap_mjd(earlier: Dated, later: Dated) -> tuple[float, float] | None:
    first_mjd, last_mjd = earlier.last_measured_mjd + 1, later.first_mjd - 1
    return (first_mjd, last_mjd) if first_mjd <= last_mjd else None
