"""Drives numba. Importing this module imports numba.

Left to itself, numba optimises and assembles every subroutine, and again inside each caller.
Here a subroutine stays LLVM code until a kernel takes it in, which halves the time to compile.
"""

# mypy: disable-error-code=misc

from __future__ import annotations

import contextlib
import gc
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numba
from numba.core import codegen, compiler, event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.typing.templates import make_concrete_template

from hiveplan.jit.numba_types import numba_type

_resolved_calls: dict[tuple[Any, ...], Any] = {}


def compile_kernel(function: Callable[..., Any], hints: Sequence[Any], cache: Path | None) -> Any:
    """A callable that releases the interpreter's lock, loaded from `cache` if it is there."""
    # Without numba's runtime (_nrt) nothing is allocated, and no array is reference-counted.
    dispatcher = numba.njit(_nrt=False, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(
        function
    )
    if cache is not None:
        with _configured(CACHE_DIR=str(cache)), contextlib.suppress(OSError, RuntimeError):
            dispatcher.enable_caching()
    signature = tuple(map(numba_type, hints))
    try:
        if not _load(dispatcher, signature):
            # The kernels' loops are too short to gain from vector code.
            with _configured(LOOP_VECTORIZE=0), _without_garbage_collection(), _remembering_calls():
                dispatcher.compile(signature)
    except OSError:
        # A full disk loses the cached copy, but the kernel itself is there.
        if not dispatcher.signatures:
            raise
    dispatcher.disable_compile()
    return dispatcher


def compile_subroutine(function: Callable[..., Any], hints: Sequence[Any], inlined: bool) -> Any:
    """The numba type through which other compiled code calls the function."""
    typing, target = cpu_target.typing_context, cpu_target.target_context
    flags = _SubroutineFlags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.error_model, flags.forceinline = "numpy", inlined
    with global_compiler_lock:
        library = _Unassembled(target.codegen(), function.__name__)
        arguments = tuple(map(numba_type, hints))
        compiled = compiler.compile_extra(
            typing, target, function, arguments, None, flags, {}, library
        )
        target.insert_user_function(function, compiled.fndesc, [library])
    return numba.types.Function(
        make_concrete_template(function.__name__, function, [compiled.signature])
    )


def on_compiling(announce: Callable[[], None]) -> contextlib.AbstractContextManager[Any]:
    """Call `announce` whenever something is compiled and not merely loaded."""

    class Announcer(event.Listener):
        def on_start(self, _: object) -> None:
            announce()

        def on_end(self, _: object) -> None:
            pass

    return event.install_listener("numba:compile", Announcer())


def _load(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Take a kernel from the cache, without first importing all that numba needs to compile."""
    target = cpu_target.target_context
    with global_compiler_lock:
        rtsys.initialize(target)
        target.refresh = lambda: None
        try:
            cached = dispatcher._cache.load_overload(signature, target)
        finally:
            del target.refresh
        if cached is not None:
            dispatcher.add_overload(cached)
    return cached is not None


class _SubroutineFlags(compiler.Flags):
    """Typing compares the flags at every operator, so they are all alike and say so at once."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)


class _Unassembled(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@contextlib.contextmanager
def _configured(**settings: Any) -> Iterator[None]:
    """numba's settings are global, so other code must not see ours."""
    with global_compiler_lock:
        previous = {name: getattr(numba.config, name) for name in settings}
        vars(numba.config).update(settings)
        try:
            yield
        finally:
            vars(numba.config).update(previous)


@contextlib.contextmanager
def _remembering_calls() -> Iterator[None]:
    """numba tries dozens of templates for every `a + b`, though the answer never changes."""
    context = cpu_target.typing_context
    resolve = context.resolve_function_type

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return resolve(function, arguments, keywords)
        key = function, tuple(arguments)
        if key not in _resolved_calls:
            _resolved_calls[key] = resolve(function, arguments, keywords)
        return _resolved_calls[key]

    context.resolve_function_type = remembered
    try:
        yield
    finally:
        del context.resolve_function_type


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
