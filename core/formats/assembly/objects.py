"""Which records are of one object, and which object the analysis is of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from core.formats.content import FileContent, ObjectData
from core.formats.names import Identity, designator, name_key
from core.formats.questions import NameMismatch, ObjectChoice, listed
from core.model.errors import InputError

_ANOTHER_PLANE_DEG = 1.0


@dataclass(eq=False)
class Gathered(ObjectData):
    """An object's records from all files, with every name that they give it."""

    keys: set[str] = field(default_factory=set)
    files: list[FileContent] = field(default_factory=list)

    def take_in(self, data: ObjectData, files: Iterable[FileContent]) -> None:
        self.absorb(data)
        self.keys.update(data.keys if isinstance(data, Gathered) else data.identity.keys)
        self.files += [file for file in files if file not in self.files[-1:]]


def gather(contents: Sequence[FileContent]) -> list[Gathered]:
    """Numbered objects go first, so that a name that many share, such as SL-8 R/B, joins none of them."""
    records = [(data, content) for content in contents for data in content.objects]
    records.sort(key=lambda record: _vagueness(record[0].identity))
    found: list[Gathered] = []
    by_key: dict[str, dict[Gathered, None]] = {}
    for data, content in records:
        keys = data.identity.keys or ("",)
        telling = keys if data.identity.catalog_number is None or data.identity.is_temporary else keys[:1]
        fitting = {
            each for key in telling for each in by_key.get(key, ()) if _may_be_one(each, data.identity)
        }
        if len(fitting) > 1:
            fitting = {each for each in fitting if each.identity == data.identity}
        if not fitting:
            found.append(Gathered(data.identity))
        home = fitting.pop() if fitting else found[-1]
        home.take_in(data, [content])
        for key in keys:
            by_key.setdefault(key, {})[home] = None
    return found


def _vagueness(identity: Identity) -> tuple[bool, bool, bool]:
    return identity.catalog_number is None, identity.is_temporary, not designator(identity.id)


def _may_be_one(known: Gathered, second: Identity) -> bool:
    """A temporary number gives way to a final one, and may be given out again."""
    first = known.identity
    launches = {designator(first.id), designator(second.id)}
    one_launch, two_launches = len(launches) == 1 and None not in launches, len(launches - {None}) > 1
    if first.catalog_number is None or second.catalog_number is None:
        return not two_launches
    if not second.is_temporary:
        return first.catalog_number == second.catalog_number
    if str(second.catalog_number) not in known.keys:
        return one_launch and not first.is_temporary
    if second.is_unnumbered and first.is_temporary:
        return not two_launches and len({first.telling_name, second.telling_name} - {""}) < 2
    return one_launch if second.is_unnumbered else not two_launches


def choose(
    objects: list[Gathered], asked_for: str | None, same_object: bool
) -> tuple[Gathered, list[Gathered]]:
    """The object to analyze, with any records that name no object, and the others."""
    unnamed = [each for each in objects if not each.keys]
    named = [each for each in objects if each.keys]
    declarable = _declarable(named)
    alone = declarable if same_object else []
    if not named:
        chosen = [Gathered(Identity(asked_for or ""))]
    elif asked_for is not None:
        chosen = [_called(asked_for, named)]
    else:
        chosen = _evident(named, declarable, same_object)
    chosen += [each for each in alone if each not in chosen]
    whole = Gathered(min(chosen, key=lambda each: not each.has_orbit).identity)
    for each in chosen + unnamed:
        whole.take_in(each, each.files)
    others = [each for each in named if each not in chosen]
    _require_matching_names(whole, others, same_object)
    if whole.identity.is_unnumbered and not same_object:
        _require_one_plane(whole)
    return whole, others


def _declarable(objects: list[Gathered]) -> list[Gathered]:
    """Only these can be declared the same: a file that lists objects side by side says that they are not."""
    holders: dict[FileContent, set[Gathered]] = {}
    for each in objects:
        for file in each.files:
            holders.setdefault(file, set()).add(each)
    of_one = {file for file, held in holders.items() if len(held) == 1 or _succeed_one_another(held)}
    return [each for each in objects if not of_one.isdisjoint(each.files)]


def _succeed_one_another(objects: set[Gathered]) -> bool:
    """As the parts of one history do, when its object is renumbered or renamed."""
    spans_s = sorted((min(each.times_s(), default=0.0), max(each.times_s(), default=0.0)) for each in objects)
    is_history = all(first_s < last_s for first_s, last_s in spans_s)
    launches = {designator(each.identity.id) for each in objects}
    in_turn = all(one[1] <= following[0] for one, following in pairwise(spans_s))
    return (len(launches) == 1 and None not in launches) or (is_history and in_turn)


def _require_one_plane(data: Gathered) -> None:
    inclinations_deg = np.degrees(np.sort(np.hstack([[], *(s.inclination_rad for s in data.element_sets)])))
    if np.any(np.diff(inclinations_deg) > _ANOTHER_PLANE_DEG):
        raise InputError(
            f"The element sets with the placeholder number {data.identity.catalog_number} have inclinations "
            f"from {inclinations_deg[0]:.1f}° to {inclinations_deg[-1]:.1f}°, as if of several objects",
            "Give each object a name or a number of its own or, if they are one, give --same-object.",
            _first_path(data),
        )


def _called(name: str, objects: list[Gathered]) -> Gathered:
    matches = [each for each in objects if each.identity.label == name]
    keys = {name_key(name), *Identity(name).keys}
    matches = matches or [each for each in objects if not keys.isdisjoint(each.keys)]
    if len(matches) != 1:
        raise ObjectChoice(_labels(matches or objects), name)
    return matches[0]


def _evident(objects: list[Gathered], declarable: list[Gathered], same_object: bool) -> list[Gathered]:
    candidates = [each for each in objects if each.observations] or objects
    may_be_one = set(candidates) <= set(declarable)
    if len(candidates) > 1 and not (same_object and may_be_one):
        raise ObjectChoice(_labels(candidates), may_be_one=may_be_one)
    return candidates


def _require_matching_names(chosen: Gathered, others: list[Gathered], same_object: bool) -> None:
    tracked = [each for each in others if each.observations and not each.has_orbit]
    with_orbits = [each for each in others if each.has_orbit and not each.observations]
    if chosen.observations and not chosen.has_orbit and with_orbits:
        if same_object:
            raise ObjectChoice(_labels(with_orbits))
        raise NameMismatch(chosen.identity.label, listed(_labels(with_orbits)), _first_path(chosen))
    if chosen.orbits and not chosen.observations and len(tracked) == len(others) == 1:
        raise NameMismatch(tracked[0].identity.label, chosen.identity.label, _first_path(tracked[0]))


def _first_path(data: Gathered) -> str | None:
    return next((file.source.path for file in data.files if file.source.path), None)


def _labels(objects: list[Gathered]) -> tuple[str, ...]:
    return tuple(each.identity.label for each in objects)
