"""SIMD instructions, each of which works on 32 bytes at once.

The table of free capacity has a byte for each resource and period. A row serves four resources
and is cut into blocks of 32 periods, in which each of the four has 32 bytes. `demands` holds a
byte for each of the four, and bit `k` of a mask stands for the block's period `k`.

The instructions are written in LLVM's portable vector code. Their Python bodies say what they do,
and run in their place when nothing is compiled.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numpy as np

from hiveplan.jit.arrays import Ints2D

LANES, GROUP, LARGEST_BYTE = 32, 4, 255
WORDS_IN_A_VECTOR = LANES // 8
Function = TypeVar("Function", bound=Callable[..., Any])


class _Instruction:
    """A function that `emit` writes into each kernel. numba is imported only for compiling."""

    def __init__(self, emit: Callable[..., Any], function: Callable[..., Any]) -> None:
        self.emit, self.function = emit, function

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from numba import extending, types
        from numba.core.registry import cpu_target

        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return self.emit(_Code(context, builder, signature), *arguments)

        # numba reads the names of the arguments, so each count needs a function of its own.
        word = types.int64
        typed = {
            1: lambda _, a: (word(word), lower),
            4: lambda _, table, a, b, c: (word(table, word, word, word), lower),
            5: lambda _, table, a, b, c, d: (word(table, word, word, word, word), lower),
        }[self.function.__code__.co_argcount]
        intrinsic = cast(Any, extending.intrinsic)(typed)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(intrinsic)


class _Code:
    """The builder of LLVM code, with the types that the instructions need."""

    def __init__(self, context: Any, builder: Any, signature: Any) -> None:
        from llvmlite import ir  # type: ignore[import-untyped]

        self.context, self.build, self.signature, self.ir = context, builder, signature, ir
        self.flag, self.byte, self.half, self.word = map(ir.IntType, (1, 8, 32, 64))
        self.flags, self.bytes, self.halves = (
            ir.VectorType(each, LANES) for each in (self.flag, self.byte, self.half)
        )

    def address(self, table: Any, row: Any, vector: Any) -> Any:
        build = self.build
        array = self.context.make_array(self.signature.args[0])(self.context, build, table)
        words = build.gep(array.data, [build.mul(row, build.extract_value(array.shape, 1))])
        return build.gep(build.bitcast(words, self.bytes.as_pointer()), [vector])

    def resources(self, table: Any, row: Any, block: Any, demands: Any) -> Iterator[Any]:
        """For each resource, the address of its bytes in a block, and its demand in every lane."""
        build, word = self.build, self.word
        first = self.address(table, row, build.mul(block, word(GROUP)))
        for resource in range(GROUP):
            demand = build.trunc(build.lshr(demands, word(8 * resource)), self.byte)
            lone = build.insert_element(self.bytes(None), demand, word(0))
            everywhere = build.shuffle_vector(lone, lone, self.halves(None))
            yield build.gep(first, [word(resource)]), everywhere

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        module, kind = self.build.module, self.ir.FunctionType(result, [a.type for a in arguments])
        function = module.globals.get(name) or self.ir.Function(module, kind, name)
        return self.build.call(function, arguments)


def _written_as(emit: Callable[..., Any]) -> Callable[[Function], Function]:
    return lambda function: cast(Any, _Instruction(emit, function))


def _emit_short(code: _Code, table: Any, row: Any, block: Any, demands: Any) -> Any:
    build, lacking = code.build, code.bytes(None)
    for address, demand in code.resources(table, row, block, demands):
        free = build.load(address, align=1)
        lacking = build.or_(lacking, code.call("llvm.usub.sat.v32i8", code.bytes, demand, free))
    short = build.icmp_unsigned("!=", lacking, code.bytes(None))
    return build.zext(build.bitcast(short, code.half), code.word)


def _emit_take(code: _Code, table: Any, row: Any, block: Any, demands: Any, mask: Any) -> Any:
    build = code.build
    inside = build.sext(build.bitcast(build.trunc(mask, code.half), code.flags), code.bytes)
    for address, demand in code.resources(table, row, block, demands):
        left = build.sub(build.load(address, align=1), build.and_(demand, inside))
        build.store(left, address, align=1)
    return mask


@_written_as(_emit_short)
def short_periods(table: Ints2D, row: int, block: int, demands: int) -> int:
    """The mask of the block's periods in which some resource has less than its demand."""
    short = (_block(table, row, block) < _bytes(demands)[:GROUP, None]).any(axis=0)
    return cast(int, np.packbits(short, bitorder="little").view("<u4").astype(np.int64)[0])


@_written_as(_emit_take)
def take(table: Ints2D, row: int, block: int, demands: int, mask: int) -> int:
    """Subtract the demands in the periods that the low 32 bits of the mask name."""
    inside = np.unpackbits(_bytes(mask), bitorder="little")[:LANES]
    _block(table, row, block)[:] -= _bytes(demands)[:GROUP, None] * inside
    return mask


@_written_as(lambda code, mask: code.build.cttz(mask, code.flag(0)))
def lowest_bit(mask: int) -> int:
    """The place of the lowest bit that is set, or 64 if none is."""
    return (int(mask) & -int(mask)).bit_length() - 1 if mask else 64


def _block(table: Ints2D, row: int, block: int) -> Any:
    return table[row].view(np.uint8).reshape(-1, GROUP, LANES)[block]


def _bytes(word: int) -> Any:
    return np.array([word], "<i8").view(np.uint8)
