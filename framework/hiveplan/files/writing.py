"""Writing files so that a failure never leaves half of one."""

from __future__ import annotations

import os
import tempfile
import threading
from os import PathLike
from pathlib import Path

from hiveplan.errors import InputError


def check_writable(path: str | PathLike[str]) -> None:
    """Fail now, before any work is done, if `path` cannot be written later."""
    target = Path(path)
    if target.is_dir():
        raise InputError("cannot be written: it is a folder", target)
    try:
        with tempfile.TemporaryFile(dir=target.parent):
            pass
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", target) from None


def write_atomically(path: str | PathLike[str], content: str | bytes) -> None:
    """Replace `path` with `content` in one step. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(path).resolve()
    draft = target.with_name(f".hiveplan-{os.getpid()}-{threading.get_ident()}.part")
    try:
        if target.exists() and not target.is_file():
            # A pipe or device must be written to, never replaced.
            target.write_bytes(data)
            return
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None
