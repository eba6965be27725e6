"""Which records are of one object, and which object the analysis is of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from core.formats.content import FileContent, ObjectData
from core.formats.names import Identity, designator, name_key
from core.formats.questions import NameMismatch, ObjectChoice, listed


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
    records.sort(
        key=lambda record: (record[0].identity.catalog_number is None, not designator(record[0].identity.id))
    )
    found: list[Gathered] = []
    by_key: dict[str, dict[Gathered, None]] = {}
    for data, content in records:
        keys = data.identity.keys or ("",)
        telling = keys[:1] if data.identity.catalog_number is not None else keys
        fitting = {
            each
            for key in telling
            for each in by_key.get(key, ())
            if _may_be_one(each.identity, data.identity)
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


def _may_be_one(first: Identity, second: Identity) -> bool:
    if first.catalog_number is not None and second.catalog_number is not None:
        return first.catalog_number == second.catalog_number
    return len({designator(first.id), designator(second.id)} - {None}) < 2


def choose(
    objects: list[Gathered], asked_for: str | None, same_object: bool
) -> tuple[Gathered, list[Gathered]]:
    """The object to analyze, with any records that name no object, and the others."""
    unnamed = [each for each in objects if not each.keys]
    named = [each for each in objects if each.keys]
    alone = _alone_in_their_files(named) if same_object else []
    if not named:
        chosen = [Gathered(Identity(asked_for or ""))]
    elif asked_for is not None:
        chosen = [_called(asked_for, named)]
    else:
        chosen = _evident(named, alone)
    chosen += [each for each in alone if each not in chosen]
    whole = Gathered(min(chosen, key=lambda each: not each.has_orbit).identity)
    for each in chosen + unnamed:
        whole.take_in(each, each.files)
    others = [each for each in named if each not in chosen]
    _require_matching_names(whole, others, same_object)
    return whole, others


def _alone_in_their_files(objects: list[Gathered]) -> list[Gathered]:
    """Only these can be declared the same: a file that lists two objects has said that they are not."""
    holders: dict[FileContent, set[Gathered]] = {}
    for each in objects:
        for file in each.files:
            holders.setdefault(file, set()).add(each)
    return [each for each in objects if any(len(holders[file]) == 1 for file in each.files)]


def _called(name: str, objects: list[Gathered]) -> Gathered:
    matches = [each for each in objects if each.identity.label == name]
    keys = {name_key(name), *Identity(name).keys}
    matches = matches or [each for each in objects if not keys.isdisjoint(each.keys)]
    if len(matches) != 1:
        raise ObjectChoice(_labels(matches or objects), name)
    return matches[0]


def _evident(objects: list[Gathered], alone: list[Gathered]) -> list[Gathered]:
    candidates = [each for each in objects if each.observations] or objects
    if len(candidates) > 1 and not set(candidates) <= set(alone):
        raise ObjectChoice(_labels(candidates))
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
