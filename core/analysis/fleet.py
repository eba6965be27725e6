"""Open what a batch wrote. Its journal has a line for each object done; of two for one, the later holds."""

import json
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from os import PathLike
from pathlib import Path

from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress
from core.model.studies import Fleet, FleetRow
from core.project import SUFFIX, Analysis, open_analysis

JOURNAL = "fleet.jsonl"
_HEADING = {"format": "maneuver-analyst-fleet", "format_version": 1}


def is_in_key(character: str) -> bool:
    """A key is a file's name, in the letters, marks and digits of any script."""
    return character in "._-" or unicodedata.category(character)[0] in "LMN"


def is_fleet(path: str | PathLike[str]) -> bool:
    """A batch's output folder, or its journal or summary."""
    with suppress(OSError):
        return (_folder_of(Path(path)) / JOURNAL).is_file()
    return False


def case_folders(inputs: Inputs) -> tuple[Path, ...]:
    """The folders that each gave an orbit, an ephemeris or element sets, if there are several.

    Read as one object, separate cases would look like maneuvers.
    """
    carriers = {each.object_name for each in inputs.observer_ephemerides}
    orbital = (
        s
        for s in inputs.sources
        if s.objects and not (s.sensors or s.gives_habits) and not carriers >= set(s.objects)
    )
    folders = tuple(dict.fromkeys(Path(source.path).parent for source in orbital))
    return folders if len(folders) > 1 else ()


def open_fleet(path: str | PathLike[str]) -> Fleet:
    folder = _folder_of(Path(path))
    return Fleet(str(folder), tuple(row for row, _ in read_journal(folder).values()))


def open_object(fleet: Fleet, key: str, progress: Progress = SILENT) -> Analysis:
    progress.check()
    for row in fleet.failures:
        if row.key == key:
            raise InputError(f"{row.object_name} could not be analyzed", row.failure)
    return open_analysis(object_files(Path(fleet.folder), key)[1])


def object_files(folder: Path, key: str) -> tuple[Path, Path]:
    """Its JSON result and its saved analysis."""
    return folder / "objects" / f"{key}.json", folder / "objects" / f"{key}{SUFFIX}"


def journal_text(entries: Iterable[tuple[FleetRow, str]], heading: bool) -> str:
    lines = [_HEADING] * heading + [asdict(row) | {"fingerprint": mark} for row, mark in entries]
    return "".join(json.dumps(line) + "\n" for line in lines)


def read_journal(folder: Path) -> dict[str, tuple[FleetRow, str]]:
    """Each object's row and fingerprint. A damaged line counts as an object not done."""
    path = folder / JOURNAL
    try:
        heading, *lines = path.read_bytes().splitlines() or [b""]
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror}", "Check the path.", str(path)) from None
    if heading != json.dumps(_HEADING).encode():
        remedy = "Run the batch into a new folder, or update Maneuver Analyst."
        raise InputError("This is not a fleet's journal that this version can read", remedy, str(path), 1)
    entries = {}
    for line in lines:
        with suppress(ValueError, TypeError, KeyError, AttributeError):
            fields = json.loads(line)
            fingerprint = fields.pop("fingerprint")
            row = FleetRow(**fields | {"warnings": tuple(fields["warnings"])})
            if row.key[:1] not in ".-" and all(map(is_in_key, row.key)):
                entries[row.key] = row, fingerprint
    return entries


def _folder_of(path: Path) -> Path:
    return path.parent if path.name in (JOURNAL, "summary.csv") else path
