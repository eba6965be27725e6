"""The command line that gives a result again."""

import os
import re
import shlex
from collections.abc import Iterator
from typing import Any

import numpy as np

from core.earth.time import format_utc
from core.methods.registry import method_named
from core.model.approaches import Neighbourhood
from core.model.arrays import Ints
from core.model.inputs import Inputs, Source
from core.model.options import Option
from core.model.result import Comparison, Result

_LINE = 96
_MOST_IDS = 500
_IN_ARCHIVE = re.compile(r"(\.(?:zip|gz))/.*", re.IGNORECASE | re.DOTALL)


def analyze_command(
    inputs: Inputs, result: Result, comparison: Comparison | None = None, asked: Neighbourhood | None = None
) -> str:
    """For a POSIX shell, in the folder that holds the input files. Long commands continue over lines."""
    own, theirs = _file_names(inputs.sources, asked.sources if asked else ())
    words = ["maneuver", "analyze", *own, *inputs.load_flags, *_exclusions(inputs)]
    words += ["--method", result.method] + ["--compare"] * (comparison is not None)
    results = (result, *(comparison.results if comparison else ()))
    words += [word for flag in dict.fromkeys(flag for r in results for flag in _flags(r)) for word in flag]
    if asked is not None:
        words += ["--neighbours", *theirs, "--within", f"{asked.within_m / 1e3:g}"]
        words += ["--hard-body-radius", f"{asked.hard_body_radius_m:g}"]
        words += [] if asked.until_s is None else ["--until", format_utc(asked.until_s)]
    lines = [""]
    for word in map(shlex.quote, words):
        if lines[-1] and len(lines[-1]) + len(word) >= _LINE:
            lines.append("")
        # A shell joins the pieces of an unquoted word again, such as those of a long list of ids.
        pieces = [word] if "'" in word else [word[k : k + _LINE] for k in range(0, len(word), _LINE)]
        lines[-1] += "\\\n".join(pieces) + " "
    return "\\\n  ".join(lines).rstrip()


def unrepeatable_steps(inputs: Inputs, result: Result) -> list[str]:
    """What the analyst did that no flag does."""
    steps = {
        "typed or corrected inputs": inputs.edited or not inputs.sources,
        "excluded more single measurements than can be listed": len(_excluded(inputs)[1]) > _MOST_IDS,
        "reweighed the candidates under another prior": any(event.reweighed for event in result.events),
        "fitted a burn at a chosen epoch": any(c.hand_picked for e in result.events for c in e.candidates),
        "adopted another candidate": any(event.adopted for event in result.events),
    }
    return [step for step, done in steps.items() if done]


def option_value(option: Option, value: Any) -> str:
    if value is None or value == "":
        return "not set"
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else f"{value:g} {option.unit}".strip()


def _flags(result: Result) -> Iterator[tuple[str, ...]]:
    for option in method_named(result.method).options:
        value = result.options.get(option.name, option.default)
        if value != option.default and option.type is bool:
            yield (option.flag if value else f"--no-{option.flag[2:]}",)
        elif value != option.default:
            yield option.flag, str(value)


def _file_names(*groups: tuple[Source, ...]) -> list[list[str]]:
    """From the deepest folder that holds them all, so that the report does not give away the rest."""
    used = [sorted((s for s in sources if s.counts), key=lambda s: s.gives_habits) for sources in groups]
    paths = [{_IN_ARCHIVE.sub(r"\1", source.path): source.gives_habits for source in each} for each in used]
    try:
        folder = os.path.commonpath([os.path.dirname(path) for each in paths for path in each])  # noqa: PTH120
    except ValueError:  # on different drives, or some absolute and some not
        folder = ""

    def words(path: str, gives_habits: bool) -> list[str]:
        name = os.path.relpath(path, folder) if folder else path
        return [*["--habits"] * gives_habits, f"./{name}" if name.startswith("-") else name]

    return [[word for entry in each.items() for word in words(*entry)] for each in paths]


def _exclusions(inputs: Inputs) -> list[str]:
    tracks, ids = _excluded(inputs)
    flags = [("--exclude-tracks", tracks)] + ([("--exclude", ids)] if len(ids) <= _MOST_IDS else [])
    return [word for flag, numbers in flags if len(numbers) for word in (flag, ",".join(map(str, numbers)))]


def _excluded(inputs: Inputs) -> tuple[Ints, Ints]:
    """The tracks that are excluded whole, and the ids of the other excluded measurements."""
    seen = inputs.observations
    excluded = np.isin(seen.id, inputs.excluded_ids)
    whole = np.setdiff1d(seen.track[excluded], seen.track[~excluded])
    return whole, seen.id[excluded & ~np.isin(seen.track, whole)]
