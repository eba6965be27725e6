"""From paths to the bytes of each file: through folders, gzip, zip and Unix compress."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from core.formats import limits
from core.model.errors import InputError
from core.model.progress import Progress

_GZIP, _COMPRESS = b"\x1f\x8b", b"\x1f\x9d"
_COMPRESS_FLAGS = {block_mode | width for block_mode in (0, 0x80) for width in range(9, 17)}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OTHER_PACKING = {
    b"BZh9": "bzip2",
    b"\xfd7zXZ": "xz",
    b"7z\xbc\xaf": "7-Zip",
    b"Rar!": "RAR",
    b"ustar": "tar",
}
_TAR_MAGIC_AT = 257
_CHUNK_BYTES = 1 << 22


@dataclass(frozen=True)
class RawFile:
    """`named` is false for a file that was merely found in a folder or an archive."""

    path: str
    data: bytes
    named: bool
    is_workbook: bool = False


def files_under(paths: Iterable[str | os.PathLike[str]]) -> list[tuple[Path, bool]]:
    """Each file, and whether it was named itself."""
    found: list[tuple[Path, bool]] = []
    for path in map(Path, paths):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            found.append((path, True))
            continue
        before = len(found)
        for folder, subfolders, names in os.walk(path):
            subfolders[:] = sorted(name for name in subfolders if not _is_hidden(name))
            inside = (Path(folder, name) for name in sorted(names) if not _is_hidden(name))
            found += [(file, False) for file in inside if file.is_file()]
            limits.require_within(len(found), limits.FILES, "files", str(path))
        if len(found) == before:
            raise InputError("The folder holds no files", "Choose another.", str(path))
    return found


def unpack(path: Path, named: bool, progress: Progress) -> Iterator[RawFile]:
    try:
        limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes in a file", str(path))
        with path.open("rb") as stream:
            data = _Allowance(limits.FILE_BYTES, "bytes in a file", progress).read(stream, str(path))
    except OSError as error:
        raise InputError(
            f"The file cannot be read: {error.strerror}", "Check the path.", str(path)
        ) from error
    allowance = _Allowance(limits.UNPACKED_BYTES, "unpacked bytes", progress)
    yield from _unpacked(RawFile(str(path), data, named), allowance, depth=0)


@dataclass
class _Allowance:
    """Counts what really comes out, since an archive's own figures may be wrong."""

    limit_bytes: int
    what: str
    progress: Progress
    used_bytes: int = 0
    members: int = 0

    def read(self, stream: IO[bytes] | gzip.GzipFile, path: str) -> bytes:
        gathered = io.BytesIO()
        while chunk := stream.read(_CHUNK_BYTES):
            self.progress.check()
            self.used_bytes += len(chunk)
            limits.require_within(self.used_bytes, self.limit_bytes, self.what, path)
            gathered.write(chunk)
        return gathered.getvalue()

    def admit(self, members: list[zipfile.ZipInfo], path: str) -> None:
        self.members += len(members)
        limits.require_within(self.members, limits.FILES, "files", path)
        declared_bytes = sum(member.file_size for member in members)
        limits.require_within(self.used_bytes + declared_bytes, self.limit_bytes, self.what, path)


def _unpacked(file: RawFile, allowance: _Allowance, depth: int) -> Iterator[RawFile]:
    if not file.data.startswith((_GZIP, _COMPRESS, *_ZIP)):
        for magic, packer in _OTHER_PACKING.items():
            if file.data.startswith(magic, _TAR_MAGIC_AT * (packer == "tar")) and (
                file.named or packer == "tar"
            ):
                raise InputError(
                    f"The file is packed with {packer}", "Unpack it, or use gzip or zip.", file.path
                )
        yield RawFile(file.path, file.data, file.named, file.data.startswith(_OLD_EXCEL))
        return
    limits.require_within(depth + 1, limits.ARCHIVE_DEPTH, "archives within one another", file.path)
    try:
        for inner in _members(file, allowance):
            yield from [inner] if inner.is_workbook else _unpacked(inner, allowance, depth + 1)
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(
            f"The archive is cut off, damaged or locked ({error})", "Fetch or pack it again.", file.path
        ) from error


def _members(file: RawFile, allowance: _Allowance) -> Iterator[RawFile]:
    if file.data.startswith(_GZIP):
        with gzip.GzipFile(fileobj=io.BytesIO(file.data)) as packed:
            yield RawFile(file.path, allowance.read(packed, file.path), file.named)
        return
    if file.data.startswith(_COMPRESS):
        from uncompresspy import LZWFile

        if _COMPRESS_FLAGS.isdisjoint(file.data[2:3]):
            raise ValueError("its header is not that of Unix compress")
        with LZWFile(io.BytesIO(file.data), warn_truncation=False, save_checkpoints=False) as compressed:
            yield RawFile(file.path, allowance.read(compressed, file.path), file.named)
        return
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        allowance.admit(archive.infolist(), file.path)
        if not _WORKBOOK_MEMBERS.isdisjoint(archive.namelist()):
            yield RawFile(file.path, file.data, file.named, is_workbook=True)
            return
        members = [
            member
            for member in archive.infolist()
            if not member.filename.endswith("/")
            and not any(map(_is_hidden, PurePosixPath(member.filename).parts))
        ]
        if file.named and not members:
            raise InputError("The archive holds no files", "Choose another.", file.path)
        for member in members:
            path = f"{file.path}/{member.filename}"
            with archive.open(member) as stream:
                yield RawFile(path, allowance.read(stream, path), file.named and len(members) == 1)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name == "__MACOSX"
