"""Time zones, as people name them in a title, a header or a cell."""

import re

# Hours ahead of UTC.
_NAMED = {
    0: "WET",
    1: "CET MEZ WEST",
    2: "CEST MESZ EET SAST",
    3: "EEST MSK",
    8: "AWST SGT HKT",
    9: "JST KST",
    9.5: "ACST",
    10: "AEST",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
    -4: "EDT",
    -5: "EST CDT",
    -6: "MDT",
    -7: "MST PDT",
    -8: "PST AKDT",
    -9: "AKST",
    -10: "HST",
}
_HOURS = {name: hours for hours, names in _NAMED.items() for name in names.split()}
_AMBIGUOUS = "CST|IST|BST|AST|GST|LT|LST|ET|PT|CT|MT|DST"
_OFFSET = r"([+-]) ?(\d\d?)(?::?(\d\d)|(\.\d+))?h?"

# Any mention of a zone other than UTC, whether or not it fixes the offset.
ZONE = re.compile(
    rf"(?<![A-Za-z])(?:(?i:UTC?|GMT) ?{_OFFSET}(?!\d)|{'|'.join(_HOURS)}|{_AMBIGUOUS}"
    r"|(?i:(local|civil|summer|standard|daylight|eastern|central|mountain|pacific)[a-z ]{0,12}time)"
    r"|(?i:times?[a-z :]{0,10}local)"
    r"|(Europe|America|Asia|Africa|Australia|Pacific|Atlantic)/\w+)(?![A-Za-z])",
    re.ASCII,
)


def ahead_s(zone: str) -> float | None:
    """How far a zone such as CEST, UTC+2 or +02:00 is ahead of UTC. None if the text does not say."""
    zone = zone.strip().upper()
    if zone in _HOURS:
        return _HOURS[zone] * 3600.0
    if match := re.fullmatch(rf"(?:UTC?|GMT|Z)? ?{_OFFSET}", zone, re.ASCII | re.IGNORECASE):
        sign, hours, minutes, fraction = match.groups("")
        offset_s = float(f"{sign}1") * (float(hours + fraction) * 3600 + float(minutes or 0) * 60)
        return offset_s if abs(offset_s) <= 14 * 3600 else None
    return None


def agreed_zone(text: str) -> str:
    """The zone that a text names, "?" if it names several or one with no fixed offset, or else nothing."""
    offsets = {ahead_s(match[0]): match[0] for match in ZONE.finditer(text)}
    known = [zone for offset, zone in offsets.items() if offset is not None]
    return known[0] if len(known) == 1 else "?" * bool(offsets)
