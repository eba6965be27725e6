"""How current the Earth orientation, leap seconds and space weather are, and updating them when asked."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from core.earth.data_files import DataFile, OtherSeries
from core.earth.reference_data import DATA_FILES, date_of
from core.formats.files import write_atomically
from core.model.chart import Table
from core.model.errors import AnalysisError, InputError
from core.model.progress import SILENT, Progress
from core.version import VERSION

_LARGEST_BYTES = 50_000_000  # ten times the largest of the files
_CHUNK_BYTES = 65_536
_TIMEOUT_S = 15.0
_KEPT = "The data in use are unchanged."


@dataclass(frozen=True)
class Update:
    """What became of one table, or of one file that was offered."""

    done: bool
    message: str


def status_table() -> Table:
    rows = tuple(
        (
            data.title,
            date_of(data.table.last_measured_mjd),
            date_of(data.table.last_mjd),
            str(data.updated_path) if data.is_updated else "the install",
        )
        for data in DATA_FILES
    )
    return Table("Reference data", ("Table", "Known until", "Predicted until", "From"), rows)


def publishers() -> tuple[tuple[str, str], ...]:
    """Each table's title and address, for an analyst who will carry the files to an offline machine."""
    return tuple((data.title, data.url) for data in DATA_FILES)


def update(progress: Progress = SILENT, mirror: str | None = None) -> tuple[Update, ...]:
    """Downloads each table from its publisher, or from a `mirror` that has the files under their names."""
    if mirror is not None and not mirror.lower().startswith(("http://", "https://")):
        raise InputError(f"The mirror {mirror!r} is not a web address", "Begin it with https:// or http://.")
    updates = []
    for number, data in enumerate(DATA_FILES):
        url = data.url if mirror is None else f"{mirror.rstrip('/')}/{data.name}"
        share = progress.part(number / len(DATA_FILES), (number + 1) / len(DATA_FILES))
        try:
            content = _download(url, data.title, share)
            updates.append(_install(data, data.parse(content), content, url))
        except (OSError, ValueError) as error:
            reason = getattr(error, "reason", error)
            updates.append(Update(False, f"{data.title}: could not use {url}: {reason}. {_KEPT}"))
    return tuple(updates)


def update_from_files(paths: Iterable[str | Path]) -> tuple[Update, ...]:
    """Each file is recognized by its content."""
    return tuple(_update_from_file(Path(path)) for path in paths)


def _update_from_file(path: Path) -> Update:
    try:
        with path.open("rb") as stream:
            content = stream.read(_LARGEST_BYTES)
    except OSError as error:
        return Update(False, f"{path}: {error.strerror}. {_KEPT}")
    for data in DATA_FILES:
        try:
            return _install(data, data.parse(content), content, str(path))
        except OtherSeries as error:
            return Update(False, f"{path}: {error}. {_KEPT}")
        except ValueError:
            continue
    names = ", ".join(data.name for data in DATA_FILES)
    return Update(False, f"{path}: this is not a whole, undamaged copy of any of {names}. {_KEPT}")


def _install(data: DataFile[Any], table: Any, content: bytes, origin: str) -> Update:
    known_until = date_of(table.last_measured_mjd)
    if table.last_measured_mjd < data.table.last_measured_mjd:
        return Update(False, f"{data.title}: {origin} is older, ending on {known_until}. {_KEPT}")
    gap_mjd = data.gap_before(table)
    if gap_mjd and data.is_updated and gap_mjd[1] > (data.gap_mjd or (0, 0))[1]:
        lost = f"starts on {date_of(table.first_mjd)}, and earlier days of the last update would be lost"
        return Update(False, f"{data.title}: {origin} {lost}. Fetch {data.name}. {_KEPT}")
    try:
        data.updated_path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(data.updated_path, content)
    except (OSError, AnalysisError) as error:
        return Update(False, f"{data.title}: could not be saved: {str(error).rstrip('.')}. {_KEPT}")
    data.reload()
    return Update(True, f"{data.title}: now known until {known_until}.")


def _download(url: str, title: str, progress: Progress) -> bytes:
    from http.client import HTTPException
    from urllib.request import Request, urlopen

    doing, content = f"Downloading {title.lower()}", bytearray()
    progress.report(0, doing)
    request = Request(url, headers={"User-Agent": f"maneuver-analyst/{VERSION}"})
    try:
        with urlopen(request, timeout=_TIMEOUT_S) as reply:
            promised = int(reply.headers.get("Content-Length", 0))
            while chunk := reply.read1(_CHUNK_BYTES):
                content += chunk
                if len(content) > _LARGEST_BYTES:
                    raise ValueError(f"the reply is larger than {_LARGEST_BYTES // 10**6} MB")
                progress.report(len(content) / promised if promised else 0, doing)
    except HTTPException:
        raise ValueError("the reply was cut off or garbled") from None
    if len(content) < promised:
        raise ValueError("the reply was cut off")
    return bytes(content)
