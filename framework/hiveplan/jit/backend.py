"""Compiles kernels without reference counts, and keeps the machine code.

numba's public API passes a bundle by value and counts references to each of its arrays. That makes
a call from Python about 80 times as slow, and a search 2.5 times. So this module calls the
compiler directly, in the releases that are known to fit, and `public_backend.py` serves all others.
"""

# mypy: disable-error-code=misc

from __future__ import annotations

import contextlib
import gc
import pickle
from collections.abc import Callable, Iterator
from typing import Any

import numba
from llvmlite import binding  # type: ignore[import-untyped]
from numba.core import codegen, compiler, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.typing.templates import make_concrete_template

from hiveplan.jit.bundles import address_of, is_bundle
from hiveplan.jit.cache import Entry
from hiveplan.jit.fingerprint import Annotated, is_built_in
from hiveplan.jit.numba_types import numba_type
from hiveplan.jit.pauses import give_up_if_wanted
from hiveplan.jit.public_backend import heeding_interruptions, renamed

SHAPED_BY = ("backend", "numba_types", "bundles", "state")
_WRAPPER = "_ZN7cpython"


def restore(kernel: Annotated, entry: Entry) -> Callable[..., Any] | None:
    """Take a kernel from the cache, without first importing all that numba needs to compile."""
    if (stored := entry.read()) is None:
        return None
    target = cpu_target.target_context
    with global_compiler_lock:
        try:
            parts = pickle.loads(stored)
        except (AttributeError, ImportError):  # it names a class that only its maker had
            return None
        if b"NRT_" in stored:  # Starting numba's runtime compiles it, and few kernels call it.
            rtsys.initialize(target)
        return _callable(kernel, compiler.CompileResult._rebuild(target, *parts))


def build(kernel: Annotated, entry: Entry) -> Callable[..., Any]:
    flags = compiler.Flags()
    # Without numba's runtime (nrt) nothing is allocated, and no array is reference-counted.
    flags.nrt, flags.release_gil = False, True
    with global_compiler_lock, heeding_interruptions(), _without_garbage_collection():
        library = _KernelLibrary(cpu_target.target_context.codegen(), entry.name)
        library.enable_object_caching()
        library.vectorised = kernel.vectorised
        compiled = _compile(renamed(kernel.function, entry.name), kernel.hints, flags, library)
        # Code that holds an address is of no use to another process.
        if not library.has_dynamic_globals:
            with contextlib.suppress(pickle.PicklingError, TypeError):
                entry.write(serialize.dumps(compiled._replace(type_annotation="")._reduce()))
        return _callable(kernel, compiled)


def build_subroutine(subroutine: Annotated) -> Any:
    """The numba type through which other compiled code calls the function."""
    function, target, flags = subroutine.function, cpu_target.target_context, compiler.Flags()
    if is_built_in(function):  # Others' may call library functions that need numba's runtime.
        flags.nrt = False
    flags.no_compile = flags.no_cpython_wrapper = True
    flags.forceinline = subroutine.inlined
    with global_compiler_lock:
        library = _SubroutineLibrary(target.codegen(), function.__name__)
        compiled = _compile(function, subroutine.hints, flags, library)
        target.insert_user_function(function, compiled.fndesc, [library])
    return numba.types.Function(
        make_concrete_template(function.__name__, function, [compiled.signature])
    )


def _compile(function: Callable[..., Any], hints: list[Any], flags: Any, library: Any) -> Any:
    flags.no_cfunc_wrapper, flags.error_model = True, "numpy"
    contexts = cpu_target.typing_context, cpu_target.target_context
    arguments = tuple(map(numba_type, hints))
    return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library)


def _callable(kernel: Annotated, compiled: Any) -> Callable[..., Any]:
    # The dispatcher refuses arguments of other types.
    dispatcher = numba.njit(kernel.function)
    dispatcher.add_overload(compiled)
    dispatcher.disable_compile()
    bundles = [(place, hint) for place, hint in enumerate(kernel.hints) if is_bundle(hint)]

    def call(*arguments: Any) -> Any:
        passed = list(arguments)
        for place, hint in bundles:
            passed[place] = address_of(passed[place], hint)
        return dispatcher(*passed)

    return call


class _Library(codegen.JITCodeLibrary):
    """A subroutine stays LLVM code until a kernel takes it in, which halves the time to compile."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _SubroutineLibrary(_Library):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelLibrary(_Library):
    vectorised = False

    def _optimize_final_module(self) -> None:
        """One round of optimisation, in place of numba's three."""
        options = binding.create_pipeline_tuning_options(speed_level=2)
        # Most kernels' loops are too short to gain from these.
        options.loop_vectorization, options.slp_vectorization = self.vectorised, False
        options.loop_unrolling = options.loop_interleaving = False
        passes = binding.create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)
        # No other kernel may link to these copies. Doing this first would make LLVM inline them
        # all, which takes three times as long and gains nothing.
        for function in self._final_module.functions:
            if not function.is_declaration and not function.name.startswith(_WRAPPER):
                function.linkage = "internal"
        give_up_if_wanted()

    def _get_module_for_linking(self) -> Any:
        """Nothing links to a kernel, so its cached copy needs the entry's name and no LLVM code."""
        entries = (
            f'define void @"{function.name}"() {{ ret void }}'
            for function in self._final_module.functions
            if not function.is_declaration and function.name.startswith(_WRAPPER)
        )
        return binding.parse_assembly("\n".join(entries))


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
