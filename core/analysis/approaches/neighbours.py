"""Neighbours: read from files, and each made into a path."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from core.analysis.approaches.paths import (
    Cataloged,
    Interpolated,
    Joined,
    Path,
    Propagated,
    Span,
    segments_s,
)
from core.earth.constants import DAY_S
from core.formats.assembly.inputs import inputs_of, notes_of
from core.formats.assembly.objects import Gathered, gather
from core.formats.assembly.parties import file_stem
from core.formats.recognition import read_files
from core.model.approaches import MOST_DAYS, Neighbour, Neighbourhood
from core.model.errors import InputError
from core.model.inputs import Ephemeris
from core.model.progress import SILENT, Progress
from core.report import numbers

_CONTIGUOUS_S = 5.0  # between an ephemeris's segments


@dataclass(frozen=True, eq=False)
class Course:
    """A neighbour's path, the spans for which it holds, and what the analyst should know of it."""

    path: Path
    spans_s: tuple[Span, ...]
    remark: str = ""


def with_neighbours(
    asked: Neighbourhood, paths: Iterable[str | PathLike[str]], progress: Progress = SILENT
) -> Neighbourhood:
    """Every object in these files joins the neighbours, in place of any that is the same object."""
    paths = list(paths)
    contents = list(read_files(paths, progress=progress))
    for content in contents:
        if content.refusal:
            raise content.refusal
    # Records that name no object are one neighbour a file.
    objects = [each for each in gather(contents) if each.keys]
    objects += [each for content in contents for each in gather([content]) if not each.keys]
    new = [_neighbour(each) for each in objects if each.has_orbit]
    if not new:
        remedy = "Give the neighbours' orbits, ephemerides or element sets."
        raise InputError("No orbit of a neighbour was found", remedy, str(paths[0]))
    names, telling = {each.name for each in new}, {key for each in new for key in each.keys[:1]}
    kept = [each for each in asked.neighbours if each.name not in names and telling.isdisjoint(each.keys)]
    sources = {source.path: source for source in (*asked.sources, *(each.source for each in contents))}
    notes = (*asked.notes, *(note for content in contents for note in notes_of(content)))
    return replace(
        asked,
        neighbours=tuple(_named_apart([*kept, *new])),
        sources=tuple(sources.values()),
        notes=tuple(dict.fromkeys(notes)),
    )


def course_of(neighbour: Neighbour, span_s: Span, progress: Progress) -> Course:
    """From its ephemeris if that reaches into the span, or else from its orbits or its element sets."""
    if neighbour.ephemeris is not None and (covered := covered_s(neighbour.ephemeris, span_s)):
        parts = numbers.listed([numbers.span(*part_s, numbers.TO_THE_MINUTE_S) for part_s in covered[:3]])
        remark = f"was screened only where its ephemeris runs: {parts}{' and more' * (len(covered) > 3)}"
        return Course(Interpolated(neighbour.ephemeris), covered, remark * (covered != (span_s,)))
    sets = neighbour.element_sets
    orbit_age_s = _age_s([orbit.epoch_s for orbit in neighbour.orbits], span_s)
    set_age_s = _age_s([] if sets is None else sets.epoch_s.tolist(), span_s)
    if orbit_age_s <= MOST_DAYS * DAY_S:
        return Course(_through_orbits(neighbour, span_s, progress), (span_s,))
    if sets is not None and set_age_s <= MOST_DAYS * DAY_S:
        return Course(Cataloged(sets, 0, len(sets.epoch_s) - 1), (span_s,))
    if neighbour.ephemeris is not None:
        raise InputError("Its ephemeris lies outside the span", "Give one that covers it.")
    raise InputError(f"Its orbit is dated over {MOST_DAYS} days from the span", "Give a nearer one.")


def covered_s(ephemeris: Ephemeris, span_s: Span) -> tuple[Span, ...]:
    runs: list[Span] = []
    for start_s, end_s in segments_s(ephemeris):
        joins = bool(runs) and start_s - runs[-1][1] <= _CONTIGUOUS_S
        runs.append((runs.pop()[0] if joins else start_s, end_s))
    clipped = ((float(max(start_s, span_s[0])), float(min(end_s, span_s[1]))) for start_s, end_s in runs)
    return tuple((start_s, end_s) for start_s, end_s in clipped if start_s < end_s)


def _age_s(epochs_s: list[float], span_s: Span) -> float:
    return min((max(span_s[0] - each_s, each_s - span_s[1]) for each_s in epochs_s), default=np.inf)


def _through_orbits(neighbour: Neighbour, span_s: Span, progress: Progress) -> Path:
    """Each orbit holds until the next."""
    orbits = [each for each in neighbour.orbits if _age_s([each.epoch_s], span_s) <= MOST_DAYS * DAY_S]
    first, last = np.maximum(np.searchsorted([each.epoch_s for each in orbits], span_s, "right"), 1)
    orbits = orbits[first - 1 : last]
    edges_s = [span_s[0], *(each.epoch_s for each in orbits[1:]), span_s[1]]
    parts = [
        Propagated.of(orbit, (edges_s[k], edges_s[k + 1]), burns=neighbour.planned, progress=progress)
        for k, orbit in enumerate(orbits)
    ]
    return Joined(parts, edges_s[1:-1])


def _neighbour(data: Gathered) -> Neighbour:
    name = data.identity.label or file_stem(data.files[0])
    try:
        known = inputs_of(data, Counter())
    except InputError as error:
        raise InputError(f"{name}: {error.problem}", error.remedy, data.files[-1].source.path) from None
    keys = data.identity.keys
    return Neighbour(name, keys, known.orbits, known.ephemeris, known.element_sets, known.announced)


def _named_apart(neighbours: list[Neighbour]) -> Iterable[Neighbour]:
    seen: Counter[str] = Counter()
    for each in neighbours:
        seen[each.name] += 1
        yield replace(each, name=f"{each.name}, no. {seen[each.name]}") if seen[each.name] > 1 else each
