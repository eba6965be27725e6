"""From files to the inputs of an analysis."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike

from core.formats.assembly.assumptions import Declared
from core.formats.assembly.inputs import assemble
from core.formats.content import FileContent
from core.formats.recognition import read_files
from core.model.association import TrackSurvey
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress

Path = str | PathLike[str]

_WHOLE_PATH = {None: None, "half": False, "whole": True}
_FIXES = {None: None, "ephemeris": False, "fixes": True}
_SHARE_READING = 0.9


def load(
    paths: Path | Iterable[Path],
    *,
    object_name: str | None = None,
    same_object: bool = False,
    columns: Mapping[str, str] | None = None,
    two_way: str | None = None,
    positions: str | None = None,
    reflector_offset_m: float | None = None,
    transmit_frequency_hz: float | None = None,
    habits: Path | Iterable[Path] = (),
    onto: Inputs | None = None,
    progress: Progress = SILENT,
) -> Inputs:
    """Read files, archives and folders, in any order, as one object's data.

    `object_name` picks one of several objects, and `same_object` declares different names to be of one.
    `columns` maps a table's headers to "role", "role:unit" or "ignore". `two_way` says whether round trips
    are "half" the path or the "whole" of it. `positions` says whether the object's states are noisy "fixes"
    or a smooth "ephemeris". A laser reflector's offset toward the station and a transmitter's frequency are
    solved for unless they are given. `habits` are earlier results or maneuver logs, from which `auto` learns
    how the object usually burns. `onto` holds what was loaded before. Data that are merely
    incomplete load without complaint: `Inputs.missing` says what an analysis still needs.
    """
    if positions not in _FIXES:
        raise InputError(f"positions cannot be {positions!r}", "Give fixes or ephemeris.")
    declared = Declared(_whole_path(two_way), _FIXES[positions], reflector_offset_m, transmit_frequency_hz)
    contents = _contents(paths, columns, declared, progress)
    inputs = assemble(contents, object_name, same_object, declared, onto, progress)
    if habits:
        from core.analysis.past_burns import with_past_burns

        inputs = with_past_burns(inputs, [habits] if isinstance(habits, str | PathLike) else habits, progress)
    choices = {
        "--object": object_name,
        "--two-way": two_way,
        "--positions": positions,
        "--reflector-offset": reflector_offset_m,
        "--transmit-frequency": transmit_frequency_hz,
    }
    flags = [(flag, str(choice)) for flag, choice in choices.items() if choice is not None]
    flags += [("--column", f"{header}={role}") for content in contents for header, role in content.columns]
    words = [*(onto.load_flags if onto else ()), *(word for flag in dict.fromkeys(flags) for word in flag)]
    return replace(
        inputs, load_flags=(*words, *["--same-object"] * (same_object and "--same-object" not in words))
    )


def load_survey(
    paths: Path | Iterable[Path],
    *,
    columns: Mapping[str, str] | None = None,
    two_way: str | None = None,
    progress: Progress = SILENT,
) -> TrackSurvey:
    """Read several objects' orbits, and tracks that may be any of theirs."""
    from core.formats.assembly.survey import assemble_survey

    declared = Declared(_whole_path(two_way))
    return assemble_survey(_contents(paths, columns, declared, progress), declared, progress)


def _whole_path(two_way: str | None) -> bool | None:
    if two_way not in _WHOLE_PATH:
        raise InputError(f"two_way cannot be {two_way!r}", "Give half or whole.")
    return _WHOLE_PATH[two_way]


def _contents(
    paths: Path | Iterable[Path], columns: Mapping[str, str] | None, declared: Declared, progress: Progress
) -> list[FileContent]:
    paths = [paths] if isinstance(paths, str | PathLike) else paths
    reading = progress.part(0.0, _SHARE_READING)
    contents = list(read_files(paths, columns, reading, whole_path=declared.whole_path))
    for content in contents:
        if content.refusal:
            raise content.refusal
    progress.report(_SHARE_READING, "Sorting the records")
    return contents
