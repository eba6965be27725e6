"""The frame of a table's angles or states, from its headers, a column or its title."""

import re

from core.formats import values
from core.formats.content import Reading
from core.formats.conventions import Frame, frame_named
from core.formats.tables.columns import Columns
from core.model.errors import InputError

_NAMED_IN_TITLE = re.compile(
    r"\b(J ?2000|EME ?2000|ICR[FS]|GCR[FS]|TEME|TOD|MOD|ITRF\d*|ECEF"
    r"|(?i:(true|mean)[ -]of[ -]date|earth[ -]fixed))\b"
)
# These leave open whether the equinox is mean or true, and whether aberration is in the angles.
_VAGUE_IN_TITLE = re.compile(
    r"\b(J ?now|of[ -](the )?date|apparent|B ?19\d\d|FK4|CIRS|ecliptic|galactic"
    r"|(equinox|epoch)\W{1,4}J?(?!2000)(19|20)\d\d(\.\d+)?(?![-/\d])|J(?!2000)20\d\d)\b",
    re.IGNORECASE,
)
_ALIASES = {"2000": "J2000", "2000.0": "J2000", "eci": "J2000", "inertial": "J2000"}


def stated_frame(columns: Columns, roles: tuple[str, ...], in_row: str, line: int) -> Frame | None:
    """None if nothing names it. The title counts only where the columns do not."""
    present = [role for role in roles if role in columns]
    names = {in_row, *(columns.meaning(role).frame for role in present)} - {""}
    if not names:
        title = columns.table.title
        names = {match[0] for match in _NAMED_IN_TITLE.finditer(title)}
        if "ra" in roles:  # the frame of a site is not that of the angles
            names = {name for name in names if frame_named(name, Reading(), line).name != "ITRF"}
        vague = _VAGUE_IN_TITLE.search(_NAMED_IN_TITLE.sub("", title))
        if vague or len({frame_named(name, columns.reading, line) for name in names}) > 1:
            said = vague[0] if vague else " and ".join(sorted(names))
            raise frame_question(columns, present[0], f"The title speaks of {values.quoted(said)}, but")
    if {name.lower() for name in names} & {"eci", "inertial"}:
        columns.reading.note("The inertial frame was taken to be J2000.")
    frames = {frame_named(_ALIASES.get(name.lower(), name), columns.reading, line) for name in sorted(names)}
    if len(frames) > 1:
        raise InputError(f"The table names two frames, {' and '.join(sorted(names))}", "Name one.", line=line)
    return frames.pop() if frames else None


def frame_question(columns: Columns, role: str, opening: str) -> InputError:
    reason = f"{opening} the column {values.quoted(columns.header(role))} names no frame"
    choices = "j2000, mod, tod or teme" if role == "ra" else "itrf, j2000, gcrf or teme"
    example = f"{role}:{columns.meaning(role).unit or 'UNIT'}:FRAME"
    return columns.question(f"{reason} ({choices})", [columns.index(role)], example)
