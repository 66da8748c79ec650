"""Checks on the arrays that plugins hand over. Kernels themselves check no bounds."""

from __future__ import annotations

from typing import Any

import numpy as np

from hiveplan import limits
from hiveplan.arrays.lists import ListMemo, are_candidates, first_invalid_list, first_invalid_modes
from hiveplan.arrays.network import Network
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats2D, Ints2D, ints


def orders(network: Network, values: Any, origin: str = "a plugin") -> Ints2D:
    checked = _table(network, values, np.int64, f"{origin} gave activity lists")
    row = first_invalid_list(network, checked, ints(checked.shape[1]))
    if row >= 0:
        raise PluginError(
            f"{origin} gave an invalid activity list in row {row}. A list holds every activity "
            "once, from the project's start to its end, each after its predecessors. "
            "problem.orders_from_keys turns any priorities into one."
        )
    return checked


def modes(network: Network, values: Any, origin: str = "a plugin") -> Ints2D:
    checked = _table(network, values, np.int64, f"{origin} gave modes")
    row = first_invalid_modes(network, checked)
    if row >= 0:
        activity = int(np.argmax((checked[row] < 0) | (checked[row] >= network.mode_counts)))
        raise PluginError(
            f"{origin} gave activity {activity} the mode {checked[row, activity]} in row {row}. "
            f"Modes count from 0, and it has {network.mode_counts[activity]}: "
            "see problem.mode_counts."
        )
    return checked


def starts(network: Network, values: Any, origin: str = "a plugin") -> Ints2D:
    checked = _table(network, values, np.int64, f"{origin} gave starts")
    # Negative numbers read as huge unsigned ones, so one pass checks both ends.
    if checked.size and checked.view(np.uint64).max() > limits.LATEST_START:
        raise PluginError(f"{origin} gave a start outside 0..{limits.LATEST_START:,}")
    return checked


def keys(network: Network, values: Any, origin: str = "a plugin") -> Floats2D:
    checked = _table(network, values, np.float64, f"{origin} gave priorities")
    if np.isnan(checked).any():
        raise PluginError(f"{origin} gave a priority that is not a number")
    return checked


def schedules(
    network: Network, chosen: Any, times: Any, origin: str = "a plugin"
) -> tuple[Ints2D, Ints2D]:
    checked = modes(network, chosen, origin), starts(network, times, origin)
    rows(checked[1], len(checked[0]), origin)
    return checked


def candidates(
    network: Network, pair: Any, count: int | None, origin: str
) -> tuple[Ints2D, Ints2D]:
    """A component's `(orders, modes)`, with `count` rows each, or any number if that is None."""
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise PluginError(f"{origin} must return the pair (orders, modes)")
    checked = orders(network, pair[0], origin), modes(network, pair[1], origin)
    for table in checked:
        rows(table, len(checked[0]) if count is None else count, origin)
    return checked


def copied_candidates(
    network: Network, memo: ListMemo, pair: Any, count: int | None, origin: str
) -> tuple[Ints2D, Ints2D]:
    """The same in arrays of their own, and quickly where nothing is wrong."""
    if type(pair) is tuple and len(pair) == 2 and type(pair[0]) is type(pair[1]) is np.ndarray:
        lists, chosen = pair[0].copy(), pair[1].copy()
        shape = (len(lists) if count is None and lists.ndim else count), len(memo.places)
        regular = lists.shape == chosen.shape == shape and lists.dtype == chosen.dtype == np.int64
        if regular and are_candidates(network, memo, lists, chosen):
            return lists, chosen
    lists, chosen = candidates(network, pair, count, origin)
    return lists.copy(), chosen.copy()


def rows(table: Any, count: int, origin: str) -> None:
    if len(table) != count:
        raise PluginError(f"{origin} gave {len(table)} rows where {count} were expected")


def _table(network: Network, values: Any, dtype: type, complaint: str) -> Any:
    size = len(network.mode_counts)
    try:
        array = np.asarray(values)
    except ValueError:
        raise PluginError(f"{complaint} in rows of unequal length") from None
    if array.ndim != 2 or array.shape[1] != size:
        raise PluginError(f"{complaint} of shape {array.shape}; expected (candidates, {size})")
    if array.dtype.kind not in ("iu" if dtype is np.int64 else "iufb"):
        wanted = "whole numbers" if dtype is np.int64 else "numbers"
        raise PluginError(f"{complaint} of type {array.dtype}; expected {wanted}")
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.writeable else array.copy()
