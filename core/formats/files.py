"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from core.model.errors import InputError


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """A crash or a full disk leaves any earlier file as it was."""
    target = _writable_target(path)
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error.strerror) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fails now, rather than after the long work. Leaves nothing behind."""
    try:
        tempfile.TemporaryFile(dir=_writable_target(path).parent).close()
    except OSError as error:
        raise _unwritable(path, error.strerror) from error


def _writable_target(path: str | os.PathLike[str]) -> Path:
    """Follows links, so that the file is replaced and not the link to it."""
    try:
        target = Path(path).resolve()
        if not target.parent.is_dir():
            raise _unwritable(path, "its folder does not exist")
        if target.exists() and not target.is_file():
            raise _unwritable(path, "it is a folder" if target.is_dir() else "it is not an ordinary file")
        if target.exists() and not os.access(target, os.W_OK):
            raise _unwritable(path, "it is read-only")
    except (OSError, RuntimeError, ValueError) as error:
        raise _unwritable(path, str(error)) from error
    return target


def _unwritable(path: str | os.PathLike[str], reason: str | None) -> InputError:
    return InputError(f"The file cannot be written: {reason}", "Choose another place.", str(path))
