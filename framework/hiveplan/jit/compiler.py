"""Decorators that compile annotated functions, and import numba only when one is needed."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import threading
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

from hiveplan.jit.arrays import Layout
from hiveplan.jit.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_kernels: list[_Compiled] = []
_lock = threading.RLock()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It cannot allocate: pass its work arrays in."""
    compiled = _Compiled(function, called_from_python=True)
    _kernels.append(compiled)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. Called from Python, it runs uncompiled."""
    return cast(Function, _Compiled(function))


def inline(function: Function) -> Function:
    """A `subroutine` that is copied into its callers, for the innermost loops."""
    return cast(Function, _Compiled(function, inlined=True))


def prepare_kernels(announce: Callable[[], None]) -> None:
    """Load or compile every kernel now, so that none does so on a search's clock."""
    waiting = [each for each in _kernels if each.dispatcher is None]
    if not waiting:
        return
    from numba.core import event

    announce_once = functools.cache(announce)

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            announce_once()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        for each in waiting:
            each.compiled()


class _Compiled:
    def __init__(
        self, function: Callable[..., Any], called_from_python: bool = False, inlined: bool = False
    ) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.called_from_python = called_from_python
        self.inlined = inlined
        self.dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if not self.called_from_python:
            return self.function(*arguments)
        return (self.dispatcher or self.compiled())(*arguments)

    @property
    def _numba_type_(self) -> Any:
        # numba asks for this when it meets the function inside another one.
        return self.compiled()._numba_type_

    def compiled(self) -> Any:
        with _lock:
            if self.dispatcher is None:
                self.dispatcher = self._compile()
            return self.dispatcher

    def _compile(self) -> Any:
        import numba

        # Without numba's runtime (_nrt) no array is reference-counted, which would otherwise
        # cost more than the work in every call that takes a bundle of arrays.
        dispatcher = numba.njit(
            _nrt=False,
            nogil=self.called_from_python,
            error_model="numpy",
            forceinline=self.inlined,
            no_cpython_wrapper=not self.called_from_python,
            no_cfunc_wrapper=True,
        )(self.function)
        if self.called_from_python:
            self._enable_cache(dispatcher)
        signature = tuple(_numba_type(hint) for hint in self._hints())
        try:
            dispatcher.compile(signature)
        except OSError:
            # A full disk loses the cached copy, but the kernel itself is there.
            if not dispatcher.signatures:
                raise
        dispatcher.disable_compile()
        return dispatcher

    def _enable_cache(self, dispatcher: Any) -> None:
        import numba

        if (folder := cache_folder()) is None:
            return
        # numba only watches the kernel's own file, so the folder's name covers the callees' too.
        digest = hashlib.sha256()
        previous = numba.config.CACHE_DIR
        with contextlib.suppress(OSError, RuntimeError, TypeError):
            for file in sorted(set(self._source_files(set()))):
                digest.update(Path(file).read_bytes())
            try:
                numba.config.CACHE_DIR = str(folder / digest.hexdigest()[:16])
                dispatcher.enable_caching()
            finally:
                numba.config.CACHE_DIR = previous

    def _hints(self) -> list[Any]:
        hints = typing.get_type_hints(self.function, include_extras=True)
        return [hints[name] for name in inspect.signature(self.function).parameters]

    def _source_files(self, seen: set[_Compiled]) -> Iterator[str]:
        if not seen:
            yield __file__
            for hint in self._hints():
                yield from _bundle_files(hint)
        seen.add(self)
        yield self.function.__code__.co_filename
        for name in self.function.__code__.co_names:
            callee = self.function.__globals__.get(name)
            if isinstance(callee, _Compiled) and callee not in seen:
                yield from callee._source_files(seen)


@functools.cache
def _field_hints(bundle: type) -> list[Any]:
    return list(typing.get_type_hints(bundle, include_extras=True).values())


def _is_bundle(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, tuple)


def _bundle_files(hint: Any) -> Iterator[str]:
    if _is_bundle(hint):
        yield inspect.getfile(hint)
        for field in _field_hints(hint):
            yield from _bundle_files(field)


def _numba_type(hint: Any) -> Any:
    from numba import types

    if _is_bundle(hint):
        return types.BaseTuple.from_types([_numba_type(each) for each in _field_hints(hint)], hint)
    for layout in getattr(hint, "__metadata__", ()):
        if isinstance(layout, Layout):
            return types.Array(getattr(types, layout.dtype), layout.axes, "C", layout.read_only)
    return {int: types.int64, float: types.float64, bool: types.boolean}[hint]
