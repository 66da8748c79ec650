"""Compiles with numba's public API, for a release whose internals `backend.py` does not know.

Bundles travel as the named tuples that they are. The results are the same, but come more slowly.
"""

# mypy: disable-error-code=misc

from __future__ import annotations

import contextlib
import shutil
import types
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
from numba.core import event

from hiveplan.jit.bundles import conformed, fields_of, is_bundle, layout_of
from hiveplan.jit.cache import Entry
from hiveplan.jit.fingerprint import Annotated
from hiveplan.jit.pauses import give_up_if_wanted
from hiveplan.jit.state import is_state
from hiveplan.jit.uncompiled import taking_exact_types

SHAPED_BY = ("public_backend", "state")
# numba's type of a compiled function does not keep that function alive.
_subroutines: list[Any] = []


def restore(kernel: Annotated, entry: Entry) -> Callable[..., Any] | None:
    """numba keeps the code in a folder, and the entry vouches for that folder's content."""
    stored = entry.read()
    return _callable(kernel, entry) if stored and stored == _content(entry) else None


def build(kernel: Annotated, entry: Entry) -> Callable[..., Any]:
    if entry.path is not None:
        shutil.rmtree(entry.path.with_suffix(""), ignore_errors=True)
    with heeding_interruptions():
        call = _callable(kernel, entry)
    entry.write(_content(entry))
    return call


def build_subroutine(subroutine: Annotated) -> Any:
    # Only kernels call it, and a wrapper that unpacks bundles takes longer to compile than it does.
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compile_as = numba.njit(_signature(subroutine), error_model="numpy", **unwrapped)
    _subroutines.append(compile_as(subroutine.function))
    return numba.typeof(_subroutines[-1])


def renamed(function: Any, name: str) -> Any:
    """numba names machine code after its function, so two versions must not share a name."""
    copy = types.FunctionType(
        function.__code__, function.__globals__, name, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = name
    return copy


def heeding_interruptions() -> contextlib.AbstractContextManager[Any]:
    class Heeder(event.Listener):
        def on_start(self, _: object) -> None:
            give_up_if_wanted()

        def on_end(self, _: object) -> None:
            pass

    return event.install_listener("numba:run_pass", Heeder())


@contextlib.contextmanager
def _configured(**settings: Any) -> Iterator[None]:
    """numba's settings are global, so other code must not see ours."""
    previous = {name: getattr(numba.config, name) for name in settings}
    vars(numba.config).update(settings)
    try:
        yield
    finally:
        vars(numba.config).update(previous)


def _callable(kernel: Annotated, entry: Entry) -> Callable[..., Any]:
    function, signature = renamed(kernel.function, entry.name), _signature(kernel)
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if entry.path is not None:
        # numba cannot cache a function that has no file, or on a full disk.
        folder = str(entry.path.with_suffix(""))
        with _configured(CACHE_DIR=folder), contextlib.suppress(OSError, RuntimeError):
            cached = numba.njit(signature, cache=True, **options)(function)
            return taking_exact_types(kernel, cached)
    return taking_exact_types(kernel, numba.njit(signature, **options)(function))


def _content(entry: Entry) -> bytes:
    try:
        files = sorted(entry.path.with_suffix("").rglob("*.nb?")) if entry.path else []
        return b"".join(each.read_bytes() for each in files)
    except OSError:
        return b""


def _signature(function: Annotated) -> tuple[Any, ...]:
    return tuple(numba.typeof(conformed(_example(hint), hint, "")) for hint in function.hints)


def _example(hint: Any) -> Any:
    if is_bundle(hint):
        return hint(*map(_example, fields_of(hint).values()))
    if layout := layout_of(hint):
        return np.zeros((1,) * layout.axes, layout.dtype)
    return hint() if is_state(hint) else {int: 0, float: 0.0, bool: False}[hint]
