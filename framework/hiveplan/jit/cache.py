"""Where compiled kernels are kept."""

from __future__ import annotations

import contextlib
import functools
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path


@functools.cache
def cache_folder() -> Path | None:
    """The first usable folder, or None if nothing is writable and every process must compile."""
    for folder, shared in _candidates():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds machine code, so nobody else may be able to write to it.
            if shared and not _is_private(folder):
                continue
            with tempfile.TemporaryFile(dir=folder):
                return folder
        except OSError:
            continue
    return None


def _candidates() -> Iterator[tuple[Path, bool]]:
    for variable in ("HIVEPLAN_CACHE", "NUMBA_CACHE_DIR"):
        if chosen := os.environ.get(variable):
            yield Path(chosen), False
    if user_cache := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        yield Path(user_cache, "hiveplan"), False
    with contextlib.suppress(RuntimeError):
        yield Path.home() / ".cache" / "hiveplan", False
    with contextlib.suppress(OSError):
        user = os.getuid() if hasattr(os, "getuid") else "cache"
        yield Path(tempfile.gettempdir(), f"hiveplan-{user}"), True


def _is_private(folder: Path) -> bool:
    if not hasattr(os, "getuid"):
        return True
    status = folder.lstat()
    return status.st_uid == os.getuid() and not status.st_mode & 0o022
