"""A file cut off within its last number still reads, but the lines above show how that number should end."""

import re

from core.formats.content import Reading
from core.model.errors import InputError

_LAST_NUMBER = re.compile(
    r"[\s,;=][+-]?\d+(?P<decimals>\.\d*)?(?P<exponent>[ed][+-]?\d*)?\s*(?P<unit>\[.*\])?\s*$", re.IGNORECASE
)
_REMARK = re.compile(r"\s*(COMMENT|USER_DEFINED|[#%])", re.IGNORECASE)
_LINES_ALIKE = 5
_LINES_ALIKE_WITH_UNITS = 2


def check_ending(text: str, reading: Reading) -> None:
    """A lost exponent or decimal point is an error. Decimals may never have been there, and are noted."""
    *above, last = text[-2000:].split("\n")[-_LINES_ALIKE - 1 :]
    end = _LAST_NUMBER.search(last)
    if len(above) < _LINES_ALIKE or not end or end["unit"] or last[-1].isspace() or _REMARK.match(last):
        return
    ends = [_LAST_NUMBER.search(line) for line in above]
    if all(each and each["unit"] for each in ends[-_LINES_ALIKE_WITH_UNITS:]):
        ends = ends[-_LINES_ALIKE_WITH_UNITS:]
    shapes = {_shape(each) if each else (0, 0) for each in ends}
    (decimals, exponent), (last_decimals, last_exponent) = min(shapes), _shape(end)
    if len(shapes) > 1 or (last_decimals >= decimals and last_exponent >= exponent):
        return
    is_zero = not re.search("[1-9]", end[0])
    if not is_zero and (last_exponent < exponent or (decimals > 3 and not last_decimals)):
        raise InputError(
            "The file is cut off: its last number is shorter than those above it",
            "Fetch it again or, if it is complete, end it with a line break.",
            line=text.count("\n") + 1,
        )
    reading.note("The last number is shorter than those above it: the file may be cut off.")


def _shape(end: re.Match[str]) -> tuple[int, int]:
    return len(end["decimals"] or ""), len(end["exponent"] or "")
