"""Writing files so that a failure never leaves half of one."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from hiveplan.errors import InputError


def check_writable(path: str | PathLike[str]) -> None:
    """Fail now, before any work is done, if `path` cannot be written later."""
    target = Path(path)
    with _reporting_failure(path):
        _check_replaceable(target)
        if not _is_stream(target):
            with tempfile.TemporaryFile(dir=target.resolve().parent) as probe:
                probe.write(b"\0")


def write_atomically(path: str | PathLike[str], content: str | bytes) -> None:
    """Replace `path` with `content` in one step. Text is written as UTF-8."""
    # A project named after a file can hold bytes that are not text.
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with _reporting_failure(path):
        _check_replaceable(Path(path))
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".hiveplan-{os.getpid()}-{threading.get_ident()}.part")
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _check_replaceable(target: Path) -> None:
    if target.is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    # Renaming over a read-only file would succeed, against its owner's wish.
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")


def _is_stream(target: Path) -> bool:
    """A pipe or device must be written to, never replaced."""
    return target.exists() and not target.is_file()


@contextlib.contextmanager
def _reporting_failure(path: str | PathLike[str]) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be written: {cause}", path) from None
