"""From lists to starts: calls the decoder and the justification, and counts their placements."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from hiveplan.arrays import validation
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Ints2D
from hiveplan.protocols import Genes, Justification, Request, SearchSetup, Tally
from hiveplan.search.features import setting
from hiveplan.search.meter import Meter
from hiveplan.sgs.directions import is_reversible

if TYPE_CHECKING:
    from hiveplan.search.context import Search

# Near the end of a budget of schedules, each row keeps this many passes for unscheduling.
_PASSES_WITH_RETRIES = 12


class Decoding:
    """A decoder that takes no `tally` places each activity of each row once."""

    def __init__(self, search: Search, setup: SearchSetup, meter: Meter) -> None:
        self.justification: Justification | None = setting(setup, "justification")
        self._name = self.origin = f"decoder '{label(setup.decoder)}'"
        self._justification_name = f"justification '{label(self.justification)}'"
        if self.justification is not None:
            self.origin += f" or {self._justification_name}"
        self._search, self._decoder, self._meter = search, setup.decoder, meter
        arguments = _arguments(setup.decoder)
        self._genes_argument = arguments.get("genes")
        self._tally: Any = Tally() if "tally" in arguments else None
        self._takes_request = "request" in _arguments(self.justification)
        # Only a justification that is told of it turns a late schedule into an early one.
        self.reversible = (
            self._takes_request and "backwards" in arguments and is_reversible(search.problem)
        )
        may_retry = self._tally is not None and search.problem.has_time_windows
        passes = (_PASSES_WITH_RETRIES if may_retry else 1) * (2 if self.justification else 1)
        self._placements_for_a_row = passes * search.problem.size

    @property
    def affordable_rows(self) -> int:
        """How many to decode at once, so that the last rows of a budget get their due as well."""
        return max(1, self._meter.budget.placements_left // self._placements_for_a_row)

    def __call__(self, genes: Genes, orders: Ints2D, modes: Ints2D, request: Request) -> Ints2D:
        left = self._meter.budget.placements_left
        request.backwards = request.backwards and self.reversible and left >= 2 * modes.size
        decoded = self._decode(genes, orders, modes, left, request.backwards)
        starts = self._checked(decoded, len(modes), self._name)
        self._count(modes.size, left)
        if self.justification is None:
            return starts
        named = {"request": request} if self._takes_request else {}
        justified = self.justification(self._search, orders.copy(), modes.copy(), starts, **named)
        if request.tie_breaks is not None and np.shape(request.tie_breaks) != (len(modes),):
            raise PluginError(f"{self._justification_name} must give one tie-break for each row")
        return self._checked(justified, len(modes), self._justification_name)

    def _decode(
        self, genes: Genes, orders: Ints2D, modes: Ints2D, left: int, backwards: bool
    ) -> Any:
        decoder: Any = self._decoder
        arguments: list[Any] = [self._search.problem, orders.copy(), modes.copy()]
        named: dict[str, Any] = {"backwards": True} if backwards else {}
        if self._genes_argument is not None:
            if self._genes_argument.kind is inspect.Parameter.POSITIONAL_ONLY:
                arguments.append(genes.copy())
            else:
                named["genes"] = genes.copy()
        if self._tally is not None:
            self._tally["placed"], self._tally["limit"] = 0, left
            named["tally"] = self._tally
        return decoder(*arguments, **named)

    def _count(self, one_pass_each: int, left: int) -> None:
        placed = one_pass_each if self._tally is None else int(self._tally["placed"])
        if not 0 < placed <= left:
            raise PluginError(
                f"{self._name} counted {placed:,} placements in tally.placed. It must count each "
                "one, and stay within tally.limit."
            )
        self._meter.spend(0, 0, placed)

    def _checked(self, returned: Any, rows: int, origin: str) -> Ints2D:
        starts = validation.starts(self._search.problem.network, returned, origin)
        validation.rows(starts, rows, origin)
        return starts


def _arguments(function: Any) -> Mapping[str, inspect.Parameter]:
    try:
        found = dict(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return {}
    # If keyword-only, these are parameters of the component's own, which recipes set.
    for name in ("tally", "backwards", "request"):
        if name in found and found[name].kind is inspect.Parameter.KEYWORD_ONLY:
            del found[name]
    return found
