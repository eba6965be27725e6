"""Turns the JSON of each earlier format version into that of the next."""

from collections.abc import Callable, Iterator
from typing import Any

Json = dict[str, Any]


def _from_version_1(analysis: Json) -> Json:
    for result in _results(analysis):
        _rename(result, "residuals_unburnt", "residuals_ballistic")
        for event in result.get("events", ()):
            if scan := event.get("scan"):
                _rename(scan, "unburnt_cost", "ballistic_cost")
                wander = scan.pop("wander", 1.0)
                scan["levels"] = {"drag": wander**0.5, "gravity": wander, "spacecraft": wander}
    return analysis


def _results(analysis: Json) -> Iterator[Json]:
    compared = (analysis.get("comparison") or {}).get("results", ())
    return filter(None, [analysis.get("result"), *compared])


def _rename(fields: Json, old: str, new: str) -> None:
    if old in fields:
        fields[new] = fields.pop(old)


# Entry k starts from format version k + 1.
MIGRATIONS: tuple[Callable[[Json], Json], ...] = (_from_version_1,)
