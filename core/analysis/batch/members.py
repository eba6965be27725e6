"""The objects of a fleet: one a sub-folder, and any number in catalog files."""

import hashlib
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from core.analysis.fleet import is_in_key
from core.formats import limits
from core.formats.assembly.inputs import assemble, inputs_of
from core.formats.assembly.objects import Gathered, gather
from core.formats.content import FileContent
from core.formats.recognition import read_path
from core.formats.unpacking import files_under
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.project.encoding import Encoder

_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # no file's name on Windows
_LONGEST_KEY_BYTES = 160


@dataclass(frozen=True)
class Files:
    """Each file's bytes by its path from `root`, to be read wherever the analysis runs."""

    root: str
    contents: tuple[tuple[str, bytes], ...]


@dataclass(frozen=True)
class Member:
    """`fetch` is put off until the object's turn, so that a fleet need not fit in memory."""

    key: str
    name: str
    fetch: Callable[[], Files | Inputs]


def members_of(source: Path, out: Path, progress: Progress) -> list[Member]:
    """A sensors table beside the sub-folders serves them all."""
    folders, files = [], [source]
    if source.is_dir():
        entries = [
            entry for entry in sorted(source.iterdir()) if not entry.name.startswith((".", "~$", "__"))
        ]
        folders = [entry for entry in entries if entry.is_dir() and not out.is_relative_to(entry.resolve())]
        files = [entry for entry in entries if entry.is_file()]

    contents: list[FileContent] = []
    shared: list[Path] = []
    found: list[tuple[str, str, Callable[[], Files | Inputs]]] = []
    for number, file in enumerate(files):
        part = progress.part(number / len(files), (number + 1) / len(files))
        try:
            read = list(read_path(file, file == source, None, part, tolerant=True))
        except InputError as error:
            if file == source:
                raise
            found.append((file.name, file.name, partial(_unreadable, error)))
            continue
        contents += read
        if any(each.sensors or each.stations for each in read) and not any(each.objects for each in read):
            shared.append(file)

    for data in gather(contents):
        label, entry = (
            data.identity.label,
            None if data.identity.is_unnumbered else data.identity.catalog_number,
        )
        found.append((str(entry or label), label, partial(_catalog_entry, data, contents)))
    found += [
        (folder.name, folder.name, partial(_folder_files, source, folder, shared)) for folder in folders
    ]
    if not found:
        remedy = "Give a folder with a sub-folder for each object, or a catalog of element sets."
        raise InputError("There is no object here", remedy, str(source))
    taken: set[str] = set()
    return [Member(_key(wish, taken), name, fetch) for wish, name, fetch in found]


def digest(data: Files | Inputs) -> str:
    """Of this object's data alone: a catalog changes every day, and most of its entries with it do not."""
    if isinstance(data, Files):
        parts = [part for name, content in data.contents for part in (name.encode(errors="replace"), content)]
    else:
        encoder = Encoder()
        described = encoder.encode(replace(data, sources=(), notes=()))
        parts = [json.dumps(described).encode(), bytes(encoder.block)]
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def _unreadable(error: InputError) -> Inputs:
    raise error


def _folder_files(root: Path, folder: Path, shared: list[Path]) -> Files:
    paths = [path for path, _ in files_under([folder])] + shared
    try:
        size = sum(path.stat().st_size for path in paths)
        limits.require_within(size, limits.FILE_BYTES, "bytes for one object", str(folder))
        return Files(
            str(root), tuple((path.relative_to(root).as_posix(), path.read_bytes()) for path in paths)
        )
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}", "Check it.", error.filename) from error


def _catalog_entry(data: Gathered, contents: list[FileContent]) -> Inputs:
    label = data.identity.label
    if data.observations or data.ephemerides:  # tracks need their sensors, and states may be fixes
        inputs = assemble(contents, label)
    else:
        sources = tuple(replace(file.source, objects=(label,)) for file in data.files)
        inputs = replace(inputs_of(data, Counter()), sources=sources)
    return replace(inputs, load_flags=("--object", label))


def _key(wish: str, taken: set[str]) -> str:
    """A file name on any system. One that had to be changed, or is taken, gets a mark of its own."""
    wish = unicodedata.normalize("NFC", wish)  # macOS lists names with their accents apart
    letters = "".join(c if is_in_key(c) else " " for c in wish)
    key = plain = "_".join(letters.split()).encode()[:_LONGEST_KEY_BYTES].decode(errors="ignore").strip("._-")
    marked = plain != wish or not plain or bool(_DEVICES.match(plain))
    while marked or key.casefold() in taken:
        wish, marked = hashlib.sha256(wish.encode(errors="replace")).hexdigest(), False
        key = f"{plain.replace('.', '_') or 'object'}-{wish[:6]}"
    taken.add(key.casefold())
    return key
