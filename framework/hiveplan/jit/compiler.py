"""Decorators that compile annotated functions, each at its first call."""

from __future__ import annotations

import contextlib
import functools
import importlib
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from types import ModuleType
from typing import Any, Protocol, TypeVar, cast

from hiveplan.errors import PluginError
from hiveplan.jit.cache import Entry
from hiveplan.jit.fingerprint import Annotated, fingerprint, is_built_in
from hiveplan.jit.pauses import give_up_if_wanted, is_paused, pause, wants_to_give_up

Function = TypeVar("Function", bound=Callable[..., Any])

# The releases of numba whose internals `backend.py` is known to fit.
KNOWN_NUMBA = (0, 61), (0, 68)
_POLL_SECONDS = 0.02
# A process that holds a claim for longer than this may be suspended.
_PATIENCE_SECONDS = 60.0
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class Watcher(Protocol):
    def compiling(self) -> None:
        """A kernel is not in the cache."""

    def expect(self, callers: Sequence[object]) -> None:
        """These are about to be called."""

    def expected(self) -> Iterable[Kernel]:
        """Kernels worth compiling while another process has the one that is needed."""


_plugin_kernels: list[Kernel] = []
_watchers: list[Watcher] = []
_awaited: Kernel | None = None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It cannot allocate or use a negative index."""
    made = Kernel(function)
    if not is_built_in(function):
        _plugin_kernels.append(made)
    return cast(Function, made)


def simd_kernel(function: Function) -> Function:
    """A `kernel` whose loops become vector instructions, which pays if they run over whole rows."""
    made: Any = kernel(function)
    made.vectorised = True
    return cast(Function, made)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. Called from Python, it runs uncompiled."""
    return cast(Function, _Subroutine(function, inlined=False))


def inline(function: Function) -> Function:
    """A `subroutine` that is always copied into its callers, for the innermost loops."""
    return cast(Function, _Subroutine(function, inlined=True))


@contextlib.contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def expect(callers: Sequence[object]) -> None:
    """Say what is about to be called, so that spare cores can compile its kernels first."""
    for watcher in list(_watchers):
        watcher.expect(callers)


def being_compiled() -> Kernel | None:
    """The kernel for which every run is waiting, if any."""
    return _awaited


def check_plugin_kernels() -> list[str]:
    """A line about each third party's kernel that newly fails. It stops only runs that call it."""
    faults = []
    for each in list(_plugin_kernels):
        try:
            each.load()
        except PluginError as fault:
            faults.append(str(fault))
        with contextlib.suppress(ValueError):  # another thread was first
            _plugin_kernels.remove(each)
    return faults


@functools.cache
def backend() -> ModuleType:
    """The module that makes kernels callable: it has `restore`, `build` and `SHAPED_BY`."""
    import numba

    if numba.config.DISABLE_JIT:
        return importlib.import_module("hiveplan.jit.uncompiled")
    release = tuple(map(int, re.findall(r"\d+", numba.__version__)[:2]))
    if KNOWN_NUMBA[0] <= release <= KNOWN_NUMBA[1]:
        return importlib.import_module("hiveplan.jit.backend")
    return importlib.import_module("hiveplan.jit.public_backend")


class _Subroutine(Annotated):
    def __init__(self, function: Callable[..., Any], inlined: bool) -> None:
        super().__init__(function)
        self.inlined = inlined

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @functools.cached_property
    def _numba_type_(self) -> Any:
        # numba asks for this when it meets the function inside another one.
        return backend().build_subroutine(self)


class Kernel(Annotated):
    _callable: Callable[..., Any] | None = None
    _fault: str | None = None

    def __call__(self, *arguments: Any) -> Any:
        if (call := self._callable) is None or is_paused():
            call = self.load()
        return call(*arguments)

    def __deepcopy__(self, memo: object) -> Kernel:
        return self

    @functools.cached_property
    def entry(self) -> Entry:
        return Entry(f"{self.function.__name__.strip('_<>')}_{fingerprint(self, backend())}")

    @property
    def is_missing(self) -> bool:
        return self._callable is None and self.entry.read() is None

    def load(self) -> Callable[..., Any]:
        gave_up_before = wants_to_give_up()
        with pause():
            if self._callable is None and self._fault is None:
                with self._noting_fault():
                    self._restore()
                if self._callable is None and self._fault is None:
                    with self._awaiting():
                        self._compile_or_wait()
        if not gave_up_before:
            give_up_if_wanted()
        if self._callable is None:
            raise PluginError(str(self._fault))
        return self._callable

    def compile_unless_claimed(self) -> bool:
        with self.entry.claim() as free:
            if free:
                self._compile()
        return free

    @contextlib.contextmanager
    def _awaiting(self) -> Iterator[None]:
        global _awaited
        give_up_if_wanted()
        for watcher in list(_watchers):
            watcher.compiling()
        _awaited = self
        try:
            yield
        finally:
            _awaited = None

    def _compile_or_wait(self) -> None:
        others = (each for watcher in list(_watchers) for each in watcher.expected())
        waited = 0.0
        while not self.compile_unless_claimed():
            give_up_if_wanted()
            if waited > _PATIENCE_SECONDS:
                self._compile()
                return
            if not any(each.is_missing and each.compile_unless_claimed() for each in others):
                time.sleep(_POLL_SECONDS)
                waited += _POLL_SECONDS

    def _restore(self) -> None:
        self._callable = backend().restore(self, self.entry)

    def _compile(self) -> None:
        with self._noting_fault():
            self._restore()  # Another process may just have finished it.
            self._callable = self._callable or backend().build(self, self.entry)

    @contextlib.contextmanager
    def _noting_fault(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if is_built_in(self.function):
                raise
            self._fault = self._describe(error)

    def _describe(self, error: Exception) -> str:
        code, text = self.function.__code__, _COLOUR.sub("", str(error))
        lines = [each.strip() for each in text.splitlines() if each.strip()]
        cause = next((each for each in lines if not each.startswith("Failed in ")), repr(error))
        if "NRT" in text or "Only accept returning of array" in text:
            cause = "a kernel cannot allocate, so pass it the arrays that it needs"
        elif isinstance(error, KeyError):
            cause = "each argument needs one of the annotations in hiveplan.kernels"
        return (
            f"{code.co_filename}, line {code.co_firstlineno}: "
            f"the plugin's kernel '{code.co_name}' cannot be compiled: {cause}"
        )
