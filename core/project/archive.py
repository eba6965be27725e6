"""The saved file: a zip archive of a manifest, the analysis as JSON, and its arrays' bytes."""

import io
import json
import zipfile
import zlib
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from core.formats.files import write_atomically
from core.model.association import Association
from core.model.errors import InputError
from core.project.analysis import Analysis
from core.project.encoding import Decoder, Encoder
from core.project.migrations import MIGRATIONS
from core.version import VERSION

SUFFIX = ".maneuver"
FORMAT = "maneuver-analyst-analysis"
ASSOCIATION_FORMAT = "maneuver-analyst-association"
LARGEST_BYTES = 4 * 2**30  # unpacked

FORMAT_VERSION = len(MIGRATIONS) + 1

_MANIFEST, _ANALYSIS, _ARRAYS = "maneuver.json", "analysis.json", "arrays.bin"
_KINDS = {FORMAT: Analysis, ASSOCIATION_FORMAT: Association}
_MANIFEST_BYTES = 1000
_FIRST_NAME_AT = 30  # the length of a zip entry's header
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError)


def save_analysis(analysis: Analysis, path: str | PathLike[str]) -> None:
    """A crash or a full disk leaves an earlier file at `path` whole."""
    _save(analysis, FORMAT, path)


def save_association(association: Association, path: str | PathLike[str]) -> None:
    _save(association, ASSOCIATION_FORMAT, path)


def _save(work: Analysis | Association, kind: str, path: str | PathLike[str]) -> None:
    encoder = Encoder()
    content = json.dumps(encoder.encode(work), allow_nan=False)
    manifest = {"format": kind, "format_version": FORMAT_VERSION, "product_version": VERSION}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest))
        archive.writestr(_ANALYSIS, content)
        archive.writestr(_ARRAYS, encoder.block)
    write_atomically(Path(path), packed.getvalue())


def is_saved_analysis(path: str | PathLike[str]) -> bool:
    """By its content, or by its suffix so that a damaged file is reported as one."""
    if Path(path).suffix.lower() == SUFFIX:
        return True
    try:
        with Path(path).open("rb") as file:
            head = file.read(_FIRST_NAME_AT + len(_MANIFEST))
    except OSError:
        return False
    return head.startswith(b"PK") and head.endswith(_MANIFEST.encode())


def is_saved_association(path: str | PathLike[str]) -> bool:
    with suppress(OSError, *_DAMAGE), zipfile.ZipFile(path) as archive, archive.open(_MANIFEST) as manifest:
        return ASSOCIATION_FORMAT.encode() in manifest.read(_MANIFEST_BYTES)
    return False


def open_analysis(path: str | PathLike[str]) -> Analysis:
    if isinstance(work := _open(path), Analysis):
        return work
    remedy = "Open it with maneuver associate, or in the window."
    raise InputError("This is a saved association of several objects", remedy, str(path))


def open_association(path: str | PathLike[str]) -> Association:
    if isinstance(work := _open(path), Association):
        return work
    remedy = "Open it with maneuver analyze, or give the objects' source files."
    raise InputError("This is a saved analysis of one object", remedy, str(path))


def _open(path: str | PathLike[str]) -> Analysis | Association:
    name = str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST_BYTES:
                raise ValueError(f"it would unpack to more than {LARGEST_BYTES >> 30} GB")
            manifest = json.loads(archive.read(_MANIFEST))
            version = _readable_version(manifest, name)
            content = json.loads(archive.read(_ANALYSIS))
            for migrate in MIGRATIONS[version - 1 :]:
                content = migrate(content)
            return Decoder(archive.read(_ARRAYS)).decode(content, _KINDS[manifest["format"]], "analysis")
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror or error}", "Check the path.", name) from None
    except _DAMAGE as error:
        reason = (
            "cut off, or another kind of file" if isinstance(error, zipfile.BadZipFile | KeyError) else error
        )
        remedy = "Open another copy of it, or analyze the source files again."
        raise InputError(f"This is not a whole saved analysis ({reason})", remedy, name) from None


def _readable_version(manifest: dict[str, Any], name: str) -> int:
    version = manifest["format_version"]
    if manifest["format"] not in _KINDS or not isinstance(version, int) or version < 1:
        raise ValueError("its manifest is of another kind")
    if version > FORMAT_VERSION:
        raise InputError(
            f"This analysis was saved by a newer Maneuver Analyst, {manifest.get('product_version', '')}, in "
            f"format version {version}; this one, {VERSION}, reads up to format version {FORMAT_VERSION}",
            "Update Maneuver Analyst to open it.",
            name,
        )
    return version
