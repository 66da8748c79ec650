"""Sorting, copying and filling inside kernels, which cannot allocate."""

from __future__ import annotations

from hiveplan.jit.arrays import Ints
from hiveplan.jit.compiler import subroutine


@subroutine
def sort_by(items: Ints, keys: Ints) -> None:
    """Stable insertion sort by `keys[item]`. Linear on nearly sorted lists."""
    for place in range(1, len(items)):
        item = items[place]
        key = keys[item]
        hole = place
        while hole > 0 and keys[items[hole - 1]] > key:
            items[hole] = items[hole - 1]
            hole -= 1
        items[hole] = item


@subroutine
def copy_into(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@subroutine
def fill(target: Ints, value: int) -> None:
    for index in range(len(target)):
        target[index] = value
