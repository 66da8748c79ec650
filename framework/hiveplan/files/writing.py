"""Writing files so that a failure never leaves half of one."""

from __future__ import annotations

import contextlib
import errno
import itertools
import os
import shutil
import threading
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path

from hiveplan.errors import InputError


def check_writable(path: str | PathLike[str]) -> None:
    """Fail now, before any work is done, if `path` cannot be written later."""
    target = Path(path)
    with _reporting_failure(path):
        _check_replaceable(target)
        if not _is_stream(target):
            _check_closed(target)
            # On Windows, `tempfile` would try billions of names in a folder that refuses them all.
            with _draft_beside(target.resolve()) as probe:
                probe.write_bytes(b"\0")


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
        with _draft_beside(target) as draft:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            try:
                draft.replace(target)
            except PermissionError:
                instead = draft.rename(_free_name_beside(target))
                cause = f"another program may have it open, so it was saved as {instead.name}"
                raise OSError(errno.EACCES, cause) from None


def write_new_folder(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """All of the files, by their paths inside the folder, or else no folder."""
    if os.path.lexists(folder):
        raise InputError("exists already. Choose another name, or move it away.", folder)
    with _reporting_failure(folder):
        folder.mkdir()
        try:
            for path, content in files.items():
                (folder / path).parent.mkdir(exist_ok=True)
                data = content.encode() if isinstance(content, str) else content
                (folder / path).write_bytes(data)
        except OSError:
            shutil.rmtree(folder, ignore_errors=True)
            raise


@contextlib.contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".hiveplan-{os.getpid()}-{threading.get_ident()}.part")
    try:
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _free_name_beside(target: Path) -> Path:
    names = (target.with_stem(f"{target.stem}-{number}") for number in itertools.count(2))
    return next(each for each in names if not each.exists())


def _check_closed(target: Path) -> None:
    """Windows lets nobody write to a file that Excel has open."""
    try:
        if target.exists():
            target.open("ab").close()
    except PermissionError:
        raise OSError(errno.EACCES, "another program has it open. Close it there") from None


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
