"""An operator's record of past burns: the International DORIS Service's, Fengyun's, or a table."""

import re
from collections.abc import Iterator

import numpy as np

from core.formats import values
from core.formats.content import Reading
from core.formats.questions import listed
from core.formats.tables.cells import CellTable, table_in_text
from core.model.errors import InputError
from core.model.scan import Direction, PastBurn

_DORIS = re.compile(
    r"^(\w{5})((?: \d{4} \d{3} \d\d \d\d){2})(?: +(?:[A-Z]{3} )?(00[567]) +(\d+)(.*))?\s*$", re.M
)
_FENGYUN = re.compile(r'^GEO-(EW|NS)\S* (\S+) "(\S+) CST" "(\S+) CST"\s*$', re.MULTILINE)
SIGNATURES = (_DORIS, _FENGYUN)
COLUMNS = ("epoch_utc", "dv_r_m_s", "dv_t_m_s", "dv_n_m_s")

_CHINA_S = 8 * 3600.0
_WORDS_A_BURN = 15  # its epoch in five, its duration, delta-v, the acceleration and that one's change
_SPOT_AXES = "005"


def read_log(text: str, reading: Reading) -> list[PastBurn] | None:
    """In time order, or None if the text is no log."""
    for name, signature, read in (("IDS", _DORIS, _doris_burns), ("Fengyun", _FENGYUN, _fengyun_burns)):
        if signature.search(text):
            reading.formats[f"{name} maneuver log"] = None
            burns: list[PastBurn] = []
            for number, line in reading.numbered_lines(text):
                if not (record := signature.match(line)):
                    raise InputError(
                        "The line is not a maneuver of this log", "Correct or remove it.", line=number
                    )
                burns += read(record, number, reading)
            return _of_one_object(burns, reading)
    table = table_in_text(text, lambda header: header.lower() in COLUMNS, reading)
    if table is None or COLUMNS[0] not in map(str.lower, table.headers):
        return None
    reading.formats["table of burns"] = None
    return _of_one_object(list(_table_burns(table, reading)), reading)


def _of_one_object(burns: list[PastBurn], reading: Reading) -> list[PastBurn]:
    if len(reading.seen_objects) > 1:
        problem = f"The log is of several objects: {listed(list(reading.seen_objects))}"
        raise InputError(problem, "Keep the lines of one.")
    return sorted(burns, key=lambda burn: burn.epoch_s)


def _doris_burns(record: re.Match[str], line: int, reading: Reading) -> Iterator[PastBurn]:
    """SPOT's delta-v is along its pitch, roll and yaw axes, which leave the normal part's sign open."""
    name, span, axes, count, rest = record.groups()
    reading.seen_objects[name] = None
    if not axes or not int(count):
        words = span.split()
        yield _between(_epoch_s([*words[:4], "0"], line), _epoch_s([*words[4:], "0"], line))
        return
    words = rest.split()
    if len(words) != int(count) * _WORDS_A_BURN:
        raise values.cut_off(f"the line should hold {count} burns of {_WORDS_A_BURN} numbers", line)
    for own in np.reshape(words, (-1, _WORDS_A_BURN)).tolist():
        epoch_s, dv_m_s = _epoch_s(own[:5], line), values.numbers(own[6:9], "Delta-v", [line]).tolist()
        if axes == _SPOT_AXES and abs(dv_m_s[0]) > abs(dv_m_s[1]):
            yield PastBurn(epoch_s, size_m_s=abs(dv_m_s[0]), direction="normal")
        else:
            yield PastBurn(epoch_s, (0.0, dv_m_s[1], 0.0) if axes == _SPOT_AXES else tuple(dv_m_s))


def _epoch_s(words: list[str], line: int) -> float:
    year, day, hour, minute, second = words
    stamp = f"{year}-{day}T{hour}:{minute}:{values.number(second, 'The second', line):06.3f}"
    return float(values.times([stamp], "UTC", [line])[0])


def _fengyun_burns(record: re.Match[str], line: int, reading: Reading) -> Iterator[PastBurn]:
    kind, name, *stamps = record.groups()
    reading.seen_objects[name] = None
    start_s, end_s = (values.times(stamps, "UTC", [line, line]) - _CHINA_S).tolist()
    yield _between(start_s, end_s, "transverse" if kind == "EW" else "normal")


def _between(start_s: float, end_s: float, direction: Direction = "any") -> PastBurn:
    return PastBurn((start_s + end_s) / 2, direction=direction, sigma_epoch_s=abs(end_s - start_s) / 12**0.5)


def _table_burns(table: CellTable, reading: Reading) -> Iterator[PastBurn]:
    """A row with a blank part of delta-v gives its time alone."""
    index = {header.lower(): column for column, header in enumerate(table.headers)}
    if missing := [name for name in COLUMNS if name not in index]:
        remedy = f"Give {listed(list(COLUMNS))}, with blank cells for what is not known."
        raise InputError(f"The table of burns lacks {listed(missing)}", remedy, line=table.header_line)
    if "object" in index:
        reading.seen_objects |= dict.fromkeys(filter(None, table.columns[index["object"]]))
    if not len(table.lines):
        return
    epoch_s = values.times(
        [cell.replace(" ", "T") for cell in table.columns[index[COLUMNS[0]]]], "UTC", table.lines
    )
    dv_m_s = np.column_stack([table.numbers(index[name]) for name in COLUMNS[1:]])
    for when_s, dv in zip(epoch_s.tolist(), dv_m_s, strict=True):
        yield PastBurn(when_s, None if np.isnan(dv).any() else tuple(dv.tolist()))
