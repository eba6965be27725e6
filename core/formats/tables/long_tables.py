"""A table with one value a row and a column that says what it is, as one with a column for each kind."""

import re
from dataclasses import replace

import numpy as np

from core.formats import limits, values
from core.formats.tables.cells import CellTable
from core.formats.tables.roles import words_of

_PARTS = {
    "kind": "(measurement|meas|obs|observation|data)?(type|kind)|observable|quantity",
    "value": "(measured|measurement|meas|obs|observed)?value",
    "unit": "units?",
    "sigma": "sigma|σ|std(dev)?|noise|uncertainty",
}


def widened(table: CellTable) -> CellTable:
    """The new headers are each kind with its unit. Any other table is returned as it is."""
    place = {
        part: index
        for index, header in enumerate(table.headers)
        for part, names in _PARTS.items()
        if re.fullmatch(names, "".join(words_of(header)))
    }
    if not {"kind", "value"} <= place.keys():
        return table
    kinds = table.columns[place["kind"]]
    values.require(
        np.array(list(map(bool, kinds)), bool), "The row does not say what it measures", table.lines
    )
    units = table.columns[place["unit"]] if "unit" in place else [""] * len(kinds)
    labels = [f"{kind} {unit}".strip().lower() for kind, unit in zip(kinds, units, strict=True)]
    distinct = dict.fromkeys(labels)
    limits.require_within(2 * len(distinct) * len(labels), limits.TABLE_CELLS, "cells in a table")
    columns = {header: table.columns[k] for k, header in enumerate(table.headers) if k not in place.values()}
    for part, prefix in (("value", ""), ("sigma", "sigma ")):
        for label in distinct if part in place else ():
            cells = zip(table.columns[place[part]], labels, strict=True)
            columns[prefix + label] = [cell if own == label else "" for cell, own in cells]
    return replace(table, headers=tuple(columns), columns=tuple(columns.values()))
