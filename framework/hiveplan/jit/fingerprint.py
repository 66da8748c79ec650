"""What shapes a kernel's machine code, as the digest under which the code is cached.

That is the bytecode of the kernel and of its subroutines, their types, the constants that they
read, the compiler and the processor. It is not a file's path or date, or a comment.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
import os
import sys
import typing
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from hiveplan.jit.bundles import fields_of, is_bundle, layout_of
from hiveplan.jit.state import is_state

_KNOWN_BY_VERSION = {"builtins", "math", "numba", "numpy", "operator"}
_SETTINGS_WITHOUT_EFFECT = {"NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_THREADING_LAYER"}


class Annotated:
    """A function to compile, with the types of its arguments."""

    inlined = vectorised = False

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(typing.cast(Any, self), function)
        self.function = function

    @functools.cached_property
    def hints(self) -> list[Any]:
        hints = typing.get_type_hints(self.function, include_extras=True)
        return [hints[name] for name in inspect.signature(self.function).parameters]

    @functools.cached_property
    def facts(self) -> list[str | Annotated]:
        """Taken once, because compiled code keeps the values that its constants first had."""
        function = self.function
        heading = f"{function.__module__}.{function.__qualname__} {self.inlined} {self.vectorised}"
        return [heading, *map(_type_facts, self.hints), *_function_facts(function, set())]

    def with_callees(self) -> list[Annotated]:
        found = [self]
        for each in found:
            callees = (fact for fact in each.facts if isinstance(fact, Annotated))
            found += [callee for callee in dict.fromkeys(callees) if callee not in found]
        return found


def fingerprint(kernel: Annotated, backend: ModuleType) -> str:
    functions = kernel.with_callees()
    facts = [
        fact if isinstance(fact, str) else functions.index(fact)
        for function in functions
        for fact in function.facts
    ]
    return hashlib.sha256(repr([compiler_facts(backend), facts]).encode()).hexdigest()[:20]


@functools.cache
def compiler_facts(backend: ModuleType) -> list[object]:
    from llvmlite import binding  # type: ignore[import-untyped]

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return [
        (binding.get_process_triple(), binding.get_host_cpu_name(), features),
        sys.implementation.cache_tag,
        [sys.modules[name].__version__ for name in ("numba", "llvmlite", "numpy")],
        sorted(
            setting
            for setting in os.environ.items()
            if setting[0].startswith("NUMBA_") and setting[0] not in _SETTINGS_WITHOUT_EFFECT
        ),
        [_source_digest(f"hiveplan.jit.{name}") for name in backend.SHAPED_BY],
    ]


def is_built_in(value: object) -> bool:
    return str(getattr(value, "__module__", "")).startswith(("hiveplan.", "hiveplan_plugins."))


def code_within(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_within(constant)


@functools.cache
def _type_facts(hint: Any) -> str:
    if is_bundle(hint) or is_state(hint):
        fields = {name: _type_facts(field) for name, field in fields_of(hint).items()}
        return f"{hint.__module__}.{hint.__qualname__} {is_bundle(hint)} {fields}"
    return repr(layout_of(hint) or hint)


def _function_facts(function: Any, seen: set[Any]) -> Iterator[str | Annotated]:
    codes = list(code_within(function.__code__))
    names = list(dict.fromkeys(name for code in codes for name in code.co_names))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    values.append(function.__defaults__)
    for code in codes:
        yield f"{code.co_code.hex()} {code.co_exceptiontable.hex()} {code.co_names}"
        values += [
            each
            for each in code.co_consts
            if each is not function.__doc__ and not isinstance(each, CodeType)
        ]
    for value in values:
        yield from _value_facts(value, names, seen)


def _value_facts(value: Any, names: list[str], seen: set[Any]) -> Iterator[str | Annotated]:
    """`names` are those that the function may look up in a module."""
    if isinstance(value, Annotated):
        yield value
    elif isinstance(value, np.ndarray | np.generic):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif value is None or isinstance(value, int | float | complex | str | bytes):
        yield repr(value)
    elif isinstance(value, tuple | frozenset):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for item in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _value_facts(item, names, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if value not in seen and value.__name__.partition(".")[0] not in _KNOWN_BY_VERSION:
            for name in filter(vars(value).__contains__, names):
                yield from _value_facts(vars(value)[name], names, seen | {value})
    elif hasattr(value, "py_func"):  # compiled with numba's own decorator
        yield repr(getattr(value, "targetoptions", None))
        if value not in seen:
            yield from _function_facts(value.py_func, seen | {value})
    else:
        module = getattr(value, "__module__", None) or type(value).__module__
        yield f"{module}.{getattr(value, '__name__', '')}"
        if module.partition(".")[0] not in _KNOWN_BY_VERSION:
            yield _source_digest(module)


def _source_digest(module: str) -> str:
    try:
        return hashlib.sha256(Path(inspect.getfile(sys.modules[module])).read_bytes()).hexdigest()
    except (KeyError, OSError, TypeError):
        # Nothing tells whether a notebook's object has changed, so it counts as new each time.
        return uuid.uuid4().hex
