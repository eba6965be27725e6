"""The saved file: a zip archive of a manifest, the analysis as JSON, and its arrays' bytes."""

import io
import json
import zipfile
import zlib
from os import PathLike
from pathlib import Path
from typing import Any

from core.formats.files import write_atomically
from core.model.errors import InputError
from core.project.analysis import Analysis
from core.project.encoding import Decoder, Encoder
from core.project.migrations import MIGRATIONS
from core.version import VERSION

SUFFIX = ".maneuver"
FORMAT = "maneuver-analyst-analysis"
LARGEST_BYTES = 4 * 2**30  # unpacked

FORMAT_VERSION = len(MIGRATIONS) + 1

_MANIFEST, _ANALYSIS, _ARRAYS = "maneuver.json", "analysis.json", "arrays.bin"
_FIRST_NAME_AT = 30  # the length of a zip entry's header
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError)


def save_analysis(analysis: Analysis, path: str | PathLike[str]) -> None:
    """A crash or a full disk leaves an earlier file at `path` whole."""
    encoder = Encoder()
    content = json.dumps(encoder.encode(analysis), allow_nan=False)
    manifest = {"format": FORMAT, "format_version": FORMAT_VERSION, "product_version": VERSION}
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


def open_analysis(path: str | PathLike[str]) -> Analysis:
    name = str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST_BYTES:
                raise ValueError(f"it would unpack to more than {LARGEST_BYTES >> 30} GB")
            version = _readable_version(json.loads(archive.read(_MANIFEST)), name)
            content = json.loads(archive.read(_ANALYSIS))
            for migrate in MIGRATIONS[version - 1 :]:
                content = migrate(content)
            return Decoder(archive.read(_ARRAYS)).decode(content, Analysis, "analysis")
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
    if manifest["format"] != FORMAT or not isinstance(version, int) or version < 1:
        raise ValueError("its manifest is of another kind")
    if version > FORMAT_VERSION:
        raise InputError(
            f"This analysis was saved by a newer Maneuver Analyst, {manifest.get('product_version', '')}, in "
            f"format version {version}; this one, {VERSION}, reads up to format version {FORMAT_VERSION}",
            "Update Maneuver Analyst to open it.",
            name,
        )
    return version
